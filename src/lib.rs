//! Steady compressible flow by the face-centred finite volume method.

#![warn(missing_docs)]

mod error;
mod graph;
mod linear;
mod memory;
mod mesh;
mod newton;
mod physics;
mod post;
mod report;
mod restart;
mod scheme;
mod settings;
mod simd;
mod solution;
mod solve;
mod table;
mod text;
mod tune;

pub use error::{Error, Result};
pub use mesh::Mesh;
pub use physics::exact::{ExactSolution, Parameters};
pub use physics::flux::{Face, Flux, Side, States};
pub use physics::gas::{Conserved, Gas, Primitive};
pub use physics::scalar::Scalar;
pub use physics::waves::PerWave;
pub use solution::{Errors, Sensitivities, Solution, Step, StopReason, Summary};
