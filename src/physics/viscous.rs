//! The viscous flux G, its mixed variables and its stabilisation.

use super::gas::{Conserved, Gas, Primitive};
use super::scalar::{Scalar, array, dot};

/// Sutherland's constant for air in kelvin, as in the paper.
const SUTHERLAND: f64 = 110.0;

/// The rows and columns of the off-diagonal strain rates, in Voigt's order.
const SHEAR_PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// How viscosity depends on temperature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Viscosity {
    /// Sutherland's law, with the free stream at this temperature in kelvin.
    Sutherland {
        temperature: f64,
    },
    Constant,
}

/// The mixed variables: the deviatoric strain rate ε in Voigt's notation, and φ = ∇T.
#[derive(Clone, Copy)]
pub(crate) struct Mixed<S, const D: usize> {
    pub stretching: [S; D],
    /// Plane flow uses only the first.
    pub shear: [S; 3],
    pub temperature_gradient: [S; D],
}

impl<S: Scalar, const D: usize> Mixed<S, D> {
    const SHEARS: usize = D * (D - 1) / 2;

    /// The number of components: 5 in 2D, 9 in 3D.
    pub const COUNT: usize = 2 * D + Self::SHEARS;

    /// From `velocity(i, j)` = ∂vᵢ/∂xⱼ and ∇T.
    #[inline(always)]
    pub fn from_gradients(velocity: impl Fn(usize, usize) -> S, temperature: [S; D]) -> Self {
        let mut divergence = velocity(0, 0);
        for i in 1..D {
            divergence += velocity(i, i);
        }
        Self {
            stretching: array(|i| velocity(i, i) * 2.0 - divergence * (2.0 / 3.0)),
            shear: array(|k| {
                let (i, j) = SHEAR_PAIRS[k];
                if j < D { velocity(i, j) + velocity(j, i) } else { S::from(0.0) }
            }),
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
        Self {
            stretching: array(&component),
            temperature_gradient: array(|i| component(D + i)),
            shear: array(|k| if k < Self::SHEARS { component(2 * D + k) } else { S::from(0.0) }),
        }
    }

    #[inline(always)]
    pub fn get(&self, k: usize) -> S {
        match k {
            _ if k < D => self.stretching[k],
            _ if k < 2 * D => self.temperature_gradient[k - D],
            _ => self.shear[k - 2 * D],
        }
    }

    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        *self = Self::from_fn(|k| self.get(k) + other.get(k) * factor);
    }

    /// What their image in a plane with this normal has more: the shear and the heat flux through
    /// the plane change sign.
    #[inline(always)]
    pub fn change_in_mirror(&self, normal: &[f64; D]) -> Self {
        let strain: [S; D] = array(|i| dot(&array(|j| self.strain_rate(i, j)), normal));
        let push = dot(&strain, normal);
        let shear = array(|i| strain[i] - push * normal[i]);
        Self::from_trace(&shear, dot(&self.temperature_gradient, normal), &normal.map(|n| -2.0 * n))
    }

    /// The component εᵢⱼ.
    #[inline(always)]
    pub fn strain_rate(&self, i: usize, j: usize) -> S {
        if i == j { self.stretching[i] } else { self.shear[i + j - 1] }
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

    /// The stabilisation at second order: the diffusion that the jumps of velocity and temperature
    /// would drive over the distance 1/`closeness`.
    ///
    /// The paper's is weaker than the viscous terms by a factor h, which leaves some patterns of
    /// traces nearly free.
    #[inline(always)]
    pub fn second_order_stabilisation<const D: usize>(
        &self,
        cell: &Primitive<S, D>,
        trace: &Primitive<S, D>,
        closeness: f64,
    ) -> Conserved<S, D> {
        let slip = array(|i| (cell.velocity[i] - trace.velocity[i]) * closeness);
        self.diffusion(
            trace,
            slip,
            (self.gas.temperature(cell) - self.gas.temperature(trace)) * closeness,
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
