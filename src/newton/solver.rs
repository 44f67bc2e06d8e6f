//! One Newton step, and when to stop.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use argmin::core::{Error, KV, Problem, Solver, State, TerminationReason, TerminationStatus};
use argmin::kv;

use super::control::{Control, LARGE_STEP, Taken};
use super::update::{halve_step, set_rates, settle_traces, take_step, unsteady_norm};
use super::{Equations, Iterate, Pace, Plan, Unknowns, patch};

use crate::post::solution::StopReason;

/// Below this residual the flow has taken shape.
const SETTLED: f64 = 0.2;

/// The line search gives up below this step length.
const LEAST_LENGTH: f64 = 0.1;

/// The last linear solve aims at this part of the tolerance.
const LAST_AIM: f64 = 0.6;

/// A run has stalled once this much work, in multigrid cycles, has failed to halve the residual. An
/// easy flow takes about 200 in all.
const STALLED_WORK: f64 = 2000.0;

pub(super) struct Newton {
    plan: Plan,
    control: Control,
    /// The norm of the residual at the present state.
    norm: f64,
    /// The norm below which the residual is round-off.
    floor: f64,
    /// The last norm that counted as progress, and the work up to then.
    milestone: (f64, f64),
    /// The work since, which is 0 just after a step that made progress.
    fruitless: f64,
    /// The steps since the last new best state.
    wandering: usize,
    pub stop: Option<StopReason>,
}

impl Newton {
    pub fn new(plan: Plan) -> Self {
        Self {
            control: Control::new(plan.cfl),
            plan,
            norm: 0.0,
            floor: 0.0,
            milestone: (f64::INFINITY, 0.0),
            fruitless: 0.0,
            wandering: 0,
            stop: None,
        }
    }

    /// The residual over the cold start's. If that is round-off, as in uniform flow, the floor
    /// stands in for it.
    fn relative(&self) -> f64 {
        match self.plan.reference.max(self.norm) <= self.floor {
            true => 0.0,
            false => self.norm / self.plan.reference.max(self.floor),
        }
    }

    /// Backtracks from `next` towards `state` until the unsteady residual is acceptable. Returns
    /// the step's length and that residual.
    fn search<const D: usize, const N: usize>(
        &mut self,
        equations: &mut Equations<D, N>,
        state: &[[f64; N]],
        next: &mut [[f64; N]],
        size: f64,
    ) -> (f64, f64) {
        let (scheme, allowed, mut length) =
            (equations.scheme, self.control.allowed(self.norm, self.plan.reference), 1.0);
        let before = self.norm;
        while length >= LEAST_LENGTH {
            if !scheme.is_viscous() && size > LARGE_STEP {
                equations.evaluate(next);
                settle_traces(scheme, &equations.residual, next);
            }
            self.norm = equations.evaluate(next);
            if length == 1.0
                && patch::is_called_for(
                    scheme,
                    &self.plan,
                    size,
                    self.norm / before,
                    self.wandering,
                )
                && let Some(norm) = patch::relax(equations, next, self.norm, allowed, &self.plan)
            {
                // A patch is solved for its steady state.
                self.norm = norm;
                if norm < allowed {
                    return (length, norm);
                }
            }
            let unsteady =
                unsteady_norm(scheme.units, &equations.rates, state, next, &equations.residual);
            if unsteady < allowed {
                return (length, unsteady);
            }
            halve_step(state, next);
            length /= 2.0;
        }
        self.norm = equations.evaluate(state);
        (0.0, self.norm)
    }
}

fn unpack<'a, O, const N: usize>(
    problem: &'a mut Problem<&mut O>,
    iterate: &Iterate<N>,
) -> Result<(&'a mut O, Unknowns<N>), Error> {
    let both = problem.problem.as_deref_mut().zip(iterate.get_param().cloned());
    both.ok_or_else(|| Error::msg("Newton has no problem or no state"))
}

