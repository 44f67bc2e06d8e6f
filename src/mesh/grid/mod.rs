//! The mesh as the solver sees it: only volumes, areas and normals, in units of the reference
//! length and in an order that suits the cache. A cell may be any polyhedron, so coarse grids made
//! by agglomeration are grids too.

mod agglomerate;
mod cells;
mod frame;
mod from_mesh;
mod order;
mod patch;
mod stencil;
#[cfg(test)]
mod tests;
mod vector;
mod wall_distance;

pub(crate) use cells::{Cell, Grid, Numbering, Part};
pub(crate) use stencil::Stencil;
pub(crate) use vector::difference;
