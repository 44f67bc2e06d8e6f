//! What a force gains where a wall is pushed out into the flow.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::solution::WallFace;
use crate::mesh::Mesh;

/// A node of a wall, with its share of the faces round it.
#[derive(Clone, Copy, Default)]
struct Foot {
    area: f64,
    /// Out of the wall.
    area_vector: Vector3<f64>,
    gradient: Vector3<f64>,
}

/// For each of the `walls`: the derivative by its way out, for a unit of its area in the mesh.
///
/// A wall's node that moved alone would crush the thin cells above it, and its derivative is mostly that.
/// So the nodes within about a face's width of it are taken to move with it.
pub(super) fn by_walls(mesh: &Mesh, walls: &[WallFace], by_nodes: &[[f64; 3]]) -> Vec<f64> {
    let mut feet = BTreeMap::<u32, Foot>::new();
    for wall in walls {
        let (nodes, own) = (mesh.face_nodes(wall.face), mesh.face_geometry(wall.face));
        for &node in nodes.iter() {
            let foot = feet.entry(node).or_default();
            foot.area += own.area() / nodes.len() as f64;
            foot.area_vector -= Vector3::from(own.area_vector) / nodes.len() as f64;
        }
    }
    let places = feet.keys().map(|&node| GeomWithData::new(mesh.nodes()[node as usize], node));
    let tree = RTree::bulk_load(places.collect());
    for (&point, &gradient) in mesh.nodes().iter().zip(by_nodes) {
        let Some(nearest) = tree.nearest_neighbor(point) else { break };
        let foot = feet.entry(nearest.data).or_default();
        let width = foot.area.powf(((mesh.dimension() - 1) as f64).recip());
        let distance = (Vector3::from(point) - Vector3::from(*nearest.geom())).norm() / width;
        foot.gradient += Vector3::from(gradient) / (1.0 + distance.powi(4));
    }
    let at =
        |node: &u32| feet[node].gradient.dot(&feet[node].area_vector) / feet[node].area.powi(2);
    let mean = |wall: &WallFace| {
        let nodes = mesh.face_nodes(wall.face);
        nodes.iter().map(at).sum::<f64>() / nodes.len() as f64
    };
    walls.iter().map(mean).collect()
}
