//! The blocks of a grid, and their nodes.

use crate::mesh::narrow;

/// How a block's indices, counted from 0, number its nodes.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    /// Counted from 1.
    pub number: usize,
    pub size: [usize; 3],
    /// 0 along the span of a 2D grid.
    pub strides: [usize; 3],
    pub first: usize,
}

impl Block {
    /// With i running fastest, from the node `first`.
    pub fn new(number: usize, size: [usize; 3], first: usize) -> Self {
        let stride = |axis| size[..axis].iter().product::<usize>() * usize::from(size[axis] > 1);
        Self { number, size, strides: [0, 1, 2].map(stride), first }
    }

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

pub(crate) struct Grid {
    /// 2 also for a 3D file whose blocks are one plane thick.
    pub dimension: usize,
    pub blocks: Vec<Block>,
    pub points: Vec<[f64; 3]>,
    pub notes: Vec<String>,
}

impl Grid {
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
