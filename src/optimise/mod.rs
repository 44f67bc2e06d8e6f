//! An aerofoil's shape of least drag. It uses `case` for its flows, and prints nothing.
//!
//! Every design meets every constraint: its flow is trimmed to the lift, and area and thickness are
//! linear in the variables. So the best design is just the one with the least drag.
//!
//! - `designs` gives the flow and the gradient of a design.
//! - `sqp` is the library's optimiser, and `search` answers its questions.
//! - `journal` keeps the answers, from which a search resumes, and knows when to stop.
//! - `driver` starts or resumes a search, and writes its results.

mod designs;
mod driver;
mod journal;
mod search;
mod sqp;

pub(crate) use designs::Designs;
pub(crate) use driver::{Optimiser, Outcome};
