//! A flow between its time steps: what each step starts from, and what it leaves.

use std::sync::mpsc;

use super::advice::worst_place;
use super::eddy::disturb;
use super::levels::{Level, Levels};
use super::monitor::monitor;
use super::pacing::Pacing;
use super::patch::newton;
use super::saved::{from_saved, in_mesh_order, levels_from_saved, to_saved};
use super::stages::Stages;
use super::start::cold_start;
use super::system::{Memory, Steady};
use super::{results, steps};
use crate::assemble::Scheme;
use crate::assemble::settings::Time;
use crate::newton::{Footing, Outcome, Plan, Problem, StopReason};
use crate::physics::scalar::dot;
use crate::post::forces::Body;
use crate::post::periods::Periods;
use crate::post::solution::{Clock, FlowState, Solution, Stage, Step, TimeStep};
use crate::support::tuning::TUNING;
use crate::{Error, Result, Warning};

/// The equations of the first time step, which stand for all in a check of the derivatives.
pub(crate) fn first_step<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    time: Time,
) -> Scheme<D, N> {
    let (mut scheme, state) = (copy(scheme), cold_start(scheme));
    let step = time.step.unwrap_or_else(|| crossing_time(&scheme, &state)).min(time.end);
    let levels = Levels::new(time.order, vec![level(&scheme, 0.0, state)]);
    (scheme.model.time, scheme.past) = (step, Some(levels.past(step)));
    scheme
}

fn copy<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Scheme<D, N> {
    Scheme::new(scheme.grid.clone(), scheme.settings.clone(), scheme.flux.clone())
}

fn level<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    time: f64,
    state: Vec<[f64; N]>,
) -> Level<N> {
    Level { time, cells: state[..scheme.grid.cells.len()].to_vec(), state }
}

/// The least time in which a wave crosses a good part of a cell.
fn crossing_time<const D: usize, const N: usize>(scheme: &Scheme<D, N>, state: &[[f64; N]]) -> f64 {
    let times = scheme.grid.cells.iter().zip(state).map(|(cell, state)| {
        let w = scheme.primitive(state);
        cell.volume
            / (cell.surface
                * (dot(&w.velocity, &w.velocity).sqrt() + scheme.model.gas.sound_speed(&w)))
    });
    times.fold(f64::INFINITY, f64::min)
}

pub(super) struct March<'a, const D: usize, const N: usize> {
    whole: &'a Scheme<D, N>,
    /// This rank's share of that, which the `levels` belong to.
    pub scheme: Scheme<D, N>,
    stages: Stages<'a>,
    pub levels: Levels<N>,
    pub pacing: Pacing,
    /// `None` only during a step.
    problem: Option<Problem<Memory<D, N>, N>>,
    /// The work and the steps since the preconditioner was made, or `None` if it should be made anew.
    upkeep: Option<(f64, f64)>,
    pub rows: Vec<TimeStep>,
    totals: Totals,
}

/// Over all time steps.
#[derive(Clone, Copy, Default)]
struct Totals {
    krylov_iterations: usize,
    multigrid_cycles: usize,
    /// The largest of any step that stood.
    residual: f64,
}

