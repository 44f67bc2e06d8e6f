//! Convective fluxes, one file each. A flux is a pointwise function: dual numbers differentiate it.
//!
//! Those that ship as formulas are in `cases/fluxes`.

mod all_speed;
mod any;
mod formulas;
mod hll;
mod hllem;
mod interface;
mod kernel;
mod lax_friedrichs;
mod roe;
mod two_states;

pub(crate) use all_speed::AllSpeed;
pub(crate) use any::AnyFlux;
pub(crate) use formulas::{Form, Formulas, Listing, Written};
pub(crate) use hll::{Hll, WaveSpeed};
pub(crate) use hllem::Hllem;
pub use interface::{Face, Flux, Side, States};
pub(crate) use kernel::{SideLanes, Surroundings};
pub(crate) use lax_friedrichs::LaxFriedrichs;
pub(crate) use roe::Roe;
pub(crate) use two_states::{PAIR, in_frame};
pub use two_states::{TwoStateFlux, TwoStates};
