//! Runs the [scheme](crate::scheme) over a grid, with packets and threads: the residual, its
//! products and blocks by automatic differentiation, and static condensation. Knows nothing of files
//! or Newton.
//!
//! A vector holds `N` numbers for each cell and then for each face. A *state* is in physical units.
//! Residuals and *changes* are scaled, so that their components are comparable at any Mach number.

mod blocks;
mod border;
mod build;
mod cell_system;
pub(crate) mod check;
mod circulation;
mod closure;
mod condensed;
mod derivatives;
mod drive;
mod extension;
mod face_system;
mod fields;
mod front;
mod gather;
mod inertia;
mod local_problem;
mod metrics;
mod packet;
mod preconditioner;
mod residual;
mod scheme;
mod seams;
pub(crate) mod settings;
mod share;
mod sources;
#[cfg(test)]
mod tests;
mod time;
mod transpose;
mod two_states;
mod wall;

pub(crate) use cell_system::Couplings;
pub(crate) use condensed::{Condensed, Kept};
pub(crate) use fields::Fields;
pub(crate) use preconditioner::Preconditioner;
pub(crate) use residual::{Linearisation, Workspace};
pub(crate) use scheme::{Past, Scheme, values};
pub(crate) use transpose::{Inverse, Pushes, Shape, Transpose};
pub(crate) use wall::WallLoad;
