//! Nonlinear elimination (Cai and Li 2011): where a step leaves nearly all of its residual in a few
//! cells, as a moving shock does, those cells are solved for on their own.
//!
//! A shock crosses about one cell in a step. On a patch such steps are cheap, so one step on the
//! whole grid can move it many cells.

use std::time::Instant;

use argmin::core::observers::Observers;

use super::cutout::Cutout;
use super::fold::release_shocks;
use super::settle::SettleTraces;
use super::steps::Pace;
use super::system::Steady;
use crate::assemble::Scheme;
use crate::machine::parallel;
use crate::newton::{Iterate, Newton, Outcome, Plan, Problem, Remedy, Trial};
use crate::physics::scalar::dot;
use crate::support::tuning::TUNING;

/// Runs Newton on a flow, with its remedies.
pub(crate) fn newton<const D: usize, const N: usize>(
    problem: &mut Problem<Steady<D, N>, N>,
    start: Vec<[f64; N]>,
    plan: Plan,
    observers: Observers<Iterate<N>>,
) -> Outcome<N> {
    Newton::new(plan, &[&SettleTraces, &Patch]).run(problem, start, observers)
}

struct Patch;

impl<const D: usize, const N: usize> Remedy<Steady<'_, D, N>, N> for Patch {
    fn apply(
        &self,
        problem: &mut Problem<Steady<'_, D, N>, N>,
        next: &mut [[f64; N]],
        trial: &Trial,
    ) -> bool {
        let (scheme, before) = (problem.system.scheme, problem.norm);
        let cells = is_called_for(problem, trial).then(|| choose_cells(problem));
        let Some(cells) = cells.flatten() else { return false };
        let cutout = Cutout::new(scheme, cells, next);
        let (start, end) = (&cutout.start, solve(problem, &cutout, trial.plan));
        let mut put = |values: &[[f64; N]]| {
            cutout.put(values, next);
            scheme.space.fill(next);
            problem.evaluate(next)
        };
        let after = put(&end);
        let is_supersonic = |state| {
            let w = scheme.primitive(state);
            dot(&w.velocity, &w.velocity) > scheme.model.gas.sound_speed(&w).powi(2)
        };
        // Only a shock that has moved may leave a larger residual behind. And a far field is a poor
        // stand-in for diffusion across the cut, which must not cost the whole step.
        let is_unbearable = scheme.is_viscous() && after >= trial.allowed;
        let is_undone = after > before
            && (is_unbearable || !scheme.space.ranks.any(start.iter().any(is_supersonic)));
        if is_undone {
            put(start);
        }
        !is_undone
    }
}

fn is_called_for<const D: usize, const N: usize>(
    problem: &Problem<Steady<D, N>, N>,
    trial: &Trial,
) -> bool {
    let (scheme, cells) = (problem.system.scheme, problem.system.scheme.extent.cells);
    let is_allowed = match problem.system.pace {
        // In viscous flow only the shocks of a supersonic stream lie clear enough of the boundary layers.
        Pace::Bold => !scheme.is_viscous() || scheme.settings.flow.mach > 1.0,
        // With the paper's wave speed a shock stays wherever a patch leaves it. On a small grid that
        // shows in the forces, so there a patch waits until Newton starts to circle.
        Pace::Wary => {
            cells >= 10 * TUNING.small_grid || 4 * trial.wandering >= TUNING.wandering_steps
        }
        Pace::Marching => false,
    };
    let poor = if trial.size > 0.5 * TUNING.large_step { TUNING.poor } else { 0.5 };
    // A linear tolerance is given in order to watch Newton itself.
    is_allowed
        && scheme.past.is_none()
        && trial.length == 1.0
        && trial.plan.linear_tolerance.is_none()
        && cells >= 2 * TUNING.small_grid
        && problem.norm > poor * trial.before
}

