//! Newton's observed order of convergence, with exact products and with inexact ones.
//!
//! An ordinary solve ends with a pseudo-time term and loose linear solves, which both hide the
//! order. So its tail is run again without them, from states near the solution.
//!
//! In rₖ₊₁ = Cₖ rₖᵖ the constant changes from step to step, by enough to put the p of three
//! successive residuals anywhere between 1.2 and 4. Two runs from nearby starts share each Cₖ, so
//! the order is taken from the same step of both.

use std::sync::mpsc;
use std::time::Instant;

use super::tools::{Request, distance, random_change, with_jumps};
use crate::assemble::Scheme;
use crate::assemble::settings::Jacobian;
use crate::linear::norm;
use crate::newton::{Footing, Plan};
use crate::solve::{Steady, cold_start, monitor, newton};
use crate::{Step, StopReason};

/// Starts, as parts of the way from the solution back to the cold start. The order holds in the
/// limit, so a nearer one is taken for as long as damping or kinks spoil it.
const DISTANCES: [f64; 8] = [3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5];

/// Uniform flow is its own cold start, so the way leads to random jumps of this size instead.
const UNIFORM_JUMPS: f64 = 0.1;

const LINEAR_TOLERANCE: f64 = 1e-8;
const MAX_STEPS: usize = 10;

/// A residual within this factor of its round-off says nothing of the order.
const ABOVE_ROUND_OFF: f64 = 20.0;

/// Two runs tell an order only if their residuals differ by this factor before the step.
const APART: f64 = 2.0;

/// Runs of pure Newton.
pub(crate) struct NewtonRuns {
    /// `None` if no two runs have a full step above round-off.
    pub order: Option<f64>,
    /// The two exact runs that gave the order: from `distance`, and from a third as far.
    pub exact: Run,
    pub nearer: Run,
    /// These start from `distance` too.
    pub finite_difference: Run,
    pub frozen: Run,
    /// The part of the way back to the cold start.
    pub distance: f64,
    /// Relative residuals below this are round-off.
    pub floor: f64,
    pub(super) interrupted: bool,
}

#[derive(Clone)]
pub(crate) struct Run {
    pub history: Vec<Step>,
    /// The number of steps to round-off, if it got there.
    pub steps: Option<usize>,
}

impl NewtonRuns {
    /// The least order that counts as quadratic.
    pub const LEAST_ORDER: f64 = 1.8;

    pub(super) fn towards<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        solution: &[[f64; N]],
        request: &Request,
    ) -> Self {
        let noise = ABOVE_ROUND_OFF * round_off(scheme, solution);
        let mut far = cold_start(scheme);
        if norm(&scheme.residual_of(&far)) <= noise {
            far = with_jumps(scheme, solution, UNIFORM_JUMPS);
        }
        let reference = norm(&scheme.residual_of(&far));
        let (floor, mut interrupted) = (noise / reference, false);
        let mut run = |jacobian: Jacobian, name: &str, part: f64| {
            (request.announce)(&format!(
                "pure Newton with {name}, from {part:.0e} of the way back to the start"
            ));
            let between = |(a, b): (&[f64; N], &[f64; N])| {
                std::array::from_fn(|k| a[k] + part * (b[k] - a[k]))
            };
            let plan = Plan {
                footing: Footing::Unknown,
                is_march: false,
                cfl: f64::INFINITY,
                reference,
                tolerance: floor,
                max_steps: MAX_STEPS,
                linear_tolerance: Some(LINEAR_TOLERANCE),
                interrupt: request.controls.interrupt.clone(),
            };
            let start = solution.iter().zip(&far).map(between).collect();
            let (history, reason) = iterate(scheme, jacobian, start, plan, request);
            interrupted |= reason == StopReason::Interrupted;
            Run { steps: reason.is_converged().then(|| history.len().saturating_sub(1)), history }
        };
        let mut exactly = |distance| run(Jacobian::Exact, "exact products", distance);
        let (mut exact, mut nearer) = (exactly(DISTANCES[0]), exactly(DISTANCES[1]));
        let (mut order, mut distance) = (exact.order_with(&nearer, floor), DISTANCES[0]);
        let mut last = nearer.clone();
        for pair in DISTANCES[1..].windows(2) {
            if order >= Some(Self::LEAST_ORDER) || last.steps.is_some_and(|steps| steps < 2) {
                break;
            }
            let farther = std::mem::replace(&mut last, exactly(pair[1]));
            if let Some(found) = farther.order_with(&last, floor) {
                (order, distance) = (Some(found), pair[0]);
                (exact, nearer) = (farther, last.clone());
            }
        }
        Self {
            order,
            exact,
            nearer,
            finite_difference: run(Jacobian::FiniteDifference, "finite differences", distance),
            frozen: run(Jacobian::Frozen, "τ frozen", distance),
            distance,
            floor,
            interrupted,
        }
    }
}

