//! Periodic faces, which are split alike.

use nalgebra::Point3;

use super::corners::Corners;
use super::nodes::Nodes;
use crate::mesh::{Mesh, Periodic};

/// Each pair of periodic faces, with their nodes in the same order.
///
/// The second's `points` are moved right onto the first's: what a file has rounded off would be too
/// much for smaller faces.
pub(super) fn seams(
    mesh: &Mesh,
    periodic: &[Periodic],
    points: &mut [[f64; 3]],
) -> Vec<[Corners; 2]> {
    let mut seams = Vec::new();
    for Periodic { motion, pairs } in periodic {
        for pair in pairs {
            let [from, to] = pair.map(|face| mesh.face_nodes(face));
            let partner = |&node: &u32| {
                let place = motion * Point3::from(points[node as usize]);
                let gap = |other: u32| (Point3::from(points[other as usize]) - place).norm();
                let nearest = to.iter().copied().min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
                let nearest = nearest.unwrap_or(node);
                points[nearest as usize] = place.into();
                nearest
            };
            let partners = Vec::from_iter(from.iter().map(partner));
            seams.push([Corners::new(&from), Corners::new(&partners)]);
        }
    }
    seams
}

/// Splits on each of two faces the edges that are split on the other.
pub(super) fn mirror([one, other]: [Corners; 2], nodes: &mut Nodes) {
    for edges in one.rim().zip(other.rim()).map(<[_; 2]>::from) {
        if edges.iter().any(|&edge| nodes.is_split(edge)) {
            edges.iter().for_each(|&edge| _ = nodes.middle(edge));
        }
    }
    for parts in one.parts(nodes).into_iter().zip(other.parts(nodes)) {
        mirror(parts.into(), nodes);
    }
}
