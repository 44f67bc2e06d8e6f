//! The numerical flux out of a cell, (14a) less (14b):
//!
//! F̂·n − Ĝ·n = F(Û)·n + τᵃ(U − Û) − G(Û, ε, φ)·n + τᵈ(U − Û).
//!
//! Both cells of a face use the normal of the left one, and `outward` is −1 for the right one.

use crate::physics::equations::Fluid;
use crate::physics::flux::Side;
use crate::physics::gas::{Conserved, Gas};
use crate::physics::scalar::{Scalar, array};
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed, Transport, viscous_flux};
use crate::physics::waves::{PerWave, Waves};

/// A face, with its own state.
#[derive(Clone, Copy)]
pub(crate) struct Trace<S, const D: usize, const N: usize> {
    pub gas: Gas,
    pub normal: [S; D],
    /// Û
    pub state: State<S, D, N>,
    pub speeds: Side<S>,
    /// The flux's factor z on the acoustic impedance.
    pub impedance: S,
}

impl<S: Scalar, const D: usize, const N: usize> Trace<S, D, N> {
    #[inline(always)]
    pub fn waves(&self) -> Waves<S, D> {
        Waves::with_sound_speed(self.gas, &self.state.gas(), &self.normal, self.speeds.c)
    }

    /// The jump or flux of the scalars that goes with one of the `gas`, plus each one's `own`.
    #[inline(always)]
    pub fn carrying(&self, gas: Conserved<S, D>, own: impl Fn(usize) -> S) -> State<S, D, N> {
        State::new(gas, |j| self.state.scalar(j) * gas.density + own(j))
    }
}

/// One of a face's cells, as the face sees it.
#[derive(Clone, Copy)]
pub(crate) struct Beside<S, const D: usize, const N: usize> {
    /// U, at the face.
    pub state: State<S, D, N>,
    pub speeds: Side<S>,
    /// τᵃ, from the chosen flux (17).
    pub tau: PerWave<S>,
}

/// The gas's τᵃ(U − Û).
///
/// If `whole` is 1 and not 0, the acoustic waves carry the true jumps of pressure and velocity: in
/// slow flow the linearised jump of pressure, divided by z, is swamped by the square of that of
/// velocity.
#[inline(always)]
pub(crate) fn gas_damping<S: Scalar, const D: usize, const N: usize>(
    trace: &Trace<S, D, N>,
    cell: &Beside<S, D, N>,
    whole: f64,
) -> Conserved<S, D> {
    let (waves, jump, z) = (trace.waves(), cell.state.gas() - trace.state.gas(), trace.impedance);
    let (inside, own) = (cell.speeds, trace.speeds);
    let (linear, exact) =
        (waves.acoustic(&jump), [inside.p - own.p, (inside.vn - own.vn) * inside.rho]);
    let acoustic = array(|i| linear[i] * (1.0 - whole) + exact[i] * whole);
    waves.scale_with(cell.tau, [z.recip(), z], &jump, acoustic)
}

/// τᵃ(U − Û), from the `gas`'s. A scalar goes with the mass, and its own jump is a shear wave. So a
/// uniform one stays uniform under any flux.
#[inline(always)]
pub(crate) fn damping<S: Scalar, const D: usize, const N: usize>(
    trace: &Trace<S, D, N>,
    cell: &Beside<S, D, N>,
    gas: Conserved<S, D>,
) -> State<S, D, N> {
    let jump = |j: usize| cell.state.carried(j) - trace.state.scalar(j) * cell.speeds.rho;
    trace.carrying(gas, |j| cell.tau.shear * jump(j))
}

/// The convective flux (14a): F(Û)·n + τᵃ(U − Û).
#[inline(always)]
pub(crate) fn convective<S: Scalar, const D: usize, const N: usize>(
    trace: &Trace<S, D, N>,
    damping: State<S, D, N>,
    outward: f64,
) -> State<S, D, N> {
    let euler = trace.gas.flux_through(&trace.state.gas(), &trace.normal) * outward;
    damping + State::new(euler, |j| trace.state.scalar(j) * euler.density)
}

/// Minus the viscous flux (14b), as in the paper: τᵈ(U − Û) − G(Û, ε, φ)·n.
///
/// In axisymmetric flow the `curvature` is 1/r, and v/r is a part of the divergence.
#[inline(always)]
pub(crate) fn diffusive<S: Scalar, const D: usize, const N: usize>(
    trace: &Trace<S, D, N>,
    diffusing: &Fluid<S>,
    mixed: &Mixed<S, D, N>,
    penalty: State<S, D, N>,
    outward: f64,
    curvature: S,
) -> State<S, D, N> {
    let velocity = trace.gas.primitive(&trace.state.gas()).velocity;
    let normal: [S; D] = array(|i| trace.normal[i] * outward);
    let mut slopes = mixed.along(&normal);
    if D == 2 {
        (0..D).for_each(|i| slopes.0[i] -= velocity[1] * (curvature * (2.0 / 3.0) * normal[i]));
    }
    penalty - viscous_flux(diffusing, &velocity, &slopes)
}

/// The paper's τᵈ(U − Û), for a gas that carries no scalar.
#[inline(always)]
pub(crate) fn weak_penalty<S: Scalar, const D: usize, const N: usize>(
    transport: &Transport<S>,
    jump: &State<S, D, N>,
) -> State<S, D, N> {
    let (jump, zero) = (jump.gas(), S::from(0.0));
    let energy = jump.energy * transport.free_temperature * (1.0 / transport.prandtl);
    State::new(Conserved { density: zero, energy, ..jump } * (1.0 / transport.reynolds), |_| zero)
}

/// The strong τᵈ(U − Û): the diffusion that the jumps from two [`estimates`](super::penalty) would
/// drive, at this [`closeness`](super::penalty::closeness).
///
/// The paper's is weaker than the viscous terms by a factor h, which leaves some patterns of traces
/// nearly free.
#[inline(always)]
pub(crate) fn strong_penalty<S: Scalar, const D: usize, const N: usize>(
    trace: &Trace<S, D, N>,
    diffusing: &Fluid<S>,
    [extended, fitted]: [Diffused<S, D, N>; 2],
    [for_gas, for_scalars, for_fitted]: [S; 3],
) -> State<S, D, N> {
    let own = Diffused::of(trace.gas, &trace.state).0;
    let for_extended = |k: usize| if k > D { for_scalars } else { for_gas };
    let slopes = Diffused::from_fn(|k| {
        (extended.0[k] - own[k]) * for_extended(k) + (fitted.0[k] - own[k]) * for_fitted
    });
    // A diffusivity may all but vanish, as SA-neg's does near ν̃ = −ν. That would cut the cell off from
    // its traces, and trap it there.
    let scalars = array(|j| diffusing.scalars[j].max(diffusing.viscosity));
    viscous_flux(&Fluid { scalars, ..*diffusing }, &array(|i| own[i]), &slopes)
}
