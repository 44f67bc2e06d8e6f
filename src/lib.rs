//! Steady compressible flow by the face-centred finite volume method.

#![warn(missing_docs)]

mod error;
mod memory;
mod mesh;
mod physics;
mod solution;
mod table;
mod text;

pub use error::{Error, Result};
pub use mesh::Mesh;
pub use physics::scalar::Scalar;
pub use solution::{Errors, Sensitivities, Solution, Step, StopReason, Summary};