impl<'a, const D: usize, const N: usize> March<'a, D, N> {
    pub fn new(whole: &'a Scheme<D, N>, time: Time, stages: Stages<'a>) -> Result<Self> {
        let (start, numbering) = (stages.controls.start, &*stages.numbering);
        let mut state = start
            .map_or_else(|| Ok(cold_start(whole)), |saved| from_saved(whole, numbering, saved))?;
        let clock = start.and_then(|saved| saved.clock.as_ref());
        let (now, step) = clock.map_or((0.0, 0.0), |clock| (clock.time, clock.step));
        if now >= time.end {
            return Err(Error::new(format!(
                "the state to restart from is at time {now}, and time.end is {}",
                time.end
            ))
            .help("raise time.end, or start afresh"));
        }
        if clock.is_none() {
            disturb(whole, &mut state);
        }
        let pacing =
            Pacing::new(time, if step > 0.0 { step } else { crossing_time(whole, &state) });
        let mut levels = vec![level(whole, now, state)];
        if let Some([cells, earlier]) =
            start.and_then(|saved| levels_from_saved(whole, numbering, saved))
        {
            // The file has no earlier traces. With the present ones, the first guess leaves them as they are.
            let state = [&earlier, &levels[0].state[cells.len()..]].concat();
            levels[0].cells = cells;
            levels.push(level(whole, now - step, state));
        }
        let scheme = copy(whole).into_share();
        for level in &mut levels {
            level.cells =
                scheme.space.scatter(level.conserved())[..scheme.grid.cells.len()].to_vec();
            level.state = scheme.space.scatter(std::mem::take(&mut level.state));
        }
        let problem =
            Steady::problem(&scheme, scheme.settings.solver.jacobian).map(|system| system.memory);
        let rows = clock.map_or(Vec::new(), |clock| clock.rows.clone());
        let (levels, problem) = (Levels::new(time.order, levels), Some(problem));
        Ok(Self {
            whole,
            scheme,
            stages,
            levels,
            pacing,
            problem,
            upkeep: None,
            rows,
            totals: Totals::default(),
        })
    }

    /// Solves the step that ends at `time`: to the case's tolerance, or `fully`.
    pub fn solve(&mut self, time: f64, fully: bool) -> (Level<N>, StopReason) {
        (self.scheme.model.time, self.scheme.past) = (time, Some(self.levels.past(time)));
        let (scheme, solver) = (&self.scheme, self.scheme.settings.solver);
        let mut guess = self.levels.trend(time, &scheme.weights.units.map(|unit| -unit));
        steps::advance(scheme, &self.levels.now().state, &mut guess);

        let problem = self.problem.take().expect("a step puts it back");
        let is_kept = self.upkeep.is_some() && problem.system.has_preconditioner();
        let mut problem = problem.map(|memory| Steady::new(scheme, solver.jacobian, memory));
        (problem.system.body, problem.work) = (Some(Body::new(scheme)), 0.0);
        let plan = Plan {
            footing: if is_kept { Footing::Linearised } else { Footing::Near },
            cfl: f64::INFINITY,
            reference: problem.evaluate(&guess),
            tolerance: if fully {
                solver.tolerance.min(f64::EPSILON.sqrt() * TUNING.precision)
            } else {
                solver.tolerance
            },
            max_steps: solver.max_steps.min(TUNING.wandering_steps),
            linear_tolerance: solver.linear_tolerance,
            is_march: false,
            interrupt: self.stages.controls.interrupt.clone(),
        };
        let (history, steps) = mpsc::channel();
        let observers = monitor(self.stages.began, move |step, _| _ = history.send(*step));
        let Outcome { state, residual, reason } = newton(&mut problem, guess, plan, observers);
        let reason = if residual <= solver.tolerance { StopReason::Tolerance } else { reason };
        self.stages.history = steps.try_iter().collect();
        for step in &self.stages.history {
            self.totals.krylov_iterations += step.krylov_iterations;
            self.totals.multigrid_cycles += step.multigrid_cycles;
        }

        // It is renewed once a step costs more than the mean of those that it has served.
        let (work, steps) = self.upkeep.filter(|_| is_kept).unwrap_or((0.0, 0.0));
        let is_worn = is_kept && problem.work * steps > work;
        self.upkeep =
            (reason.is_converged() && !is_worn).then_some((work + problem.work, steps + 1.0));
        let cells = scheme.conserved(&state, &mut problem.system.memory.values);
        self.problem = Some(problem.map(|system| system.memory));
        (Level { time, state, cells }, reason)
    }

    pub fn record(&mut self, level: Level<N>, Time { end, .. }: Time) {
        let (history, time) = (&self.stages.history, level.time);
        let last = history.last().copied().unwrap_or_default();
        let row = TimeStep { time, cl: last.cl, cd: last.cd, cm: last.cm, newton_steps: last.step };
        self.totals.residual = history
            .iter()
            .map(|step| step.residual)
            .fold(f64::INFINITY, f64::min)
            .max(self.totals.residual);
        self.rows.push(row);
        self.levels.push(level);
        if let Some(progress) = &self.stages.controls.progress {
            progress(Stage::Time { time, end }, &Step { step: self.rows.len(), ..last });
        }
    }

