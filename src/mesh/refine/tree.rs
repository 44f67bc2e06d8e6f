//! The cells of regular splits, which may have nodes on their edges, and the mesh that closes them.

use super::corners::Corners;
use super::nodes::Nodes;
use super::outline::{Outline, Point};
use super::walls::Walls;
use super::{green, red, seams};
use crate::Result;
use crate::mesh::finish::{Verdict, examine};
use crate::mesh::{Mesh, MeshBuilder, Periodic, Shape, geometry, narrow};
use crate::support::lens::Plain;

/// A cell may keep no less than this part of the volume that it has with straight edges.
const CRUSHED: f64 = 0.2;

#[derive(Clone)]
pub(super) struct Tree {
    dimension: usize,
    pub nodes: Nodes,
    /// The cells that are not split yet, each with the first mesh's cell that it lies in.
    pub leaves: Vec<(Corners, u32)>,
    /// The first mesh's faces on each boundary.
    boundaries: Vec<(String, Vec<Corners>)>,
    seams: Vec<[Corners; 2]>,
    angle_offsets: [f64; 2],
}

impl Tree {
    /// A concave quadrilateral becomes two leaves, as its middle may lie outside it.
    pub fn new(mesh: &Mesh, outline: Outline, periodic: &[Periodic]) -> Self {
        let mut points = mesh.nodes().to_vec();
        let seams = seams::seams(mesh, periodic, &mut points);
        let (nodes, mut leaves) = (Nodes::new(points, outline), Vec::new());
        for (cell, index) in mesh.cells().map(Corners::new).zip(0..) {
            match (mesh.dimension() == 2).then(|| folded_corner(cell, &nodes)).flatten() {
                Some(first) if cell.len() == 4 => leaves.extend([0, 2].map(|half| {
                    (Corners::new(&cell.at([0, 1, 2].map(|k| (first + half + k) % 4))), index)
                })),
                _ => leaves.push((cell, index)),
            }
        }
        let faces = mesh.faces_by_boundary().into_iter().map(|faces| {
            faces.into_iter().map(|face| Corners::new(&mesh.face_nodes(face))).collect()
        });
        let boundaries = mesh.boundary_names().iter().cloned().zip(faces).collect();
        let (dimension, angle_offsets) = (mesh.dimension, mesh.angle_offsets);
        Self { dimension, nodes, leaves, boundaries, seams, angle_offsets }
    }

    pub fn shape(&self, cell: Corners) -> Shape {
        let fits = |it: &Shape| (it.dimension(), it.node_count()) == (self.dimension, cell.len());
        Shape::ALL.into_iter().find(fits).expect("a split makes only the six shapes")
    }

    /// Splits these leaves, and as many others as it takes for the rest to have closures.
    pub fn split(&mut self, marked: impl IntoIterator<Item = usize>) {
        self.survey_walls();
        for leaf in marked {
            let cell = self.leaves[leaf].0;
            let parts = red::split(self.shape(cell), cell, &mut self.nodes);
            self.replace(leaf, parts);
        }
        // A cut runs along a layer in many sweeps, so those look only where the last one has split.
        let mut since = 0;
        loop {
            let before = self.nodes.count();
            self.sweep(since);
            if since == 0 {
                self.seams.iter().for_each(|&seam| seams::mirror(seam, &mut self.nodes));
            }
            since = match (self.nodes.count() > before, since) {
                (true, _) => before,
                (false, 0) => return,
                (false, _) => 0,
            };
        }
    }

    fn sweep(&mut self, since: u32) {
        let mut leaf = 0;
        while let Some(&(cell, _)) = self.leaves.get(leaf) {
            let parts = match cell.iter().any(|&node| self.nodes.is_stirred(node, since)) {
                true => red::forced(self.shape(cell), cell, &mut self.nodes),
                false => Vec::new(),
            };
            leaf += usize::from(parts.is_empty());
            self.replace(leaf, parts);
        }
    }

    fn replace(&mut self, leaf: usize, parts: Vec<Corners>) {
        if let [first, rest @ ..] = &parts[..] {
            let root = self.leaves[leaf].1;
            self.leaves[leaf].0 = *first;
            self.leaves.extend(rest.iter().map(|&part| (part, root)));
        }
    }

    fn survey_walls(&mut self) {
        let faces = self.boundaries.iter().flat_map(|(_, faces)| faces);
        let faces = faces.filter(|_| self.dimension == 2);
        let edges = Vec::from_iter(faces.flat_map(|face| face.facets(&mut self.nodes)));
        let wall = |edge: Corners| {
            let ends = edge.at([0, 1]);
            Some((ends.map(|end| self.nodes.point(end)), self.nodes.outline.middle(ends)?))
        };
        self.nodes.walls = Walls::new(edges.into_iter().filter_map(wall));
    }

    /// The nodes, and then the `centres` of some cells. Where a curve would crush one of the `cells`, the
    /// boundary keeps its flat faces.
    fn untangled(&mut self, cells: &[Corners], centres: &[Corners]) -> Vec<[f64; 3]> {
        let with_centres = |mut points: Vec<[f64; 3]>| {
            for cell in centres {
                let sum: Point = cell.iter().map(|&node| Point::from(points[node as usize])).sum();
                points.push((sum / cell.len() as f64).into());
            }
            points
        };
        let straight = with_centres(self.nodes.straight());
        loop {
            let points = with_centres(self.nodes.points.clone());
            let is_crushed = |cell: &&Corners| {
                let volume =
                    |points| geometry::cell(&Plain, points, self.shape(**cell), cell).volume;
                volume(&points) / volume(&straight) < CRUSHED
                    || examine(&points, self.shape(**cell), cell) == Verdict::Twisted
                    || self.dimension == 2 && folded_corner(**cell, &self.nodes).is_some()
            };
            let corners = cells.iter().filter(is_crushed).flat_map(|cell| cell.iter().copied());
            let corners = Vec::from_iter(corners.filter(|&node| node < self.nodes.count()));
            if !self.nodes.straighten(corners) {
                return points;
            }
        }
    }

    /// The conforming mesh, and the leaf that each of its cells lies in.
    pub fn mesh(&mut self) -> Result<(Mesh, Vec<u32>)> {
        let (mut cells, mut homes, mut centres) = (Vec::new(), Vec::new(), Vec::new());
        for (leaf, &(cell, _)) in self.leaves.iter().enumerate() {
            cells.extend(green::close(self.shape(cell), cell, &mut self.nodes, &mut centres));
            homes.resize(cells.len(), narrow(leaf));
        }
        MeshBuilder::check_size(self.nodes.count().into(), cells.len() as u64)?;
        let (mut builder, points) =
            (MeshBuilder::new(self.dimension), self.untangled(&cells, &centres));
        builder.angle_offsets = self.angle_offsets;
        points.into_iter().for_each(|point| _ = builder.add_node(point));
        cells.into_iter().for_each(|cell| builder.add_cell(self.shape(cell), &cell));
        for (name, faces) in &self.boundaries {
            let boundary = builder.add_boundary(name);
            for facet in faces.iter().flat_map(|face| face.facets(&mut self.nodes)) {
                builder.add_boundary_face(boundary, &facet);
            }
        }
        Ok((builder.build()?, homes))
    }
}

/// The place of a corner at which a plane cell does not turn left.
fn folded_corner(cell: Corners, nodes: &Nodes) -> Option<usize> {
    (0..cell.len()).find(|&corner| {
        let [before, own, after] =
            [cell.len() - 1, 0, 1].map(|k| nodes.point(cell[(corner + k) % cell.len()]));
        (own - before).cross(&(after - own)).z <= 0.0
    })
}
