//! The record of `fcfv adapt`, and whether it has met its tolerance.

use serde::{Deserialize, Serialize};

/// The meshes that led to a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Adaptation {
    /// `cl`, `cd` or `cm`.
    output: String,
    pub tolerance: f64,
    pub cycles: Vec<Cycle>,
}

/// A row of `adapt.csv`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cycle {
    pub cells: usize,
    pub cl: f64,
    pub cd: f64,
    pub cm: f64,
    /// Of the output.
    pub error_estimate: f64,
    /// Since the command began.
    pub seconds: f64,
}

impl Adaptation {
    pub(crate) fn new(output: &str, tolerance: f64) -> Self {
        Self { output: output.to_owned(), tolerance, cycles: Vec::new() }
    }

    /// As in "Cd".
    pub(crate) fn name(&self) -> String {
        self.output.replacen('c', "C", 1)
    }

    pub(super) fn value(&self, cycle: &Cycle) -> f64 {
        match self.output.as_str() {
            "cl" => cycle.cl,
            "cm" => cycle.cm,
            _ => cycle.cd,
        }
    }

    /// Whether the last estimate is within the tolerance. Errors of both signs may cancel by luck, so the
    /// mesh before must have foretold this output, to twice the tolerance as it is coarser.
    pub(crate) fn is_met(&self) -> bool {
        let [.., before, last] = &self.cycles[..] else { return false };
        let surprise = self.value(last) - self.value(before) - before.error_estimate;
        last.error_estimate.abs() <= self.tolerance && surprise.abs() <= 2.0 * self.tolerance
    }
}
