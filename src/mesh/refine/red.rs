//! Regular splits, whose parts are as well shaped as their cell, and when a cell has to take one.

use super::corners::Corners;
use super::nodes::Nodes;
use crate::mesh::{FaceNodes, Shape};

/// A cell this many times longer than it is high is part of a layer. Triangles to a node on its long
/// side would have an angle of over 125°, so the cut goes right through it.
const THIN: f64 = 4.0;

/// A tetrahedron or a pyramid with more split edges than those of one triangle is split regularly.
const FEW_EDGES: usize = 3;

/// A cell's parallel edges, in sets that a cut halves together.
#[rustfmt::skip]
pub(super) fn directions(shape: Shape) -> &'static [&'static [[usize; 2]]] {
    match shape {
        Shape::Quadrilateral => &[&[[0, 1], [3, 2]], &[[0, 3], [1, 2]]],
        Shape::Hexahedron => &[
            &[[0, 1], [3, 2], [4, 5], [7, 6]],
            &[[0, 3], [1, 2], [4, 7], [5, 6]],
            &[[0, 4], [1, 5], [2, 6], [3, 7]],
        ],
        Shape::Prism => &[&[[0, 3], [1, 4], [2, 5]]],
        _ => &[],
    }
}

/// A cell's triangles, which are cut into four together.
pub(super) fn bases(shape: Shape) -> &'static [[usize; 3]] {
    match shape {
        Shape::Triangle => &[[0, 1, 2]],
        Shape::Prism => &[[0, 1, 2], [3, 4, 5]],
        _ => &[],
    }
}

pub(super) const TETRAHEDRON: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
pub(super) const PYRAMID: [[usize; 2]; 8] =
    [[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]];

/// The faces of a cell.
pub(super) fn sides(shape: Shape, cell: Corners) -> impl Iterator<Item = Corners> {
    let side = move |places: &&[u8]| Corners::new(&FaceNodes::of_side(&cell, places));
    shape.sides().iter().map(side)
}

/// The parts of a cell whose every edge is halved.
pub(super) fn split(shape: Shape, cell: Corners, nodes: &mut Nodes) -> Vec<Corners> {
    let first = match shape {
        Shape::Tetrahedron => return tetrahedron(cell, nodes),
        Shape::Pyramid => return pyramid(cell, nodes),
        Shape::Triangle | Shape::Prism => cell.quarters(bases(shape), nodes).to_vec(),
        Shape::Quadrilateral | Shape::Hexahedron => vec![cell],
    };
    directions(shape).iter().fold(first, |parts, edges| {
        parts.into_iter().flat_map(|part| part.halves(edges, nodes)).collect()
    })
}

/// The octahedron inside is cut along its shortest diagonal, which keeps the shapes from degrading.
fn tetrahedron(cell: Corners, nodes: &mut Nodes) -> Vec<Corners> {
    let ([a, b, c, d], [ab, bc, ca, ad, bd, cd]) =
        (cell.at([0, 1, 2, 3]), TETRAHEDRON.map(|edge| nodes.middle(cell.at(edge))));
    let mut choices =
        [([ab, cd], [ca, ad, bd, bc]), ([ca, bd], [ab, bc, cd, ad]), ([ad, bc], [ab, ca, cd, bd])];
    choices.sort_by(|one, other| nodes.length(one.0).total_cmp(&nodes.length(other.0)));
    let ([from, to], ring) = choices[0];
    let outer = [[a, ab, ca, ad], [ab, b, bc, bd], [ca, bc, c, cd], [ad, bd, cd, d]];
    let inner = [0, 1, 2, 3].map(|k| [from, to, ring[k], ring[(k + 1) % 4]]);
    outer.iter().chain(&inner).map(|part| Corners::new(part)).collect()
}

/// Six pyramids, of which one is upside down, and four tetrahedra.
fn pyramid(cell: Corners, nodes: &mut Nodes) -> Vec<Corners> {
    let middles = PYRAMID.map(|edge| nodes.middle(cell.at(edge)));
    let (low, high) = (|k: usize| middles[k % 4], |k: usize| middles[4 + k % 4]);
    let centre = nodes.middle([low(0), low(2)]);
    let mut parts = vec![
        Corners::new(&[high(0), high(1), high(2), high(3), cell[4]]),
        Corners::new(&[high(3), high(2), high(1), high(0), centre]),
    ];
    for k in 0..4 {
        parts.push(Corners::new(&[cell[k], low(k), centre, low(k + 3), high(k)]));
        parts.push(Corners::new(&[low(k), high(k), high(k + 1), centre]));
    }
    parts
}

