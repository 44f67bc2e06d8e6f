//! The parameters of a flow. Mach number and incidence are scalars too, for sensitivities.

use super::gas::{Conserved, Gas, Primitive};
use super::scalar::{Scalar, array, dot};
use super::viscous::Transport;

/// The gas and the free stream, in the paper's scaling: ρ∞ = |v∞| = 1.
#[derive(Clone, Copy)]
pub(crate) struct Model<S, const D: usize> {
    pub gas: Gas,
    pub free_stream: Primitive<S, D>,
    /// `None` for inviscid flow.
    pub transport: Option<Transport<S>>,
    pub scales: Scales,
}

/// The free stream at incidence `alpha` in degrees, which turns it from x towards `lift_axis`.
pub(crate) fn free_stream<S: Scalar, const D: usize>(
    gas: Gas,
    mach: S,
    alpha: S,
    lift_axis: usize,
) -> Primitive<S, D> {
    let (sin, cos) = (alpha * 1f64.to_radians()).sin_cos();
    let velocity = array(|i| match i {
        0 => cos,
        _ if i == lift_axis => sin,
        _ => S::from(0.0),
    });
    Primitive { density: S::from(1.0), velocity, pressure: (mach * mach * gas.gamma).recip() }
}

/// Typical sizes, which make equations and unknowns comparable at any Mach number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    pub density: f64,
    /// The speed of the flow.
    pub velocity: f64,
    /// The speed of the fastest wave.
    pub wave_speed: f64,
    pub enthalpy: f64,
}

impl Scales {
    pub fn of<const D: usize>(gas: Gas, state: &Primitive<f64, D>) -> Self {
        let velocity = dot(&state.velocity, &state.velocity).sqrt();
        Self {
            density: state.density,
            velocity,
            wave_speed: velocity + gas.sound_speed(state),
            enthalpy: gas.temperature(state) + 0.5 * velocity * velocity,
        }
    }

    /// The size of each conserved variable in an acoustic wave of unit strength.
    pub fn conserved<const D: usize>(&self) -> Conserved<f64, D> {
        Conserved { density: 1.0, momentum: [self.wave_speed; D], energy: self.enthalpy }
            * self.density
    }
}
