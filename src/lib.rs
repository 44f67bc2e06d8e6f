//! Steady compressible flow by the face-centred finite volume method.

#![warn(missing_docs)]

mod error;
mod mesh;
mod physics;
mod solution;

pub use error::{Error, Result};
pub use physics::scalar::Scalar;
pub use solution::{Errors, Sensitivities, Solution, Step, StopReason, Summary};
