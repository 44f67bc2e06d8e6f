//! Second order: a cell's values, carried to its faces by a limited least-squares gradient. The
//! fluxes (14) then take those for U, ε and φ.
//!
//! `primitives` are density, velocity, pressure and the scalars, in each cell.

use super::reach::Reach;
use crate::mesh::grid::{Grid, Image, Stencil, difference};
use crate::physics::gas::Gas;
use crate::physics::limiter::{AnyLimiter, Slope};
use crate::physics::number::Number;
use crate::physics::scalar::{Scalar, array, dot};
use crate::physics::state::State;
use crate::physics::viscous::Mixed;

/// The limiter halves a gradient if the neighbours' pressures miss its plane by this part of the
/// pressure. Less smears shocks and adds drag at leading edges; more lets shocks overshoot.
const SHOCK_MISFIT: f64 = 0.035;

/// The derivatives of a cell's primitives along each axis.
#[inline(always)]
pub(crate) fn gradient<S: Scalar, const D: usize, const N: usize>(
    stencil: &Stencil<D>,
    primitives: &[[S; N]],
    cell: usize,
) -> [[S; N]; D] {
    let (own, mut gradient) = (primitives[cell], [[S::from(0.0); N]; D]);
    for term in stencil.terms.of(cell) {
        let other = &primitives[term.other as usize];
        for k in 0..N {
            let difference = other[k] - own[k];
            for (slope, &weight) in gradient.iter_mut().zip(&term.weight) {
                slope[k] += difference * weight;
            }
        }
    }
    for image in stencil.images.of(cell) {
        let other = State(primitives[image.term.other as usize]).turned(&image.turn).0;
        for (slope, weight) in gradient.iter_mut().zip(image.term.weight) {
            *slope = array(|k| slope[k] + (other[k] - own[k]) * weight);
        }
    }
    gradient
}

/// The same for the `mixed` variables of each cell.
#[inline(always)]
pub(crate) fn mixed_gradient<S: Scalar, const D: usize, const N: usize>(
    stencil: &Stencil<D>,
    mixed: impl Fn(usize) -> Mixed<S, D, N>,
    cell: usize,
) -> [Mixed<S, D, N>; D] {
    let (own, mut gradient) = (mixed(cell), [Mixed::from_fn(|_| S::from(0.0)); D]);
    for term in stencil.terms.of(cell) {
        let other = mixed(term.other as usize);
        let difference = Mixed::from_gradients(|k, i| other.0[k][i] - own.0[k][i]);
        for (slope, weight) in gradient.iter_mut().zip(term.weight) {
            slope.add_scaled(weight, &difference);
        }
    }
    for image in stencil.images.of(cell) {
        let mut difference = mixed(image.term.other as usize).turned(&image.turn);
        difference.add_scaled(-1.0, &own);
        for (slope, weight) in gradient.iter_mut().zip(image.term.weight) {
            slope.add_scaled(weight, &difference);
        }
    }
    gradient
}

/// A factor on the gradient that is 1 − O(h⁴) in smooth flow and near 0 at a shock. It has no `min`
/// or `max`, so it has derivatives everywhere and Newton converges.
#[inline(always)]
pub(crate) fn limiter<S: Scalar, const D: usize, const N: usize>(
    grid: &Grid<D>,
    stencil: &Stencil<D>,
    primitives: &[[S; N]],
    cell: usize,
    gradient: &[[S; N]; D],
) -> S {
    let (density, pressure) = (primitives[cell][0], primitives[cell][D + 1]);
    let slope = |k: usize| array::<S, D>(|i| gradient[i][k]);

    // How far the neighbours' pressures lie from the cell's plane.
    let mut misfit = S::from(0.0);
    for term in stencil.terms.of(cell) {
        let other = term.other as usize;
        let offset = difference(&grid.cells[other].centroid, &grid.cells[cell].centroid);
        let miss = primitives[other][D + 1] - pressure - dot(&slope(D + 1), &offset);
        misfit += miss * miss * f64::from(term.share);
    }
    for Image { term, offset, .. } in stencil.images.of(cell) {
        let miss = primitives[term.other as usize][D + 1] - pressure - dot(&slope(D + 1), offset);
        misfit += miss * miss * f64::from(term.share);
    }
    let per_pressure = (pressure * pressure).recip();
    let shock = misfit * per_pressure * SHOCK_MISFIT.powi(-2);

    // The squared relative changes t² out to the faces. As t/(1 + t⁴) < 0.6, density and pressure
    // stay positive there.
    let (per_density, mut steepness) = ((density * density).recip(), S::from(0.0));
    for &side in grid.sides.of(cell) {
        let offset = grid.offset(cell, side as usize / 2);
        let (a, b) = (dot(&slope(0), &offset), dot(&slope(D + 1), &offset));
        steepness += a * a * per_density + b * b * per_pressure;
    }
    (shock + steepness * steepness + 1.0).recip()
}

