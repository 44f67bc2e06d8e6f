//! Block sparse matrices, flexible GMRES and a multigrid preconditioner. Knows nothing of flow or
//! meshes.
//!
//! Everything is generic over the precision: solves store `f32`, and checks use `f64`.

#[cfg(feature = "bench")]
pub(crate) mod bench;
mod block;
mod direct;
mod gathered;
mod gmres;
mod ilu;
mod lanes;
mod matrix;
mod multigrid;
mod restarted;
mod shared;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use block::{Block, Real, add_scaled};
pub(crate) use gmres::{Gmres, Operator, Target, norm};
pub(crate) use lanes::BlockLanes;
pub(crate) use matrix::{Entry, Layout, Matrix, filled, zeros};
pub(crate) use multigrid::{Multigrid, Strength};
pub(crate) use restarted::{Preconditioned, Restarted};
pub(crate) use space::Space;