/// Solves for a `cutout` of a state whose residual `problem` holds.
fn solve<const D: usize, const N: usize>(
    problem: &mut Problem<Steady<D, N>, N>,
    cutout: &Cutout<D, N>,
    plan: &Plan,
) -> Vec<[f64; N]> {
    let (began, Cutout { scheme: patch, start, .. }) = (Instant::now(), cutout);

    let (mut local, norm) = cutout.problem(&problem.residual, problem.system.jacobian);
    let (tolerance, pace) = (TUNING.patch_goal * norm / plan.reference, problem.system.pace);
    let run = |local: &mut Problem<Steady<D, N>, N>, start, pace, max_steps| {
        let (cfl, is_march) = (10.0 * TUNING.warm_cfl, pace == Pace::Marching);
        local.system.pace = pace;
        newton(
            local,
            start,
            Plan { cfl, tolerance, max_steps, is_march, ..plan.clone() },
            Observers::new(),
        )
    };
    let mut outcome = run(&mut local, start.clone(), pace, TUNING.patch_rings + 2);
    if pace == Pace::Wary && !outcome.reason.is_converged() {
        local.evaluate(&outcome.state);
        release_shocks(patch, &squared_residuals(patch, &local.residual), &mut outcome.state);
        outcome = run(&mut local, outcome.state, Pace::Marching, 3 * TUNING.coarse_goal.1);
    }
    problem.steps += local.steps;
    problem.work +=
        local.work * patch.extent.cells as f64 / problem.system.scheme.extent.cells as f64;
    problem.timings.add("patches", began.elapsed().as_secs_f64());
    outcome.state
}

/// That of each cell, with half of its faces'.
fn squared_residuals<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    residual: &[[f64; N]],
) -> Vec<f64> {
    let (grid, count) = (&*scheme.grid, scheme.grid.cells.len());
    let square = |i: usize| dot(&residual[i], &residual[i]);
    parallel::collect(count, |cell| {
        let faces = grid.sides.of(cell).iter().map(|&side| square(count + side as usize / 2));
        square(cell) + 0.5 * faces.sum::<f64>()
    })
}

/// The cells that hold the residual, if they are few, with at least two layers round them. A rank may have none
/// of them.
fn choose_cells<const D: usize, const N: usize>(
    problem: &Problem<Steady<D, N>, N>,
) -> Option<Vec<u32>> {
    let (scheme, [concentration, part]) = (problem.system.scheme, TUNING.patch_parts);
    let squares = squared_residuals(scheme, &problem.residual);
    let (space, count) = (&scheme.space, scheme.extent.cells as f64);
    let total = space.ranks.sum(space.owned(squares.len()).map(|cell| squares[cell]).sum());
    // In viscous flow the residual gathers in thin cells too, where a patch gains nothing.
    let has_layers = scheme.is_viscous() && problem.system.pace == Pace::Bold;
    let is_seed = |cell: usize| {
        space.owns(cell)
            && squares[cell] > total / count
            && !(has_layers && scheme.grid.is_thin(cell))
    };
    let held = space
        .ranks
        .sum((0..squares.len()).filter(|&cell| is_seed(cell)).map(|cell| squares[cell]).sum());
    (held > concentration * total).then_some(())?;
    let marks = |is_marked: &(dyn Fn(usize) -> bool + Sync)| {
        let mut marks = parallel::collect(scheme.unknowns(), |i| {
            [f32::from(i < squares.len() && is_marked(i))]
        });
        space.fill(&mut marks);
        marks
    };
    let (mut chosen, mut rings) = (marks(&is_seed), 0);
    while rings < TUNING.patch_rings {
        let is_chosen = |cell: usize| chosen[cell] != [0.0];
        let wider = marks(&|cell| is_chosen(cell) || scheme.grid.neighbours(cell).any(is_chosen));
        if space.sum(squares.len(), |cell| wider[cell][0].into()) > part * count {
            break;
        }
        (chosen, rings) = (wider, rings + 1);
    }
    (rings >= 2)
        .then(|| (0..squares.len() as u32).filter(|&cell| chosen[cell as usize] != [0.0]).collect())
}