impl<const D: usize, const N: usize> Solver<&mut Equations<'_, D, N>, Iterate<N>> for Newton {
    fn name(&self) -> &str {
        "Jacobian-free Newton–Krylov"
    }

    fn init(
        &mut self,
        problem: &mut Problem<&mut Equations<D, N>>,
        iterate: Iterate<N>,
    ) -> Result<(Iterate<N>, Option<KV>), Error> {
        let (equations, state) = unpack(problem, &iterate)?;
        (self.norm, self.floor) = equations.evaluate_with_floor(&state);
        let [cl, cd] = equations.coefficients(&state);
        Ok((
            iterate.cost(self.relative()),
            Some(kv!("cfl" => self.control.cfl; "cl" => cl; "cd" => cd;)),
        ))
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&mut Equations<D, N>>,
        mut iterate: Iterate<N>,
    ) -> Result<(Iterate<N>, Option<KV>), Error> {
        let (equations, state) = unpack(problem, &iterate)?;
        self.wandering =
            if iterate.get_cost() <= iterate.get_best_cost() { 0 } else { self.wandering + 1 };
        // A supersonic start must pass through many worse states before it finds a better one.
        if iterate.get_best_cost() < SETTLED && self.plan.pace != Pace::Marching {
            self.control.notice_wandering(self.wandering);
        }
        let (scheme, cfl, before) = (equations.scheme, self.control.cfl, self.norm);
        // argmin's copies of earlier states would only take memory.
        drop((iterate.take_prev_best_param(), iterate.take_prev_param()));

        set_rates(
            scheme,
            &state,
            &equations.residual,
            &self.control,
            self.plan.pace,
            &mut equations.rates,
        );
        // Exact blocks are worth more than they cost.
        if self.control.blocks_are_stale() || scheme.has_exact_blocks() || equations.has_changed {
            equations.linearise(&state);
            self.control.blocks_were_made();
        }
        let enough = (LAST_AIM * self.plan.tolerance / self.relative()).min(0.5);
        let forcing = self.control.forcing(scheme.has_exact_blocks());
        let tolerance = self.plan.linear_tolerance.unwrap_or(forcing.max(enough));
        let linear =
            equations.solve_for_step(&state, tolerance, self.plan.linear_tolerance.is_some());

        let mut next = linear.solution;
        let size = take_step(scheme, &state, &mut next);
        let (length, unsteady) = self.search(equations, &state, &mut next, size);
        self.control.learn(&Taken {
            length,
            size,
            reduction: self.norm / before,
            unsteady_reduction: unsteady / before,
            linear_solve_failed: linear.failed,
        });
        if self.norm < 0.5 * self.milestone.0 {
            self.milestone = (self.norm, equations.work);
        }
        self.fruitless = equations.work - self.milestone.1;

        let [cl, cd] = equations.coefficients(if length > 0.0 { &next } else { &state });
        if length > 0.0 {
            iterate = iterate.param(Arc::new(next));
        }

        let values = kv!("cfl" => cfl; "step_length" => length; "krylov_iterations" => linear.iterations as f64; "cl" => cl; "cd" => cd;);
        Ok((iterate.cost(self.relative()), Some(values)))
    }

    fn terminate(&mut self, iterate: &Iterate<N>) -> TerminationStatus {
        let plan = &self.plan;
        let interrupted = plan.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        // The floor is a cautious estimate, so go on below it while steps still gain.
        let is_gaining =
            iterate.get_iter() > 0 && self.fruitless == 0.0 && plan.reference > self.floor;
        let reasons = [
            (
                plan.reference > self.floor && iterate.get_cost() <= plan.tolerance,
                StopReason::Tolerance,
            ),
            (self.norm <= self.floor && !is_gaining, StopReason::RoundOff),
            (interrupted, StopReason::Interrupted),
            (!self.norm.is_finite() || self.control.has_given_up(), StopReason::Breakdown),
            (iterate.get_iter() as usize >= plan.max_steps, StopReason::MaxSteps),
            (self.fruitless > STALLED_WORK && plan.pace != Pace::Marching, StopReason::Stalled),
        ];
        self.stop = reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason));
        self.stop.map_or(TerminationStatus::NotTerminated, |reason| {
            TerminationStatus::Terminated(TerminationReason::SolverExit(reason.to_string()))
        })
    }
}
