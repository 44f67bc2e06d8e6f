//! The incidence as an unknown, whose equation is Cl = `target_cl`.
//!
//! Newton's step for flow and incidence together is found by elimination. The flow's tangent dU/dα gives
//! dCl/dα, and so the change of incidence. The flow moves along that tangent, and its own steps then
//! remove what is left, but only as far as the next change of incidence can use.

use std::sync::Arc;

use super::results;
use super::sensitivities::{linearised, tangent};
use super::stages::Stages;
use super::steps::advance;
use crate::assemble::Scheme;
use crate::assemble::settings::Settings;
use crate::linear::Target;
use crate::newton::{Outcome, StopReason};
use crate::post::forces::Body;
use crate::support::tuning::TUNING;
use crate::{Result, Solution};

/// The largest change of incidence, in degrees, and the least that is worth trying after failures.
const TURNS: [f64; 2] = [3.0, 0.2];

/// A solution at one incidence.
struct Point<const D: usize, const N: usize> {
    scheme: Scheme<D, N>,
    outcome: Outcome<N>,
    /// The target less its Cl.
    miss: f64,
}

impl<const D: usize, const N: usize> Point<D, N> {
    fn new(scheme: Scheme<D, N>, outcome: Outcome<N>, target: f64) -> Self {
        let (share, state) = (scheme.share(), scheme.share().space.scatter(outcome.state.clone()));
        let [cl, ..] = Body::new(share).coefficients_of(&state, &share.fields_of(&state));
        Self { scheme, outcome, miss: target - cl }
    }
}

pub(super) fn trimmed<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    target: f64,
    mut stages: Stages,
) -> Result<Solution> {
    let solver = scheme.settings.solver;
    let at = |alpha: f64, tolerance: f64, max_steps: usize| {
        let mut settings = Settings::clone(&scheme.settings);
        settings.flow.alpha = alpha;
        (settings.solver.tolerance, settings.solver.max_steps) =
            (tolerance.max(solver.tolerance), max_steps);
        Scheme::<D, N>::new(scheme.grid.clone(), Arc::new(settings), scheme.flux.clone())
    };
    let (rough, guess) = (
        0.01 * TUNING.tail,
        stages.controls.start.map_or(scheme.settings.flow.alpha, |saved| saved.alpha),
    );
    let first = at(guess, rough, solver.max_steps);
    let outcome = stages.solve(&first)?;
    let (mut point, mut most_turn) = (Point::new(first, outcome, target), TURNS[0]);
    let mut is_reachable = true;
    while point.outcome.reason.is_converged() && is_reachable {
        let (alpha, state) = (point.scheme.settings.flow.alpha, &point.outcome.state);
        let is_tight = point.scheme.settings.solver.tolerance <= solver.tolerance;
        // Lift is known to about a hundred times the residual.
        let is_met = point.miss.abs() <= 100.0 * solver.tolerance.max(point.outcome.residual);
        if is_tight && is_met {
            break;
        }
        let linear = Target { reduction: 10.0 * TUNING.precision, iterations: TUNING.step_work };
        let share = point.scheme.share();
        let along = stages.timings.measure("sensitivities", || {
            let own = share.space.scatter(state.clone());
            tangent(&mut linearised(share, &own), &own, [0.0, 1.0], linear)
        });
        let (slope, steps_left) =
            (along.coefficients[0], solver.max_steps.saturating_sub(stages.history.len()));
        let turn = (point.miss / slope).clamp(-most_turn, most_turn);
        if steps_left == 0 {
            point.outcome.reason = StopReason::MaxSteps;
            break;
        }
        is_reachable = slope.is_normal() && (alpha + turn).abs() < 90.0;
        if !is_reachable {
            break;
        }
        let mut moved: Vec<_> = share
            .space
            .gather(along.change)
            .iter()
            .map(|change| change.map(|x| -turn * x))
            .collect();
        advance(&point.scheme, state, &mut moved);
        let next = at(
            alpha + turn,
            (rough * (10.0 * point.miss).powi(2)).min(rough),
            steps_left.min(TUNING.coarse_goal.1 / 2),
        );
        let outcome = stages.resume(&next, moved);
        let next = Point::new(next, outcome, target);
        // Near the target, a miss that grows is the rougher solve's error.
        let is_nearer = next.miss.abs() < point.miss.abs() || turn.abs() < TURNS[1].min(most_turn);
        if next.outcome.reason == StopReason::Interrupted
            || next.outcome.reason.is_converged() && is_nearer
        {
            point = next;
        } else {
            most_turn = turn.abs() / 4.0;
            is_reachable = most_turn >= TURNS[1];
        }
    }
    if is_reachable {
        return Ok(results::gather(&point.scheme, point.outcome, stages));
    }
    point.outcome.reason = StopReason::Stalled;
    let mut solution = results::gather(&point.scheme, point.outcome, stages);
    let summary = &mut solution.summary;
    summary.diagnosis = Some(format!(
        "flow.target_cl = {target} cannot be reached: the nearest Cl is {:.4}, at an incidence of {:.2}°, beyond which \
         the lift turns back or no steady flow is found. The results are those of that incidence. Ask for less lift.",
        summary.cl, summary.alpha
    ));
    Ok(solution)
}
