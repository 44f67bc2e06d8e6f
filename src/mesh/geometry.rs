//! Areas, volumes and centroids.
//!
//! Everything is computed from differences of nearby nodes, so that no digits are lost far from
//! the origin. A quadrilateral face, warped or not, is the four triangles about its mean point.

use nalgebra::Vector3;

use super::{FaceNodes, Shape};
use crate::support::lens::{Lens, Plain, Table};
use crate::support::scalar::Scalar;

/// Three coordinates for each node.
pub(crate) const NODES: Table = Table(0);

type Point = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FaceGeometry<G = f64> {
    pub centroid: [G; 3],
    /// The unit normal times the area (in 2D, the length). A cell's outward ones sum to zero.
    pub area_vector: [G; 3],
}

impl FaceGeometry {
    pub(crate) fn area(&self) -> f64 {
        Vector3::from(self.area_vector).norm()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellGeometry<G = f64> {
    pub centroid: [G; 3],
    /// In 2D, the area.
    pub volume: G,
}

/// The first of `nodes`, and a function from a place in `nodes` to the offset from the first.
#[inline]
fn local<'a, L: Lens>(
    lens: &'a L,
    points: &'a [Point],
    nodes: &'a [u32],
) -> (Vector3<L::Number>, impl Fn(usize) -> Vector3<L::Number> + 'a) {
    let point = move |place: usize| {
        Vector3::from(lens.row(NODES, nodes[place] as usize, &points[nodes[place] as usize]))
    };
    let origin = point(0);
    (origin, move |place| point(place) - origin)
}

#[inline]
pub(super) fn mean<G: Scalar + 'static>(points: &[Vector3<G>]) -> Vector3<G> {
    points.iter().sum::<Vector3<G>>() / G::from(points.len() as f64)
}

#[inline]
pub(super) fn face<L: Lens>(lens: &L, points: &[Point], nodes: &[u32]) -> FaceGeometry<L::Number> {
    let ((origin, at), number) = (local(lens, points, nodes), <L::Number as From<f64>>::from);
    let (centroid, area_vector) = match nodes.len() {
        2 => (at(1) / number(2.0), Vector3::new(at(1)[1], -at(1)[0], number(0.0))),
        3 => ((at(1) + at(2)) / number(3.0), at(1).cross(&at(2)) / number(2.0)),
        _ => quadrilateral([0, 1, 2, 3].map(at)),
    };
    FaceGeometry { centroid: (origin + centroid).into(), area_vector: area_vector.into() }
}

/// The centroid and the area vector.
fn quadrilateral<G: Scalar + 'static>(corners: [Vector3<G>; 4]) -> (Vector3<G>, Vector3<G>) {
    let area_vector = (corners[2] - corners[0]).cross(&(corners[3] - corners[1])) / G::from(2.0);
    let normal = area_vector / G::from(area_vector.map(|component| component.re()).amax());
    let (mean, mut moment, mut total) = (mean(&corners), Vector3::zeros(), G::from(0.0));
    for corner in 0..4 {
        let (a, b) = (corners[corner] - mean, corners[(corner + 1) % 4] - mean);
        let weight = a.cross(&b).dot(&normal);
        moment += (a + b) * weight;
        total += weight;
    }
    (mean + moment / (total * 3.0), area_vector)
}

/// The volume is negative if the cell is inside out.
#[inline]
pub(super) fn cell<L: Lens>(
    lens: &L,
    points: &[Point],
    shape: Shape,
    nodes: &[u32],
) -> CellGeometry<L::Number> {
    let ((origin, at), number) = (local(lens, points, nodes), <L::Number as From<f64>>::from);
    let (centroid, volume) = match shape {
        Shape::Triangle => ((at(1) + at(2)) / number(3.0), at(1).cross(&at(2))[2] / 2.0),
        Shape::Quadrilateral => {
            let (centroid, area_vector) = quadrilateral([0, 1, 2, 3].map(at));
            (centroid, area_vector[2])
        }
        Shape::Tetrahedron => {
            let (a, b, c) = (at(1), at(2), at(3));
            ((a + b + c) / number(4.0), a.cross(&b).dot(&c) / 6.0)
        }
        _ => polyhedron(shape, at),
    };
    CellGeometry { centroid: (origin + centroid).into(), volume }
}

/// The centroid and the volume, as sums over tetrahedra from the first node to the faces.
fn polyhedron<G: Scalar + 'static>(
    shape: Shape,
    at: impl Fn(usize) -> Vector3<G>,
) -> (Vector3<G>, G) {
    let (mut moment, mut total) = (Vector3::zeros(), G::from(0.0));
    let mut add = |a: Vector3<G>, b: Vector3<G>, c: Vector3<G>| {
        let weight = a.cross(&b).dot(&c);
        moment += (a + b + c) * weight;
        total += weight;
    };
    for side in shape.sides() {
        let corner = |place: usize| at(side[place].into());
        if side.len() == 3 {
            add(corner(0), corner(1), corner(2));
        } else {
            let corners = [0, 1, 2, 3].map(corner);
            let mean = mean(&corners);
            (0..4).for_each(|place| add(mean, corners[place], corners[(place + 1) % 4]));
        }
    }
    (moment / (total * 4.0), total / 6.0)
}

/// The areas of a cell's faces.
pub(super) fn face_areas<'a>(
    points: &'a [Point],
    shape: Shape,
    nodes: &'a [u32],
) -> impl Iterator<Item = f64> + 'a {
    let sides = shape.sides().iter();
    sides.map(|side| face(&Plain, points, &FaceNodes::of_side(nodes, side)).area())
}

/// Whether a quadrilateral's edges cross. A concave one turns backwards at one corner only.
pub(super) fn is_bow_tie(points: &[Point], nodes: &[u32]) -> bool {
    let corners = [0, 1, 2, 3].map(local(&Plain, points, nodes).1);
    let area_vector = corners[2].cross(&(corners[3] - corners[1]));
    let normal = area_vector / area_vector.amax();
    let edge = |from: usize| corners[(from + 1) % 4] - corners[from % 4];
    // Three nodes in line turn by round-off alone, either way.
    let straight = 1e-9 * area_vector.norm();
    let backwards =
        |&corner: &usize| edge(corner).cross(&edge(corner + 1)).dot(&normal) < -straight;
    (0..4).filter(backwards).count() > 1
}

#[inline]
pub(super) fn bounding_box(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for point in points {
        for axis in 0..3 {
            if point[axis] < low[axis] {
                low[axis] = point[axis];
            }
            if point[axis] > high[axis] {
                high[axis] = point[axis];
            }
        }
    }
    [low, high]
}
