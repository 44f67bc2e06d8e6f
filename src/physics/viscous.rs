//! The viscous flux G, its mixed variables and its stabilisation.

use super::gas::{Conserved, Gas, Primitive};
use super::scalar::{Scalar, array, dot};

/// Sutherland's constant for air in kelvin, as in the paper.
const SUTHERLAND: f64 = 110.0;

/// How viscosity depends on temperature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Viscosity {
    /// Sutherland's law, with the free stream at this temperature in kelvin.
    Sutherland {
        temperature: f64,
    },
    Constant,
}

/// The most components that the mixed variables have.
pub(crate) const MOST_MIXED: usize = 12;

/// The mixed variables: the gradients of velocity and of temperature, φ.
///
/// The paper keeps only the strain rate ε. Second order needs the spin too, to carry the velocity
/// to a face.
#[derive(Clone, Copy)]
pub(crate) struct Mixed<S, const D: usize> {
    /// A row for each component of the velocity.
    pub velocity_gradient: [[S; D]; D],
    pub temperature_gradient: [S; D],
}

impl<S: Scalar, const D: usize> Mixed<S, D> {
    /// The number of components.
    pub const COUNT: usize = D * (D + 1);

    /// From `velocity(i, j)` = ∂vᵢ/∂xⱼ and ∇T.
    #[inline(always)]
    pub fn from_gradients(velocity: impl Fn(usize, usize) -> S, temperature: [S; D]) -> Self {
        Self {
            velocity_gradient: array(
                #[inline(always)]
                |i| array(|j| velocity(i, j)),
            ),
            temperature_gradient: temperature,
        }
    }

    /// One face's term in a cell's mixed variables; `weight` is its area times its outward normal,
    /// over the cell's volume.
    #[inline(always)]
    pub fn from_trace(velocity: &[S; D], temperature: S, weight: &[f64; D]) -> Self {
        Self::from_gradients(|i, j| velocity[i] * weight[j], array(|j| temperature * weight[j]))
    }

    #[inline(always)]
    pub fn from_fn(component: impl Fn(usize) -> S) -> Self {
        Self::from_gradients(|i, j| component(D * i + j), array(|j| component(D * D + j)))
    }

    #[inline(always)]
    pub fn get(&self, k: usize) -> S {
        if k < D * D {
            self.velocity_gradient[k / D][k % D]
        } else {
            self.temperature_gradient[k % D]
        }
    }

    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        *self = Self::from_fn(|k| self.get(k) + other.get(k) * factor);
    }

    /// What their image in a plane with this normal has more.
    #[inline(always)]
    pub fn change_in_mirror(&self, normal: &[f64; D]) -> Self {
        let mirrored = |vector: [S; D]| {
            let through = dot(&vector, normal) * 2.0;
            array::<S, D>(|i| vector[i] - through * normal[i])
        };
        let rows = self.velocity_gradient.map(mirrored);
        let columns: [[S; D]; D] = array(|j| mirrored(array(|i| rows[i][j])));
        let image = Self::from_gradients(|i, j| columns[j][i], mirrored(self.temperature_gradient));
        Self::from_fn(|k| image.get(k) - self.get(k))
    }

    /// The component εᵢⱼ of twice the deviatoric strain rate.
    #[inline(always)]
    pub fn strain_rate(&self, i: usize, j: usize) -> S {
        let gradient = &self.velocity_gradient;
        let strain = gradient[i][j] + gradient[j][i];
        if i == j {
            strain - dot(&array::<S, D>(|k| gradient[k][k]), &[2.0 / 3.0; D])
        } else {
            strain
        }
    }

    /// The velocity and the temperature at an `offset` from where they are `diffused`.
    #[inline(always)]
    pub fn extend(&self, diffused: &Diffused<S, D>, offset: &[f64; D]) -> Diffused<S, D> {
        Diffused {
            velocity: array(|i| diffused.velocity[i] + dot(&self.velocity_gradient[i], offset)),
            temperature: diffused.temperature + dot(&self.temperature_gradient, offset),
        }
    }
}

/// What diffuses.
#[derive(Clone, Copy)]
pub(crate) struct Diffused<S, const D: usize> {
    pub velocity: [S; D],
    pub temperature: S,
}

