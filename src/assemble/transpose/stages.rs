//! The cells' fields and inner terms, as stages. Each calls what the residual itself calls.

use num_dual::Dual64;

use super::slots::{
    CIRCULATION, DIFFUSED, EXCESS, FACTORS, GRADIENTS, LOCAL_EQUATIONS, MIXED, MIXED_GRADIENTS,
    PRESSURES, PRIMITIVES, SHOCKS, UNKNOWNS, UNLIMITED,
};
use crate::assemble::circulation::circulation;
use crate::assemble::{Fields, Scheme};
use crate::mesh::grid::{Around, Stencil};
use crate::physics::model::Model;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed};
use crate::scheme::reconstruct;
use crate::support::chain::{Outputs, Stage};
use crate::support::lens::{Lens, Plain, Probe, Table};

/// The state at which the residual is differentiated.
pub(super) struct Base<'a, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<D, N>,
    pub state: &'a [[f64; N]],
    pub fields: Fields<f64, D, N>,
    pub model: Model<Dual64, D>,
}

impl<'a, const D: usize, const N: usize> Base<'a, D, N> {
    pub fn new(scheme: &'a Scheme<D, N>, state: &'a [[f64; N]]) -> Self {
        Self { scheme, state, fields: scheme.fields_of(state), model: scheme.dual_model(0.0, 0.0) }
    }

    /// The tables that the stages make, and their lengths. Those that the flow lacks have none.
    pub fn tables(&self) -> [(Table, usize); 13] {
        let (Fields { mixed, shocks, primitives, mixed_gradients, .. }, cells) =
            (&self.fields, self.scheme.grid.cells.len());
        [
            (UNKNOWNS, N * self.state.len()),
            (PRIMITIVES, N * primitives.len()),
            (PRESSURES, shocks.len()),
            (DIFFUSED, mixed_gradients.len() / D),
            (MIXED, D * mixed.len()),
            (SHOCKS, shocks.len()),
            (UNLIMITED, D * N * primitives.len()),
            (FACTORS, self.factor_count() * primitives.len()),
            (GRADIENTS, D * N * primitives.len()),
            (MIXED_GRADIENTS, D * mixed_gradients.len()),
            (LOCAL_EQUATIONS, N * cells),
            (CIRCULATION, 1),
            (EXCESS, 1),
        ]
    }

    /// The smooth limiter has one factor for all the primitives.
    fn factor_count(&self) -> usize {
        if self.scheme.settings.limiter.is_some() { N } else { 1 }
    }

    fn unknown(&self, lens: &Probe, index: usize) -> State<Dual64, D, N> {
        State(lens.row(UNKNOWNS, index, &self.state[index]))
    }

    fn mixed(&self, lens: &Probe, cell: usize) -> Mixed<Dual64, D, N> {
        let own = self.fields.mixed(cell);
        match self.scheme.is_viscous() {
            true => Mixed::from_fn(|k| {
                lens.see(MIXED, Mixed::<f64, D, N>::COUNT * cell + k, own.get(k))
            }),
            false => Mixed::from_fn(|_| 0.0.into()),
        }
    }

