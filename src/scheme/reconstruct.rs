//! Second order: a cell's values, carried to its faces by a limited least-squares gradient. The
//! fluxes (14) then take those for U, ε and φ.
//!
//! `primitives` are density, velocity, pressure and the scalars, in each cell.

use super::reach::Reach;
use crate::mesh::grid::{Around, Grid, View};
use crate::physics::gas::Gas;
use crate::physics::limiter::{AnyLimiter, Slope};
use crate::physics::number::Number;
use crate::physics::scalar::{Over, Scalar, array, dot};
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::support::lens::Lens;

/// The limiter halves a gradient if the neighbours' pressures miss its plane by this part of the
/// pressure. Less smears shocks and adds drag at leading edges; more lets shocks overshoot.
const SHOCK_MISFIT: f64 = 0.035;

/// The derivatives of a cell's primitives along each axis.
#[inline(always)]
pub(crate) fn gradient<S: Over<L::Number>, L: Lens, const D: usize, const N: usize>(
    around: &Around<L, D>,
    primitives: impl Fn(usize) -> [S; N],
) -> [[S; N]; D] {
    let (own, mut gradient) = (primitives(around.cell), [[S::zero(); N]; D]);
    for term in around.terms() {
        let other = primitives(term.other());
        let difference: [S; N] = array(|k| other[k] - own[k]);
        for (slope, weight) in gradient.iter_mut().zip(term.weight()) {
            *slope = array(|k| slope[k] + difference[k] * weight);
        }
    }
    for image in around.images() {
        let other = State(primitives(image.other())).turned(&image.turn()).0;
        for (slope, weight) in gradient.iter_mut().zip(image.weight()) {
            *slope = array(|k| slope[k] + (other[k] - own[k]) * weight);
        }
    }
    gradient
}

/// The same for the `mixed` variables of each cell.
#[inline(always)]
pub(crate) fn mixed_gradient<S: Over<L::Number>, L: Lens, const D: usize, const N: usize>(
    around: &Around<L, D>,
    mixed: impl Fn(usize) -> Mixed<S, D, N>,
) -> [Mixed<S, D, N>; D] {
    let (own, mut gradient) = (mixed(around.cell), [Mixed::from_fn(|_| S::zero()); D]);
    for term in around.terms() {
        let other = mixed(term.other());
        let difference = Mixed::from_gradients(|k, i| other.0[k][i] - own.0[k][i]);
        for (slope, weight) in gradient.iter_mut().zip(term.weight()) {
            slope.add_scaled(weight, &difference);
        }
    }
    for image in around.images() {
        let other = mixed(image.other()).turned(&image.turn());
        let difference = Mixed::from_gradients(|k, i| other.0[k][i] - own.0[k][i]);
        for (slope, weight) in gradient.iter_mut().zip(image.weight()) {
            slope.add_scaled(weight, &difference);
        }
    }
    gradient
}

/// A factor on the gradient that is 1 − O(h⁴) in smooth flow and near 0 at a shock. It has no `min`
/// or `max`, so it has derivatives everywhere and Newton converges.
#[inline(always)]
pub(crate) fn limiter<S: Over<L::Number>, L: Lens, const D: usize, const N: usize>(
    around: &Around<L, D>,
    primitive: impl Fn(usize, usize) -> S,
    gradient: &[[S; N]; D],
) -> S {
    let slopes: [[S; D]; 2] = array(|which| array(|i| gradient[i][which * (D + 1)]));
    let own = [primitive(around.cell, 0), primitive(around.cell, D + 1)];
    let misfit = misfit(around, |cell| primitive(cell, D + 1), &slopes[1]);
    smooth((around.view, around.cell), misfit, own, &slopes)
}

/// How far the neighbours' pressures lie from the cell's plane, at the offsets that it was fitted to.
#[inline(always)]
pub(crate) fn misfit<S: Over<L::Number>, L: Lens, const D: usize>(
    around: &Around<L, D>,
    pressure: impl Fn(usize) -> S,
    slope: &[S; D],
) -> S {
    let (own, mut misfit) = (pressure(around.cell), S::zero());
    for term in around.terms() {
        let miss = pressure(term.other()) - own - dot(slope, &around.offset(&term));
        misfit += miss * miss * term.share();
    }
    for image in around.images() {
        let miss = pressure(image.other()) - own - dot(slope, &image.offset());
        misfit += miss * miss * image.share();
    }
    misfit
}

/// The [`limiter`], from that `misfit` and from the cell's density and pressure with their `slopes`.
#[inline(always)]
pub(crate) fn smooth<S: Over<L::Number>, L: Lens, const D: usize>(
    (view, cell): (View<L, D>, usize),
    misfit: S,
    [density, pressure]: [S; 2],
    slopes: &[[S; D]; 2],
) -> S {
    let per_pressure = (pressure * pressure).recip();
    let shock = misfit * per_pressure * SHOCK_MISFIT.powi(-2);

    // The squared relative changes t² out to the faces. As t/(1 + t⁴) < 0.6, density and pressure
    // stay positive there.
    let (per_density, mut steepness) = ((density * density).recip(), S::zero());
    for &side in view.grid.sides.of(cell) {
        let offset = view.offset(cell, side as usize / 2);
        let (a, b) = (dot(&slopes[0], &offset), dot(&slopes[1], &offset));
        steepness += a * a * per_density + b * b * per_pressure;
    }
    (shock + steepness * steepness + 1.0).recip()
}

