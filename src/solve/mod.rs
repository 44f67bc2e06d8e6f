//! One solve from end to end: the flow as Newton's system, its starts and remedies, and the results.
//! Knows nothing of files.

mod advice;
#[cfg(feature = "bench")]
pub mod bench;
mod choice;
mod fold;
mod layer;
mod monitor;
mod patch;
mod results;
pub(crate) mod saved;
mod sensitivities;
mod settle;
mod stages;
mod start;
mod steady;
mod steps;
mod system;
mod trim;

pub(crate) use choice::memory_estimate;
pub(crate) use monitor::monitor;
pub(crate) use patch::newton;
pub(crate) use start::cold_start;
pub(crate) use steady::steady;
pub(crate) use system::Steady;
