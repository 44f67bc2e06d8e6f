//! The boundary operators B̂ of the paper's appendix A, one file each.

mod any;
mod condition;
mod exact;
mod far_field;
mod no_slip_wall;
mod pressure_outlet;
mod slip_wall;

pub(crate) use any::Condition;
pub use condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
pub(crate) use exact::Exact;
pub(crate) use far_field::FarField;
pub(crate) use no_slip_wall::{AdiabaticWall, IsothermalWall};
pub(crate) use pressure_outlet::PressureOutlet;
pub(crate) use slip_wall::{SlipWall, Symmetry};
