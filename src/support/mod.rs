//! What every folder may use: errors and warnings, text, graphs, and the solver's constants.

pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod text;
pub(crate) mod tuning;
pub(crate) mod warning;
