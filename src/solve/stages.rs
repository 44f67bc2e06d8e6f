//! The way to a solution: through coarser grids, and through a more dissipative scheme.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::monitor::monitor;
use super::patch::newton;
use super::saved::{from_saved, to_saved};
use super::start::{cold_start, from_coarse};
use super::steps::Pace;
use super::system::Steady;
use crate::Result;
use crate::assemble::Scheme;
use crate::assemble::settings::{FluxChoice, Jacobian};
use crate::machine::timings::Timings;
use crate::mesh::grid::Numbering;
use crate::newton::{Footing, Outcome, Plan};
use crate::physics::flux::WaveSpeed;
use crate::post::forces::Body;
use crate::post::solution::{Controls, Stage, Step};
use crate::support::tuning::TUNING;

/// The way from Davis's wave speed to the paper's.
const TOWARDS_TRACE_SPEED: [f64; 3] = [0.0, 0.7, 0.9];

/// The CFL number from the solution in a nearby stream. The first step is then the exact sensitivity
/// times the stream's change, but for the short steps at a shock.
const NEIGHBOURING_CFL: f64 = TUNING.warm_cfl * TUNING.warm_cfl;

/// Runs the stages of a solve, and keeps its records.
pub(super) struct Stages<'a> {
    pub controls: &'a Controls<'a>,
    pub numbering: Arc<Numbering>,
    pub began: Instant,
    pub timings: Timings,
    pub history: Vec<Step>,
    /// On every grid and patch.
    pub total_steps: usize,
}

/// A state, and how to go on from it.
struct Start<const N: usize> {
    state: Vec<[f64; N]>,
    cfl: f64,
    pace: Pace,
}

impl<'a> Stages<'a> {
    /// For a scheme that took so long to `set_up`.
    pub fn new(controls: &'a Controls<'a>, numbering: &Arc<Numbering>, set_up: Duration) -> Self {
        let (began, timings) =
            (Instant::now() - set_up, Timings(vec![("set-up", set_up.as_secs_f64())]));
        Self {
            controls,
            numbering: numbering.clone(),
            began,
            timings,
            history: Vec::new(),
            total_steps: 0,
        }
    }

