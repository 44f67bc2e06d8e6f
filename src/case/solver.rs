//! `[solver]`: when Newton stops, and what a solve may use.

use std::time::Duration;

use super::document::{Bounds, Section};
use crate::assemble::settings::{Jacobian, Order, Solver};
use crate::machine::memory;
use crate::{Error, Result};

const JACOBIANS: [(&str, Jacobian); 3] = [
    ("exact", Jacobian::Exact),
    ("finite-difference", Jacobian::FiniteDifference),
    ("frozen", Jacobian::Frozen),
];

pub(super) struct SolverDraft {
    pub solver: Solver,
    pub checkpoint_interval: Duration,
    /// In bytes.
    pub memory_limit: Option<u64>,
}

/// A time step's first guess errs by about as much as the step itself, so a few digits more are enough.
/// Order 1 keeps them all: it is for comparing with textbooks, and its exact blocks make them cheap.
const TIME_STEP_TOLERANCE: f64 = 1e-3;

/// `in_time` is the order in space of a time-accurate case.
pub(super) fn read(section: &Section<'_, '_>, in_time: Option<Order>) -> SolverDraft {
    let (mut default, fraction) = (Solver::default(), Bounds::Between(0.0, 1.0));
    if in_time == Some(Order::Second) {
        default.tolerance = TIME_STEP_TOLERANCE;
    }
    let solver = Solver {
        tolerance: section.field("tolerance").number(fraction).unwrap_or(default.tolerance),
        max_steps: section.field("max_steps").count(0..=1_000_000).unwrap_or(default.max_steps),
        linear_tolerance: section.field("linear_tolerance").number(fraction),
        jacobian: section.field("jacobian").choice(&JACOBIANS).unwrap_or(default.jacobian),
    };
    let seconds =
        section.field("checkpoint_seconds").number(Bounds::Within(0.0, 1e9)).unwrap_or(60.0);
    let gigabytes = section.field("memory_limit").number(Bounds::Positive);
    SolverDraft {
        solver,
        checkpoint_interval: Duration::from_secs_f64(seconds),
        memory_limit: gigabytes.map(|gigabytes| (gigabytes * 1e9) as u64),
    }
}

/// Refuses a `job` that needs more `bytes` than the `limit`, or without one than the machine has.
pub(super) fn afford(limit: Option<u64>, bytes: u64, job: &str) -> Result<()> {
    match limit {
        None => memory::require(bytes, job),
        Some(limit) if bytes <= limit => Ok(()),
        Some(limit) => {
            let (need, limit) = (memory::size(bytes), memory::size(limit));
            Err(Error::new(format!(
                "{job} needs about {need} of memory, and solver.memory_limit is {limit}"
            ))
            .help("use a coarser mesh, or raise the limit"))
        }
    }
}

impl SolverDraft {
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let solver = &self.solver;
        let jacobian = JACOBIANS.iter().filter(|(_, jacobian)| *jacobian == solver.jacobian);
        let mut settings = vec![
            ("tolerance", format!("{:e}", solver.tolerance)),
            ("max_steps", solver.max_steps.to_string()),
            (
                "linear_tolerance",
                solver.linear_tolerance.map_or("adaptive".to_owned(), |fixed| format!("{fixed:e}")),
            ),
        ];
        settings.extend(jacobian.map(|(name, _)| ("jacobian", (*name).to_owned())));
        settings
    }
}
