//! Some cells of a grid, as equations of their own.

use super::system::Steady;
use crate::assemble::Scheme;
use crate::assemble::settings::Jacobian;
use crate::machine::parallel;
use crate::newton::Problem;
use crate::support::scalar::{array, dot};

pub(super) struct Cutout<const D: usize, const N: usize> {
    pub scheme: Scheme<D, N>,
    /// Each unknown's place in the whole grid. The cut's faces have none.
    pub unknowns: Vec<Option<usize>>,
    pub start: Vec<[f64; N]>,
}

impl<const D: usize, const N: usize> Cutout<D, N> {
    /// The sorted `cells` of the `whole`, within its `state`.
    pub fn new(whole: &Scheme<D, N>, cells: Vec<u32>, state: &[[f64; N]]) -> Self {
        let (grid, numbering) = whole.grid.cut_out(cells, whole.settings.cut());
        let scheme = whole.on_patch(grid, &numbering, state);
        let (own, all) = (scheme.grid.cells.len(), whole.grid.cells.len());
        let faces = numbering.faces.iter().map(|&face| all + face as usize);
        let places = Vec::from_iter(numbering.cells.iter().map(|&cell| cell as usize).chain(faces));
        let is_cut = |i: usize| {
            i >= own && scheme.grid.faces[i - own].boundary() >= Some(whole.settings.cut())
        };
        let unknowns = (0..places.len()).map(|i| (!is_cut(i)).then_some(places[i])).collect();
        Self { unknowns, start: places.iter().map(|&i| state[i]).collect(), scheme }
    }

    /// Its equations, and the norm of their part of the whole's `residual`.
    pub fn problem(
        &self,
        residual: &[[f64; N]],
        jacobian: Jacobian,
    ) -> (Problem<Steady<'_, D, N>, N>, f64) {
        // Along the cut they differ from the whole's. A source makes up for that, so a solution of the
        // whole is left alone.
        let mut local = Steady::problem(&self.scheme, jacobian);
        local.evaluate(&self.start);
        let (found, count) = (&local.residual, self.start.len());
        let wanted = |i: usize| self.unknowns[i].map_or([0.0; N], |i| residual[i]);
        local.source = parallel::collect(count, |i| array(|k| found[i][k] - wanted(i)[k]));
        (local, self.scheme.space.sum(count, |i| dot(&wanted(i), &wanted(i))).sqrt())
    }

    /// Writes its `values` into a `state` of the whole.
    pub fn put(&self, values: &[[f64; N]], state: &mut [[f64; N]]) {
        for (unknown, value) in self.unknowns.iter().zip(values) {
            unknown.iter().for_each(|&unknown| state[unknown] = *value);
        }
    }
}
