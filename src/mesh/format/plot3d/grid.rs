//! The blocks of a grid, and their nodes.

use super::header::{Header, product};
use crate::mesh::{MeshBuilder, narrow};
use crate::{Error, Result};

/// How a block's indices, counted from 0, number its nodes.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// Counted from 1.
    pub number: usize,
    pub size: [usize; 3],
    /// 0 along the span of a 2D grid.
    pub strides: [usize; 3],
    pub first: usize,
}

impl Block {
    pub fn is_span(&self, axis: usize) -> bool {
        self.strides[axis] == 0
    }

    pub fn node(&self, index: [usize; 3]) -> u32 {
        narrow(self.first + (0..3).map(|axis| index[axis] * self.strides[axis]).sum::<usize>())
    }

    pub fn index(&self, node: usize) -> [usize; 3] {
        let steps = |axis: usize| (node - self.first).checked_div(self.strides[axis]).unwrap_or(0);
        [0, 1, 2].map(|axis| steps(axis) % self.size[axis])
    }

    /// A node as in `(3, 1) of block 2`.
    pub fn name(&self, node: usize) -> String {
        let axes = 0..if self.is_span(2) { 2 } else { 3 };
        let index: Vec<_> = axes.map(|axis| (self.index(node)[axis] + 1).to_string()).collect();
        format!("({}) of block {}", index.join(", "), self.number)
    }
}

/// What a number in the file stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Datum {
    Coordinate,
    Iblank,
}

pub(super) struct Grid {
    /// 2 also for a 3D file whose blocks are one plane thick.
    pub dimension: usize,
    pub blocks: Vec<Block>,
    pub points: Vec<[f64; 3]>,
    pub notes: Vec<String>,
}

impl Grid {
    /// Takes from `next` each block's x, y, z and iblank in turn, with i running fastest.
    pub fn read(
        header: &Header,
        has_iblank: bool,
        mut next: impl FnMut(Datum) -> f64,
    ) -> Result<Self> {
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
            let stride =
                |axis| size[..axis].iter().product::<usize>() * usize::from(size[axis] > 1);
            let block = Block { number, size, strides: [0, 1, 2].map(stride), first: points.len() };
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
        Ok(Self { dimension, blocks, points, notes: Vec::new() })
    }

    fn block_of(&self, node: u32) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.first <= node as usize) - 1]
    }

    pub fn name(&self, node: u32) -> String {
        self.block_of(node).name(node as usize)
    }

    pub fn distance(&self, a: u32, b: u32) -> f64 {
        let [a, b] = [a, b].map(|node| self.points[node as usize]);
        (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
    }

    /// The lengths of the edges that meet at a node, within its block.
    pub fn edges(&self, node: u32) -> impl Iterator<Item = f64> {
        let block = self.block_of(node);
        let index = block.index(node as usize);
        let along = move |axis: usize| {
            let stride = narrow(block.strides[axis]);
            let before = (index[axis] > 0).then(|| node - stride);
            before.into_iter().chain((index[axis] + 1 < block.size[axis]).then(|| node + stride))
        };
        (0..3).flat_map(along).map(move |other| self.distance(node, other))
    }
}
