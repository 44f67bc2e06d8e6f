//! What every folder may use: errors and warnings, text, graphs, dual numbers, and the solver's constants.

pub(crate) mod chain;
pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod lens;
pub(crate) mod scalar;
pub(crate) mod text;
pub(crate) mod tuning;
pub(crate) mod warning;
