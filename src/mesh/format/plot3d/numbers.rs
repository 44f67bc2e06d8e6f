//! Makes a grid of the numbers that follow a header.

use super::header::{Header, product};
use crate::mesh::MeshBuilder;
use crate::mesh::format::blocks::{Block, Grid};
use crate::{Error, Result};

/// What a number in the file stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Datum {
    Coordinate,
    Iblank,
}

/// Takes from `next` each block's x, y, z and iblank in turn, with i running fastest.
pub(super) fn read(
    header: &Header,
    has_iblank: bool,
    mut next: impl FnMut(Datum) -> f64,
) -> Result<Grid> {
    MeshBuilder::check_size(header.nodes(), header.nodes())?;
    let thick_axes = |size: &[usize; 3]| size.iter().filter(|&&count| count > 1).count();
    let dimension = header.sizes.iter().map(thick_axes).fold(2, usize::max);
    let (mut blocks, mut points) = (Vec::new(), Vec::with_capacity(header.nodes() as usize));
    let (mut hole, mut has_fluid) = (None, false);
    for (number, &size) in (1..).zip(&header.sizes) {
        if thick_axes(&size) < dimension {
            let size = product(&size[..header.axes]);
            return Err(Error::new(format!(
                "block {number} has {size} nodes, and so no {dimension}D cells"
            ))
            .help("export the blocks of the fluid alone, without curves or surfaces"));
        }
        let block = Block::new(number, size, points.len());
        let nodes = block.first..block.first + size.iter().product::<usize>();
        let damaged = |what: &str, node: usize, value: f64| {
            Error::new(format!("the {what} of node {} is {value:e}", block.name(node)))
                .help("the file is damaged, or its sizes are wrong: export it again")
        };
        points.resize(nodes.end, [0.0; 3]);
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(header.axes) {
            for node in nodes.clone() {
                points[node][axis] = match next(Datum::Coordinate) {
                    value if value.is_finite() => value,
                    value => return Err(damaged(name, node, value)),
                };
            }
        }
        for node in nodes.take_while(|_| has_iblank) {
            match next(Datum::Iblank) {
                0.0 => _ = hole.get_or_insert_with(|| block.name(node)),
                value if value.fract() == 0.0 => has_fluid = true,
                value => return Err(damaged("iblank", node, value)),
            }
        }
        blocks.push(block);
    }
    // Nothing but zeros is the z that some programs add to a 2D grid.
    if let Some(node) = hole.filter(|_| has_fluid) {
        return Err(Error::new(format!(
            "node {node} is blanked (iblank = 0), and grids with holes or overset blocks are \
                 not read"
        ))
        .help("export blocks that fill the fluid and meet node to node"));
    }
    Ok(Grid { dimension, blocks, points, notes: Vec::new() })
}
