//! A case as a tree of values that remember where they were written. Knows no key's meaning.

mod field;
mod names;
mod parse;
mod place;
mod reader;
mod repair;
mod section;
mod tree;

pub(super) use field::{Bounds, Field};
pub(super) use names::{list, suggest};
pub(super) use parse::{Assignment, parse};
pub(crate) use parse::{split_assignment, split_key};
pub(super) use place::Place;
pub(super) use reader::Reader;
pub(super) use section::Section;
pub(super) use tree::{Entry, Node, Table, Value};