impl<S: Scalar, const D: usize> Diffused<S, D> {
    #[inline(always)]
    pub fn of(gas: Gas, state: &Primitive<S, D>) -> Self {
        Self { velocity: state.velocity, temperature: gas.temperature(state) }
    }
}

/// Viscosity and heat conduction.
#[derive(Clone, Copy)]
pub(crate) struct Transport<S> {
    gas: Gas,
    reynolds: f64,
    prandtl: f64,
    /// T∞ = 1/((γ − 1)M²)
    free_temperature: S,
    /// Sutherland's constant over T∞.
    sutherland: f64,
    /// 1 for Sutherland's law and 0 for a constant viscosity, which saves a branch.
    variable: f64,
}

impl<S: Scalar> Transport<S> {
    pub fn new(gas: Gas, reynolds: f64, prandtl: f64, law: Viscosity, free_temperature: S) -> Self {
        let (sutherland, variable) = match law {
            Viscosity::Sutherland { temperature } => (SUTHERLAND / temperature, 1.0),
            Viscosity::Constant => (0.0, 0.0),
        };
        Self { gas, reynolds, prandtl, free_temperature, sutherland, variable }
    }

    /// μ/Re
    #[inline(always)]
    pub fn viscosity(&self, temperature: S) -> S {
        let (t, s) = (temperature * self.free_temperature.recip(), self.sutherland);
        let sutherland = t * t.sqrt() * (t + s).recip() * (1.0 + s);
        (sutherland * self.variable + (1.0 - self.variable)) * (1.0 / self.reynolds)
    }

    /// μ/(Re Pr)
    #[inline(always)]
    pub fn conductivity(&self, temperature: S) -> S {
        self.viscosity(temperature) * (1.0 / self.prandtl)
    }

    /// G(Û, ε, φ)·n
    #[inline(always)]
    pub fn flux<const D: usize>(
        &self,
        trace: &Primitive<S, D>,
        mixed: &Mixed<S, D>,
        normal: &[f64; D],
    ) -> Conserved<S, D> {
        let strain = array(|i| dot(&array(|j| mixed.strain_rate(i, j)), normal));
        self.diffusion(trace, strain, dot(&mixed.temperature_gradient, normal))
    }

    /// The paper's τᵈ (U − Û).
    #[inline(always)]
    pub fn first_order_stabilisation<const D: usize>(
        &self,
        jump: &Conserved<S, D>,
    ) -> Conserved<S, D> {
        let energy = jump.energy * self.free_temperature * (1.0 / self.prandtl);
        Conserved { density: S::from(0.0), momentum: jump.momentum, energy } * (1.0 / self.reynolds)
    }

    /// The stabilisation at second order: the diffusion that jumps of velocity and temperature would
    /// drive. Each of the `estimates` from the cell's side comes with the inverse of the distance
    /// over which its jump diffuses.
    ///
    /// The paper's is weaker than the viscous terms by a factor h, which leaves some patterns of
    /// traces nearly free.
    #[inline(always)]
    pub fn second_order_stabilisation<const D: usize>(
        &self,
        estimates: [(Diffused<S, D>, f64); 2],
        trace: &Primitive<S, D>,
    ) -> Conserved<S, D> {
        let ([(a, near_a), (b, near_b)], own) = (estimates, Diffused::of(self.gas, trace));
        let slope = |a: S, b: S, own: S| (a - own) * near_a + (b - own) * near_b;
        self.diffusion(
            trace,
            array(|i| slope(a.velocity[i], b.velocity[i], own.velocity[i])),
            slope(a.temperature, b.temperature, own.temperature),
        )
    }

    /// The flux for a strain rate and a temperature gradient along the normal.
    #[inline(always)]
    fn diffusion<const D: usize>(
        &self,
        trace: &Primitive<S, D>,
        strain: [S; D],
        slope: S,
    ) -> Conserved<S, D> {
        let temperature = self.gas.temperature(trace);
        let viscosity = self.viscosity(temperature);
        let traction = array(|i| strain[i] * viscosity);
        let energy = dot(&traction, &trace.velocity) + self.conductivity(temperature) * slope;
        Conserved { density: S::from(0.0), momentum: traction, energy }
    }
}