/// The factor on each primitive's gradient, by a `limiter` that keeps to the range of the neighbours.
#[inline(never)]
pub(crate) fn factors<S: Number + Over<L::Number>, L: Lens, const D: usize, const N: usize>(
    (view, cell): (View<L, D>, usize),
    limiter: &AnyLimiter,
    primitives: impl Fn(usize) -> [S; N],
    gradient: &[[S; N]; D],
) -> [S; N] {
    let (grid, own, volume) = (
        view.grid,
        State::<S, D, N>(primitives(cell)),
        <S as Over<L::Number>>::of(view.volume(cell)),
    );
    let (cell_size, mut least, mut most) =
        (if D == 2 { volume.sqrt() } else { volume.cbrt() }, own.0, own.0);
    for &side in grid.sides.of(cell) {
        let Some(other) = grid.across(side).1.map(|other| State(primitives(other))) else {
            continue;
        };
        let other =
            grid.motion_across(side).map_or(other, |motion| other.turned::<f64>(&motion.turn)).0;
        (least, most) = (array(|k| least[k].min(other[k])), array(|k| most[k].max(other[k])));
    }
    let mut factors = [S::from(1.0); N];
    // A boundary has no neighbour beyond it, so a cell beside one is always at an end of the range.
    for &side in grid.sides.of(cell).iter().filter(|&&side| grid.across(side).1.is_some()) {
        let offset = view.offset(cell, side as usize / 2);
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

/// A `gradient` with each primitive's factor.
#[inline(always)]
pub(crate) fn limited<S: Scalar, const D: usize, const N: usize>(
    gradient: &[[S; N]; D],
    factors: &[S; N],
) -> [[S; N]; D] {
    array(
        #[inline(always)]
        |i| array(|k| gradient[i][k] * factors[k]),
    )
}

/// A cell's primitives at the face that lies at `offset`.
#[inline(always)]
pub(crate) fn primitives_at<S: Over<G>, G: Scalar, const D: usize, const N: usize>(
    own: &[S; N],
    gradient: &[[S; N]; D],
    offset: &[G; D],
    reach: Reach<G>,
) -> [S; N] {
    let mut there = *own;
    for (slope, &distance) in gradient.iter().zip(offset) {
        there = array(|k| there[k] + slope[k] * (distance * reach.of::<D>(k)));
    }
    there
}

/// Its state `there`, once the pressure has been drawn back towards its `own` by its [`reach`](Reach::pressure).
#[inline(always)]
pub(crate) fn state_at<S: Over<G>, G: Scalar, const D: usize, const N: usize>(
    gas: Gas,
    mut there: [S; N],
    own: S,
    reach: G,
) -> State<S, D, N> {
    if reach.re() < 1.0 {
        let pressure = own + (there[D + 1] - own) * reach;
        (there[0], there[D + 1]) = (there[0] * pressure / there[D + 1], pressure);
    }
    State::from_primitives(gas, &there)
}

/// The scalar that is unknown `k`, at the place where [`mixed_at`] takes the mixed variables. Diffusion
/// depends on that value. In a thin cell the stress is then the same on both sides, as it is in a
/// boundary layer; and a trace's equation stays monotone where the diffusivity leaps.
#[inline(always)]
pub(crate) fn scalar_at<S: Over<G>, G: Scalar, const D: usize, const N: usize>(
    own: &[S; N],
    gradient: &[[S; N]; D],
    k: usize,
    offset: &[G; D],
    reach: Reach<G>,
) -> S {
    own[k] + dot(&array(|i| gradient[i][k]), offset) * reach.mixed
}

/// Its mixed variables there, from their `slope` along each axis. Left constant, the stress would
/// cancel in the local equation, and leave an error of first order in the pressure.
#[inline(always)]
pub(crate) fn mixed_at<S: Over<G>, G: Scalar, const D: usize, const N: usize>(
    mut mixed: Mixed<S, D, N>,
    slope: impl Fn(usize) -> Mixed<S, D, N>,
    offset: &[G; D],
    reach: Reach<G>,
) -> Mixed<S, D, N> {
    for (axis, &distance) in offset.iter().enumerate() {
        mixed.add_scaled(distance * reach.mixed, &slope(axis));
    }
    mixed
}

/// A cell's shock sensor: the sum of the squared relative jumps of pressure round it.
#[inline(always)]
pub(crate) fn shock<S: Scalar, const D: usize>(
    grid: &Grid<D>,
    pressure: impl Fn(usize) -> S,
    cell: usize,
) -> S {
    let (own, mut sum) = (pressure(cell), S::from(0.0));
    for other in grid.neighbours(cell).map(pressure) {
        let jump = (other - own) / (other + own);
        sum += jump * jump;
    }
    sum
}
