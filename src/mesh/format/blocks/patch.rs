//! A rectangle of nodes on a block's face, as a map file gives it.

use super::grid::Block;

/// The corners of a cell's face, in order round it. In 2D each of its two nodes stands twice.
pub(crate) type Corners = [u32; 4];

#[derive(Clone, Copy)]
pub(crate) struct Patch {
    pub block: Block,
    /// From 1 to 6: the least and greatest k, then i, then j.
    pub face: usize,
    /// The first and last index, from 0, along each of the face's two axes. Either may be greater.
    pub ranges: [[usize; 2]; 2],
}

impl Patch {
    pub fn whole(block: &Block, face: usize) -> Self {
        let mut patch = Self { block: *block, face, ranges: [[0; 2]; 2] };
        patch.ranges = patch.axes().map(|axis| [0, block.size[axis] - 1]);
        patch
    }

    /// The faces that bound a block, from `imin` on.
    pub fn sides(block: &Block) -> impl Iterator<Item = Self> {
        let faces = [3, 4, 5, 6, 1, 2].into_iter().map(|face| Self::whole(block, face));
        faces.filter(|side| !side.is_plane_of_2d_grid())
    }

    pub fn normal(&self) -> usize {
        [2, 0, 1][(self.face - 1) / 2]
    }

    pub fn is_last(&self) -> bool {
        self.face.is_multiple_of(2)
    }

    pub fn axes(&self) -> [usize; 2] {
        [1, 2].map(|turn| (self.normal() + turn) % 3)
    }

    pub fn is_plane_of_2d_grid(&self) -> bool {
        self.block.is_span(self.normal())
    }

    /// As in `block1-jmin`.
    pub fn name(&self) -> String {
        let end = if self.is_last() { "max" } else { "min" };
        format!("block{}-{}{end}", self.block.number, ["i", "j", "k"][self.normal()])
    }

    /// How many cells it covers along each axis: none along the span of a 2D grid.
    pub fn extent(&self) -> [usize; 2] {
        let cells = |own: usize| self.ranges[own][0].abs_diff(self.ranges[own][1]);
        [0, 1].map(|own| if self.block.is_span(self.axes()[own]) { 0 } else { cells(own) })
    }

    /// The node so many `steps` from the start of each range.
    pub fn node(&self, steps: [usize; 2]) -> u32 {
        self.node_at([0, 1].map(|own| match self.ranges[own] {
            [first, last] if first <= last => first + steps[own],
            [first, _] => first - steps[own],
        }))
    }

    fn node_at(&self, along: [usize; 2]) -> u32 {
        let mut index = [0; 3];
        index[self.normal()] = usize::from(self.is_last()) * (self.block.size[self.normal()] - 1);
        for (axis, along) in self.axes().into_iter().zip(along) {
            index[axis] = along;
        }
        self.block.node(index)
    }

    /// The least indices of each cell's face in it.
    pub fn places(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [first, second] = [0, 1].map(|own| {
            let is_span = self.block.is_span(self.axes()[own]);
            let [from, to] = self.ranges[own];
            if is_span { 0..1 } else { from.min(to)..from.max(to) }
        });
        second.flat_map(move |b| first.clone().map(move |a| [a, b]))
    }

    pub fn corners(&self, [a, b]: [usize; 2]) -> Corners {
        [[a, b], [a + 1, b], [a + 1, b + 1], [a, b + 1]].map(|along| self.node_at(along))
    }

    pub fn faces(&self) -> impl Iterator<Item = Corners> {
        self.places().map(|place| self.corners(place))
    }
}
