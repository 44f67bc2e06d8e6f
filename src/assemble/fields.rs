//! What the faces need from each cell: its mixed variables, and at second order its gradients.

use super::scheme::{Scheme, values};
use crate::machine::parallel;
use crate::machine::simd::{prefetch_all, vectorised_into};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Scalar, array, dot};
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::scheme::{mixed, reconstruct};

/// Values in each cell that follow explicitly from the unknowns.
pub(crate) struct Fields<S, const D: usize, const N: usize> {
    /// In viscous flow: the rows of each cell's mixed variables.
    pub(super) mixed: Vec<[S; D]>,
    /// For a flux that senses shocks.
    pub(super) shocks: Vec<S>,
    pressures: Vec<S>,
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
fn tabulate<T: Copy + Send + Sync>(
    table: &mut Vec<T>,
    (cells, width): (usize, usize),
    zero: T,
    fill: impl Fn(usize, &mut [T]) + Sync,
) {
    if table.len() != cells * width {
        *table = parallel::collect(cells * width, |_| zero);
    }
    let shares = parallel::shares(cells);
    let pieces = parallel::pieces(table, shares.iter().map(|share| share.len() * width));
    parallel::map(shares.iter().cloned().zip(pieces), |(share, piece)| {
        vectorised_into(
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
        self.update_fields(&self.model, &values(state), &mut fields, true);
        fields
    }

    /// Brings `fields` up to date with the unknowns. Unless `whole`, what reaches beyond a face's two
    /// cells is left out or has no derivative, as in the blocks.
    pub fn update_fields<S: Number>(
        &self,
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
                mixed,
                (cells, N - 1),
                [zero; D],
                #[inline(always)]
                |cell, rows| {
                    let mut sum = Mixed::<S, D, N>::from_fn(|_| S::from(0.0));
                    for &side in grid.sides.of(cell) {
                        let term = self.mixed_term(cell, side, &unknown(cells + side as usize / 2));
                        sum = Mixed::from_gradients(|k, i| sum.0[k][i] + term.0[k][i]);
                    }
                    rows[..N - 1].copy_from_slice(&sum.0[..N - 1]);
                },
            );
        }
        if self.flux.senses_shocks {
            tabulate(
                pressures,
                (cells, 1),
                zero,
                #[inline(always)]
                |cell, slot| slot[0] = far(gas.primitive(&unknown(cell).gas()).pressure),
            );
            tabulate(
                shocks,
                (cells, 1),
                zero,
                #[inline(always)]
                |cell, slot| slot[0] = reconstruct::shock(grid, pressures, cell),
            );
        }
        if let Some(vortex) = &self.vortex {
            fields.circulation = far(vortex.circulation(grid, model, unknown));
        }
        if self.is_closed {
            fields.excess = far(self.excess_density(unknown));
        }
        let Some(stencil) = self.metrics.stencil.as_ref().filter(|_| whole) else { return };
        tabulate(
            primitives,
            (cells, 1),
            [zero; N],
            #[inline(always)]
            |cell, slot| slot[0] = unknown(cell).primitives(gas),
        );
        let primitives = primitives.as_slice();
        tabulate(
            gradients,
            (cells, 1),
            [[zero; N]; D],
            #[inline(always)]
            |cell, slot| {
                // In 3D a cell's neighbours lie too far apart to stay in the cache.
                if D == 3 {
                    for term in stencil.terms.of((cell + 2).min(cells - 1)) {
                        prefetch_all(&primitives[term.other as usize]);
                        prefetch_all(&grid.cells[term.other as usize].centroid[0]);
                    }
                }
                let gradient = reconstruct::gradient(stencil, primitives, cell);
                let factors = match &self.settings.limiter {
                    None => [reconstruct::limiter(grid, stencil, primitives, cell, &gradient); N],
                    Some(limiter) => {
                        reconstruct::factors(grid, limiter, primitives, cell, &gradient)
                    }
                };
                slot[0] = array(
                    #[inline(always)]
                    |i| array(|k| gradient[i][k] * factors[k]),
                );
            },
        );
        // An agglomerated cell's mixed variables are too rough to differentiate.
        if self.is_viscous() && !grid.agglomerated {
            let mixed = mixed.as_slice();
            tabulate(
                mixed_gradients,
                (cells, D * (N - 1)),
                [zero; D],
                #[inline(always)]
                |cell, rows| {
                    let slopes = reconstruct::mixed_gradient::<S, D, N>(
                        stencil,
                        #[inline(always)]
                        |cell| read(mixed, cell),
                        cell,
                    );
                    for (axis, slope) in slopes.iter().enumerate() {
                        rows[axis * (N - 1)..][..N - 1].copy_from_slice(&slope.0[..N - 1]);
                    }
                },
            );
        }
    }

    /// One side's term in its cell's mixed variables.
    #[inline(always)]
    pub(super) fn mixed_term<S: Scalar>(
        &self,
        cell: usize,
        side: u32,
        trace: &State<S, D, N>,
    ) -> Mixed<S, D, N> {
        let volume = self.grid.cells[cell].volume.recip();
        let mut weight = self.grid.area_vector(side).map(|component| component * volume);
        if let Some(rows) = self.metrics.warp_corrections.get(cell) {
            weight = array(|i| dot(&rows[i], &weight));
        }
        let trace =
            self.grid.motion_to_cell(side).map_or(*trace, |motion| trace.turned(&motion.turn));
        mixed::term(self.model.gas, &trace, &weight)
    }
}
