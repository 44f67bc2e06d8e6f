//! Exact solutions. Their sources, stresses and heat fluxes come from differentiating them.

mod any;
mod couette;
mod interface;
mod manufactured;
mod ringleb;

pub(crate) use any::{AnyExact, ExactFlow};
pub(crate) use couette::Couette;
pub use interface::{ExactSolution, Parameters};
pub(crate) use manufactured::Manufactured;
pub(crate) use ringleb::Ringleb;
