//! The mesh as polygons in a plane, and the field along a line.

use std::collections::HashMap;

use nalgebra::Vector3;

use super::contour::Crossing;
use super::field::average_at_nodes;
use super::{Bounds, Curve, GAP, Polygons};
use crate::mesh::{CellId, Mesh, narrow};

/// Two cells along a cut are apart if this part of its length lies between them.
const LEAST_GAP: f64 = 1e-9;

/// A plane with coordinates along two orthogonal unit vectors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    origin: Vector3<f64>,
    axes: [Vector3<f64>; 2],
}

impl Plane {
    /// The plane of x and the coordinate `up`, at `position` along the third.
    pub(crate) fn of_axes(up: usize, position: f64) -> Self {
        Self { origin: Vector3::ith(3 - up, position), axes: [Vector3::x(), Vector3::ith(up, 1.0)] }
    }

    /// The plane that faces a viewer in `direction`, with `up` as near to vertical as may be.
    pub(crate) fn facing(direction: [f64; 3], up: usize) -> Option<Self> {
        let normal = Vector3::from(direction).try_normalize(0.0)?;
        let right =
            Vector3::ith(up, 1.0).cross(&normal).try_normalize(1e-9).unwrap_or(Vector3::x());
        Some(Self { origin: Vector3::zeros(), axes: [right, normal.cross(&right)] })
    }

    /// The coordinates of a point's foot in the plane.
    pub(crate) fn project(&self, point: [f64; 3]) -> [f64; 2] {
        self.axes.map(|axis| axis.dot(&(Vector3::from(point) - self.origin)))
    }

    /// The distance of a point from the plane, towards a viewer who sees its axes right and up.
    pub(crate) fn height(&self, point: [f64; 3]) -> f64 {
        self.axes[0].cross(&self.axes[1]).dot(&(Vector3::from(point) - self.origin))
    }
}

/// The cells of a 2D mesh, or the polygons in which a plane meets those of a 3D mesh.
#[derive(Default)]
pub(crate) struct Sheet {
    pub points: Vec<[f64; 2]>,
    pub polygons: Polygons,
    cells: Vec<CellId>,
    /// In 3D, the edge of the mesh that each point lies on. In 2D the points are the nodes.
    edges: Option<Vec<Crossing>>,
}

impl Sheet {
    /// The polygons that reach into `window`.
    pub(crate) fn new(mesh: &Mesh, plane: &Plane, window: &Bounds) -> Self {
        if mesh.dimension() == 3 {
            // A plane that is a boundary of the mesh finds its cells from one side only.
            let sheet = Self::slice(mesh, plane, window, 1.0);
            return if sheet.cells.is_empty() {
                Self::slice(mesh, plane, window, -1.0)
            } else {
                sheet
            };
        }
        let points = mesh.nodes().iter().map(|&node| plane.project(node)).collect();
        let mut sheet = Self { points, ..Self::default() };
        mesh.cell_ids().for_each(|cell| sheet.add(cell, mesh.cell_nodes(cell), window));
        sheet
    }

    fn slice(mesh: &Mesh, plane: &Plane, window: &Bounds, side: f64) -> Self {
        let heights: Vec<_> = mesh.nodes().iter().map(|&node| side * plane.height(node)).collect();
        let (mut sheet, mut edges) = (Self::default(), Vec::new());
        let (mut known, mut corners) = (HashMap::new(), Vec::new());
        for cell in mesh.cell_ids() {
            let nodes = mesh.cell_nodes(cell);
            let above = nodes.iter().filter(|&&node| heights[node as usize] > 0.0).count();
            if above == 0 || above == nodes.len() {
                continue;
            }
            corners.clear();
            for face in mesh.cell_shape(cell).sides() {
                for (&a, &b) in face.iter().zip(face.iter().cycle().skip(1)) {
                    let edge = [a, b].map(|place| nodes[usize::from(place)] as usize);
                    // Each edge is in two faces, once in each direction.
                    if a < b
                        && let Some(crossing) = Crossing::on(edge, |node| heights[node])
                    {
                        corners.push(*known.entry(crossing.nodes).or_insert_with(|| {
                            sheet.points.push(plane.project(crossing.point(mesh.nodes())));
                            edges.push(crossing);
                            narrow(edges.len() - 1)
                        }));
                    }
                }
            }
            sort_by_angle(&mut corners, &sheet.points);
            sheet.add(cell, &corners, window);
        }
        Self { edges: Some(edges), ..sheet }
    }

