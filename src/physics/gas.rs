//! A calorically perfect gas and its Euler flux.

use std::ops::{Add, Mul, Neg, Sub};

use super::scalar::{Scalar, array, dot};

/// Density, momentum and total energy, or a flux or a jump of them.
///
/// The public form has three dimensions; in plane flow the last component is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conserved<S, const D: usize = 3> {
    /// ρ
    pub density: S,
    /// ρv
    pub momentum: [S; D],
    /// ρE
    pub energy: S,
}

/// Density, velocity and pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive<S, const D: usize = 3> {
    /// ρ
    pub density: S,
    /// v
    pub velocity: [S; D],
    /// p
    pub pressure: S,
}

/// A calorically perfect gas.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gas {
    /// The ratio of specific heats, γ.
    pub gamma: f64,
}

impl Gas {
    /// Density, velocity and pressure of a state.
    #[inline(always)]
    pub fn primitive<S: Scalar, const D: usize>(self, u: &Conserved<S, D>) -> Primitive<S, D> {
        let volume = u.density.recip();
        let velocity = array(|i| u.momentum[i] * volume);
        let pressure = (u.energy - dot(&u.momentum, &velocity) * 0.5) * (self.gamma - 1.0);
        Primitive { density: u.density, velocity, pressure }
    }

    /// Density, momentum and total energy of a state.
    #[inline(always)]
    pub fn conserved<S: Scalar, const D: usize>(self, w: &Primitive<S, D>) -> Conserved<S, D> {
        let momentum = array(|i| w.velocity[i] * w.density);
        let energy = w.pressure * (1.0 / (self.gamma - 1.0)) + dot(&momentum, &w.velocity) * 0.5;
        Conserved { density: w.density, momentum, energy }
    }

    /// The speed of sound.
    #[inline(always)]
    pub fn sound_speed<S: Scalar, const D: usize>(self, w: &Primitive<S, D>) -> S {
        (w.pressure * w.density.recip() * self.gamma).sqrt()
    }

    /// The temperature in the paper's scaling, γp = (γ − 1)ρT.
    #[inline(always)]
    pub fn temperature<S: Scalar, const D: usize>(self, w: &Primitive<S, D>) -> S {
        w.pressure * w.density.recip() * (self.gamma / (self.gamma - 1.0))
    }

    /// The Euler flux F(U)·n.
    #[inline(always)]
    pub fn euler_flux<S: Scalar, const D: usize>(
        self,
        u: &Conserved<S, D>,
        normal: &[f64; D],
    ) -> Conserved<S, D> {
        self.flux_through(u, &array(|i| S::from(normal[i])))
    }

    /// The same for a normal that may carry derivatives, as a boundary's does.
    #[inline(always)]
    pub fn flux_through<S: Scalar, const D: usize>(
        self,
        u: &Conserved<S, D>,
        normal: &[S; D],
    ) -> Conserved<S, D> {
        let w = self.primitive(u);
        let vn = dot(&w.velocity, normal);
        Conserved {
            density: u.density * vn,
            momentum: array(|i| u.momentum[i] * vn + w.pressure * normal[i]),
            energy: (u.energy + w.pressure) * vn,
        }
    }
}

impl<S: Copy, const D: usize> Conserved<S, D> {
    /// A state from its `D + 2` components.
    #[inline(always)]
    pub(crate) fn from_fn(component: impl Fn(usize) -> S) -> Self {
        Self {
            density: component(0),
            momentum: array(|i| component(i + 1)),
            energy: component(D + 1),
        }
    }

    /// One of the `D + 2` components.
    #[inline(always)]
    pub(crate) fn get(&self, k: usize) -> S {
        match k {
            0 => self.density,
            _ if k <= D => self.momentum[k - 1],
            _ => self.energy,
        }
    }
}

impl<S: Scalar, const D: usize> Conserved<S, D> {
    /// The same state in `E` dimensions, with momentum components dropped or zeros added.
    #[inline(always)]
    pub(crate) fn resized<const E: usize>(&self) -> Conserved<S, E> {
        Conserved { density: self.density, momentum: resized(&self.momentum), energy: self.energy }
    }
}

/// The same vector in `E` dimensions.
#[inline(always)]
pub(crate) fn resized<S: Scalar, const D: usize, const E: usize>(vector: &[S; D]) -> [S; E] {
    array(|i| if i < D { vector[i] } else { S::from(0.0) })
}

impl<S: Copy, const D: usize> Primitive<S, D> {
    /// A state from its `D + 2` components.
    #[inline(always)]
    pub(crate) fn from_fn(component: impl Fn(usize) -> S) -> Self {
        let Conserved { density, momentum, energy } = Conserved::from_fn(component);
        Self { density, velocity: momentum, pressure: energy }
    }
}

impl<S: Scalar, const D: usize> Add for Conserved<S, D> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|k| self.get(k) + other.get(k))
    }
}

impl<S: Scalar, const D: usize> Sub for Conserved<S, D> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|k| self.get(k) - other.get(k))
    }
}

impl<S: Scalar, const D: usize> Neg for Conserved<S, D> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|k| -self.get(k))
    }
}

impl<S: Scalar + Mul<T, Output = S>, T: Copy, const D: usize> Mul<T> for Conserved<S, D> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self::from_fn(|k| self.get(k) * factor)
    }
}
