//! Finds the faces of boundary conditions that list only nodes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use crate::mesh::{FaceNodes, MeshBuilder};

/// A face's nodes, whichever way round it lists them.
pub(super) type Key = [u32; 4];

pub(super) fn key(nodes: &[u32]) -> Key {
    let mut key = [u32::MAX; 4];
    key[..nodes.len()].copy_from_slice(nodes);
    key.sort_unstable();
    key
}

/// Each outer face whose nodes are all in one of the `sets`, with the boundary of that set.
pub(super) fn faces(mesh: &MeshBuilder, sets: &[(usize, Vec<u32>)]) -> Vec<(usize, FaceNodes)> {
    if sets.is_empty() {
        return Vec::new();
    }
    // For each node, the sets that have it, in rising order.
    let mut sets_of = vec![Vec::new(); mesh.nodes.len()];
    for (set, (_, nodes)) in sets.iter().enumerate() {
        nodes.iter().for_each(|&node| sets_of[node as usize].push(set));
    }
    sets_of.iter_mut().for_each(Vec::dedup);
    let owners = |face: &FaceNodes| {
        let has = |set: &usize, node: u32| sets_of[node as usize].binary_search(set).is_ok();
        let fewest = face.iter().map(|&node| &sets_of[node as usize]).min_by_key(|sets| sets.len());
        let candidates = fewest.into_iter().flatten().copied();
        Vec::from_iter(candidates.filter(|set| face.iter().all(|&node| has(set, node))))
    };
    let outer = outer_faces(mesh, |node| !sets_of[node as usize].is_empty());
    let outer: Vec<_> = outer.map(|face| (owners(&face), face)).collect();

    // A face at the rim of a boundary may have all its nodes in the next one too. It belongs to
    // the one that lists nodes for no other reason.
    let sure = outer.iter().filter(|(owners, _)| owners.len() == 1);
    let explained: HashSet<_> =
        sure.flat_map(|(owners, face)| face.iter().map(|&node| (owners[0], node))).collect();
    let choose = |(owners, face): &(Vec<usize>, FaceNodes)| {
        let need = |set| face.iter().filter(|&&node| !explained.contains(&(set, node))).count();
        let set = owners.iter().min_by_key(|&&set| (Reverse(need(set)), sets[set].1.len()))?;
        Some((sets[*set].0, *face))
    };
    outer.iter().filter_map(choose).collect()
}

/// The faces of listed nodes that only one cell has.
fn outer_faces(
    mesh: &MeshBuilder,
    is_listed: impl Fn(u32) -> bool,
) -> impl Iterator<Item = FaceNodes> {
    let mut faces = BTreeMap::new();
    for cell in 0..mesh.cells.len() {
        for side in mesh.cells.shape(cell).sides() {
            let face = FaceNodes::of_side(mesh.cells.nodes(cell), side);
            if face.iter().all(|&node| is_listed(node)) && faces.remove(&key(&face)).is_none() {
                faces.insert(key(&face), face);
            }
        }
    }
    faces.into_values()
}
