//! Formulas from a case file, such as `abs(vn) + c`, evaluated over any scalar.
//!
//! The text is compiled once to a postfix program. The top of its stack is the output itself, and
//! variables and constants are read in place, so most formulas copy nothing but their first operand.

mod evaluate;
mod parse;
mod program;
#[cfg(test)]
mod tests;

pub(crate) use evaluate::Formula;
pub(crate) use parse::FormulaError;
