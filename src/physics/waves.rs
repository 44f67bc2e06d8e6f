//! The three families of waves that cross a face: the eigenvectors R of the flux Jacobian Aₙ(Û).

use super::gas::{Conserved, Gas};
use super::scalar::{Scalar, array, dot};

/// A number for each family of waves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerWave<S> {
    /// For the acoustic wave of speed vn − c.
    pub slow: S,
    /// For the entropy and shear waves, of speed vn.
    pub shear: S,
    /// For the acoustic wave of speed vn + c.
    pub fast: S,
}

impl<S: Copy> PerWave<S> {
    /// The same number for every family.
    #[inline(always)]
    pub fn uniform(value: S) -> Self {
        Self { slow: value, shear: value, fast: value }
    }

    /// Applies a function to each family's number.
    #[inline(always)]
    pub fn map<T>(self, f: impl Fn(S) -> T) -> PerWave<T> {
        PerWave { slow: f(self.slow), shear: f(self.shear), fast: f(self.fast) }
    }

    /// The same numbers as seen along the opposite normal, where the acoustic waves swap names.
    #[inline(always)]
    pub(crate) fn reversed(self) -> Self {
        Self { slow: self.fast, shear: self.shear, fast: self.slow }
    }
}

/// The waves of a state along a normal.
#[derive(Clone, Copy)]
pub(crate) struct Waves<S, const D: usize> {
    gamma: f64,
    normal: [S; D],
    velocity: [S; D],
    vn: S,
    c: S,
    kinetic_energy: S,
    enthalpy: S,
}

impl<S: Scalar, const D: usize> Waves<S, D> {
    #[inline(always)]
    pub fn new(gas: Gas, state: &Conserved<S, D>, normal: &[S; D]) -> Self {
        Self::with_sound_speed(gas, state, normal, gas.sound_speed(&gas.primitive(state)))
    }

    #[inline(always)]
    pub fn with_sound_speed(gas: Gas, state: &Conserved<S, D>, normal: &[S; D], c: S) -> Self {
        let w = gas.primitive(state);
        Self {
            gamma: gas.gamma,
            normal: *normal,
            velocity: w.velocity,
            vn: dot(&w.velocity, normal),
            c,
            kinetic_energy: dot(&w.velocity, &w.velocity) * 0.5,
            enthalpy: (state.energy + w.pressure) * state.density.recip(),
        }
    }

    /// R diag(`factors`) R⁻¹ `jump`: scales each family's part of the jump by its factor.
    #[inline(always)]
    pub fn scale(&self, factors: PerWave<S>, jump: &Conserved<S, D>) -> Conserved<S, D> {
        self.scale_balanced(factors, [S::from(1.0); 2], jump)
    }

    /// Like `scale`, once the jumps of pressure (at constant entropy) and of normal velocity have
    /// been multiplied by the two numbers of `balance`.
    #[inline(always)]
    pub fn scale_balanced(
        &self,
        factors: PerWave<S>,
        balance: [S; 2],
        jump: &Conserved<S, D>,
    ) -> Conserved<S, D> {
        self.scale_with(factors, balance, jump, self.acoustic(jump))
    }

    /// The jumps of pressure and of ρ·vn that a small `jump` holds.
    #[inline(always)]
    pub fn acoustic(&self, jump: &Conserved<S, D>) -> [S; 2] {
        let work = dot(&self.velocity, &jump.momentum) - self.kinetic_energy * jump.density;
        [
            (jump.energy - work) * (self.gamma - 1.0),
            dot(&jump.momentum, &self.normal) - self.vn * jump.density,
        ]
    }

    /// Like `scale_balanced`, with the [`acoustic`](Self::acoustic) jumps given.
    #[inline(always)]
    pub fn scale_with(
        &self,
        factors: PerWave<S>,
        balance: [S; 2],
        jump: &Conserved<S, D>,
        [pressure, inflow]: [S; 2],
    ) -> Conserved<S, D> {
        let Self { normal, velocity, vn, c, .. } = *self;
        let impact = inflow * c;
        let (push, hit) = (pressure * balance[0], impact * balance[1]);
        // The whole jump takes the middle factor, and the acoustic waves make up the difference.
        let (mean, tilt) = (factors.fast + factors.slow, factors.fast - factors.slow);
        let norm = (c * c).recip();
        let sum = ((push * mean + hit * tilt) * 0.5 - pressure * factors.shear) * norm;
        let difference = ((hit * mean + push * tilt) * 0.5 - impact * factors.shear) * norm * c;
        let acoustic = Conserved {
            density: sum,
            momentum: array(|i| sum * velocity[i] + difference * normal[i]),
            energy: sum * self.enthalpy + difference * vn,
        };
        *jump * factors.shear + acoustic
    }
}
