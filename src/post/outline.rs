//! The order of a plane mesh's wall faces along their walls.

use std::collections::{HashMap, HashSet};

use super::solution::WallFace;
use crate::mesh::Mesh;

/// The `walls` with the gas on their left, each boundary's in turn, and the length along it up to each
/// one's middle. A closed wall starts at its hindmost node. In 3D the order stays, with no lengths.
pub(crate) fn along_walls<'a>(
    mesh: &Mesh,
    walls: &'a [WallFace],
) -> Vec<(&'a WallFace, Option<f64>)> {
    if mesh.dimension() == 3 {
        return walls.iter().map(|wall| (wall, None)).collect();
    }
    let (mut ordered, end) =
        (Vec::new(), |wall: &WallFace, which: usize| mesh.face_nodes(wall.face)[which]);
    for faces in walls.chunk_by(|a, b| a.boundary == b.boundary) {
        let mut leaving = HashMap::<u32, Vec<&WallFace>>::new();
        faces.iter().for_each(|wall| leaving.entry(end(wall, 0)).or_default().push(wall));
        let reached: HashSet<_> = faces.iter().map(|wall| end(wall, 1)).collect();
        // Open ends come first, from the front, and then closed walls, from the back.
        let rank = |node: &u32| match mesh.nodes()[*node as usize][0] {
            x if reached.contains(node) => (true, -x),
            x => (false, x),
        };
        let mut starts: Vec<_> = faces.iter().map(|wall| end(wall, 0)).collect();
        starts.sort_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
        let mut length = 0.0;
        for mut node in starts {
            while let Some(wall) = leaving.get_mut(&node).and_then(Vec::pop) {
                let own = mesh.face_geometry(wall.face).area();
                ordered.push((wall, Some(length + 0.5 * own)));
                (length, node) = (length + own, end(wall, 1));
            }
        }
    }
    ordered
}
