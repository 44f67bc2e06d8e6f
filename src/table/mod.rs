//! Tables of numbers as people write them: CSV, columns between spaces, and Tecplot's ordered zones.
//!
//! Titles, comments and decimal commas are understood. A line that could be read in two ways, or
//! that looks like damaged data, is refused.

mod fields;
mod flow;
mod line;
mod reader;
mod rows;
mod size;
mod tecplot;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub(crate) use reader::parse;
pub(crate) use reader::read;
pub(crate) use rows::{Row, Table};
