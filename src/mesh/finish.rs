//! Turns lists of nodes, cells and boundary faces into a valid `Mesh`, or says why it cannot.

use rayon::prelude::*;

use super::builder::GRAIN;
use super::origin::position;
use super::{FaceNodes, Mesh, MeshBuilder, Shape, geometry, narrow, topology};
use crate::support::lens::Plain;
use crate::{Error, Result};

/// The largest coordinate. Squares of volumes must not overflow.
pub(super) const MAX_COORDINATE: f64 = 1e30;

/// The smallest volume, for the same reason at the other end.
const MIN_VOLUME: f64 = 1e-100;

/// The relative error of a coordinate that has been through a text file.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// How far from its plane a 2D mesh may stray, relative to its size.
const FLATNESS: f64 = 1e-7;

impl MeshBuilder {
    /// Orients the cells, finds the faces, and drops unused nodes and empty boundaries.
    pub(crate) fn build(mut self) -> Result<Mesh> {
        if let Some(refusal) = self.refusal.take() {
            return Err(refusal);
        }
        Self::check_count(self.nodes.len() as u64, "nodes")?;
        Self::check_count(self.boundary_names.len() as u64, "boundaries")?;
        if self.cells.len() == 0 {
            return Err(Error::new("the mesh has no cells").help(
                "if only the boundary was saved, save the fluid's cells too; \
                     a 2D mesh in SU2's format needs NDIME= 2",
            ));
        }
        self.check_dimension()?;
        let used = self.used_nodes()?;
        if self.dimension == 2 {
            self.lay_flat(&used)?;
        }
        self.orient_cells()?;
        let (faces, boundary_names) = topology::connect(&mut self)?;
        self.drop_unused_nodes(&used);
        Ok(Mesh {
            dimension: self.dimension,
            nodes: self.nodes,
            cells: self.cells,
            faces,
            boundary_names,
            notes: self.notes,
            angle_offsets: self.angle_offsets,
        })
    }

    fn check_dimension(&self) -> Result<()> {
        let is_foreign = |&cell: &usize| self.cells.shape(cell).dimension() != self.dimension;
        let Some(cell) = (0..self.cells.len()).find(is_foreign) else {
            return Ok(());
        };
        let (number, shape) = (self.cell_origins.number(cell), self.cells.shape(cell).name());
        let message = format!("cell {number} is a {shape}, in a {}D mesh", self.dimension);
        let error = Error::new(message).help("give only cells of the mesh's own dimension");
        Err(self.cell_origins.point_at(cell, error))
    }

    /// Which nodes the cells use, having checked that every node named exists and is in range.
    fn used_nodes(&self) -> Result<Vec<bool>> {
        let count = self.nodes.len();
        let missing = |owner: String, node: u32| {
            Error::new(format!("{owner} uses node {node}, but the mesh has only {count} nodes"))
                .help(match node as usize == count {
                    true => "nodes are numbered from 0: if yours start at 1, subtract 1 from each",
                    false => "correct the node number, or export the mesh again",
                })
        };
        let mut used = vec![false; count];
        for cell in 0..self.cells.len() {
            for &node in self.cells.nodes(cell) {
                let Some(used) = used.get_mut(node as usize) else {
                    let owner = format!("cell {}", self.cell_origins.number(cell));
                    return Err(self.cell_origins.point_at(cell, missing(owner, node)));
                };
                *used = true;
            }
        }
        for (face, (boundary, nodes)) in self.boundary_faces.iter().enumerate() {
            if let Some(&node) = nodes.iter().find(|&&node| node as usize >= count) {
                let owner = format!("a face of {:?}", self.boundary_names[*boundary]);
                return Err(self.face_origins.point_at(face, missing(owner, node)));
            }
        }
        let in_range = |point: &[f64; 3]| point.iter().all(|x| x.abs() <= MAX_COORDINATE);
        match (0..count).find(|&node| used[node] && !in_range(&self.nodes[node])) {
            Some(node) => Err(Error::new(format!(
                "a node is at {}, and coordinates must be within ±{MAX_COORDINATE:e}",
                position(&self.nodes[node])
            ))
            .help("correct the node, or scale the mesh")),
            None => Ok(used),
        }
    }