    /// What follows from the unknowns alone.
    pub fn pointwise(&self) -> Stage<'_> {
        let (scheme, fields, gas) = (self.scheme, &self.fields, self.scheme.model.gas);
        let (grid, cells) = (&*scheme.grid, scheme.grid.cells.len());
        Stage::new(cells, move |cell, visit| {
            visit(&|lens, out| {
                let own = self.unknown(lens, cell);
                if scheme.is_second_order() {
                    out.row(PRIMITIVES, cell, &own.primitives(gas));
                }
                if !fields.mixed_gradients.is_empty() {
                    out.row(DIFFUSED, cell, &Diffused::of(gas, &own).0[..N - 1]);
                }
                if scheme.flux.senses_shocks {
                    out.row(PRESSURES, cell, &[gas.primitive(&own.gas()).pressure]);
                }
                if scheme.is_closed && scheme.space.owns(cell) {
                    out.row(EXCESS, 0, &[scheme.excess(lens, cell, own.0[0])]);
                }
            });
            for &side in grid.sides.of(cell) {
                let face = side as usize / 2;
                if scheme.is_viscous() {
                    visit(&|lens, out| {
                        let term =
                            scheme.mixed_term(lens, cell, side, &self.unknown(lens, cells + face));
                        out.row(MIXED, cell, term.0[..N - 1].as_flattened());
                    });
                }
                if scheme.vortex.as_ref().is_some_and(|it| it.walls.binary_search(&face).is_ok()) {
                    visit(&|lens, out| {
                        let trace = self.unknown(lens, cells + face);
                        out.row(
                            CIRCULATION,
                            0,
                            &[circulation(grid.through(lens), &self.model, face, &trace)],
                        );
                    });
                }
            }
        })
    }

    /// What follows from those of a cell's neighbours. The stencil's terms are left out unless `with_terms`.
    pub fn neighbourly(&self, with_terms: bool) -> Stage<'_> {
        let (scheme, grid) = (self.scheme, &*self.scheme.grid);
        Stage::new(grid.cells.len(), move |cell, visit| {
            if scheme.flux.senses_shocks {
                visit(&|lens, out| {
                    let pressure =
                        |cell: usize| lens.see(PRESSURES, cell, self.fields.pressures[cell]);
                    out.row(SHOCKS, cell, &[reconstruct::shock(grid, pressure, cell)]);
                });
            }
            let Some(stencil) = &scheme.metrics.stencil else { return };
            // A gradient is a sum, so each of its terms is a function of its own.
            let terms =
                stencil.terms.span(cell).filter(|_| with_terms).map(|it| [it..it + 1, 0..0]);
            for spans in terms.chain(stencil.images.span(cell).map(|it| [0..0, it..it + 1])) {
                visit(&|lens, out| {
                    let (mut around, [terms, images]) =
                        (stencil.around(grid.through(lens), cell), spans.clone());
                    (around.terms, around.images) = (terms, images);
                    self.gradients(&around, out);
                });
            }
        })
    }

    fn gradients(&self, around: &Around<Probe, D>, out: &mut Outputs) {
        let (lens, cell) = (around.view.lens, around.cell);
        let primitives = |cell: usize| lens.row(PRIMITIVES, cell, &self.fields.primitives[cell]);
        out.row(UNLIMITED, cell, reconstruct::gradient(around, primitives).as_flattened());
        if !self.fields.mixed_gradients.is_empty() {
            let slopes = reconstruct::mixed_gradient(around, |cell| self.mixed(lens, cell));
            for (axis, slope) in slopes.iter().enumerate() {
                out.row(MIXED_GRADIENTS, D * cell + axis, slope.0[..N - 1].as_flattened());
            }
        }
    }

    /// A cell's gradient before the limiter, and the limiter's factors.
    fn unlimited(&self, stencil: &Stencil<D>, cell: usize) -> ([[f64; N]; D], [f64; N]) {
        let (around, primitives) =
            (stencil.around(self.scheme.grid.plain(), cell), &self.fields.primitives);
        let gradient = reconstruct::gradient(&around, |cell| primitives[cell]);
        (
            gradient,
            self.scheme.factors::<f64, Plain>(&around, |cell, k| primitives[cell][k], &gradient),
        )
    }

    pub fn limiter(&self) -> Stage<'_> {
        let (scheme, primitives) = (self.scheme, &self.fields.primitives);
        Stage::new(primitives.len(), move |cell, visit| {
            let Some(stencil) = &scheme.metrics.stencil else { return };
            let (gradient, _) = self.unlimited(stencil, cell);
            visit(&|lens, out| {
                let primitive =
                    |cell: usize, k: usize| lens.see(PRIMITIVES, N * cell + k, primitives[cell][k]);
                let around = stencil.around(scheme.grid.through(lens), cell);
                let factors =
                    scheme.factors(&around, primitive, &lens.rows(UNLIMITED, cell, &gradient));
                out.row(FACTORS, cell, &factors[..self.factor_count()]);
            });
        })
    }

    /// The limited gradients, and each cell's inner terms.
    pub fn last(&self) -> Stage<'_> {
        let (scheme, count) = (self.scheme, self.factor_count());
        Stage::new(scheme.grid.cells.len(), move |cell, visit| {
            if let Some(stencil) = &scheme.metrics.stencil {
                let (gradient, factors) = self.unlimited(stencil, cell);
                visit(&|lens, out| {
                    let factors =
                        array(|k| lens.see(FACTORS, count * cell + k % count, factors[k]));
                    let limited =
                        reconstruct::limited(&lens.rows(UNLIMITED, cell, &gradient), &factors);
                    out.row(GRADIENTS, cell, limited.as_flattened());
                });
            }
            visit(&|lens, out| {
                scheme.inner_terms(
                    (lens, &self.model, cell),
                    || self.unknown(lens, cell),
                    || self.mixed(lens, cell),
                    || lens.see(EXCESS, 0, self.fields.excess),
                    |term| out.row(LOCAL_EQUATIONS, cell, &term.0),
                );
            });
        })
    }
}