    pub fn solve<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
    ) -> Result<Outcome<N>> {
        let reference = self.timings.measure("set-up", || cold_residual(scheme));
        let flow = &scheme.settings.flow;
        let start = match self.controls.start {
            Some(saved) => Start {
                state: from_saved(scheme, &self.numbering, saved)?,
                cfl: match (saved.mach, saved.alpha) == (flow.mach, flow.alpha) {
                    true => TUNING.warm_cfl,
                    false => NEIGHBOURING_CFL,
                },
                pace: Pace::Bold,
            },
            None => self.start_from_coarser(scheme, reference),
        };
        let start = self.continuation(scheme, start, reference);
        Ok(self.run(scheme, start, Stage::Main, reference))
    }

    /// Goes on from a `state` that is near the solution.
    pub fn resume<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        state: Vec<[f64; N]>,
    ) -> Outcome<N> {
        let start = Start { state, cfl: NEIGHBOURING_CFL, pace: Pace::Bold };
        self.run(scheme, start, Stage::Main, cold_residual(scheme))
    }

    /// A shock moves about a cell in a step, so it is put in place on coarser grids first.
    fn start_from_coarser<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        reference: f64,
    ) -> Start<N> {
        let cold = || Start { state: cold_start(scheme), cfl: TUNING.cold_cfl, pace: Pace::Bold };
        let cells = scheme.grid.cells.len();

        // A time step starts from the state before it.
        if scheme.past.is_some() {
            return cold();
        }
        // Uniform flow that is already the solution needs no better start.
        if cells < TUNING.small_grid || reference < 1e3 * f64::EPSILON * (cells as f64).sqrt() {
            return cold();
        }
        // Viscous flow is smoother, and its coarse grids cost more for each cell.
        let passes = if scheme.is_viscous() { 3 } else { D };
        let (grid, groups) = self.timings.measure("set-up", || scheme.grid.agglomerate(passes));
        if 2 * grid.cells.len() > cells {
            return cold();
        }

        // No coarse grid holds a turbulent boundary layer, so it only finds the flow outside that.
        let settings = match scheme.settings.flow.equations.is_turbulent {
            true => Arc::new(scheme.settings.without_viscosity()),
            false => scheme.settings.clone(),
        };
        // A carbuncle at the bow shock would spoil the start.
        let flux = match settings.flow.mach > 1.0 && !scheme.flux.senses_shocks {
            true => FluxChoice::Hll(WaveSpeed::DAVIS),
            false => with_wave_speed(&settings.flux, WaveSpeed::DAVIS),
        }
        .build();
        let coarse =
            self.timings.measure("set-up", || Scheme::<D, N>::new(grid.into(), settings, flux));
        let reference = cold_residual(&coarse);
        let start = self.start_from_coarser(&coarse, reference);
        let outcome =
            self.run(&coarse, start, Stage::Coarse { cells: coarse.grid.cells.len() }, reference);

        // What a failed solve leaves can be far worse than uniform flow.
        if !outcome.reason.is_converged() {
            return cold();
        }
        Start {
            state: from_coarse(scheme, &groups, &outcome.state, coarse.is_viscous()),
            cfl: TUNING.warm_cfl,
            pace: Pace::Bold,
        }
    }

    /// The paper's wave speed is reached from a solution with Davis's.
    fn continuation<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        mut start: Start<N>,
        reference: f64,
    ) -> Start<N> {
        let settings = &*scheme.settings;
        if scheme.past.is_none()
            && matches!(
                settings.flux,
                FluxChoice::Hll(WaveSpeed::TRACE) | FluxChoice::Hllem(WaveSpeed::TRACE)
            )
        {
            for towards_trace in TOWARDS_TRACE_SPEED {
                let flux = with_wave_speed(&settings.flux, WaveSpeed { towards_trace }).build();
                let easier =
                    Scheme::<D, N>::new(scheme.grid.clone(), scheme.settings.clone(), flux);
                start = Start {
                    state: self.run(&easier, start, Stage::Continuation, reference).state,
                    cfl: TUNING.warm_cfl,
                    pace: Pace::Wary,
                };
            }
        }
        start
    }

    fn run<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        start: Start<N>,
        stage: Stage,
        reference: f64,
    ) -> Outcome<N> {
        let scheme = scheme.share();
        let (solver, interrupt) = (scheme.settings.solver, self.controls.interrupt.clone());
        let plan = Plan {
            cfl: start.cfl,
            footing: Footing::Unknown,
            is_march: false,
            reference,
            tolerance: solver.tolerance,
            max_steps: solver.max_steps,
            linear_tolerance: solver.linear_tolerance,
            interrupt,
        };
        let rough = |(tolerance, max_steps)| {
            (Plan { tolerance, max_steps, linear_tolerance: None, ..plan.clone() }, Jacobian::Exact)
        };
        let (plan, jacobian) = match stage {
            Stage::Main => (plan, solver.jacobian),
            Stage::Continuation => rough((TUNING.tail, TUNING.coarse_goal.1)),
            _ => rough(TUNING.coarse_goal),
        };
        let mut equations = Steady::problem(scheme, jacobian);
        (equations.system.pace, equations.system.body) = (start.pace, Some(Body::new(scheme)));
        let (history, steps) = mpsc::channel();
        let observers = monitor(self.began, self.listener(scheme, stage, history));
        let outcome = newton(&mut equations, scheme.space.scatter(start.state), plan, observers);

        self.total_steps += equations.steps;
        for &(phase, seconds) in &equations.timings.0 {
            self.timings.add(if stage == Stage::Main { phase } else { "coarse starts" }, seconds);
        }

        if stage == Stage::Main {
            // A later run's start is no step.
            for step in steps.try_iter().skip(usize::from(!self.history.is_empty())) {
                self.history.push(Step { step: self.history.len(), ..step });
            }
        }
        drop(equations);
        Outcome { state: scheme.space.gather(outcome.state).into_owned(), ..outcome }
    }

    /// Keeps the history, shows progress and saves checkpoints.
    fn listener<const D: usize, const N: usize>(
        &self,
        scheme: &Scheme<D, N>,
        stage: Stage,
        history: mpsc::Sender<Step>,
    ) -> impl FnMut(&Step, &[[f64; N]]) + use<D, N> {
        let (progress, numbering, flow) =
            (self.controls.progress.clone(), self.numbering.clone(), scheme.settings.flow.clone());
        let checkpoint =
            self.controls.checkpoint.clone().filter(|_| !matches!(stage, Stage::Coarse { .. }));
        let (mut saved, space) = (self.began, scheme.space.clone());
        move |step: &Step, state: &[[f64; N]]| {
            _ = history.send(*step);
            if let Some(progress) = &progress {
                progress(stage, step);
            }
            if let Some((_, save)) = checkpoint
                .as_ref()
                .filter(|(interval, _)| space.ranks.any(saved.elapsed() >= *interval))
            {
                save(&to_saved(&flow, &numbering, &space.gather(state)));
                saved = Instant::now();
            }
        }
    }
}

/// The norm of the cold start's residual, which others are relative to.
fn cold_residual<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> f64 {
    let share = scheme.share();
    share.space.norm(&share.residual_of(&share.space.scatter(cold_start(scheme))))
}

fn with_wave_speed(flux: &FluxChoice, speed: WaveSpeed) -> FluxChoice {
    match flux {
        FluxChoice::Hll(_) => FluxChoice::Hll(speed),
        FluxChoice::Hllem(_) => FluxChoice::Hllem(speed),
        other => other.clone(),
    }
}
