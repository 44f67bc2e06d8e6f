//! The computer: its threads, vector instructions, memory and clock, and the other processes of a job.

pub(crate) mod memory;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
pub(crate) mod parallel;
pub(crate) mod ranks;
pub(crate) mod simd;
pub(crate) mod timings;
