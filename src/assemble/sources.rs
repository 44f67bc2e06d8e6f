//! The equations' sources in each cell, and their derivatives.

use std::f64::consts::TAU;

use num_dual::Dual64;

use super::fields::Fields;
use super::scheme::Scheme;
use crate::linear::{Block, Real};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::scheme::local;

impl<const D: usize, const N: usize> Scheme<D, N> {
    pub(super) fn has_sources(&self) -> bool {
        self.settings.flow.equations.has_sources || self.settings.flow.is_axisymmetric
    }

    /// A cell's source, times its volume.
    pub(super) fn source<S: Number>(
        &self,
        model: &Model<S, D>,
        cell: usize,
        state: &State<S, D, N>,
        mixed: &Mixed<S, D, N>,
    ) -> State<S, D, N> {
        let (point, equations) =
            (self.point(model, cell, state, mixed), &self.settings.flow.equations);
        let source = local::source(equations, &point, self.volume(cell));
        if !self.settings.flow.is_axisymmetric {
            return source;
        }
        let mut opening = [0.0; D];
        for &side in self.grid.sides.of(cell) {
            let (vector, girth) =
                (self.grid.area_vector(side), TAU * self.metrics.radii[side as usize / 2]);
            opening = array(|i| opening[i] + vector[i] * girth);
        }
        source + local::hoop(equations, &point, self.grid.cells[cell].centroid[1], &opening)
    }

    /// Adds the source's part in the derivatives of a cell's equation by its state to `by_cell`, and
    /// sets those by as many mixed variables as `by_mixed` has room for.
    pub(super) fn differentiate_source<T: Real>(
        &self,
        model: &Model<Dual64, D>,
        (cell, state, fields): (usize, &[f64; N], &Fields<f64, D, N>),
        by_cell: &mut Block<T, N>,
        by_mixed: &mut [[T; N]],
    ) {
        let (own, factor) = (fields.mixed(cell), -self.metrics.divisors[cell].recip());
        let column = |input: usize| -> [T; N] {
            let seed = |k: usize| f64::from(k == input);
            let state = State(array(|k| Dual64::new(state[k], seed(k) * self.weights.units[k])));
            let mixed = Mixed::from_fn(|k| Dual64::new(own.get(k), seed(N + k)));
            let source = self.source(model, cell, &state, &mixed).0;
            array(|k| T::of(self.weights.component(k, |j| source[j].eps) * factor))
        };
        by_cell.add_scaled(T::of(1.0), &Block(array(column)));
        by_mixed.iter_mut().zip(N..).for_each(|(slot, input)| *slot = column(input));
    }
}
