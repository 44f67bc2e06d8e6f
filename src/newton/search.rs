//! The line search: argmin's backtracking along a step, on the residual of the step in pseudo-time.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient, LineSearch, State, TerminationReason};
use argmin::solver::linesearch::BacktrackingLineSearch;
use argmin::solver::linesearch::condition::LineSearchCondition;

use super::plan::Plan;
use super::problem::Problem;
use super::system::System;
use crate::machine::parallel;
use crate::support::tuning::TUNING;

/// A step that fails at an eighth of its length needs a shorter time step instead.
const HALVINGS: u64 = 3;

/// A step that is being tried.
pub(crate) struct Trial<'a> {
    pub plan: &'a Plan,
    /// The part of the step that is taken.
    pub length: f64,
    /// The largest change that the whole step asked for, in units of its limits.
    pub size: f64,
    /// The norm of the residual before it, and the largest that will be accepted.
    pub before: f64,
    pub allowed: f64,
    /// The steps since the last new best state.
    pub wandering: usize,
}

/// A nonlinear preconditioner: it may improve a trial state before that is judged.
pub(crate) trait Remedy<S, const N: usize> {
    /// `problem` holds the residual of `next`, and must do so afterwards. Returns whether `next` was
    /// moved towards the steady state, and not towards the end of the time step.
    fn apply(&self, problem: &mut Problem<S, N>, next: &mut [[f64; N]], trial: &Trial) -> bool;
}

/// The states between `state` and `next`, as a function of the step's length.
pub(super) struct Ray<'a, S, const N: usize> {
    pub problem: &'a mut Problem<S, N>,
    pub remedies: &'a [&'a dyn Remedy<S, N>],
    pub state: &'a [[f64; N]],
    pub next: &'a mut [[f64; N]],
    pub trial: Trial<'a>,
}

impl<S: System<N>, const N: usize> Ray<'_, S, N> {
    /// Leaves in `next` the first state that is acceptable, and returns its length and its cost.
    pub fn search(self) -> Result<Option<(f64, f64)>, Error> {
        let Trial { before, allowed, size, .. } = self.trial;
        // A small step moves no shock. If it gains nothing it may be a hop across a kink, and back again.
        let may_hop = size < TUNING.large_step && self.problem.system.has_kinks();
        let condition = Below { whole: if may_hop { before } else { allowed }, part: allowed };
        let mut search = BacktrackingLineSearch::new(condition).rho(0.5)?;
        search.search_direction(1.0);
        let executor = Executor::new(Line(RefCell::new(self)), search).ctrlc(false);
        let end = executor
            .configure(|start| start.param(0.0).cost(before).max_iters(HALVINGS))
            .run()?
            .state;
        let is_found = end.get_termination_reason() == Some(&TerminationReason::SolverConverged);
        Ok(end.param.filter(|_| is_found).map(|length| (length, end.cost)))
    }

    /// Shortens the step to `length`, and returns the norm of its equations. Admissible states form a
    /// convex set, so `next` stays one.
    fn cost(&mut self, length: f64) -> f64 {
        let Self { problem, state, next, trial, .. } = self;
        let part = length / std::mem::replace(&mut trial.length, length);
        if part < 1.0 {
            parallel::update(next, |i, next| {
                *next = std::array::from_fn(|k| (1.0 - part) * state[i][k] + part * next[k]);
            });
        }
        problem.evaluate(next);
        for remedy in self.remedies {
            if remedy.apply(problem, next, trial) && problem.norm < trial.allowed {
                return problem.norm;
            }
        }
        let Problem { system, rates, residual, .. } = &**problem;
        let per_unit = system.units().map(f64::recip);
        let square = |i: usize| {
            let change = std::array::from_fn(|k| (next[i][k] - state[i][k]) * per_unit[k]);
            let inertia = system.inertia(i, &state[i], change);
            (0..N).map(|k| (residual[i][k] + f64::from(rates[i]) * inertia[k]).powi(2)).sum()
        };
        system.space().sum(state.len(), square).sqrt()
    }
}

/// A ray, as argmin's problem.
struct Line<'a, S, const N: usize>(RefCell<Ray<'a, S, N>>);

impl<S: System<N>, const N: usize> CostFunction for Line<'_, S, N> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, length: &f64) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().cost(*length))
    }
}

impl<S, const N: usize> Gradient for Line<'_, S, N> {
    type Param = f64;
    type Gradient = f64;

    /// At its start, which is all that is asked for, Newton's step aims to take the cost to zero.
    fn gradient(&self, _: &f64) -> Result<f64, Error> {
        Ok(-self.0.borrow().trial.before)
    }
}

/// Accepts any cost below a bound, which may lie above the cost at the start.
struct Below {
    /// For the whole step, and for a part of it.
    whole: f64,
    part: f64,
}

impl LineSearchCondition<f64, f64, f64> for Below {
    fn evaluate_condition(
        &self,
        cost: f64,
        _: Option<&f64>,
        _: f64,
        _: &f64,
        _: &f64,
        length: f64,
    ) -> bool {
        cost < if length == 1.0 { self.whole } else { self.part }
    }

    fn requires_current_gradient(&self) -> bool {
        false
    }
}
