//! The viscous flux G and its mixed variables.

use super::equations::Fluid;
use super::gas::{Conserved, Gas, Primitive};
use super::scalar::{Over, Scalar, array, dot, unrolled};
use super::state::State;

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

/// What diffuses: the velocity, the temperature and each scalar. That is one fewer than the `N`
/// unknowns, and the last place is idle.
#[derive(Clone, Copy)]
pub(crate) struct Diffused<S, const D: usize, const N: usize>(pub [S; N]);

impl<S: Scalar, const D: usize, const N: usize> Diffused<S, D, N> {
    #[inline(always)]
    pub fn from_fn(component: impl Fn(usize) -> S) -> Self {
        Self(unrolled(
            #[inline(always)]
            |k| if k < N - 1 { component(k) } else { S::from(0.0) },
        ))
    }

    #[inline(always)]
    pub fn of(gas: Gas, state: &State<S, D, N>) -> Self {
        Self::of_primitives(gas, &state.primitives(gas))
    }

    /// From density, velocity, pressure and the scalars.
    #[inline(always)]
    pub fn of_primitives(gas: Gas, primitives: &[S; N]) -> Self {
        let temperature = gas.temperature(&Primitive::<S, D>::from_fn(|k| primitives[k]));
        Self::from_fn(
            #[inline(always)]
            |k| if k == D { temperature } else { primitives[k + 1] },
        )
    }

    /// With the velocity multiplied by the matrix `turn`.
    pub fn turned(&self, turn: &[[f64; D]; D]) -> Self {
        Self::from_fn(|k| if k < D { dot(&array(|j| self.0[j]), &turn[k]) } else { self.0[k] })
    }
}

/// The mixed variables (7): the gradient of each quantity that is [`Diffused`].
///
/// Of the velocity's the paper keeps only the strain rate ε. Second order needs the spin too, to
/// carry the velocity to a face.
#[derive(Clone, Copy)]
pub(crate) struct Mixed<S, const D: usize, const N: usize>(pub [[S; D]; N]);

impl<S: Scalar, const D: usize, const N: usize> Mixed<S, D, N> {
    /// The number of components.
    pub const COUNT: usize = D * (N - 1);

    /// From the derivative of each quantity along each axis.
    #[inline(always)]
    pub fn from_gradients(derivative: impl Fn(usize, usize) -> S) -> Self {
        Self(unrolled(
            #[inline(always)]
            |k| {
                unrolled(
                    #[inline(always)]
                    |i| if k < N - 1 { derivative(k, i) } else { S::from(0.0) },
                )
            },
        ))
    }

    #[inline(always)]
    pub fn from_fn(component: impl Fn(usize) -> S) -> Self {
        Self::from_gradients(|k, i| component(D * k + i))
    }

    #[inline(always)]
    pub fn get(&self, k: usize) -> S {
        self.0[k / D][k % D]
    }

    #[inline(always)]
    pub fn add_scaled<G: Copy>(&mut self, factor: G, other: &Self)
    where
        S: Over<G>,
    {
        *self = Self::from_gradients(|k, i| self.0[k][i] + other.0[k][i] * factor);
    }

    /// The same gradients, with every vector multiplied by the orthogonal matrix `turn`.
    #[inline(always)]
    pub fn turned<G: Copy>(&self, turn: &[[G; D]; D]) -> Self
    where
        S: Over<G>,
    {
        let rows = self.0.map(|row| array::<S, D>(|i| dot(&row, &turn[i])));
        Self::from_gradients(
            |k, i| if k < D { dot(&array(|j| rows[j][i]), &turn[k]) } else { rows[k][i] },
        )
    }

    /// The component εᵢⱼ of twice the deviatoric strain rate (8).
    #[inline(always)]
    pub fn strain_rate(&self, i: usize, j: usize) -> S {
        let strain = self.0[i][j] + self.0[j][i];
        if i == j {
            strain - dot(&array::<S, D>(|k| self.0[k][k]), &[2.0 / 3.0; D])
        } else {
            strain
        }
    }

    /// What drives diffusion along a normal: ε·n, and the slopes of the temperature and the scalars.
    #[inline(always)]
    pub fn along(&self, normal: &[S; D]) -> Diffused<S, D, N> {
        Diffused::from_fn(
            #[inline(always)]
            |k| {
                dot(
                    &if k < D {
                        unrolled(
                            #[inline(always)]
                            |j| self.strain_rate(k, j),
                        )
                    } else {
                        self.0[k]
                    },
                    normal,
                )
            },
        )
    }

    /// The values at an `offset` from where they are `diffused`.
    #[inline(always)]
    pub fn extend<G: Copy>(
        &self,
        diffused: &Diffused<S, D, N>,
        offset: &[G; D],
    ) -> Diffused<S, D, N>
    where
        S: Over<G>,
    {
        Diffused::from_fn(
            #[inline(always)]
            |k| diffused.0[k] + dot(&self.0[k], offset),
        )
    }
}

/// G·n (9): the laws of Stokes, Fourier and Fick, for these `slopes` along the normal.
#[inline(always)]
pub(crate) fn viscous_flux<S: Scalar, const D: usize, const N: usize>(
    diffusing: &Fluid<S>,
    velocity: &[S; D],
    slopes: &Diffused<S, D, N>,
) -> State<S, D, N> {
    let traction = array(|i| slopes.0[i] * diffusing.viscosity);
    let energy = dot(&traction, velocity) + diffusing.conductivity * slopes.0[D];
    State::new(Conserved { density: S::from(0.0), momentum: traction, energy }, |j| {
        diffusing.scalar(j) * slopes.0[D + 1 + j]
    })
}

/// The gas's own viscosity and heat conduction.
#[derive(Clone, Copy)]
pub(crate) struct Transport<S> {
    pub reynolds: f64,
    pub prandtl: f64,
    /// T∞ = 1/((γ − 1)M²)
    pub free_temperature: S,
    /// Sutherland's constant over T∞.
    sutherland: f64,
    /// 1 for Sutherland's law and 0 for a constant viscosity, which saves a branch.
    variable: f64,
}

impl<S: Scalar> Transport<S> {
    pub fn new(reynolds: f64, prandtl: f64, law: Viscosity, free_temperature: S) -> Self {
        let (sutherland, variable) = match law {
            Viscosity::Sutherland { temperature } => (SUTHERLAND / temperature, 1.0),
            Viscosity::Constant => (0.0, 0.0),
        };
        Self { reynolds, prandtl, free_temperature, sutherland, variable }
    }

    /// μ/Re
    #[inline(always)]
    pub fn viscosity(&self, temperature: S) -> S {
        let (t, s) = (temperature * self.free_temperature.recip(), self.sutherland);
        let sutherland = t * t.sqrt() * (t + s).recip() * (1.0 + s);
        (sutherland * self.variable + (1.0 - self.variable)) * (1.0 / self.reynolds)
    }
}
