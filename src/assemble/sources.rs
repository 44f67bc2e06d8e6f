//! The equations' sources in each cell, and their derivatives.

use std::f64::consts::TAU;

use num_dual::Dual64;

use super::fields::Fields;
use super::scheme::Scheme;
use crate::linear::{Block, Real};
use crate::physics::equations::Point;
use crate::physics::gas::resized;
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, array, lifted};
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::scheme::local;
use crate::support::lens::{Lens, Plain};

/// The distance from a wall if there is none. Its square is finite, so dual numbers can take it.
const NO_WALL: f64 = 1e100;

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// What the sources see at a cell's centroid.
    pub(super) fn point<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        cell: usize,
        state: &State<S, D, N>,
        mixed: &Mixed<S, D, N>,
    ) -> Point<S> {
        let view = self.grid.through(lens);
        let position: [S; D] = lifted(view.centroid(cell).map(|x| x * self.settings.flow.length));
        let distance = view.wall_distance(cell).map_or(S::from(NO_WALL), S::of);
        model.point(state, mixed, resized(&position), distance)
    }

    pub(super) fn has_sources(&self) -> bool {
        self.settings.flow.equations.has_sources || self.settings.flow.is_axisymmetric
    }

    /// Gives `add` each term of a cell's equation but its faces'.
    #[inline(always)]
    pub(super) fn inner_terms<S: Number + Over<L::Number>, L: Lens>(
        &self,
        (lens, model, cell): (&L, &Model<S, D>, usize),
        state: impl Fn() -> State<S, D, N>,
        mixed: impl Fn() -> Mixed<S, D, N>,
        excess: impl Fn() -> S,
        mut add: impl FnMut(State<S, D, N>),
    ) {
        self.storage(lens, cell, &state).into_iter().for_each(&mut add);
        if self.has_sources() {
            add(self.source(lens, model, cell, &state(), &mixed()).map(|source| -source));
        }
        if self.is_closed {
            add(self.leak(cell, excess()).map(|source| -source));
        }
    }

    /// A cell's source, times its volume.
    fn source<S: Number + Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        cell: usize,
        state: &State<S, D, N>,
        mixed: &Mixed<S, D, N>,
    ) -> State<S, D, N> {
        let (view, lift) = (self.grid.through(lens), <S as Over<L::Number>>::of);
        let (point, equations) =
            (self.point(lens, model, cell, state, mixed), &self.settings.flow.equations);
        let source = match equations.has_sources {
            true => local::source(equations, &point, lift(self.volume_through(lens, cell))),
            false => State([S::from(0.0); N]),
        };
        if !self.settings.flow.is_axisymmetric {
            return source;
        }
        let mut opening = [S::from(0.0); D];
        for &side in self.grid.sides.of(cell) {
            let Some(radius) = self.radius(lens, side as usize / 2) else { continue };
            let vector = view.area_vector(side);
            opening = array(|i| opening[i] + lift(vector[i] * (radius * TAU)));
        }
        let viscosity = match self.is_viscous() {
            true => equations.diffusing(&point.fluid).viscosity,
            false => S::from(0.0),
        };
        source + local::hoop(&point, viscosity, lift(view.centroid(cell)[1]), &opening)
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
            let source = self.source(&Plain, model, cell, &state, &mixed).0;
            array(|k| T::of(self.weights.component(k, |j| source[j].eps) * factor))
        };
        by_cell.add_scaled(T::of(1.0), &Block(array(column)));
        by_mixed.iter_mut().zip(N..).for_each(|(slot, input)| *slot = column(input));
    }
}
