//! The numbers of cells and faces, and what lies on the two sides of a face.

use super::cells::{Side, narrow};

/// The name of the boundary made of the faces that are in no group.
pub(crate) const UNMARKED: &str = "unmarked";

/// A cell's place in its mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CellId(pub u32);

impl CellId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A face's place in its mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FaceId(pub u32);

impl FaceId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What lies on the two sides of a face. Its normal points from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Face {
    pub left: CellId,
    pub right: Neighbour,
}

/// What lies across a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Neighbour {
    Cell(CellId),
    /// A place in `Mesh::boundary_names`.
    Boundary(usize),
}

/// What lies across a side is a cell's number, or a boundary's number plus this bit.
pub(super) const BOUNDARY: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct StoredFace {
    pub left: Side,
    pub right: u32,
}

impl StoredFace {
    #[inline]
    pub fn unpack(self) -> Face {
        Face {
            left: CellId(narrow(self.left.cell())),
            right: match self.right & BOUNDARY {
                0 => Neighbour::Cell(CellId(self.right)),
                _ => Neighbour::Boundary((self.right - BOUNDARY) as usize),
            },
        }
    }
}
