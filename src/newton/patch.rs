//! Nonlinear elimination (Cai and Li 2011): where a step leaves nearly all of its residual in a few
//! cells, as a moving shock does, those cells are solved for on their own.
//!
//! A shock crosses about one cell in a step. On a patch such steps are cheap, so one step on the
//! whole grid can move it many cells.

use std::time::Instant;

use super::fold::release_shocks;
use super::{Equations, Pace, Plan};
use crate::machine::parallel;
use crate::physics::scalar::{array, dot};
use crate::scheme::Scheme;

/// On a smaller grid a patch costs as much as it saves.
const LEAST_CELLS: usize = 4000;

/// The cells whose squared residual is above the mean must hold this part of the whole.
const CONCENTRATION: f64 = 0.8;

/// The least and the most layers of cells round them, which give a shock room to move.
const RINGS: (usize, usize) = (2, 8);

/// The largest part of a grid that a patch may be.
const GREATEST_PART: f64 = 0.15;

/// A patch starts from this CFL number, and is done when its residual has fallen by this factor.
const CFL: f64 = 1e4;
const REDUCTION: f64 = 0.03;

/// Its steps may cost as much as so many on the whole grid, and be no more than so many.
const BUDGET: (usize, usize) = (3, 10);

/// A march through a fold may take this many times as long.
const MARCH_FACTOR: usize = 30;

/// With the paper's wave speed a shock stays wherever a patch leaves it. On fewer cells than this
/// that shows in the forces, so a patch waits until so many steps have found no better state.
const RELUCTANCE: (usize, usize) = (20_000, 4);

/// A step is nonlinear if it is larger than this, in units of the limits on a step.
const NONLINEAR_STEP: f64 = 0.05;

/// A patch is tried if a nonlinear step, or any other, leaves more than this of the residual.
const POOR_REDUCTION: (f64, f64) = (0.1, 0.5);

/// Whether a full step of this `size` and `reduction`, after `wandering` ones that found no better
/// state, calls for a patch.
pub(super) fn is_called_for<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    plan: &Plan,
    size: f64,
    reduction: f64,
    wandering: usize,
) -> bool {
    let cells = scheme.grid.cells.len();
    let is_allowed = match plan.pace {
        // In viscous flow the residual gathers in thin cells too, where a patch gains nothing.
        Pace::Bold => !scheme.is_viscous(),
        Pace::Wary => cells >= RELUCTANCE.0 || wandering >= RELUCTANCE.1,
        Pace::Marching => false,
    };
    let poor = if size > NONLINEAR_STEP { POOR_REDUCTION.0 } else { POOR_REDUCTION.1 };
    // A linear tolerance is given in order to watch Newton itself.
    is_allowed && plan.linear_tolerance.is_none() && cells >= LEAST_CELLS && reduction > poor
}

/// Solves a patch of `state` if its residual, which `equations` must hold and whose norm is `before`,
/// is concentrated enough. Returns the new norm, or `None` if the state is as it was.
pub(super) fn relax<const D: usize, const N: usize>(
    equations: &mut Equations<D, N>,
    state: &mut [[f64; N]],
    before: f64,
    allowed: f64,
    plan: &Plan,
) -> Option<f64> {
    let (began, scheme, residual) = (Instant::now(), equations.scheme, &equations.residual);
    let cells = choose_cells(scheme, residual)?;
    let (grid, numbering) = scheme.grid.cut_out(cells, scheme.cut());
    let patch = scheme.on_patch(&grid, &numbering, state);
    let faces = numbering.faces.iter().map(|&face| scheme.grid.cells.len() + face as usize);
    let unknowns: Vec<_> = numbering.cells.iter().map(|&cell| cell as usize).chain(faces).collect();
    let is_cut = |i: usize| {
        let face = i.checked_sub(grid.cells.len());
        face.is_some_and(|face| grid.faces[face].boundary() == Some(scheme.cut()))
    };

    // Along the cut the patch's equations differ from the grid's. A source makes up for that, so a
    // solution of the grid is left alone.
    let start: Vec<_> = unknowns.iter().map(|&i| state[i]).collect();
    let mut local = Equations::new(&patch, equations.jacobian, &|_, _| [0.0; 2]);
    local.evaluate(&start);
    local.source = parallel::collect(unknowns.len(), |i| match is_cut(i) {
        true => local.residual[i],
        false => array(|k| local.residual[i][k] - residual[unknowns[i]][k]),
    });

    let square = |i: usize| dot(&residual[unknowns[i]], &residual[unknowns[i]]);
    let inside = || (0..unknowns.len()).filter(|&i| !is_cut(i));
    let tolerance = REDUCTION * inside().map(square).sum::<f64>().sqrt() / plan.reference;
    let steps = (BUDGET.0 * scheme.grid.cells.len() / grid.cells.len()).min(BUDGET.1);
    let run = |local: &mut Equations<D, N>, start, pace, max_steps| {
        let plan = Plan { cfl: CFL, tolerance, max_steps, pace, ..plan.clone() };
        super::run(local, start, plan, None)
    };
    let mut outcome = run(&mut local, start.clone(), plan.pace, steps);
    if plan.pace == Pace::Wary && !outcome.reason.is_converged() {
        local.evaluate(&outcome.state);
        release_shocks(&patch, &squared_residuals(&patch, &local.residual), &mut outcome.state);
        outcome = run(&mut local, outcome.state, Pace::Marching, MARCH_FACTOR * steps);
    }
    equations.steps += local.steps;
    equations.work += local.work * grid.cells.len() as f64 / scheme.grid.cells.len() as f64;
    equations.timings.add("patches", began.elapsed().as_secs_f64());

    let mut put = |values: &[[f64; N]]| {
        inside().for_each(|i| state[unknowns[i]] = values[i]);
        equations.evaluate(state)
    };
    let after = put(&outcome.state);
    let is_supersonic = |state| {
        let w = scheme.primitive(state);
        dot(&w.velocity, &w.velocity) > scheme.model.gas.sound_speed(&w).powi(2)
    };
    // Only a shock that has moved may leave a larger residual behind. And a far field is a poor
    // stand-in for diffusion across the cut, which must not cost the whole step.
    let is_unbearable = scheme.is_viscous() && after >= allowed;
    if after > before && (is_unbearable || !start.iter().any(is_supersonic)) {
        put(&start);
        return None;
    }
    Some(after)
}

/// That of each cell, with half of its faces'.
fn squared_residuals<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    residual: &[[f64; N]],
) -> Vec<f64> {
    let (grid, count) = (scheme.grid, scheme.grid.cells.len());
    let square = |i: usize| dot(&residual[i], &residual[i]);
    parallel::collect(count, |cell| {
        let faces = grid.sides.of(cell).iter().map(|&side| square(count + side as usize / 2));
        square(cell) + 0.5 * faces.sum::<f64>()
    })
}

fn choose_cells<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    residual: &[[f64; N]],
) -> Option<Vec<u32>> {
    let (grid, count) = (scheme.grid, scheme.grid.cells.len());
    let squares = squared_residuals(scheme, residual);
    let mean = squares.iter().sum::<f64>() / count as f64;
    let seeds: Vec<_> = (0..count as u32).filter(|&cell| squares[cell as usize] > mean).collect();
    let held: f64 = seeds.iter().map(|&cell| squares[cell as usize]).sum();
    let most = (GREATEST_PART * count as f64) as usize;
    (held > CONCENTRATION * mean * count as f64)
        .then(|| grid.surroundings(seeds, RINGS.1, most))
        .and_then(|(cells, rings)| (rings >= RINGS.0).then_some(cells))
}