    /// Moves a 2D mesh from its coordinate plane to x–y, keeping the order of the two axes.
    fn lay_flat(&mut self, used: &[bool]) -> Result<()> {
        let points = self.nodes.iter().zip(used).filter(|(_, used)| **used);
        let [low, high] = geometry::bounding_box(points.map(|(point, _)| *point));
        let extent = |axis: usize| high[axis] - low[axis];
        let thinner = |a: &usize, b: &usize| extent(*a).total_cmp(&extent(*b));
        let normal = [2, 1, 0].into_iter().min_by(thinner).unwrap_or(2);
        let [first, second] = [[1, 2], [0, 2], [0, 1]][normal];
        let size = extent(first).min(extent(second));
        if extent(normal) > FLATNESS * size + ROUND_OFF * high[normal].abs() {
            return Err(Error::new(format!(
                "the mesh has only surface cells, and they are not in one coordinate plane: \
                 they reach from {} to {}",
                position(&low),
                position(&high)
            ))
            .help(
                "if this is the boundary of a 3D mesh, save the volume too (in Gmsh, add a \
                 Physical Volume and mesh with -3); if it is a 2D mesh, turn it into the x-y plane",
            ));
        }
        if normal != 2 {
            let (a, b) = (["x", "y"][first], ["x", "y", "z"][second]);
            self.notes.push(format!(
                "the mesh lies in the {a}-{b} plane: its {a} is taken as x, and its {b} as y"
            ));
        }
        for point in &mut self.nodes {
            *point = [point[first], point[second], 0.0];
        }
        Ok(())
    }

    fn orient_cells(&mut self) -> Result<()> {
        let cells = (0..self.cells.len()).into_par_iter().with_min_len(GRAIN);
        let verdicts: Vec<_> = cells
            .map(|cell| examine(&self.nodes, self.cells.shape(cell), self.cells.nodes(cell)))
            .collect();
        for (cell, &verdict) in verdicts.iter().enumerate() {
            let (fault, help) = match verdict {
                Verdict::Sound => continue,
                Verdict::InsideOut => {
                    self.cells.flip(cell);
                    continue;
                }
                Verdict::RepeatedNode => (
                    "has no volume as written: it uses a node twice",
                    "remove the cell, or write it as the shape it has collapsed to",
                ),
                Verdict::NoVolume => (
                    "has no volume",
                    "mesh that region again, and save coordinates with all their digits",
                ),
                Verdict::Twisted => (
                    "is tangled: its edges cross",
                    "list its nodes in order round the cell, or mesh that region again",
                ),
            };
            let others = match verdicts.iter().filter(|&&other| other == verdict).count() {
                1 => String::new(),
                count => format!(" (the first of {count} such cells)"),
            };
            let (number, shape) = (self.cell_origins.number(cell), self.cells.shape(cell));
            let (shape, place) = (shape.name(), self.place(self.cells.nodes(cell)));
            let message = format!("cell {number}, a {shape} at {place}, {fault}{others}");
            let error = Error::new(message).help(help);
            return Err(self.cell_origins.point_at(cell, error));
        }
        Ok(())
    }

    fn drop_unused_nodes(&mut self, used: &[bool]) {
        if !used.contains(&false) {
            return;
        }
        let (mut kept, mut renumbered) = (0, vec![0; used.len()]);
        for node in (0..used.len()).filter(|&node| used[node]) {
            self.nodes[kept] = self.nodes[node];
            renumbered[node] = narrow(kept);
            kept += 1;
        }
        self.nodes.truncate(kept);
        for node in &mut self.cells.nodes {
            *node = renumbered[*node as usize];
        }
    }
}

pub(super) fn examine(points: &[[f64; 3]], shape: Shape, nodes: &[u32]) -> Verdict {
    if (1..nodes.len()).any(|place| nodes[..place].contains(&nodes[place])) {
        return Verdict::RepeatedNode;
    }
    let volume = geometry::cell(&Plain, points, shape, nodes).volume;
    let [low, high] = geometry::bounding_box(nodes.iter().map(|&node| points[node as usize]));
    let size: f64 = (0..3).map(|axis| high[axis] - low[axis]).sum();
    let reach: f64 = (0..3).map(|axis| high[axis].abs()).sum::<f64>() + size;
    // Round-off in the coordinates sweeps this volume through a face of this area.
    let is_noise = |area: f64| volume.abs() <= (ROUND_OFF * reach * area).max(MIN_VOLUME);
    let areas = || geometry::face_areas(points, shape, nodes);
    let area_bound = if shape.dimension() == 2 { size } else { size * size };
    if is_noise(area_bound) && is_noise(areas().fold(0.0, f64::max)) {
        return Verdict::NoVolume;
    }
    let is_simplex = nodes.len() == shape.dimension() + 1;
    let crossed = |side: &&[u8]| {
        side.len() == 4 && geometry::is_bow_tie(points, &FaceNodes::of_side(nodes, side))
    };
    let twisted = !is_simplex
        && (shape == Shape::Quadrilateral && geometry::is_bow_tie(points, nodes)
            || shape.sides().iter().any(crossed)
            || areas().any(|area| area == 0.0));
    match (twisted, volume < 0.0) {
        (true, _) => Verdict::Twisted,
        (false, true) => Verdict::InsideOut,
        (false, false) => Verdict::Sound,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Sound,
    InsideOut,
    RepeatedNode,
    NoVolume,
    Twisted,
}
