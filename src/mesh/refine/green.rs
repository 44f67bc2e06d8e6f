//! Closures: the parts of a cell that meet its finer neighbours. They are never split themselves.

use super::corners::Corners;
use super::nodes::Nodes;
use super::red::{PYRAMID, TETRAHEDRON, bases, sides};
use crate::mesh::{Shape, narrow};

/// The parts of a cell that is not [forced](super::red::forced) to split. One that needs a node inside it is
/// added to the `centres`, whose numbers follow those of the other nodes.
pub(super) fn close(
    shape: Shape,
    cell: Corners,
    nodes: &mut Nodes,
    centres: &mut Vec<Corners>,
) -> Vec<Corners> {
    let split = |edges: &[[usize; 2]]| {
        Vec::from_iter(edges.iter().copied().filter(|&edge| nodes.is_split(cell.at(edge))))
    };
    match shape {
        Shape::Hexahedron => vec![cell],
        Shape::Quadrilateral => quadrilateral(cell, nodes),
        Shape::Triangle | Shape::Prism => match split(&TETRAHEDRON[..3])[..] {
            [[from, to]] => {
                let edges = Vec::from_iter(bases(shape).iter().map(|base| [base[from], base[to]]));
                cell.halves(&edges, nodes).to_vec()
            }
            _ => vec![cell],
        },
        Shape::Tetrahedron => match split(&TETRAHEDRON)[..] {
            ref edges @ [_, _, _] => {
                let is_used = |place: &usize| edges.as_flattened().contains(place);
                let face = Vec::from_iter((0..4).filter(is_used));
                cell.quarters(&[[face[0], face[1], face[2]]], nodes).to_vec()
            }
            ref edges => edges.iter().fold(vec![cell], |parts, &edge| {
                parts.into_iter().flat_map(|part| part.halves(&[edge], nodes)).collect()
            }),
        },
        Shape::Pyramid => match split(&PYRAMID)[..] {
            [] => vec![cell],
            [[0, 1], [2, 3]] => cell.halves(&[[0, 1], [3, 2]], nodes).to_vec(),
            [[1, 2], [3, 0]] => cell.halves(&[[0, 3], [1, 2]], nodes).to_vec(),
            _ => fan(shape, cell, nodes, centres),
        },
    }
}

/// Triangles, for one split edge or two that meet.
fn quadrilateral(cell: Corners, nodes: &Nodes) -> Vec<Corners> {
    let middle = |k: usize| nodes.find(cell.at([k % 4, (k + 1) % 4]));
    let first = (0..4).filter(|&k| middle(k + 3).is_none()).find_map(|k| Some((k, middle(k)?)));
    let Some((first, ab)) = first else { return vec![cell] };
    let [a, b, c, d] = cell.at([0, 1, 2, 3].map(|k| (first + k) % 4));
    let triangles = match middle(first + 1) {
        None => vec![[a, ab, d], [ab, b, c], [ab, c, d]],
        Some(bc) => vec![[a, ab, d], [ab, b, bc], [ab, bc, d], [bc, c, d]],
    };
    triangles.iter().map(|triangle| Corners::new(triangle)).collect()
}

/// A cone from the cell's middle to each part of each face.
fn fan(shape: Shape, cell: Corners, nodes: &mut Nodes, centres: &mut Vec<Corners>) -> Vec<Corners> {
    let apex = nodes.count() + narrow(centres.len());
    centres.push(cell);
    let cone =
        |facet: Corners| Corners::new(&Vec::from_iter(facet.iter().rev().copied().chain([apex])));
    sides(shape, cell).flat_map(|side| side.facets(nodes)).map(cone).collect()
}