impl Run {
    /// The order p in rₖ₊₁ = Cₖ rₖᵖ, from the last step that this run and a `nearer` one both take
    /// in full and end above round-off.
    fn order_with(&self, nearer: &Self, floor: f64) -> Option<f64> {
        let mut order = None;
        for (far, near) in self.history.windows(2).zip(nearer.history.windows(2)) {
            let [before, after] = [0, 1].map(|k| far[k].residual / near[k].residual);
            let full = far[1].step_length == 1.0 && near[1].step_length == 1.0;
            if !full || before < APART || far[1].residual <= floor {
                continue;
            }
            // A step that round-off cuts short only gives a lower bound.
            let found = after.ln() / before.ln();
            if near[1].residual > floor || found >= NewtonRuns::LEAST_ORDER {
                order = Some(found);
            }
        }
        // One good step of a run that then stalls proves nothing.
        let finished = self.steps.is_some() && nearer.steps.is_some();
        order.filter(|&order| order.is_finite() && (finished || order < NewtonRuns::LEAST_ORDER))
    }
}

/// How much the residual changes when every unknown changes in its last bit.
fn round_off<const D: usize, const N: usize>(scheme: &Scheme<D, N>, state: &[[f64; N]]) -> f64 {
    let mut beside = random_change(state.len());
    for (beside, state) in beside.iter_mut().zip(state) {
        *beside = std::array::from_fn(|k| state[k] * (1.0 + 2.0 * f64::EPSILON * beside[k]));
    }
    distance(&scheme.residual_of(&beside), &scheme.residual_of(state))
}

fn iterate<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    jacobian: Jacobian,
    start: Vec<[f64; N]>,
    plan: Plan,
    request: &Request,
) -> (Vec<Step>, StopReason) {
    let (history, steps) = mpsc::channel();
    let observers = monitor(Instant::now(), move |step, _| _ = history.send(*step));
    let reason = newton(&mut Steady::problem(scheme, jacobian), start, plan, observers).reason;
    let history: Vec<_> = steps.try_iter().collect();
    let residuals = history.iter().map(|step| format!(" {:.1e}", step.residual));
    (request.announce)(&format!("  residuals{}", residuals.collect::<String>()));
    (history, reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FLOOR: f64 = 1e-13;

    /// A run of the map `next`, with its first `damped` steps shortened.
    fn run(start: f64, damped: usize, next: fn(usize, f64) -> f64) -> Run {
        let (mut residual, mut history) = (start, Vec::new());
        for step in 0..=MAX_STEPS {
            history.push(Step {
                step,
                residual: residual.max(0.1 * FLOOR),
                cfl: f64::INFINITY,
                step_length: if step <= damped { 0.5 } else { 1.0 },
                krylov_iterations: 1,
                multigrid_cycles: 1,
                ..Step::default()
            });
            if residual <= FLOOR {
                break;
            }
            residual = next(step, residual);
        }
        let steps = (residual <= FLOOR).then(|| history.len() - 1);
        Run { history, steps }
    }

    fn order(damped: usize, next: fn(usize, f64) -> f64) -> Option<f64> {
        let order = run(3e-2, damped, next).order_with(&run(1e-2, damped, next), FLOOR);
        order.map(|order| (10.0 * order).round() / 10.0)
    }

    #[test]
    fn changing_constants_round_off_and_damped_steps_do_not_change_the_order() {
        assert_eq!(order(0, |k, r| [1e-2, 300.0, 5.0][k.min(2)] * r * r), Some(2.0));
        assert_eq!(order(2, |k, r| if k < 2 { 0.5 * r } else { r * r }), Some(2.0));
    }

    #[test]
    fn linear_convergence_has_order_one_however_fast() {
        assert_eq!(order(0, |_, r| 0.5 * r), Some(1.0));
        assert_eq!(order(0, |_, r| r * r + 1e-3 * r), Some(1.0));
    }

    #[test]
    fn a_short_tail_gives_no_order() {
        assert_eq!(order(0, |_, _| 0.0), None);
        assert_eq!(order(MAX_STEPS, |_, r| r * r), None);
    }
}
