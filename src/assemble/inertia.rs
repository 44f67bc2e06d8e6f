//! The mass term of a step in pseudo-time.

use super::scheme::Scheme;
use crate::linear::{Block, Real};
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::scheme::local;

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The term of a `change` of one `unknown`, at a rate of 1. An equation that is a sum of fluxes has
    /// the scheme's. Any other is a jump of its trace, and has the change itself.
    #[inline(always)]
    pub fn inertia(&self, unknown: usize, state: &[f64; N], change: [f64; N]) -> [f64; N] {
        let is_flux = |face: usize| self.is_viscous() && self.grid.faces[face].right().is_some();
        if self.model.scales.impedance == 1.0
            || !unknown.checked_sub(self.grid.cells.len()).is_none_or(is_flux)
        {
            return change;
        }
        let change = State::<f64, D, N>(array(|k| change[k] * self.weights.units[k]));
        let mass = local::mass(self.model.gas, &self.model.scales, &State(*state), &change).0;
        array(|k| self.weights.component(k, |j| mass[j]) * self.model.scales.wave_speed)
    }

    /// That term's block, at this `rate`.
    #[inline(always)]
    pub(super) fn inertia_block<T: Real>(
        &self,
        unknown: usize,
        state: &[[f64; N]],
        rate: f32,
    ) -> Block<T, N> {
        if self.model.scales.impedance == 1.0 {
            return Block(array(|k| array(|j| T::of(if j == k { rate.into() } else { 0.0 }))));
        }
        let unit = |k: usize| array(|j| if j == k { rate.into() } else { 0.0 });
        Block(array(|k| self.inertia(unknown, &state[unknown], unit(k)).map(T::of)))
    }
}