    /// The present state. Its cells are the conserved ones if those are as good a solution.
    fn present(&self) -> Vec<[f64; N]> {
        let (now, units, space) =
            (self.levels.now(), self.scheme.weights.units, &self.scheme.space);
        let is_far = |cell: usize| {
            (0..N).any(|k| {
                (now.state[cell][k] - now.cells[cell][k]).abs() >= f64::EPSILON.sqrt() * units[k]
            })
        };
        match space.ranks.any(space.owned(now.cells.len()).any(is_far)) {
            true => space.gather(&now.state[..]).into_owned(),
            false => space.gather(now.conserved()).into_owned(),
        }
    }

    fn clock(&self) -> Clock {
        let (now, before) = (self.levels.now(), self.levels.all.get(1));
        let mut cells = Vec::new();
        for level in self.levels.all.iter().take(2).filter(|_| before.is_some()) {
            let whole = self.scheme.space.gather(level.conserved());
            cells.extend(
                in_mesh_order(&self.stages.numbering, &whole)[..self.whole.grid.cells.len()]
                    .as_flattened(),
            );
        }
        Clock {
            time: now.time,
            step: before.map_or(0.0, |before| now.time - before.time),
            cells,
            rows: self.rows.clone(),
        }
    }

    pub fn saved(&self) -> FlowState {
        let state = to_saved(&self.scheme.settings.flow, &self.stages.numbering, &self.present());
        FlowState { clock: Some(self.clock()), ..state }
    }

    /// Why the step to this `level` failed.
    pub fn diagnosis(&self, level: &Level<N>) -> String {
        let (scheme, now) = (&self.scheme, self.levels.now().time);
        let place =
            worst_place(self.whole, &scheme.space.gather(scheme.residual_of(&level.state))).1;
        let least = scheme
            .space
            .gather(&level.state[..])
            .iter()
            .map(|state| scheme.primitive(state).pressure)
            .fold(f64::INFINITY, f64::min);
        let cure = match least < TUNING.precision * scheme.model.free_stream.pressure {
            true => {
                "The pressure has almost vanished: try a shorter time.step, or the flux hll at order 1, which keeps it positive."
            }
            false => "Try a shorter time.step, or a more dissipative flux.",
        };
        format!(
            "Newton did not converge in the step from time {now:.6}, even when that was cut to {:.2e}. The results are those of that time. The step's largest residual is {place}. {cure}",
            level.time - now
        )
    }

    pub fn finish(
        mut self,
        (reason, diagnosis): (StopReason, Option<String>),
        time: Time,
    ) -> Solution {
        let (clock, state, Totals { krylov_iterations, multigrid_cycles, residual }) =
            (self.clock(), self.present(), self.totals);
        self.scheme = copy(self.whole);
        self.scheme.model.time = clock.time;
        if let Some(problem) = self.problem {
            problem
                .timings
                .0
                .iter()
                .for_each(|&(phase, seconds)| self.stages.timings.add(phase, seconds));
            self.stages.total_steps = problem.steps;
        }
        let mut solution =
            results::gather(&self.scheme, Outcome { state, residual, reason }, self.stages);
        let summary = &mut solution.summary;
        (summary.newton_steps, summary.diagnosis, summary.time) =
            (summary.total_steps, diagnosis, Some(clock.time));
        (summary.krylov_iterations, summary.multigrid_cycles) =
            (krylov_iterations, multigrid_cycles);
        if !self.scheme.settings.forces.boundaries.is_empty() {
            Periods::of(&self.rows).iter().for_each(|periods| periods.enter(summary));
        }
        if let Some(step) = time.step.filter(|_| self.pacing.failures > 0 && summary.converged) {
            let message = format!(
                "Newton failed in {} of the time steps, each of which was then halved",
                self.pacing.failures
            );
            summary.warnings.push(Warning::coded(
                "halved-steps",
                message,
                format!("for even steps, lower time.step from {step}"),
            ));
        }
        solution.state.clock = Some(clock);
        solution
    }
}
