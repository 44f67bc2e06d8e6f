//! Brings an interpolated state near the solution of a grid that is too large to solve at once.
//!
//! Interpolation leaves errors from cell to cell, and any slab of the grid can remove those by itself.
//! What is left is smooth, and an adjoint from a coarser grid can weigh it.

use argmin::core::observers::Observers;

use super::cutout::Cutout;
use super::patch::newton;
use crate::assemble::Scheme;
use crate::assemble::settings::Jacobian;
use crate::machine::memory;
use crate::newton::{Footing, Plan};
use crate::post::solution::Controls;
use crate::support::scalar::dot;
use crate::support::tuning::TUNING;

/// The part of its residual that a slab may keep, and its most steps. An estimate is then within a few
/// per cent of that from a whole solve.
const GOAL: (f64, usize) = (0.01, 6);

/// The layers of cells by which slabs overlap: a few times the reach of a cell's equations.
const OVERLAP: usize = 6;

/// Solves roughly on slabs of up to so many `cells`, from upstream. Gives the part of their residual
/// that is left.
pub(super) fn relax<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &mut [[f64; N]],
    cells: usize,
    controls: &Controls,
) -> f64 {
    let (grid, mut squares) = (&*scheme.grid, [f64::MIN_POSITIVE, 0.0]);
    for slab in slabs(scheme, state, cells).into_iter().take_while(|_| !controls.is_interrupted()) {
        let most = slab.len() + cells / 2;
        let slab = grid.surroundings(slab, OVERLAP, most);
        memory::give_back();
        let residual = scheme.residual_of(state);
        let cutout = Cutout::new(scheme, slab, state);
        let (mut equations, norm) = cutout.problem(&residual, Jacobian::Exact);
        drop(residual);
        let plan = Plan {
            footing: Footing::Unknown,
            cfl: TUNING.warm_cfl,
            reference: norm,
            tolerance: GOAL.0,
            max_steps: GOAL.1,
            linear_tolerance: None,
            is_march: false,
            interrupt: controls.interrupt.clone(),
        };
        let outcome = newton(&mut equations, cutout.start.clone(), plan, Observers::new());
        let left = if outcome.reason.is_converged() { 0.0 } else { norm * outcome.residual };
        squares = [squares[0] + norm * norm, squares[1] + left * left];
        cutout.put(&outcome.state, state);
    }
    (squares[1] / squares[0]).sqrt()
}

/// The cells in order of x, in lots of up to `most`. A shock at a cut would settle in the wrong place, so
/// each cut is made where the cells on both sides have the least residual.
fn slabs<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    most: usize,
) -> Vec<Vec<u32>> {
    let (cells, residual) = (&scheme.grid.cells, scheme.residual_of(state));
    let mut order = Vec::from_iter(0..cells.len() as u32);
    order.sort_by(|&a, &b| cells[a as usize].centroid[0].total_cmp(&cells[b as usize].centroid[0]));
    let mut sums = vec![0.0];
    for row in order.iter().map(|&cell| &residual[cell as usize]) {
        sums.push(sums[sums.len() - 1] + dot(row, row));
    }
    let near = |cut: &usize| sums[(cut + most / 4).min(cells.len())] - sums[cut - most / 4];
    let (mut slabs, mut start) = (Vec::new(), 0);
    while cells.len() - start > most {
        let cuts = start + most / 3..start + most;
        let end = cuts.min_by(|a, b| near(a).total_cmp(&near(b))).unwrap_or(cells.len());
        slabs.push(order[start..end].to_vec());
        start = end;
    }
    slabs.push(order.split_off(start));
    slabs
}
