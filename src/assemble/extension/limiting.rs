//! How the limiter follows the cells, where it acts.

use num_dual::Dual64;

use crate::assemble::{Fields, Scheme};
use crate::linear::{Layout, Real};
use crate::machine::parallel;
use crate::mesh::grid::{Around, Stencil};
use crate::physics::scalar::{array, dot};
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
            for (cell, [by_density, by_pressure]) in
                by_cells(&around(row), primitives, &gradient(row))
            {
                let by_unknown = |k: usize| {
                    let unit = [array(|j| f64::from(j == k))];
                    let w = gas.primitive(&scheme.seeded(&state[cell..], &unit)(0).gas());
                    T::of(by_density * w.density.eps + by_pressure * w.pressure.eps)
                };
                list.push((layout.rows[cell], array(by_unknown)));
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
                let there: State<_, D, N> =
                    reconstruct::state_at(gas, there, own[D + 1], reach.pressure);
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

/// The derivatives of a cell's limiter by the density and the pressure of the cells `around` it, and last by its
/// own. A cell that has images comes more than once.
///
/// They act through the slopes and the misfit, to which each adds a term. So the work goes with their number,
/// and not with its square.
fn by_cells<const D: usize, const N: usize>(
    around: &Around<Plain, D>,
    primitives: &[[f64; N]],
    gradient: &[[f64; N]; D],
) -> Vec<(usize, [f64; 2])> {
    let (cell, pressure) = (around.cell, |cell: usize| primitives[cell][D + 1]);
    let own = [primitives[cell][0], pressure(cell)];
    let slopes: [[f64; D]; 2] = [0, D + 1].map(|k| array(|i| gradient[i][k]));
    let misfit = reconstruct::misfit(around, pressure, &slopes[1]);
    // The inputs are the two slopes, the cell's two values and the misfit.
    let by = |input: usize| {
        let seeded = |value: f64, place: usize| Dual64::new(value, f64::from(place == input));
        let slopes: [[_; D]; 2] = array(|k| array(|i| seeded(slopes[k][i], k * D + i)));
        let misfit = match (D..2 * D).contains(&input) {
            true => reconstruct::misfit(around, |cell| pressure(cell).into(), &slopes[1]),
            false => seeded(misfit, 2 * D + 2),
        };
        let own = array(|k| seeded(own[k], 2 * D + k));
        reconstruct::smooth((around.view, cell), misfit, own, &slopes).eps
    };
    let (by_slopes, by_misfit): ([[f64; D]; 2], _) =
        (array(|k| array(|i| by(k * D + i))), by(2 * D + 2));

    // Slopes and misfit see only differences, so the cell takes minus what each neighbour does.
    let (mut found, mut by_own) = (Vec::new(), array(|k| by(2 * D + k)));
    for (other, one) in around.singly().filter(|&(other, _)| other != cell) {
        let raised = |it: usize| Dual64::new(pressure(it), f64::from(it == other));
        let misfit = reconstruct::misfit(&one, raised, &slopes[1].map(Dual64::from)).eps;
        let lifted = |it: usize| array::<f64, N>(|k| f64::from(it == other && k == 0));
        let tilt = reconstruct::gradient(&one, lifted).map(|slope| slope[0]);
        let by_other = [dot(&by_slopes[0], &tilt), dot(&by_slopes[1], &tilt) + by_misfit * misfit];
        by_own = array(|k| by_own[k] - by_other[k]);
        found.push((other, by_other));
    }
    found.push((cell, by_own));
    found
}
