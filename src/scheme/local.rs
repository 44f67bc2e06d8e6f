//! The local equation of a cell, (19c): |Ωₑ| dU/dt + Σⱼ |Γⱼ| (F̂·n − Ĝ·n)ⱼ = |Ωₑ| s.
//!
//! A steady solve has the time derivative (20) only as Newton's step in pseudo-time.

use crate::physics::equations::{AnyEquations, Point};
use crate::physics::gas::{Conserved, Gas};
use crate::physics::model::Scales;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, Scalar, dot};
use crate::physics::state::State;

/// One face's term, from the flux out of the cell.
#[inline(always)]
pub(crate) fn face<S: Over<G>, G: Copy, const D: usize, const N: usize>(
    area: G,
    flux: &State<S, D, N>,
) -> State<S, D, N> {
    flux.map(|flux| flux * area)
}

/// |Ωₑ| dU/dt by a backward difference (20), which is `rate` times U less what is `known` of it.
#[inline(always)]
pub(crate) fn storage<S: Scalar, const D: usize, const N: usize>(
    state: State<S, D, N>,
    known: &State<f64, D, N>,
    rate: f64,
    volume: S,
) -> State<S, D, N> {
    (state - known.map(S::from)).map(|change| change * (volume * rate))
}

/// What stands for the `change` of U in pseudo-time. With a flux for slow flow it is
/// Weiss and Smith's (1995): a rise of pressure stores 1/z² times the gas that it truly does.
///
/// The flux damps that same wave, so every disturbance decays. With the free stream's wave in its
/// place, some grow wherever the flow is over twice as fast as that stream.
#[inline(always)]
pub(crate) fn mass<const D: usize, const N: usize>(
    gas: Gas,
    scales: &Scales,
    state: &State<f64, D, N>,
    change: &State<f64, D, N>,
) -> State<f64, D, N> {
    let (w, own) = (gas.primitive(&state.gas()), change.gas());
    let internal = own.energy - dot(&w.velocity, &own.momentum)
        + 0.5 * dot(&w.velocity, &w.velocity) * own.density;
    let square = scales.impedance * scales.impedance;
    let stored = internal * (1.0 - square) / (square * scales.enthalpy * w.density);
    let mut wave = *state;
    wave.0[D + 1] += w.pressure;
    *change + wave.map(|component| component * stored)
}

/// |Ωₑ| s, from the state and the mixed variables at the cell's centroid.
pub(crate) fn source<S: Number, const D: usize, const N: usize>(
    equations: &AnyEquations,
    centroid: &Point<S>,
    volume: S,
) -> State<S, D, N> {
    let (gas, scalars) = equations.sources(centroid);
    State::new(gas.resized(), |j| scalars[j]).map(|source| source * volume)
}

/// The source of an axisymmetric flow: the stress on the two flanks of a cell's ring, at this `radius`.
/// `opening` is Σⱼ |Γⱼ| nⱼ over the ring's faces, so a uniform pressure pushes nothing.
pub(crate) fn hoop<S: Number, const D: usize, const N: usize>(
    centroid: &Point<S>,
    viscosity: S,
    radius: S,
    opening: &[S; D],
) -> State<S, D, N> {
    let (gradient, stretch, zero) =
        (centroid.velocity_gradient, centroid.velocity[1] / radius, S::from(0.0));
    let strain = stretch * 2.0 - (gradient[0][0] + gradient[1][1] + stretch) * (2.0 / 3.0);
    let stress = centroid.pressure - viscosity * strain;
    State::new(
        Conserved { density: zero, momentum: opening.map(|area| stress * area), energy: zero },
        |_| zero,
    )
}

/// The equation, once the `outflow` has the terms of all the cell's faces.
#[inline(always)]
pub(crate) fn local<S: Scalar, const D: usize, const N: usize>(
    outflow: State<S, D, N>,
    source: State<S, D, N>,
) -> State<S, D, N> {
    outflow - source
}
