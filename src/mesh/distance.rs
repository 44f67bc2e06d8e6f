//! The way from the nearest point of any wall to some other points.

use nalgebra::{Isometry3, Vector3};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::geometry::{NODES, mean};
use super::{FaceId, Mesh, Periodic};
use crate::machine::parallel;
use crate::support::lens::{Lens, Plain};
use crate::support::scalar::Scalar;

/// A flat piece of a face, or of its periodic image. A quadrilateral is the four triangles about its
/// mean point, as it is for volumes, and an edge is a triangle with no area.
#[derive(Clone)]
struct Piece {
    face: FaceId,
    quarter: usize,
    motion: Option<Box<Isometry3<f64>>>,
}

impl Piece {
    fn corners<L: Lens>(&self, mesh: &Mesh, lens: &L) -> [Vector3<L::Number>; 3] {
        let (nodes, number) = (mesh.face_nodes(self.face), <L::Number as From<f64>>::from);
        let corner = |place: usize| {
            let node = nodes[place % nodes.len()] as usize;
            let point = Vector3::from(lens.row(NODES, node, &mesh.nodes[node]));
            self.motion.as_ref().map_or(point, |motion| {
                motion.rotation.to_rotation_matrix().matrix().map(number) * point
                    + motion.translation.vector.map(number)
            })
        };
        match nodes.len() {
            4 => [mean(&[0, 1, 2, 3].map(corner)), corner(self.quarter), corner(self.quarter + 1)],
            _ => [0, 1, 2].map(corner),
        }
    }
}

/// From the nearest point of a triangle to `point`.
fn way_to<G: Scalar + 'static>(corners: &[Vector3<G>; 3], point: &[G; 3]) -> Vector3<G> {
    let [a, b, c] = corners.map(|corner| corner - Vector3::from(*point));
    let (edges, normal) = ([(a, b), (b, c), (c, a)], (b - a).cross(&(c - a)));
    if edges.iter().all(|(from, to)| from.cross(&(to - from)).dot(&normal).re() > 0.0) {
        return normal * (-a.dot(&normal) / normal.dot(&normal));
    }
    let from_edge = |(from, to): (Vector3<G>, Vector3<G>)| {
        let along = to - from;
        let square = along.dot(&along);
        let part = if square.re() > 0.0 { -from.dot(&along) / square } else { G::from(0.0) };
        -(from + along * part.max(G::from(0.0)).min(G::from(1.0)))
    };
    let shorter =
        |a: Vector3<G>, b: Vector3<G>| if b.dot(&b).re() < a.dot(&a).re() { b } else { a };
    edges.into_iter().map(from_edge).fold(-a, shorter)
}

struct Triangle([Vector3<f64>; 3], Piece);

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(Into::into))
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        way_to(&self.0, point).norm_squared()
    }
}

/// Some faces of a mesh, and their next periodic images. There must be one.
pub(crate) struct Walls<'a>(&'a Mesh, RTree<Triangle>);

/// The piece of them that is nearest to some point.
pub(crate) struct Nearest<'a>(&'a Mesh, &'a Piece);

impl<'a> Walls<'a> {
    pub fn new(mesh: &'a Mesh, faces: &[FaceId], periodic: &[Periodic]) -> Self {
        let own = |&face: &FaceId| {
            let quarters = 0..if mesh.face_nodes(face).len() == 4 { 4 } else { 1 };
            quarters.map(move |quarter| Piece { face, quarter, motion: None })
        };
        let mut pieces: Vec<_> = faces.iter().flat_map(own).collect();
        for motion in periodic.iter().map(|pair| pair.motion) {
            let moved = |piece: &Piece| {
                let before = piece.motion.as_deref().copied().unwrap_or_default();
                [motion, motion.inverse()]
                    .map(|motion| Piece { motion: Some(Box::new(motion * before)), ..*piece })
            };
            let images: Vec<_> = pieces.iter().flat_map(moved).collect();
            pieces.extend(images);
        }
        let triangle = |piece: Piece| Triangle(piece.corners(mesh, &Plain), piece);
        Self(mesh, RTree::bulk_load(pieces.into_iter().map(triangle).collect()))
    }

    pub fn nearest(&self, point: [f64; 3]) -> Option<Nearest<'_>> {
        self.1.nearest_neighbor(point).map(|triangle| Nearest(self.0, &triangle.1))
    }
}

impl Nearest<'_> {
    pub fn way_to<L: Lens>(&self, lens: &L, point: &[L::Number; 3]) -> [L::Number; 3] {
        way_to(&self.1.corners(self.0, lens), point).into()
    }
}

impl Mesh {
    /// That way for each of the `points`, from these [`Walls`].
    pub(crate) fn ways_from(
        &self,
        walls: &[FaceId],
        periodic: &[Periodic],
        points: &[[f64; 3]],
    ) -> Vec<[f64; 3]> {
        let walls = Walls::new(self, walls, periodic);
        parallel::collect(points.len(), |index| {
            walls.nearest(points[index]).map_or([0.0; 3], |it| it.way_to(&Plain, &points[index]))
        })
    }
}
