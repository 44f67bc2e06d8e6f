//! The parameters of a flow. Mach number and incidence are scalars too, for sensitivities.

use super::equations::{Carried, Fluid, Point};
use super::gas::{Conserved, Gas, Primitive, resized};
use super::scalar::{Scalar, array, dot};
use super::state::State;
use super::viscous::{Mixed, Transport};

/// What diffusion sees of a `state`. Inviscid flow has no `transport`.
#[inline(always)]
pub(crate) fn fluid<S: Scalar, const D: usize, const N: usize>(
    gas: Gas,
    transport: Option<&Transport<S>>,
    state: &State<S, D, N>,
) -> Fluid<S> {
    let (w, zero) = (gas.primitive(&state.gas()), S::from(0.0));
    let temperature = gas.temperature(&w);
    let (viscosity, conductivity) = match transport {
        Some(transport) => {
            let viscosity = transport.viscosity(temperature);
            (viscosity, viscosity * (1.0 / transport.prandtl))
        }
        None => (zero, zero),
    };
    let scalars = array(|j| if j < N - D - 2 { state.scalar(j) } else { zero });
    Fluid { density: w.density, temperature, viscosity, conductivity, scalars }
}

/// The gas and the free stream, in the paper's scaling: ρ∞ = |v∞| = 1.
#[derive(Clone, Copy)]
pub(crate) struct Model<S, const D: usize> {
    pub gas: Gas,
    pub free_stream: Primitive<S, D>,
    /// The speed that the boundaries drive the flow at: the free stream's, or more if the walls
    /// narrow it or an outlet's pressure differs from it.
    pub drive: S,
    /// `None` for inviscid flow.
    pub transport: Option<Transport<S>>,
    pub scales: Scales,
    /// It is 0 in a steady solve.
    pub time: f64,
}

impl<S: Scalar, const D: usize> Model<S, D> {
    /// The free stream's Mach number.
    pub fn mach(&self) -> S {
        self.gas.sound_speed(&self.free_stream).recip()
    }

    /// What the equations' diffusion sees of a state.
    #[inline(always)]
    pub fn fluid<const N: usize>(&self, state: &State<S, D, N>) -> Fluid<S> {
        fluid(self.gas, self.transport.as_ref(), state)
    }

    /// What the equations' sources see of it.
    pub fn point<const N: usize>(
        &self,
        state: &State<S, D, N>,
        mixed: &Mixed<S, D, N>,
        position: [S; 3],
        wall_distance: S,
    ) -> Point<S> {
        let w = self.gas.primitive(&state.gas());
        let gradient = |k: usize| mixed.0.get(k).map_or([S::from(0.0); 3], resized);
        Point {
            fluid: self.fluid(state),
            velocity: resized(&w.velocity),
            pressure: w.pressure,
            velocity_gradient: array(|k| gradient(if k < D { k } else { N })),
            temperature_gradient: gradient(D),
            scalar_gradients: array(|j| gradient(D + 1 + j)),
            position,
            wall_distance,
        }
    }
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
    /// The speed at which the flux damps the fastest wave.
    pub wave_speed: f64,
    pub enthalpy: f64,
    /// The flux's factor z on the speed of sound.
    pub impedance: f64,
}

impl Scales {
    pub fn of<const D: usize>(gas: Gas, state: &Primitive<f64, D>, impedance: f64) -> Self {
        let velocity = dot(&state.velocity, &state.velocity).sqrt();
        Self {
            density: state.density,
            velocity,
            wave_speed: velocity + impedance * gas.sound_speed(state),
            enthalpy: gas.temperature(state) + 0.5 * velocity * velocity,
            impedance,
        }
    }

    /// The size of each conserved variable in an acoustic wave of unit strength.
    pub fn conserved<const D: usize>(&self) -> Conserved<f64, D> {
        let energy = self.enthalpy * self.impedance.powi(2);
        Conserved { density: 1.0, momentum: [self.wave_speed; D], energy } * self.density
    }

    /// The flux that a jump drives: Γ times the wave speed. Γ is a low-Mach preconditioner in the
    /// manner of Weiss and Smith (1995), and the identity if z = 1.
    #[inline(always)]
    pub fn flux_of<S: Scalar, const D: usize>(&self, jump: Conserved<S, D>) -> Conserved<S, D> {
        let more = jump.energy * (self.impedance.powi(-2) - 1.0);
        let density = jump.density + more * self.enthalpy.recip();
        Conserved { density, energy: jump.energy + more, ..jump } * self.wave_speed
    }
}

/// Turns a flux into a residual: the jump that would drive it, in `units`.
#[derive(Clone, Copy)]
pub(crate) struct Weights<const D: usize, const N: usize> {
    /// A change of 1 is this much of each conserved variable.
    pub units: [f64; N],
    own: [f64; N],
    mass_by_energy: f64,
}

impl<const D: usize, const N: usize> Weights<D, N> {
    pub fn of(scales: &Scales, scalars: &[Carried]) -> Self {
        let per_mass = (scales.density * scales.wave_speed).recip();
        let (momentum, energy) = ([per_mass / scales.wave_speed; D], per_mass / scales.enthalpy);
        let gas = Conserved { density: per_mass, momentum, energy };
        Self {
            units: State::new(scales.conserved::<D>(), |j| scales.density * scalars[j].size).0,
            own: State::new(gas, |j| per_mass / scalars[j].size).0,
            mass_by_energy: (scales.impedance.powi(2) - 1.0) * energy,
        }
    }

    /// The flux that has this `residual`.
    pub fn flux(&self, residual: &[f64; N]) -> [f64; N] {
        let mut flux: [f64; N] = array(|k| residual[k] / self.own[k]);
        flux[0] -= flux[D + 1] * self.mass_by_energy / self.own[0];
        flux
    }

    /// The factors on a flux that give the same sum as these `factors` on its residual.
    #[inline(always)]
    pub fn transposed(&self, factors: &[f64; N]) -> [f64; N] {
        let mut on_flux: [f64; N] = array(|k| factors[k] * self.own[k]);
        on_flux[D + 1] += factors[0] * self.mass_by_energy;
        on_flux
    }

    /// Component `k` of the residual, from those of the flux.
    #[inline(always)]
    pub fn component<S: Scalar>(&self, k: usize, flux: impl Fn(usize) -> S) -> S {
        let own = flux(k) * self.own[k];
        if k == 0 { own + flux(D + 1) * self.mass_by_energy } else { own }
    }
}