/// The factor on each primitive's gradient, by a `limiter` that keeps to the range of the neighbours.
#[inline(never)]
pub(crate) fn factors<S: Number, const D: usize, const N: usize>(
    grid: &Grid<D>,
    limiter: &AnyLimiter,
    primitives: &[[S; N]],
    cell: usize,
    gradient: &[[S; N]; D],
) -> [S; N] {
    let (own, volume) = (State::<S, D, N>(primitives[cell]), grid.cells[cell].volume);
    let (cell_size, mut least, mut most) =
        (if D == 2 { volume.sqrt() } else { volume.cbrt() }, own.0, own.0);
    for &side in grid.sides.of(cell) {
        let Some(other) = grid.across(side).1.map(|other| State(primitives[other])) else {
            continue;
        };
        let other = grid.motion_across(side).map_or(other, |motion| other.turned(&motion.turn)).0;
        (least, most) = (array(|k| least[k].min(other[k])), array(|k| most[k].max(other[k])));
    }
    let mut factors = [S::from(1.0); N];
    // A boundary has no neighbour beyond it, so a cell beside one is always at an end of the range.
    for &side in grid.sides.of(cell).iter().filter(|&&side| grid.across(side).1.is_some()) {
        let offset = grid.offset(cell, side as usize / 2);
        for (k, factor) in factors.iter_mut().enumerate() {
            let change = dot(&array(|i| gradient[i][k]), &offset);
            let room = if change.re() > 0.0 { most[k] - own.0[k] } else { own.0[k] - least[k] };
            let per_unit = if k == 0 || k == D + 1 {
                own.0[k].min(S::from(1.0)).recip()
            } else {
                S::from(1.0)
            };
            *factor = factor.min(limiter.factor(&Slope {
                change: change.abs() * per_unit,
                room: room * per_unit,
                cell_size,
            }));
        }
    }
    factors
}

/// A cell's state at the face that lies at `offset`.
#[inline(always)]
pub(crate) fn state_at<S: Scalar, const D: usize, const N: usize>(
    gas: Gas,
    own: &[S; N],
    gradient: &[[S; N]; D],
    offset: &[f64; D],
    reach: Reach,
) -> State<S, D, N> {
    let mut there = *own;
    for (slope, distance) in gradient.iter().zip(offset) {
        let part = |k: usize| f64::from(if k < D + 2 { reach.state } else { reach.scalars });
        there = array(|k| there[k] + slope[k] * (distance * part(k)));
    }
    if reach.pressure < 1.0 {
        let pressure = own[D + 1] + (there[D + 1] - own[D + 1]) * f64::from(reach.pressure);
        (there[0], there[D + 1]) = (there[0] * pressure / there[D + 1], pressure);
    }
    State::from_primitives(gas, &there)
}

/// The scalar that is unknown `k`, at the place where [`mixed_at`] takes the mixed variables. Diffusion
/// depends on that value. In a thin cell the stress is then the same on both sides, as it is in a
/// boundary layer; and a trace's equation stays monotone where the diffusivity leaps.
#[inline(always)]
pub(crate) fn scalar_at<S: Scalar, const D: usize, const N: usize>(
    own: &[S; N],
    gradient: &[[S; N]; D],
    k: usize,
    offset: &[f64; D],
    reach: Reach,
) -> S {
    own[k] + dot(&array(|i| gradient[i][k]), offset) * f64::from(reach.mixed)
}

/// Its mixed variables there, from their `slope` along each axis. Left constant, the stress would
/// cancel in the local equation, and leave an error of first order in the pressure.
#[inline(always)]
pub(crate) fn mixed_at<S: Scalar, const D: usize, const N: usize>(
    mut mixed: Mixed<S, D, N>,
    slope: impl Fn(usize) -> Mixed<S, D, N>,
    offset: &[f64; D],
    reach: Reach,
) -> Mixed<S, D, N> {
    for (axis, distance) in offset.iter().enumerate() {
        mixed.add_scaled(distance * f64::from(reach.mixed), &slope(axis));
    }
    mixed
}

/// A cell's shock sensor: the sum of the squared relative jumps of pressure round it.
#[inline(always)]
pub(crate) fn shock<S: Scalar, const D: usize>(grid: &Grid<D>, pressures: &[S], cell: usize) -> S {
    let (own, mut sum) = (pressures[cell], S::from(0.0));
    for other in grid.neighbours(cell) {
        let jump = (pressures[other] - own) / (pressures[other] + own);
        sum += jump * jump;
    }
    sum
}
