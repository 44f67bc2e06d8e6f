//! One Newton step, and when to stop.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use argmin::core::{Error, KV, Problem, Solver, State, TerminationReason, TerminationStatus};
use argmin::kv;

use super::update::{halve_step, set_rates, settle_traces, take_step, unsteady_norm};
use super::{Equations, Iterate, Plan};
use crate::linear::{Target, zeros};
use crate::solution::StopReason;
use crate::t;

/// Beyond this CFL number the pseudo-time term is dropped.
const PURE_NEWTON: f64 = 1e12;

pub(super) struct Newton<const N: usize> {
    plan: Plan,
    cfl: f64,
    forcing: f64,
    drift: f64,
    factorised_cfl: f64,
    /// The norm of the residual at the present state.
    norm: f64,
    /// The norm below which the residual is round-off.
    floor: f64,

    /// The last residual that counted as progress, and the steps since.
    milestone: (f64, usize),
    stop: Option<StopReason>,
}

impl<const N: usize> Newton<N> {
    pub fn new(plan: Plan) -> Self {
        Self {
            cfl: plan.cfl,
            forcing: t!("ETA", 0.1),
            plan,
            norm: 0.0,
            drift: f64::INFINITY,
            factorised_cfl: 0.0,
            floor: 0.0,

            milestone: (f64::INFINITY, 0),
            stop: None,
        }
    }

    pub fn reason(&self) -> StopReason {
        self.stop.unwrap_or(StopReason::Breakdown)
    }

    fn report<const D: usize>(&self, equations: &Equations<D, N>, state: &[[f64; N]]) -> KV {
        let [cl, cd] = (equations.coefficients)(state, &equations.values.fields);
        kv!("cl" => cl; "cd" => cd; "cfl" => self.cfl;)
    }

    fn relative(&self) -> f64 {
        if self.plan.reference > self.floor {
            self.norm / self.plan.reference
        } else if self.norm > self.floor {
            self.norm / self.floor
        } else {
            0.0
        }
    }

    /// How much the residual changes when every unknown changes in its last bits.
    fn round_off<const D: usize>(
        &mut self,
        equations: &mut Equations<D, N>,
        state: &[[f64; N]],
    ) -> f64 {
        let jolted = crate::parallel::collect(state.len(), |i| {
            let mut random = fastrand::Rng::with_seed(i as u64);
            state[i].map(|value| value * (1.0 + 4.0 * f64::EPSILON * (random.f64() - 0.5)))
        });
        equations.evaluate(&jolted);
        let beside = std::mem::replace(&mut equations.residual, jolted);
        self.norm = equations.evaluate(state);
        let residual = &equations.residual;
        crate::parallel::sum(state.len(), |i| {
            (0..N)
                .map(|k| (beside[i][k] - residual[i][k]).powi(2))
                .sum()
        })
        .sqrt()
    }
}

type Step<const N: usize> = Result<(Iterate<N>, Option<KV>), Error>;

fn parts<'a, O, const N: usize>(
    problem: &'a mut Problem<&mut O>,
    state: &Iterate<N>,
) -> Result<(&'a mut O, super::Unknowns<N>), Error> {
    problem
        .problem
        .as_deref_mut()
        .zip(state.get_param().cloned())
        .ok_or_else(|| Error::msg("Newton has no problem or no state"))
}

