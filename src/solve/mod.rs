//! One solve from end to end: the flow as Newton's system, its starts and remedies, and the results.
//! Knows nothing of files.

pub(crate) mod adjoint;
mod advice;
#[cfg(feature = "bench")]
pub mod bench;
mod choice;
mod cutout;
mod eddy;
mod estimate;
mod fold;
mod layer;
mod levels;
mod march;
mod monitor;
mod pacing;
mod patch;
mod prolong;
mod relax;
mod results;
pub(crate) mod saved;
mod sensitivities;
mod settle;
mod stages;
mod start;
mod steady;
mod steps;
mod system;
mod transposed;
mod trim;
mod unsteady;

pub(crate) use choice::memory_estimate;
pub(crate) use estimate::{Estimate, estimate, estimate_memory};
pub(crate) use march::first_step;
pub(crate) use monitor::monitor;
pub(crate) use patch::newton;
pub(crate) use start::cold_start;
pub(crate) use steady::steady;
pub(crate) use system::Steady;
pub(crate) use unsteady::unsteady;
