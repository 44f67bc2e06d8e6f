//! The boundary operators B̂ of the paper's appendix A, one file each.

mod any;
mod condition;
mod exact;
mod far_field;
mod no_slip_wall;
mod pressure_outlet;
mod profile;
mod slip_wall;
mod stream;
mod total_inlet;

pub(crate) use any::Condition;
pub use condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
pub(crate) use exact::Exact;
pub(crate) use far_field::FarField;
pub(crate) use no_slip_wall::{AdiabaticWall, IsothermalWall};
pub(crate) use pressure_outlet::PressureOutlet;
pub(crate) use profile::{Components, Heading, Profile, Site};
pub(crate) use slip_wall::{SlipWall, Symmetry};
pub(crate) use stream::Stream;
pub(crate) use total_inlet::TotalInlet;
