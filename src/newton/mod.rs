//! Newton's method with steps in pseudo-time, as an argmin solver of any [`System`]. Knows nothing
//! of flow or meshes.
//!
//! A step asks `control` for a time step and a tolerance, `krylov` for a direction and `search` for
//! a length. Then `stop` judges the run.

mod control;
mod krylov;
mod plan;
mod problem;
mod search;
mod solver;
mod stop;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use plan::{Footing, Iterate, Plan};
pub(crate) use problem::Problem;
pub(crate) use search::{Remedy, Trial};
pub(crate) use solver::{Newton, Outcome};
pub use stop::StopReason;
pub(crate) use system::{Fidelity, PseudoTime, System};
