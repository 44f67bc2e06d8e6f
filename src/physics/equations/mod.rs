//! What is solved: the conservation laws of a gas, and of the scalars that it carries.

mod any;
mod navier_stokes;
mod spalart_allmaras;
mod system;

pub(crate) use any::{AnyEquations, FluidLanes};
pub(crate) use navier_stokes::NavierStokes;
pub(crate) use spalart_allmaras::SpalartAllmaras;
pub(crate) use system::MOST_SCALARS;
pub use system::{Carried, Equations, Fluid, Point};
