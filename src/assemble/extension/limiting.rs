//! How the limiter follows the cells, where it acts.

use num_dual::Dual64;

use crate::assemble::{Fields, Scheme};
use crate::linear::{Layout, Real};
use crate::machine::parallel;
use crate::mesh::grid::Stencil;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::scheme::reconstruct;
use crate::support::graph::Lists;
use crate::support::lens::Plain;
use crate::support::tuning::TUNING;

/// For each row. The lists are empty where the limiter hardly acts.
pub(super) struct Limiting<T, const N: usize> {
    /// The limiter's factor on the gradient.
    pub factors: Vec<f32>,
    /// Its derivatives by some rows.
    by_rows: Lists<(u32, [T; N])>,
    /// The derivatives by it of the state on each side.
    pub levers: Lists<[T; N]>,
}

impl<T: Real, const N: usize> Limiting<T, N> {
    pub fn none() -> Self {
        Self { factors: Vec::new(), by_rows: Lists::new(), levers: Lists::new() }
    }

    /// At a `state` that has these `fields`.
    pub fn new<const D: usize>(
        (scheme, stencil, layout): (&Scheme<D, N>, &Stencil<D>, &Layout),
        state: &[[f64; N]],
        fields: &Fields<f64, D, N>,
    ) -> Self {
        let (grid, gas, units) = (&*scheme.grid, scheme.model.gas, scheme.weights.units);
        let (primitives, rows) = (&fields.primitives, layout.nodes.len());
        let around = |row: usize| stencil.around(grid.plain(), layout.nodes[row] as usize);
        let gradient = |row: usize| reconstruct::gradient(&around(row), |cell| primitives[cell]);
        let factors = parallel::collect(rows, |row| {
            reconstruct::limiter(&around(row), |cell, k| primitives[cell][k], &gradient(row)) as f32
        });
        let acts = |row: usize| f64::from(factors[row]) < 1.0 - TUNING.close;

        let by_rows = Lists::build(rows, |row, list| {
            if !acts(row) {
                return;
            }
            let (around, gradient) = (around(row), gradient(row));
            let others =
                around.terms().map(|it| it.other()).chain(around.images().map(|it| it.other()));
            for seeded in others.chain([around.cell]) {
                if list.iter().any(|&(known, _)| known == layout.rows[seeded]) {
                    continue;
                }
                // It sees only density and pressure, whose gradients are linear in them and alike.
                let lifted = |cell: usize| array::<f64, N>(|k| f64::from(cell == seeded && k == 0));
                let tilt = reconstruct::gradient(&around, lifted).map(|slope| slope[0]);
                let by = |seeded_k: usize| {
                    let dual = |value: f64, k: usize, change: f64| {
                        Dual64::new(value, change * f64::from(k == seeded_k))
                    };
                    let primitive = |cell: usize, k: usize| {
                        dual(primitives[cell][k], k, f64::from(cell == seeded))
                    };
                    let gradient: [[_; N]; D] =
                        array(|i| array(|k| dual(gradient[i][k], k, tilt[i])));
                    reconstruct::limiter(&around, primitive, &gradient).eps
                };
                let (by_density, by_pressure) = (by(0), by(D + 1));
                let by_unknown = |k: usize| {
                    let unit = [array(|j| f64::from(j == k))];
                    let w = gas.primitive(&scheme.seeded(&state[seeded..], &unit)(0).gas());
                    T::of(by_density * w.density.eps + by_pressure * w.pressure.eps)
                };
                list.push((layout.rows[seeded], array(by_unknown)));
            }
        });

        let levers = Lists::build(rows, |row, list| {
            if !acts(row) {
                return;
            }
            let (cell, factor) =
                (layout.nodes[row] as usize, Dual64::new(factors[row].into(), 1.0));
            let (own, gradient) =
                (primitives[cell].map(Dual64::from), gradient(row).map(|it| it.map(Dual64::from)));
            let gradient = reconstruct::limited(&gradient, &[factor; N]);
            list.extend(grid.sides.of(cell).iter().map(|&side| {
                let (offset, reach) = (
                    grid.offset(cell, side as usize / 2),
                    scheme.metrics.reach(&Plain, side as usize),
                );
                let there = reconstruct::primitives_at(&own, &gradient, &offset, reach);
                let there: State<_, D, N> = reconstruct::state_at(gas, there, own[D + 1], reach);
                array(|k| T::of(there.0[k].eps / units[k]))
            }));
        });
        Self { factors, by_rows, levers }
    }

    /// That of a row's factor, for a change `x`.
    #[inline(always)]
    pub fn change(&self, row: usize, x: &[[T; N]]) -> T {
        let mut sums = [T::default(); N];
        for (other, derivatives) in self.by_rows.of(row) {
            let other = &x[*other as usize];
            sums = array(|k| sums[k] + derivatives[k] * other[k]);
        }
        sums.into_iter().fold(T::default(), |sum, term| sum + term)
    }
}
