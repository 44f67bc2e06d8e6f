//! One flux, ready to be put into any case.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::post::solution::Controls;
use crate::{Case, Problem, Result, Solution};

pub(crate) struct Bench {
    /// It has chosen the flux. Only its `[scheme]` and `[fluxes]` count.
    pub case: Case,
    pub interrupt: Arc<AtomicBool>,
}

pub(super) struct Solved {
    pub problem: Problem,
    pub solution: Solution,
}

impl Bench {
    /// The case of this `text`, with the flux at some `order`.
    pub fn case(&self, text: &str, order: usize) -> Result<Case> {
        Ok(self.case.lend_scheme(text)?.set("scheme.order", order))
    }

    pub(super) fn controls(&self) -> Controls<'static> {
        Controls { interrupt: Some(self.interrupt.clone()), ..Controls::default() }
    }

    pub(super) fn solve(&self, case: Case) -> Result<Solved> {
        let problem = case.prepare()?;
        Ok(Solved { solution: problem.engine().solve(&self.controls())?, problem })
    }
}

impl Solved {
    pub fn fault(&self) -> Option<String> {
        let summary = self.solution.summary();
        (!summary.converged).then(|| match summary.time {
            Some(time) => format!(
                "Newton failed at time {time:.4}, with a least pressure of {:.1e}",
                summary.min_pressure
            ),
            None => format!("it did not converge ({})", summary.stop_reason),
        })
    }

    /// Each cell's centroid in the plane, and its value of a field.
    pub fn field(&self, name: &str) -> Vec<([f64; 2], f64)> {
        let centroids = self.problem.mesh.cell_centroids().into_iter().map(|[x, y, _]| [x, y]);
        centroids.zip(self.solution.field(name).unwrap_or_default()).collect()
    }
}