impl<const D: usize, const N: usize> Solver<&mut Equations<'_, D, N>, Iterate<N>> for Newton<N> {
    fn name(&self) -> &str {
        "Jacobian-free Newton–Krylov"
    }

    fn init(
        &mut self,
        problem: &mut Problem<&mut Equations<D, N>>,
        iterate: Iterate<N>,
    ) -> Step<N> {
        let (equations, state) = parts(problem, &iterate)?;

        self.floor = 4.0 * self.round_off(equations, &state);

        Ok((
            iterate.cost(self.relative()),
            Some(self.report(equations, &state)),
        ))
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&mut Equations<D, N>>,
        mut iterate: Iterate<N>,
    ) -> Step<N> {
        let (equations, state) = parts(problem, &iterate)?;
        let scheme = equations.scheme;
        iterate.take_prev_best_param();
        let old = iterate.take_prev_param().and_then(Arc::into_inner);
        let mut next = old.unwrap_or_else(|| zeros(state.len()));
        let cfl = self.cfl;
        set_rates(
            scheme,
            &state,
            &equations.residual,
            if cfl < PURE_NEWTON {
                cfl
            } else {
                f64::INFINITY
            },
            &mut equations.rates,
        );
        if self.drift > t!("REUSE", 0) || self.factorised_cfl < t!("RCFL", 1e4) {
            equations.linearise(&state);
            equations.assemblies += 1;
            (self.drift, self.factorised_cfl) = (0.0, cfl);
        }
        let needed = 0.3 * self.plan.tolerance / self.relative();
        let reduction = self
            .plan
            .linear_tolerance
            .unwrap_or(self.forcing.max(needed).min(0.5));
        let iterations = if self.plan.linear_tolerance.is_some() {
            600
        } else if scheme.is_second_order() {
            t!("OUT2", 80) as usize
        } else {
            t!("OUT1", 4) as usize
        };
        let cycles = equations.cycles;
        let reached = equations.solve(
            &state,
            &mut next,
            Target {
                reduction,
                iterations,
            },
        );
        let failed = !(reached.reduction <= t!("LINFAIL", 0.5).max(reduction));

        let (before, mut length) = (self.norm, 1.0);
        let held = take_step(scheme, &state, &mut next);
        let mut unsteady;
        loop {
            self.norm = equations.evaluate(&next);
            if !scheme.is_viscous() && held > t!("RMIN", 1) {
                settle_traces(scheme, &equations.residual, &mut next);
                self.norm = equations.evaluate(&next);
            }
            unsteady = unsteady_norm(
                scheme.units,
                &equations.rates,
                &state,
                &next,
                &equations.residual,
            );
            if unsteady < before * t!("ACCEPT", 3.0) {
                break;
            }
            length *= 0.5;
            if length < 0.1 {
                length = 0.0;
                self.norm = equations.evaluate(&state);
                break;
            }
            halve_step(&state, &mut next);
        }
        let quality = unsteady / before;
        self.drift += if failed || length < 1.0 {
            f64::INFINITY
        } else {
            held
        };
        self.cfl = (cfl
            * match length {
                0.0 => 0.1,
                _ if failed => 0.5,
                1.0 if quality < t!("GOOD", 0.3) => t!("GROW2", 10),
                1.0 if held > t!("HELD", 1e9) => t!("GROWH", 1),
                1.0 if quality > t!("BAD", 1.0) => t!("GROWB", 1),
                1.0 => t!("GROW", 2),
                0.5 => t!("HALF", 1),
                _ => 0.5,
            })
        .min(PURE_NEWTON);
        if length < 0.5 {
            self.cfl = self.cfl.min(t!("CAP", 1e5));
        }
        let slow = (equations.cycles - cycles) as f64
            > t!("SLOW", 40) * (-reached.reduction.log10()).max(1.0);
        if (failed || slow) && t!("ESC", 1) > 0.0 {
            equations.strengthen();
        }
        self.forcing = if held > t!("FAR", 0.1) {
            t!("ETA", 0.1)
        } else {
            (t!("EWG", 0.9) * (self.norm / before).powi(2))
                .clamp(t!("ETAMIN", 1e-3), t!("ETA", 0.1))
        };
        if t!("V", 0) > 0.0 {
            eprintln!(
                "  n={} res={:.2e} cfl={:.1e} len={} q={:.2} held={:.1e} eta={:.0e} got={:.0e} outer={} cycles={} {:?}",
                scheme.grid.cells.len(),
                self.relative(),
                cfl,
                length,
                quality,
                held,
                reduction,
                reached.reduction,
                reached.iterations,
                equations.cycles - cycles,
                equations.strength
            );
        }
        if self.norm < 0.5 * self.milestone.0 {
            self.milestone = (self.norm, 0);
        }
        self.milestone.1 += 1;
        if length > 0.0 {
            iterate = iterate.param(Arc::new(next));
        }
        let state = iterate.get_param().unwrap_or(&state);
        let report = self.report(equations, state).merge(kv!("cfl" => cfl; "step_length" => length; "krylov_iterations" => reached.iterations as f64;));
        Ok((iterate.cost(self.relative()), Some(report)))
    }

    fn terminate(&mut self, iterate: &Iterate<N>) -> TerminationStatus {
        let interrupted = self
            .plan
            .interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed));
        let reasons = [
            (
                self.plan.reference > self.floor && iterate.get_cost() <= self.plan.tolerance,
                StopReason::Tolerance,
            ),
            (self.norm <= self.floor, StopReason::RoundOff),
            (interrupted, StopReason::Interrupted),
            (
                !self.norm.is_finite() || self.cfl < 1e-4,
                StopReason::Breakdown,
            ),
            (
                iterate.get_iter() as usize >= self.plan.max_steps,
                StopReason::MaxSteps,
            ),
            (
                self.milestone.1 > t!("STALL", 80) as usize,
                StopReason::Stalled,
            ),
        ];
        self.stop = reasons
            .into_iter()
            .find_map(|(holds, reason)| holds.then_some(reason));
        match self.stop {
            Some(reason) => {
                TerminationStatus::Terminated(TerminationReason::SolverExit(reason.to_string()))
            }
            None => TerminationStatus::NotTerminated,
        }
    }
}