/// The parts of a cell whose split edges no [closure](super::green) fits, or none. It may split more
/// edges instead, so that a face looks the same from both its cells.
pub(super) fn forced(shape: Shape, cell: Corners, nodes: &mut Nodes) -> Vec<Corners> {
    let length =
        |edges: &[[usize; 2]]| nodes.length(cell.at(edges[0])) + nodes.length(cell.at(edges[1]));
    let split_in =
        |edges: &[[usize; 2]]| edges.iter().filter(|&&it| nodes.is_split(cell.at(it))).count();
    let is_deep = |edges: &[[usize; 2]]| edges.iter().any(|&it| nodes.is_split_twice(cell.at(it)));
    let directions = directions(shape);
    let is_round = shape == Shape::Quadrilateral
        && (THIN.recip()..THIN).contains(&(length(directions[0]) / length(directions[1])));
    let must_split = match shape {
        _ if is_round => directions.iter().any(|edges| split_in(edges) == 2 || is_deep(edges)),
        _ if directions.iter().any(|edges| split_in(edges) > 0) => {
            let edges = directions.iter().find(|edges| split_in(edges) > 0);
            return edges.map_or_else(Vec::new, |edges| cell.halves(edges, nodes).to_vec());
        }
        Shape::Quadrilateral | Shape::Hexahedron => false,
        Shape::Triangle | Shape::Prism => {
            if must_quarter(shape, cell, nodes) {
                return cell.quarters(bases(shape), nodes).to_vec();
            }
            false
        }
        Shape::Tetrahedron | Shape::Pyramid => {
            let edges = if shape == Shape::Pyramid { &PYRAMID[..] } else { &TETRAHEDRON };
            split_in(edges) > 0 && must_split_solid(shape, cell, edges, nodes)
        }
    };
    if must_split { split(shape, cell, nodes) } else { Vec::new() }
}

/// For a triangle, or a prism, which does to both its triangles what is done to one.
fn must_quarter(shape: Shape, cell: Corners, nodes: &mut Nodes) -> bool {
    let edges =
        |k: usize| bases(shape).iter().map(move |base| cell.at([base[k], base[(k + 1) % 3]]));
    let split = Vec::from_iter((0..3).filter(|&k| edges(k).any(|edge| nodes.is_split(edge))));
    let [only] = split[..] else { return !split.is_empty() };
    edges(only).for_each(|edge| _ = nodes.middle(edge));
    let [from, to, apex] = [0, 1, 2].map(|k| nodes.point(cell[(only + k) % 3]));
    let is_flat = (to - from).norm_squared() > THIN * (to - from).cross(&(apex - from)).norm();
    is_flat || edges(only).any(|edge| nodes.is_split_twice(edge))
}

/// For a tetrahedron or a pyramid. A triangle may have one split edge or three, and a quadrilateral
/// only opposite ones.
fn must_split_solid(shape: Shape, cell: Corners, edges: &[[usize; 2]], nodes: &mut Nodes) -> bool {
    let (mut count, mut is_deep) = (0, false);
    while count != nodes.count() {
        count = nodes.count();
        for side in sides(shape, cell) {
            let rim = Vec::from_iter(side.rim());
            let split = Vec::from_iter(rim.iter().map(|&edge| nodes.is_split(edge)));
            let is_whole = rim.len() == 3 && split.iter().filter(|&&it| it).count() > 1;
            for (k, &edge) in rim.iter().enumerate() {
                if is_whole || rim.len() == 4 && split[(k + 2) % 4] {
                    nodes.middle(edge);
                }
            }
            if is_whole {
                let inner = side.quarters(&[[0, 1, 2]], nodes)[3];
                is_deep |= inner.rim().any(|edge| nodes.is_split(edge));
            }
        }
    }
    let edges = edges.iter().map(|&edge| cell.at(edge));
    is_deep
        || edges.clone().any(|edge| nodes.is_split_twice(edge))
        || edges.filter(|&edge| nodes.is_split(edge)).count() > FEW_EDGES
}
