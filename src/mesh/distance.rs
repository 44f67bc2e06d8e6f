//! The way from the nearest point of any wall to some other points.

use nalgebra::{Point3, Vector3};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::{FaceId, Mesh, Periodic};
use crate::machine::parallel;

/// A flat piece of wall. An edge is a triangle with no area.
struct Triangle([Vector3<f64>; 3]);

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(Into::into))
    }
}

impl Triangle {
    /// From its nearest point to `point`.
    fn way_to(&self, point: &[f64; 3]) -> Vector3<f64> {
        let [a, b, c] = self.0.map(|corner| corner - Vector3::from(*point));
        let (edges, normal) = ([(a, b), (b, c), (c, a)], (b - a).cross(&(c - a)));
        if edges.iter().all(|(from, to)| from.cross(&(to - from)).dot(&normal) > 0.0) {
            return normal * (-a.dot(&normal) / normal.norm_squared());
        }
        let from_edge = |(from, to): (Vector3<f64>, Vector3<f64>)| {
            let along = to - from;
            let part = -from.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
            -(from + along * part.clamp(0.0, 1.0))
        };
        let shorter = |a: Vector3<f64>, b: Vector3<f64>| {
            if b.norm_squared() < a.norm_squared() { b } else { a }
        };
        edges.into_iter().map(from_edge).fold(-a, shorter)
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        self.way_to(point).norm_squared()
    }
}

impl Mesh {
    /// That way for each of the `points`, from the `walls` or their next periodic images. There must be a wall.
    pub(crate) fn ways_from(
        &self,
        walls: &[FaceId],
        periodic: &[Periodic],
        points: &[[f64; 3]],
    ) -> Vec<[f64; 3]> {
        let mut triangles: Vec<_> = walls.iter().flat_map(|&face| self.triangles(face)).collect();
        for motion in periodic.iter().map(|pair| pair.motion) {
            let moved = |Triangle(corners): &Triangle| {
                [motion, motion.inverse()].map(|motion| {
                    Triangle(corners.map(|corner| (motion * Point3::from(corner)).coords))
                })
            };
            let images: Vec<_> = triangles.iter().flat_map(moved).collect();
            triangles.extend(images);
        }
        let tree = RTree::bulk_load(triangles);
        parallel::collect(points.len(), |index| {
            tree.nearest_neighbor(points[index])
                .map_or([0.0; 3], |wall| wall.way_to(&points[index]).into())
        })
    }

    /// A quadrilateral is the four triangles about its mean point, as it is for volumes.
    fn triangles(&self, face: FaceId) -> Vec<Triangle> {
        let nodes = self.face_nodes(face);
        let corner = |place: usize| Vector3::from(self.nodes[nodes[place % nodes.len()] as usize]);
        if nodes.len() < 4 {
            return vec![Triangle([0, 1, 2].map(corner))];
        }
        let mean = (0..4).map(corner).sum::<Vector3<f64>>() / 4.0;
        (0..4).map(|place| Triangle([mean, corner(place), corner(place + 1)])).collect()
    }
}
