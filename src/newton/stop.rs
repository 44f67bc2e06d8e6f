//! When a run ends, and why.

use argmin::core::{State, TerminationReason};
use serde::{Deserialize, Serialize};

use super::plan::{Iterate, Plan};
use crate::support::tuning::TUNING;

/// Why Newton stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The residual reached the tolerance.
    Tolerance,
    /// The residual is as small as floating-point numbers allow. This counts as converged.
    RoundOff,
    /// The allowed number of steps was used up.
    MaxSteps,
    /// The residual stopped falling.
    Stalled,
    /// No step could be taken, however short.
    Breakdown,
    /// The user asked the solve to stop.
    Interrupted,
}

impl StopReason {
    pub(crate) fn is_converged(self) -> bool {
        matches!(self, Self::Tolerance | Self::RoundOff)
    }
}

impl std::fmt::Display for StopReason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// Each reason as argmin has it.
fn reasons() -> [(StopReason, TerminationReason); 6] {
    let exit = |reason: StopReason| (reason, TerminationReason::SolverExit(reason.to_string()));
    [
        (StopReason::Tolerance, TerminationReason::TargetCostReached),
        (StopReason::RoundOff, TerminationReason::SolverConverged),
        (StopReason::Interrupted, TerminationReason::Interrupt),
        exit(StopReason::Breakdown),
        (StopReason::MaxSteps, TerminationReason::MaxItersReached),
        exit(StopReason::Stalled),
    ]
}

/// Why argmin stopped.
pub(super) fn reason<const N: usize>(end: &Iterate<N>) -> StopReason {
    let found =
        reasons().into_iter().find(|(_, theirs)| end.get_termination_reason() == Some(theirs));
    found.map_or(StopReason::Breakdown, |(ours, _)| ours)
}

/// The stopping rule.
pub(super) struct Progress {
    /// The norm of the residual, and that below which it is round-off.
    norm: f64,
    floor: f64,
    /// The last norm that counted as progress, and the work up to then.
    milestone: (f64, f64),
    /// The work since, which is 0 just after a step that made progress.
    fruitless: f64,
    /// Whether any rank has been asked to stop.
    pub is_interrupted: bool,
}

impl Progress {
    pub fn new(norm: f64, floor: f64) -> Self {
        Self { norm, floor, milestone: (f64::INFINITY, 0.0), fruitless: 0.0, is_interrupted: false }
    }

    pub fn record(&mut self, norm: f64, work: f64) {
        if norm < 0.5 * self.milestone.0 {
            self.milestone = (norm, work);
        }
        (self.norm, self.fruitless) = (norm, work - self.milestone.1);
    }

    /// The residual over the plan's reference. If that is round-off, the floor stands in for it.
    pub fn relative(&self, plan: &Plan) -> f64 {
        match plan.reference.max(self.norm) <= self.floor {
            true => 0.0,
            false => self.norm / plan.reference.max(self.floor),
        }
    }

    /// The first of the [`reasons`] that holds.
    pub fn verdict<const N: usize>(
        &self,
        plan: &Plan,
        iterate: &Iterate<N>,
        has_given_up: bool,
    ) -> Option<TerminationReason> {
        let (steps, is_measurable) = (iterate.get_iter(), plan.reference > self.floor);
        // The floor is a cautious estimate, so go on below it while steps still gain.
        let is_gaining = steps > 0 && self.fruitless == 0.0 && is_measurable;
        let holds = |reason: StopReason| match reason {
            StopReason::Tolerance => is_measurable && iterate.get_cost() <= plan.tolerance,
            StopReason::RoundOff => self.norm <= self.floor && !is_gaining,
            StopReason::Interrupted => self.is_interrupted,
            StopReason::Breakdown => !self.norm.is_finite() || has_given_up,
            StopReason::MaxSteps => steps >= iterate.get_max_iters(),
            StopReason::Stalled => {
                !plan.is_march && self.fruitless > (TUNING.patience * TUNING.step_work) as f64
            }
        };
        reasons().into_iter().find_map(|(ours, theirs)| holds(ours).then_some(theirs))
    }
}
