//! From a case file and its overrides to validated settings and a mesh. Knows no numerics.
//!
//! `document` turns text into values that remember their place. One file for each section reads
//! them, and goes on past a fault so that all are reported together. `draft` joins the sections,
//! and the mesh then makes a draft into a [`Problem`].

mod adjoint;
mod boundaries;
mod conditions;
mod definition;
mod document;
mod draft;
mod estimate;
mod flow;
mod fluxes;
mod forces;
mod heads;
mod initial;
mod mesh_source;
mod optimise;
mod plots;
mod problem;
mod profiles;
mod registry;
mod scheme;
mod session;
mod solver;
mod study;
#[cfg(test)]
mod tests;
mod time;
mod title;
mod warnings;

pub use definition::Case;
pub(crate) use document::{split_assignment, split_key};
pub(crate) use fluxes::SHIPPED_FLUXES;
pub(crate) use mesh_source::{MeshCache, MeshSource, has_extension};
pub(crate) use optimise::OptimisePlan;
pub use problem::Problem;
pub(crate) use registry::Registry;
pub use session::Solver;
pub(crate) use study::{LEVELS, Refine, StudyPlan};
