//! The time derivative in a step of a flow that is followed in time.

use num_dual::Dual64;

use super::scheme::Scheme;
use crate::linear::{Block, Real};
use crate::physics::scalar::{Over, array};
use crate::physics::state::State;
use crate::scheme::local;
use crate::support::lens::{Lens, Plain};

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// A cell's term, unless the flow is steady.
    #[inline(always)]
    pub(super) fn storage<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        cell: usize,
        state: impl FnOnce() -> State<S, D, N>,
    ) -> Option<State<S, D, N>> {
        let past = self.past.as_ref()?;
        Some(local::storage(
            state(),
            &State(past.known[cell]),
            past.rate,
            S::of(self.volume_through(lens, cell)),
        ))
    }

    /// Adds its derivatives to those of the cell's equation by its state.
    pub(super) fn differentiate_storage<T: Real>(
        &self,
        cell: usize,
        state: &[f64; N],
        by_cell: &mut Block<T, N>,
    ) {
        for (input, column) in by_cell.0.iter_mut().enumerate() {
            let seeded =
                |k: usize| Dual64::new(state[k], f64::from(k == input) * self.weights.units[k]);
            let Some(State(term)) = self.storage(&Plain, cell, || State(array(seeded))) else {
                return;
            };
            for (k, entry) in column.iter_mut().enumerate() {
                *entry +=
                    T::of(self.weights.component(k, |j| term[j].eps) / self.metrics.divisors[cell]);
            }
        }
    }

    /// The state that a cell would have if it truly received the fluxes of this `residual`.
    pub(super) fn balanced(&self, cell: usize, state: &[f64; N], residual: &[f64; N]) -> [f64; N] {
        let Some(past) = &self.past else { return *state };
        let (surplus, factor) = (
            self.weights.flux(residual),
            self.metrics.divisors[cell] / (past.rate * self.volume(cell)),
        );
        array(|k| state[k] - surplus[k] * factor)
    }
}
