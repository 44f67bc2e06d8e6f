//! One Newton step, and a run of them by argmin's executor.

use std::sync::Arc;

use argmin::core::observers::{ObserverMode, Observers};
use argmin::core::{Error, Executor, KV, Solver, State, TerminationStatus};
use argmin::kv;

use super::control::{Control, Taken};
use super::krylov::Solved;
use super::plan::{Iterate, Plan};
use super::problem::Problem;
use super::search::{Ray, Remedy, Trial};
use super::stop::{self, Progress, StopReason};
use super::system::{Fidelity, System};
use crate::linear::Target;
use crate::machine::ranks::Ranks;
use crate::support::tuning::TUNING;

pub(crate) struct Newton<'a, S, const N: usize> {
    plan: Plan,
    remedies: &'a [&'a dyn Remedy<S, N>],
    control: Control,
    progress: Progress,
    /// The steps since the last new best state.
    wandering: usize,
    ranks: Ranks,
}

/// The best state of a run, or the last of a march, and why the run ended.
pub(crate) struct Outcome<const N: usize> {
    pub state: Vec<[f64; N]>,
    pub residual: f64,
    pub reason: StopReason,
}

impl<'a, S: System<N>, const N: usize> Newton<'a, S, N> {
    pub fn new(plan: Plan, remedies: &'a [&'a dyn Remedy<S, N>]) -> Self {
        let (control, progress) = (Control::new(&plan), Progress::new(0.0, 0.0));
        Self { plan, remedies, control, progress, wandering: 0, ranks: Ranks::ALONE }
    }

    /// The `observers` see the start and every step, with the system's figures, and with `cfl`,
    /// `step_length`, `krylov_iterations` and `cycles`.
    pub fn run(
        self,
        problem: &mut Problem<S, N>,
        start: Vec<[f64; N]>,
        observers: Observers<Iterate<N>>,
    ) -> Outcome<N> {
        let (is_march, steps) = (self.plan.is_march, self.plan.max_steps as u64);
        let executor = Executor::new(problem, self)
            .configure(|state: Iterate<N>| state.param(Arc::new(start)).max_iters(steps))
            .add_observer(observers, ObserverMode::Always)
            .ctrlc(false);
        let mut end = executor.run().expect("there is always a state, and no observer fails").state;
        let (reason, last, best) = (stop::reason(&end), end.take_param(), end.take_best_param());
        let (state, residual) = match reason.is_converged() || is_march {
            true => (last, end.get_cost()),
            false => (best.or(last), end.get_best_cost()),
        };
        drop(end);
        Outcome { state: Arc::unwrap_or_clone(state.unwrap_or_default()), residual, reason }
    }

    /// Solves for the update, and says whether that failed.
    fn direction(&mut self, problem: &mut Problem<S, N>, state: &[[f64; N]]) -> (Solved<N>, bool) {
        let (plan, control, fidelity) = (&self.plan, &mut self.control, problem.system.fidelity());
        problem.system.set_rates(
            state,
            &problem.residual,
            control.pseudo_time(),
            &mut problem.rates,
        );
        if control.drift >= fidelity.drift() {
            problem.linearise(state);
            control.has_linearised();
        }
        // The last solve need only gain a little more than the run still lacks.
        let enough = (0.6 * plan.tolerance / self.progress.relative(plan)).min(0.5);
        let reduction = plan.linear_tolerance.unwrap_or(control.forcing(fidelity).max(enough));
        let effort = if plan.linear_tolerance.is_some() { TUNING.patience } else { 1 };
        // With an exact preconditioner, further iterations only refine single precision.
        let iterations =
            effort * if fidelity == Fidelity::Exact { 4 } else { 2 * TUNING.restart[0] };
        let solved =
            problem.solve(state, Target { reduction, iterations }, effort * TUNING.step_work);

        let (work, left) = (solved.cycles + solved.reached.iterations, solved.reached.reduction);
        let is_poor = work >= TUNING.step_work && left > TUNING.poor.max(reduction);
        // Near a kink, blocks go stale by changes too small to count as drift.
        let is_worn = problem.system.has_kinks() && work > TUNING.restart[0] / 2;
        if is_poor && problem.system.strengthen() || is_worn {
            control.drift = f64::INFINITY;
        }
        (solved, left > reduction.max(0.5))
    }
}

