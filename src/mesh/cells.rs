//! The cells' shapes and nodes, packed in flat arrays.

use super::{FaceNodes, Shape};

/// The most cells, nodes or boundaries in a mesh: a `Side` must fit in 31 bits.
pub(super) const MAX_COUNT: usize = (1 << 28) - 1;

/// A place among a mesh's nodes, cells, faces, edges or corners, in the 32 bits that store it.
///
/// # Panics
/// If it does not fit. A mesh within `MAX_COUNT` has no such place: no cell has over twelve of any.
#[inline]
pub(crate) fn narrow(place: usize) -> u32 {
    u32::try_from(place).expect("a mesh too large to number is refused when it is built")
}

/// A face as one of its cells sees it: the cell, and a place in its `Shape::sides`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Side(pub u32);

impl Side {
    pub fn new(cell: usize, place: usize) -> Self {
        Self(narrow(cell << 3 | place))
    }

    pub fn cell(self) -> usize {
        (self.0 >> 3) as usize
    }

    pub fn place(self) -> usize {
        (self.0 & 7) as usize
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Cells {
    shapes: Vec<Shape>,
    /// Where each cell's nodes start in `nodes`.
    starts: Vec<u32>,
    pub nodes: Vec<u32>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// Makes room for `count` more cells of up to four nodes.
    pub fn reserve(&mut self, count: usize) {
        self.shapes.reserve(count);
        self.starts.reserve(count);
        self.nodes.reserve(4 * count);
    }

    /// `nodes` are as many as the shape has.
    #[inline]
    pub fn push(&mut self, shape: Shape, nodes: &[u32]) {
        self.shapes.push(shape);
        self.starts.push(narrow(self.nodes.len()));
        self.nodes.extend_from_slice(nodes);
    }

    #[inline]
    pub fn shape(&self, cell: usize) -> Shape {
        self.shapes[cell]
    }

    #[inline]
    pub fn nodes(&self, cell: usize) -> &[u32] {
        &self.nodes[self.starts[cell] as usize..][..self.shapes[cell].node_count()]
    }

    pub fn flip(&mut self, cell: usize) {
        self.shapes[cell].flip(&mut self.nodes[self.starts[cell] as usize..]);
    }

    #[inline]
    pub fn side_nodes(&self, side: Side) -> FaceNodes {
        let cell = side.cell();
        FaceNodes::of_side(self.nodes(cell), self.shape(cell).sides()[side.place()])
    }

    /// A side's place in an array as long as `nodes`: no cell has more sides than nodes.
    #[inline]
    pub fn slot(&self, side: Side) -> usize {
        self.starts[side.cell()] as usize + side.place()
    }

    pub fn sides(&self, cell: usize) -> impl Iterator<Item = Side> + use<> {
        (0..self.shape(cell).sides().len()).map(move |place| Side::new(cell, place))
    }
}
