//! Formulas from a case file, such as `abs(vn) + c`, evaluated over any scalar.
//!
//! `parse` turns text into a `graph` of `operation`s, in which equal parts are shared and constants
//! are folded. A `program` is the part of that graph which some outputs need.

mod graph;
mod lines;
mod operation;
mod parse;
mod program;
mod script;
#[cfg(test)]
mod tests;

pub(crate) use lines::lines;
pub(crate) use parse::FormulaError;
pub(crate) use program::Program;
pub(crate) use script::Script;
