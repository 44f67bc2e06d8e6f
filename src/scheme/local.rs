//! The local equation of a cell, (19c): Σⱼ |Γⱼ| (F̂·n − Ĝ·n)ⱼ = |Ωₑ| s.
//!
//! Newton adds the time derivative (20), as a step in pseudo-time.

use crate::physics::equations::{AnyEquations, Point};
use crate::physics::number::Number;
use crate::physics::scalar::Scalar;
use crate::physics::state::State;

/// A cell's `outflow` with one more face's term, from the flux out of the cell.
#[inline(always)]
pub(crate) fn add_face<S: Scalar, const D: usize, const N: usize>(
    outflow: &mut State<S, D, N>,
    area: f64,
    flux: &State<S, D, N>,
) {
    *outflow = *outflow + flux.map(|flux| flux * area);
}

/// |Ωₑ| s, from the state and the mixed variables at the cell's centroid.
pub(crate) fn source<S: Number, const D: usize, const N: usize>(
    equations: &AnyEquations,
    centroid: &Point<S>,
    volume: f64,
) -> State<S, D, N> {
    let (gas, scalars) = equations.sources(centroid);
    State::new(gas.resized(), |j| scalars[j]).map(|source| source * volume)
}

/// The equation, once the `outflow` has the terms of all the cell's faces.
#[inline(always)]
pub(crate) fn local<S: Scalar, const D: usize, const N: usize>(
    outflow: State<S, D, N>,
    source: State<S, D, N>,
) -> State<S, D, N> {
    outflow - source
}
