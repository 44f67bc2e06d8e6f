//! The way to a solution: through coarser grids, and through a more dissipative scheme.

use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::start::{cold_start, from_coarse, from_saved, to_saved};
use crate::Result;
use crate::linear::{norm, zeros};
use crate::machine::timings::Timings;
use crate::mesh::grid::Numbering;
use crate::newton::{self, Equations, Monitor, Outcome, Pace, Plan};
use crate::physics::flux::WaveSpeed;
use crate::post::forces::Body;
use crate::post::solution::{Controls, Stage, Step};
use crate::scheme::settings::{FluxChoice, Jacobian};
use crate::scheme::{Fields, Scheme, Workspace};

/// The first CFL number from uniform flow, from the solution of a nearby problem, and from that of
/// the same problem on a coarser grid.
const COLD_CFL: f64 = 5.0;
const WARM_CFL: f64 = 300.0;
const REFINED_CFL: f64 = 3000.0;

/// A grid with fewer cells than this starts cold.
const COARSEST_CELLS: usize = 2000;

/// The residuals at which a coarse grid and a step of continuation have done their job, and the
/// most steps that either may take.
const COARSE_GOAL: (f64, usize) = (3e-3, 100);
const CONTINUATION_GOAL: (f64, usize) = (1e-4, 40);

/// The way from Davis's wave speed to the paper's.
const TOWARDS_TRACE_SPEED: [f64; 3] = [0.0, 0.7, 0.9];

/// Runs the stages of a solve, and keeps its records.
pub(super) struct Stages<'a> {
    controls: &'a Controls<'a>,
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
    pub fn new(
        controls: &'a Controls<'a>,
        numbering: Numbering,
        began: Instant,
        timings: Timings,
    ) -> Self {
        Self {
            controls,
            numbering: Arc::new(numbering),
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
        let start = match self.controls.start {
            Some(saved) => Start {
                state: from_saved(scheme, &self.numbering, saved)?,
                cfl: WARM_CFL,
                pace: Pace::Bold,
            },
            None => self.start_from_coarser(scheme, reference),
        };
        let start = self.continuation(scheme, start, reference);
        Ok(self.run(scheme, start, Stage::Main, reference))
    }

    /// A shock moves about a cell in a step, so it is put in place on coarser grids first.
    fn start_from_coarser<const D: usize, const N: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        reference: f64,
    ) -> Start<N> {
        let cold = || Start { state: cold_start(scheme), cfl: COLD_CFL, pace: Pace::Bold };
        let cells = scheme.grid.cells.len();

        // Uniform flow that is already the solution needs no better start.
        if cells < COARSEST_CELLS || reference < 1e3 * f64::EPSILON * (cells as f64).sqrt() {
            return cold();
        }
        // Viscous flow is smoother, and its coarse grids cost more for each cell.
        let passes = if scheme.is_viscous() { 3 } else { D };
        let (grid, groups) = self.timings.measure("set-up", || scheme.grid.agglomerate(passes));
        if 2 * grid.cells.len() > cells {
            return cold();
        }

        let flux = with_wave_speed(&scheme.settings.flux, WaveSpeed::DAVIS).build();
        let coarse = self.timings.measure("set-up", || {
            Scheme::<D, N>::new(&grid, scheme.settings, flux, scheme.settings.order)
        });
        let reference = cold_residual(&coarse);
        let start = self.start_from_coarser(&coarse, reference);
        let outcome =
            self.run(&coarse, start, Stage::Coarse { cells: grid.cells.len() }, reference);

        // What a failed solve leaves can be far worse than uniform flow.
        if !outcome.reason.is_converged() {
            return cold();
        }
        Start {
            state: from_coarse(scheme, &groups, &outcome.state),
            cfl: REFINED_CFL,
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
        let settings = scheme.settings;
        if matches!(
            settings.flux,
            FluxChoice::Hll(WaveSpeed::TRACE) | FluxChoice::Hllem(WaveSpeed::TRACE)
        ) {
            for towards_trace in TOWARDS_TRACE_SPEED {
                let flux = with_wave_speed(&settings.flux, WaveSpeed { towards_trace }).build();

                let easier = Scheme::<D, N>::new(scheme.grid, settings, flux, settings.order);
                start = Start {
                    state: self.run(&easier, start, Stage::Continuation, reference).state,
                    cfl: WARM_CFL,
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
        let (solver, interrupt) = (scheme.settings.solver, self.controls.interrupt.clone());
        let plan = Plan {
            cfl: start.cfl,
            pace: start.pace,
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
            Stage::Continuation => rough(CONTINUATION_GOAL),
            _ => rough(COARSE_GOAL),
        };
        let body = Body::new(scheme);
        let coefficients = |state: &[[f64; N]], fields: &Fields<f64, D, N>| {
            let [cl, cd, _] = body.coefficients_of(state, fields);
            [cl, cd]
        };
        let mut equations = Equations::new(scheme, jacobian, &coefficients);
        let (history, steps) = mpsc::channel();
        let outcome = newton::run(
            &mut equations,
            start.state,
            plan,
            Some(self.monitor(scheme, stage, history)),
        );

        self.total_steps += equations.steps;
        for &(phase, seconds) in &equations.timings.0 {
            self.timings.add(if stage == Stage::Main { phase } else { "coarse starts" }, seconds);
        }

        if stage == Stage::Main {
            self.history.extend(steps.try_iter());
        }
        outcome
    }

    fn monitor<const D: usize, const N: usize>(
        &self,
        scheme: &Scheme<D, N>,
        stage: Stage,
        history: mpsc::Sender<Step>,
    ) -> Monitor<N> {
        let (progress, numbering, flow) =
            (self.controls.progress.clone(), self.numbering.clone(), scheme.settings.flow.clone());
        let checkpoint =
            self.controls.checkpoint.clone().filter(|_| !matches!(stage, Stage::Coarse { .. }));
        let mut saved = self.began;
        let listener = move |step: &Step, state: &[[f64; N]]| {
            _ = history.send(*step);
            if let Some(progress) = &progress {
                progress(stage, step);
            }
            if let Some((_, save)) =
                checkpoint.as_ref().filter(|(interval, _)| saved.elapsed() >= *interval)
            {
                save(&to_saved(&flow, &numbering, state));
                saved = Instant::now();
            }
        };
        Monitor { began: self.began, listener: Box::new(listener) }
    }
}

/// The norm of the cold start's residual, which others are relative to.
fn cold_residual<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> f64 {
    let mut residual = zeros(scheme.unknowns());
    scheme.residual(&cold_start(scheme), &mut Workspace::new(scheme), &mut residual);
    norm(&residual)
}

fn with_wave_speed(flux: &FluxChoice, speed: WaveSpeed) -> FluxChoice {
    match flux {
        FluxChoice::Hll(_) => FluxChoice::Hll(speed),
        FluxChoice::Hllem(_) => FluxChoice::Hllem(speed),
        other => other.clone(),
    }
}