    fn add(&mut self, cell: CellId, corners: &[u32], window: &Bounds) {
        let points = || corners.iter().map(|&corner| self.points[corner as usize]);
        let reaches = |k: usize| {
            points().any(|p| p[k] >= window.min[k]) && points().any(|p| p[k] <= window.max[k])
        };
        if reaches(0) && reaches(1) {
            self.polygons.push(corners.iter().copied());
            self.cells.push(cell);
        }
    }

    /// Each polygon's cell and middle.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (CellId, [f64; 2])> {
        let middle = |corners: &[u32]| middle(corners, &self.points);
        self.cells.iter().copied().zip(self.polygons.iter().map(middle))
    }

    /// The values of the mesh's `cells` at the sheet's points.
    pub(crate) fn values(&self, mesh: &Mesh, cells: &[f64]) -> Vec<f64> {
        let at_nodes = average_at_nodes(mesh.nodes(), mesh.cells().zip(cells.iter().copied()));
        match &self.edges {
            None => at_nodes,
            Some(edges) => edges.iter().map(|edge| edge.value(|node| at_nodes[node])).collect(),
        }
    }

    /// Where the first axis enters and leaves each cell, between 0 and `length`.
    fn along_axis(&self, length: f64, side: f64) -> Vec<([f64; 2], CellId)> {
        let pieces = self.polygons.iter().zip(&self.cells).filter_map(|(corners, &cell)| {
            let crossings = Polygons::sides(corners)
                .filter_map(|edge| Crossing::on(edge, |point| side * self.points[point][1]));
            let bounds = Bounds::of(crossings.map(|crossing| crossing.point(&self.points)))?;
            let (enter, leave) = (bounds.min[0].max(0.0), bounds.max[0].min(length));
            (leave - enter > LEAST_GAP * length).then_some(([enter, leave], cell))
        });
        pieces.collect()
    }
}

fn middle(corners: &[u32], points: &[[f64; 2]]) -> [f64; 2] {
    let sum = |k: usize| corners.iter().map(|&corner| points[corner as usize][k]).sum::<f64>();
    [0, 1].map(|k| sum(k) / corners.len() as f64)
}

fn sort_by_angle(corners: &mut [u32], points: &[[f64; 2]]) {
    let centre = middle(corners, points);
    let angle = |corner: u32| {
        let [x, y] = points[corner as usize];
        (y - centre[1]).atan2(x - centre[0])
    };
    corners.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
}

/// The cells' own values against the distance from `from`: one point for each cell that the
/// segment crosses, at the middle of the crossing, and a gap where it leaves the fluid.
pub(crate) fn cut(mesh: &Mesh, values: &[f64], from: [f64; 3], to: [f64; 3]) -> Curve {
    let origin = Vector3::from(from);
    let segment = Vector3::from(to) - origin;
    let length = segment.norm();
    let Some(along) = segment.try_normalize(0.0) else {
        return Curve::new();
    };
    let across = Vector3::z().cross(&along).try_normalize(1e-9).unwrap_or(Vector3::x());
    let margin = LEAST_GAP * length;
    let window = Bounds { min: [0.0, -margin], max: [length, margin] };
    let sheet = Sheet::new(mesh, &Plane { origin, axes: [along, across] }, &window);
    let mut pieces = sheet.along_axis(length, 1.0);
    if pieces.is_empty() {
        pieces = sheet.along_axis(length, -1.0);
    }
    pieces.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let (mut curve, mut reached) = (Curve::new(), f64::INFINITY);
    for ([enter, leave], cell) in pieces {
        // Slivers were left out, and several may lie together round a node.
        if enter - reached > 100.0 * margin {
            curve.push(GAP);
        }
        curve.push([0.5 * (enter + leave), values[cell.index()]]);
        reached = leave;
    }
    curve
}