type Argmin<'p, S, const N: usize> = argmin::core::Problem<&'p mut Problem<S, N>>;

impl<'p, S: System<N>, const N: usize> Solver<&'p mut Problem<S, N>, Iterate<N>>
    for Newton<'_, S, N>
{
    fn name(&self) -> &str {
        "Jacobian-free Newton–Krylov"
    }

    fn init(
        &mut self,
        problem: &mut Argmin<'p, S, N>,
        iterate: Iterate<N>,
    ) -> Result<(Iterate<N>, Option<KV>), Error> {
        let both = problem.problem.as_deref_mut().zip(iterate.get_param());
        let (problem, state) =
            both.ok_or_else(|| Error::msg("Newton has no problem or no state"))?;
        let floor = problem.round_off(state);
        (self.progress, self.ranks) =
            (Progress::new(problem.norm, floor), problem.system.space().ranks);
        let figures = problem.system.figures(state, &problem.residual);
        let figures = figures.merge(kv!("cfl" => self.control.cfl;));
        Ok((iterate.cost(self.progress.relative(&self.plan)), Some(figures)))
    }

    fn next_iter(
        &mut self,
        problem: &mut Argmin<'p, S, N>,
        mut iterate: Iterate<N>,
    ) -> Result<(Iterate<N>, Option<KV>), Error> {
        let both = problem.problem.as_deref_mut().zip(iterate.get_param().cloned());
        let (problem, state) =
            both.ok_or_else(|| Error::msg("Newton has no problem or no state"))?;
        // argmin's copies of earlier states would only take memory.
        drop((iterate.take_prev_best_param(), iterate.take_prev_param()));
        let best = iterate.get_best_cost();
        self.wandering = if iterate.get_cost() <= best { 0 } else { self.wandering + 1 };
        // A cold start may have to pass through many worse states before it makes any headway.
        if best < TUNING.rough && !self.plan.is_march {
            self.control.notice_wandering(self.wandering);
        }

        let (cfl, before) = (self.control.cfl, problem.norm);
        let (Solved { solution: mut next, reached, cycles }, linear_solve_failed) =
            self.direction(problem, &state);
        let size = problem.system.advance(&state, &mut next);
        let (plan, allowed) = (&self.plan, self.control.allowed(before, self.plan.reference));
        let trial = Trial { plan, length: 1.0, size, before, allowed, wandering: self.wandering };
        let ray = Ray { problem, remedies: self.remedies, state: &state, next: &mut next, trial };
        let (length, unsteady) = ray.search()?.unwrap_or_else(|| (0.0, problem.evaluate(&state)));

        let (reduction, unsteady_reduction) = (problem.norm / before, unsteady / before);
        self.control.learn(&Taken {
            length,
            size,
            reduction,
            unsteady_reduction,
            linear_solve_failed,
        });
        self.progress.record(problem.norm, problem.work);
        problem.steps += 1;
        let now = if length > 0.0 { &next } else { &*state };
        let figures = problem.system.figures(now, &problem.residual).merge(kv!(
            "cfl" => cfl;
            "step_length" => length;
            "krylov_iterations" => reached.iterations as f64;
            "cycles" => cycles as f64;
        ));
        if length > 0.0 {
            iterate = iterate.param(Arc::new(next));
        }
        Ok((iterate.cost(self.progress.relative(&self.plan)), Some(figures)))
    }

    fn terminate(&mut self, iterate: &Iterate<N>) -> TerminationStatus {
        self.progress.is_interrupted = self.ranks.any(self.plan.is_interrupted());
        let verdict = self.progress.verdict(&self.plan, iterate, self.control.has_given_up());
        verdict.map_or(TerminationStatus::NotTerminated, TerminationStatus::Terminated)
    }
}
