//! The computer: its threads, vector instructions, memory and clock.

pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod simd;
pub(crate) mod timings;
