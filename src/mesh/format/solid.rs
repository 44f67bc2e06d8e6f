//! Tells a cell's shape, and the order of its nodes, from its faces.

use crate::mesh::{FaceNodes, Shape};

/// `None` if the faces, which may have either orientation, are not those of a standard shape.
pub(super) fn from_faces(faces: &[FaceNodes]) -> Option<(Shape, Vec<u32>)> {
    let with = |corners: usize| faces.iter().filter(move |face| face.len() == corners);
    let (shape, base) = match (faces.len(), with(3).count(), with(4).count()) {
        (4, 4, 0) => (Shape::Tetrahedron, with(3).next()?),
        (5, 4, 1) => (Shape::Pyramid, with(4).next()?),
        (5, 2, 3) => (Shape::Prism, with(3).next()?),
        (6, 0, 6) => (Shape::Hexahedron, with(4).next()?),
        _ => return None,
    };
    let edges = faces.iter().flat_map(|face| {
        (0..face.len()).map(|place| (face[place], face[(place + 1) % face.len()]))
    });
    let edges = edges.clone().chain(edges.map(|(from, to)| (to, from)));
    // After the base comes the far end of the edge that leaves it at each of its nodes.
    let mut nodes = base.to_vec();
    for &node in base.iter() {
        let (_, above) = edges.clone().find(|(from, to)| *from == node && !base.contains(to))?;
        if !nodes.contains(&above) {
            nodes.push(above);
        }
    }
    let has_all = faces.iter().all(|face| face.iter().all(|node| nodes.contains(node)));
    (has_all && nodes.len() == shape.node_count()).then_some((shape, nodes))
}
