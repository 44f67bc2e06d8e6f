//! All the unknowns at a point.

use std::ops::{Add, Sub};

use super::gas::{Conserved, Gas, Primitive};
use super::scalar::{Over, Scalar, array, dot};

/// The gas's `D + 2` conserved variables, and then ρφ for each scalar φ that it carries. Or a flux
/// or a jump of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State<S, const D: usize, const N: usize>(pub [S; N]);

impl<S: Scalar, const D: usize, const N: usize> State<S, D, N> {
    pub const SCALARS: usize = N - D - 2;

    #[inline(always)]
    pub fn new(gas: Conserved<S, D>, carried: impl Fn(usize) -> S) -> Self {
        Self(array(
            #[inline(always)]
            |k| if k < D + 2 { gas.get(k) } else { carried(k - D - 2) },
        ))
    }

    #[inline(always)]
    pub fn gas(&self) -> Conserved<S, D> {
        Conserved::from_fn(|k| self.0[k])
    }

    /// ρφ
    #[inline(always)]
    pub fn carried(&self, scalar: usize) -> S {
        self.0[D + 2 + scalar]
    }

    /// φ
    #[inline(always)]
    pub fn scalar(&self, scalar: usize) -> S {
        self.carried(scalar) * self.0[0].recip()
    }

    /// Density, velocity, pressure and each φ.
    #[inline(always)]
    pub fn primitives(&self, gas: Gas) -> [S; N] {
        let Primitive { density, velocity, pressure } = gas.primitive(&self.gas());
        Self::new(Conserved { density, momentum: velocity, energy: pressure }, |j| self.scalar(j)).0
    }

    #[inline(always)]
    pub fn from_primitives(gas: Gas, values: &[S; N]) -> Self {
        Self::new(gas.conserved(&Primitive::from_fn(|k| values[k])), |j| {
            values[0] * values[D + 2 + j]
        })
    }

    /// Another state of the gas, which carries the same φ.
    pub fn with_gas(&self, gas: Conserved<S, D>) -> Self {
        Self::new(gas, |j| self.scalar(j) * gas.density)
    }

    /// With its vector multiplied by the matrix `turn`.
    #[inline(always)]
    pub fn turned<G: Copy>(&self, turn: &[[G; D]; D]) -> Self
    where
        S: Over<G>,
    {
        let gas = self.gas();
        Self::new(Conserved { momentum: array(|i| dot(&gas.momentum, &turn[i])), ..gas }, |j| {
            self.carried(j)
        })
    }

    #[inline(always)]
    pub fn map<T: Scalar>(&self, f: impl Fn(S) -> T) -> State<T, D, N> {
        State(array(|k| f(self.0[k])))
    }
}

impl<S: Scalar, const D: usize, const N: usize> Add for State<S, D, N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(array(|k| self.0[k] + other.0[k]))
    }
}

impl<S: Scalar, const D: usize, const N: usize> Sub for State<S, D, N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(array(|k| self.0[k] - other.0[k]))
    }
}
