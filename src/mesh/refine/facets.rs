//! The smooth surface that the boundary of a solid mesh stands for: a parabola on each edge, from the
//! normals at its ends. Creases stay sharp, and planes stay flat.

use std::collections::HashMap;

use nalgebra::Vector3;
use rstar::{AABB, PointDistance, RTreeObject};

use crate::mesh::{FaceNodes, Mesh};

type Point = Vector3<f64>;

/// No smooth boundary is meshed with a turn of so many degrees at one node.
pub(super) const STEEP_TURN: f64 = 50.0;

/// Smaller angles, in radians, are the rounding of a file.
pub(super) const FLAT: f64 = 1e-4;

/// A triangle of a curved face.
pub(super) struct Facet {
    corners: [Point; 3],
    /// From the middle of the edge after each corner to the surface.
    bulges: [Point; 3],
}

impl Facet {
    /// The corners' weights at its nearest point.
    fn foot(&self, point: Point) -> [f64; 3] {
        let at = [0, 1, 2].map(|k| self.corners[k] - point);
        let normal = (at[1] - at[0]).cross(&(at[2] - at[0]));
        let inside =
            [1, 2, 0].map(|k| at[k].cross(&at[(k + 1) % 3]).dot(&normal) / normal.norm_squared());
        if inside.iter().all(|&weight| weight >= 0.0) {
            return inside;
        }
        let on_edge = |k: usize| {
            let (along, mut weights) = (at[(k + 1) % 3] - at[k], [0.0; 3]);
            let part = (-at[k].dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
            (weights[k], weights[(k + 1) % 3]) = (1.0 - part, part);
            ((at[k] + along * part).norm_squared(), weights)
        };
        (0..3).map(on_edge).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(inside, |nearest| nearest.1)
    }

    /// How far a point moves with it as it is curved: less and less, up to a height of its own length.
    pub fn lift(&self, point: Point) -> Point {
        let (foot, next) = (self.foot(point), |k: usize| (k + 1) % 3);
        let length =
            (0..3).map(|k| (self.corners[next(k)] - self.corners[k]).norm()).fold(0.0, f64::max);
        let fading = (1.0 - self.distance_2(&point.into()).sqrt() / length).max(0.0);
        (0..3).map(|k| self.bulges[k] * (4.0 * foot[k] * foot[next(k)] * fading)).sum()
    }
}

impl RTreeObject for Facet {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.corners.map(Into::into))
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let (point, foot) = (Point::from(*point), self.foot((*point).into()));
        (0..3).map(|k| (self.corners[k] - point) * foot[k]).sum::<Point>().norm_squared()
    }
}

/// The facets of the curved `faces`, and the nodes and the normal of each flat one. An edge between
/// nodes that are `is_held` stays straight.
pub(super) fn facets(
    mesh: &Mesh,
    faces: &[FaceNodes],
    is_held: &[bool],
) -> (Vec<Facet>, Vec<(FaceNodes, Point)>) {
    let point = |node: u32| Point::from(mesh.nodes()[node as usize]);
    let edge = |face: &FaceNodes, k: usize| [face[k], face[(k + 1) % face.len()]];
    let normal = |face: &FaceNodes| {
        (point(face[2]) - point(face[0]))
            .cross(&(point(face[face.len() - 1]) - point(face[1])))
            .normalize()
    };
    // Max's (1999) weights give the exact normal of a sphere.
    let mut fans = HashMap::<u32, Vec<(Point, Point)>>::new();
    for face in faces {
        for (k, &node) in face.iter().enumerate() {
            let [after, before] =
                [1, face.len() - 1].map(|step| point(face[(k + step) % face.len()]) - point(node));
            let weighted = after.cross(&before) / (after.norm_squared() * before.norm_squared());
            fans.entry(node).or_default().push((normal(face), weighted));
        }
    }
    // As one of its faces sees an edge. The harmonic mean leaves it straight if it is so at either end.
    let bulge = |own: Point, ends: [u32; 2]| {
        let [from, to] = ends.map(|node| {
            let smooth =
                fans[&node].iter().filter(|(other, _)| other.angle(&own) < STEEP_TURN.to_radians());
            smooth.map(|(_, weighted)| weighted).sum::<Point>().try_normalize(0.0).unwrap_or(own)
        });
        let along = point(ends[1]) - point(ends[0]);
        let (a, b) = (-along.dot(&from), along.dot(&to));
        let is_bent = a * b > 0.0 && a.abs().min(b.abs()) > FLAT * along.norm();
        let is_free = ends.iter().any(|&end| !is_held[end as usize]);
        if is_bent && is_free { (from + to) * (0.25 * a * b / (a + b)) } else { Point::zeros() }
    };
    let key = |[from, to]: [u32; 2]| [from.min(to), from.max(to)];
    let (mut views, mut curved, mut flat) = (HashMap::<_, Vec<_>>::new(), Vec::new(), Vec::new());
    for face in faces {
        let (own, mut is_curved) = (normal(face), false);
        for ends in (0..face.len()).map(|k| edge(face, k)) {
            let bulge = bulge(own, ends);
            is_curved |= bulge != Point::zeros();
            views.entry(key(ends)).or_default().push((own, bulge));
        }
        if is_curved { curved.push(face) } else { flat.push((*face, own)) }
    }
    // Faces at a right angle each see one part of the bulge, and parallel ones both see it all.
    let agreed = |ends: [u32; 2]| match views[&key(ends)][..] {
        [(n, a), (m, b)] => (a + b) / (1.0 + n.dot(&m).abs()),
        _ => Point::zeros(),
    };
    let mut facets = Vec::new();
    for face in curved {
        let bulges = Vec::from_iter((0..face.len()).map(|k| agreed(edge(face, k))));
        let diagonal = 0.5 * bulges.iter().sum::<Point>();
        for first in (0..face.len() - 1).step_by(2) {
            let last = if face.len() == 3 { bulges[2] } else { diagonal };
            let corners = [0, 1, 2].map(|k| point(face[(first + k) % 4]));
            facets.push(Facet { corners, bulges: [bulges[first], bulges[first + 1], last] });
        }
    }
    (facets, flat)
}
