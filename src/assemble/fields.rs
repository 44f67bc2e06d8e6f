//! What the faces need from each cell: its mixed variables, and at second order its gradients.

use super::circulation::circulation;
use super::scheme::{Scheme, values};
use crate::machine::parallel;
use crate::machine::simd::{prefetch_all, prefetch_stream};
use crate::mesh::grid::Around;
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, Scalar, array, dot};
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::scheme::{mixed, reconstruct};
use crate::support::lens::{Lens, Plain};

/// Values in each cell that follow explicitly from the unknowns.
pub(crate) struct Fields<S, const D: usize, const N: usize> {
    /// In viscous flow: the rows of each cell's mixed variables.
    pub(super) mixed: Vec<[S; D]>,
    /// For a flux that senses shocks.
    pub(super) shocks: Vec<S>,
    pub(super) pressures: Vec<S>,
    /// For a far field with a vortex.
    pub(super) circulation: S,
    /// In a closed domain: how far the mean density is above the free stream's.
    pub(super) excess: S,
    /// At second order.
    pub(super) primitives: Vec<[S; N]>,
    /// At second order: their limited derivatives along each axis.
    pub(super) gradients: Vec<[[S; N]; D]>,
    /// In viscous flow at second order: the rows of the mixed variables' derivatives along each axis.
    pub(super) mixed_gradients: Vec<[S; D]>,
}

/// The mixed variables at `index` in a list of their rows.
#[inline(always)]
pub(super) fn read<S: Scalar, const D: usize, const N: usize>(
    rows: &[[S; D]],
    index: usize,
) -> Mixed<S, D, N> {
    let rows = &rows[index * (N - 1)..][..N - 1];
    Mixed::from_gradients(|k, i| rows[k][i])
}

impl<S: Scalar, const D: usize, const N: usize> Fields<S, D, N> {
    pub fn new() -> Self {
        Self {
            mixed: Vec::new(),
            shocks: Vec::new(),
            pressures: Vec::new(),
            circulation: S::from(0.0),
            excess: S::from(0.0),
            primitives: Vec::new(),
            gradients: Vec::new(),
            mixed_gradients: Vec::new(),
        }
    }

    /// A cell's mixed variables, which are zero in inviscid flow.
    #[inline(always)]
    pub fn mixed(&self, cell: usize) -> Mixed<S, D, N> {
        if self.mixed.is_empty() {
            Mixed::from_fn(|_| S::from(0.0))
        } else {
            read(&self.mixed, cell)
        }
    }

    /// Asks for a cell's values ahead of their use.
    #[inline(always)]
    pub(super) fn prefetch(&self, cell: usize) {
        for (rows, count) in [(&self.mixed, N - 1), (&self.mixed_gradients, D * (N - 1))] {
            rows.get(cell * count..(cell + 1) * count).into_iter().for_each(prefetch_all);
        }
        self.primitives.get(cell).into_iter().for_each(prefetch_all);
        self.gradients.get(cell).into_iter().for_each(prefetch_all);
    }
}

