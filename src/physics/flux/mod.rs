//! Convective fluxes, one file each. A flux is a pointwise function: dual numbers differentiate it.

mod all_speed;
mod any;
mod hll;
mod hllem;
mod interface;
mod lax_friedrichs;
mod roe;

pub(crate) use any::{AnyFlux, SideLanes};
pub(crate) use hll::{Hll, WaveSpeed};
pub(crate) use hllem::Hllem;
pub use interface::{Face, Flux, Side, States};
pub(crate) use lax_friedrichs::LaxFriedrichs;
pub(crate) use roe::Roe;
