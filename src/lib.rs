//! Compressible flow by the face-centred finite volume method.
//!
//! A [`Case`] is a case file, as the `fcfv` program takes it:
//!
//! ```
//! let case = fcfv::Case::parse("mesh.generate = 'aerofoil' \n mesh.cells = 1000")?;
//! for alpha in [1.0, 2.0] {
//!     let solution = case.clone().set("flow.mach", 0.5).set("flow.alpha", alpha).solve()?;
//!     let summary = solution.summary();
//!     assert!(summary.converged);
//!     println!("alpha = {alpha}: Cl = {:.4}, Cd = {:.4}", summary.cl, summary.cd);
//! }
//! # Ok::<(), fcfv::Error>(())
//! ```
//!
//! - [`Case::prepare`] gives a [`Problem`], which has the warnings and can write a results folder.
//! - [`Summary::warnings`] says when a result is not to be trusted, although it converged.
//! - A [`Solution`] has the fields, the walls' data and the history.
//! - A [`Solver`] keeps its state between solves, and gives the residual and J·v of any state.
//! - [`Problem::adjoints`] gives the forces' derivatives by every node of the mesh.
//! - [`Mesh::from_arrays`] and [`Case::with_mesh`] need no file.
//! - Implement [`Flux`], [`TwoStateFlux`], [`Limiter`], [`BoundaryCondition`], [`Equations`] or
//!   [`ExactSolution`], and hand it to a case, or to [`Cli`] for a program with every command. None needs a derivative.
//! - Only [`Cli`] prints. Bad input is an [`Error`] that says where the fault is and what to do.

#![warn(missing_docs)]

mod assemble;
mod case;
mod cli;
mod engine;
mod linear;
mod machine;
mod mesh;
mod newton;
mod optimise;
mod physics;
mod post;
#[cfg(feature = "python")]
mod python;
mod report;
mod scheme;
mod solve;
mod support;
mod table;
mod trial;
mod verify;

pub use case::{Case, Problem, Solver};
pub use cli::Cli;
pub use mesh::Mesh;
pub use newton::StopReason;
pub use physics::boundary::{BoundaryCondition, BoundaryFace, BoundaryKind};
pub use physics::equations::{Carried, Equations, Fluid, Point};
pub use physics::exact::{ExactSolution, Parameters};
pub use physics::flux::{Face, Flux, Side, States, TwoStateFlux, TwoStates};
pub use physics::gas::{Conserved, Gas, Primitive};
pub use physics::limiter::{Limiter, Slope};
pub use physics::scalar::Scalar;
pub use physics::waves::PerWave;
pub use post::adjoint::{Adjoint, Coefficient};
pub use post::solution::{
    Boundary, ErrorEstimate, Errors, Sensitivities, Solution, Step, Summary, TimeStep, WallFace,
    WallForces,
};
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use solve::bench;
pub use support::error::{Error, Result};
pub use support::warning::Warning;