/// Lets `fill` set `width` values for each of `cells`, in parallel and with vector instructions.
#[inline(always)]
fn tabulate<L: Lens, T: Copy + Send + Sync>(
    _: &L,
    table: &mut Vec<T>,
    (cells, width): (usize, usize),
    zero: T,
    fill: impl Fn(usize, &mut [T]) + Sync,
) {
    if table.len() != cells * width {
        *table = parallel::collect(cells * width, |_| zero);
    }
    parallel::split_rows(table, width, |share, piece| {
        L::run(
            piece,
            #[inline(always)]
            |piece| {
                for (cell, slots) in share.zip(piece.chunks_exact_mut(width)) {
                    fill(cell, slots);
                }
            },
        );
    });
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    pub fn fields_of(&self, state: &[[f64; N]]) -> Fields<f64, D, N> {
        let mut fields = Fields::new();
        self.update_fields(&Plain, &self.model, &values(state), &mut fields, true);
        fields
    }

    /// Brings `fields` up to date with the unknowns. Unless `whole`, what reaches beyond a face's two
    /// cells is left out or has no derivative, as in the blocks.
    pub fn update_fields<S: Number + Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        unknown: &(impl Fn(usize) -> State<S, D, N> + Sync),
        fields: &mut Fields<S, D, N>,
        whole: bool,
    ) {
        let (grid, gas, zero) = (&*self.grid, model.gas, S::from(0.0));
        let (cells, far) =
            (grid.cells.len(), |value: S| if whole { value } else { value.re().into() });
        let Fields { mixed, shocks, pressures, primitives, gradients, mixed_gradients, .. } =
            fields;
        if self.is_viscous() {
            tabulate(
                lens,
                mixed,
                (cells, N - 1),
                [zero; D],
                #[inline(always)]
                |cell, rows| {
                    let mut sum = Mixed::<S, D, N>::from_fn(|_| S::from(0.0));
                    for &side in grid.sides.of(cell) {
                        let term =
                            self.mixed_term(lens, cell, side, &unknown(cells + side as usize / 2));
                        sum = Mixed::from_gradients(|k, i| sum.0[k][i] + term.0[k][i]);
                    }
                    rows[..N - 1].copy_from_slice(&sum.0[..N - 1]);
                },
            );
        }
        if self.flux.senses_shocks {
            tabulate(
                lens,
                pressures,
                (cells, 1),
                zero,
                #[inline(always)]
                |cell, slot| slot[0] = far(gas.primitive(&unknown(cell).gas()).pressure),
            );
            tabulate(
                lens,
                shocks,
                (cells, 1),
                zero,
                #[inline(always)]
                |cell, slot| slot[0] = reconstruct::shock(grid, |cell| pressures[cell], cell),
            );
        }
        if let Some(vortex) = &self.vortex {
            let part = |&face: &usize| {
                circulation(grid.through(lens), model, face, &unknown(cells + face))
            };
            fields.circulation =
                far(vortex.walls.iter().map(part).sum::<S>().summed(self.space.ranks));
        }
        if self.is_closed {
            let parts =
                self.space.owned(cells).map(|cell| self.excess(lens, cell, unknown(cell).0[0]));
            fields.excess = far(parts.sum::<S>().summed(self.space.ranks));
        }
        let Some(stencil) = self.metrics.stencil.as_ref().filter(|_| whole) else { return };
        tabulate(
            lens,
            primitives,
            (cells, 1),
            [zero; N],
            #[inline(always)]
            |cell, slot| slot[0] = unknown(cell).primitives(gas),
        );
        let primitives = primitives.as_slice();
        tabulate(
            lens,
            gradients,
            (cells, 1),
            [[zero; N]; D],
            #[inline(always)]
            |cell, slot| {
                // In 3D a cell's neighbours lie too far apart to stay in the cache.
                if D == 3 {
                    for term in stencil.terms.of((cell + 2).min(cells - 1)) {
                        prefetch_all(&primitives[term.other as usize]);
                        prefetch_all(&grid.cells[term.other as usize].centroid);
                    }
                }
                stencil.terms.of(cell).iter().for_each(prefetch_stream::<_, false>);
                let around = stencil.around(grid.through(lens), cell);
                let gradient = reconstruct::gradient(&around, |cell| primitives[cell]);
                let factors = self.factors(&around, |cell, k| primitives[cell][k], &gradient);
                slot[0] = reconstruct::limited(&gradient, &factors);
            },
        );
        // An agglomerated cell's mixed variables are too rough to differentiate.
        if self.is_viscous() && !grid.agglomerated {
            let mixed = mixed.as_slice();
            tabulate(
                lens,
                mixed_gradients,
                (cells, D * (N - 1)),
                [zero; D],
                #[inline(always)]
                |cell, rows| {
                    let slopes = reconstruct::mixed_gradient::<S, L, D, N>(
                        &stencil.around(grid.through(lens), cell),
                        #[inline(always)]
                        |cell| read(mixed, cell),
                    );
                    for (axis, slope) in slopes.iter().enumerate() {
                        rows[axis * (N - 1)..][..N - 1].copy_from_slice(&slope.0[..N - 1]);
                    }
                },
            );
        }
    }

    /// The limiter's factor on each primitive's `gradient`.
    #[inline(always)]
    pub(super) fn factors<S: Number + Over<L::Number>, L: Lens>(
        &self,
        around: &Around<L, D>,
        primitive: impl Fn(usize, usize) -> S,
        gradient: &[[S; N]; D],
    ) -> [S; N] {
        let Some(limiter) = &self.settings.limiter else {
            return [reconstruct::limiter(around, primitive, gradient); N];
        };
        let primitives = |cell: usize| array(|k| primitive(cell, k));
        reconstruct::factors((around.view, around.cell), limiter, primitives, gradient)
    }

    /// One side's term in its cell's mixed variables.
    #[inline(always)]
    pub(super) fn mixed_term<S: Over<G>, G: Scalar>(
        &self,
        lens: &impl Lens<Number = G>,
        cell: usize,
        side: u32,
        trace: &State<S, D, N>,
    ) -> Mixed<S, D, N> {
        let view = self.grid.through(lens);
        let (vector, volume) = (view.area_vector(side), view.volume(cell).recip());
        let mut weight: [G; D] = array(|i| vector[i] * volume);
        if let Some(rows) = self.metrics.warp_correction(lens, cell) {
            weight = array(|i| dot(&rows[i], &weight));
        }
        let motion = self.grid.motion_to_cell(side);
        let trace = motion.map_or(*trace, |motion| trace.turned::<f64>(&motion.turn));
        mixed::term(self.model.gas, &trace, &weight)
    }
}
