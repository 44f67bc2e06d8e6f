//! The mesh as the solver sees it: only volumes, areas and normals, in units of the reference
//! length and in an order that suits the cache. A cell may be any polyhedron, so coarse grids made
//! by agglomeration are grids too.

mod agglomerate;
mod cells;
mod fit;
mod frame;
mod from_mesh;
mod motion;
mod near_walls;
mod neighbours;
mod order;
mod partition;
mod patch;
mod stencil;
#[cfg(test)]
mod tests;
mod vector;
mod view;

pub(crate) use cells::{Cell, Grid, Numbering, Part};
pub(crate) use motion::Motion;
pub(crate) use stencil::{Around, Stencil};
pub(crate) use vector::difference;
pub(crate) use view::{FACE_CENTROIDS, View, identity};
