//! A row of square cells from x = 0 to 1, for flow in one dimension.

use super::lattice::SIDES;
use crate::Result;
use crate::mesh::{Mesh, narrow};

pub(super) fn mesh(cells: usize) -> Result<Mesh> {
    mapped([cells, 1], |x, y| [x, y / cells as f64])
}

/// So many quadrilaterals along and across the unit square, with its nodes moved by a map.
pub(crate) fn mapped(
    [along, across]: [usize; 2],
    map: impl Fn(f64, f64) -> [f64; 2],
) -> Result<Mesh> {
    let node = |i: usize, j: usize| narrow(j * (along + 1) + i);
    let places = |along: usize, across: usize| {
        (0..across).flat_map(move |j| (0..along).map(move |i| (i, j)))
    };
    let nodes = places(along + 1, across + 1)
        .map(|(i, j)| map(i as f64 / along as f64, j as f64 / across as f64));
    let cells = places(along, across)
        .map(|(i, j)| [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]);
    let ends =
        [0, along].map(|i| Vec::from_iter((0..across).map(|j| [node(i, j), node(i, j + 1)])));
    let flanks =
        [0, across].map(|j| Vec::from_iter((0..along).map(|i| [node(i, j), node(i + 1, j)])));
    Mesh::from_arrays(nodes, cells, SIDES.into_iter().zip(ends.into_iter().chain(flanks)))
}
