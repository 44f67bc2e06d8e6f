//! The two linear steps of the reconstruction, transposed: from a cell's fields to the inputs of its
//! faces, and from its neighbours to its gradients.

use super::slots::{
    CIRCULATION, DIFFUSED, GRADIENTS, INPUTS, MIXED, MIXED_GRADIENTS, PRIMITIVES, SHOCKS, Slots,
    UNKNOWNS,
};
use crate::assemble::Scheme;
use crate::machine::parallel::{self, pieces};
use crate::mesh::grid::Stencil;
use crate::support::graph::Lists;
use crate::support::lens::{Plain, Table, Tables};

/// Lets `change` alter each of the first `count` rows of a table.
#[inline(always)]
fn alter_rows(
    tables: &mut Tables,
    (table, count, width): (Table, usize, usize),
    change: impl Fn(&Tables, usize, &mut [f64]) + Sync,
) {
    tables.alter(table, count * width, |tables, values| {
        let shares = parallel::shares(count);
        let pieces = pieces(values, shares.iter().map(|share| share.len() * width));
        parallel::map(shares.iter().cloned().zip(pieces), |(share, piece)| {
            share
                .zip(piece.chunks_exact_mut(width))
                .for_each(|(row, sums)| change(tables, row, sums));
        });
    });
}

#[inline(always)]
fn add(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// One of a cell's sides, with its face's row of inputs.
struct Side<'a> {
    cell: usize,
    face: usize,
    /// 0 if the cell is on the left, and 1 if not.
    hand: usize,
    inputs: &'a [f64],
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// Takes the derivatives by the faces' inputs, of which each has so many `slots`, back to the fields.
    pub(super) fn carry_back(&self, tables: &mut Tables, slots: usize) {
        let (grid, count, is_second) = (&*self.grid, D * (N - 1), self.is_second_order());
        let (cells, faces) = (grid.cells.len(), grid.faces.len());
        let (state, pressure) = (Slots::<D, N>::STATE, Slots::<D, N>::OWN_PRESSURE);
        let (extended, mixed) = (Slots::<D, N>::EXTENDED, Slots::<D, N>::MIXED);
        let scalars = |side: &Side, k: usize| match self.is_viscous() && k >= D + 2 {
            true => side.inputs[Slots::<D, N>::SCALARS[side.hand] + k - D - 2],
            false => 0.0,
        };
        let way = |side: &Side| {
            (
                grid.offset(side.cell, side.face),
                self.metrics.reach(&Plain, 2 * side.face + side.hand),
            )
        };

        let input =
            |tables: &Tables, face: usize, slot: usize| tables.of(INPUTS)[face * slots + slot];
        alter_rows(tables, (UNKNOWNS, cells + faces, N), |tables, unknown, sums| {
            for (k, sum) in sums.iter_mut().enumerate().filter(|_| unknown >= cells) {
                *sum += input(tables, unknown - cells, Slots::<D, N>::TRACE + k);
            }
        });
        if self.vortex.is_some() {
            let parts = (0..faces).map(|face| input(tables, face, Slots::<D, N>::CIRCULATION));
            tables.add((CIRCULATION, 0), parts.sum());
        }
        if self.flux.senses_shocks {
            self.over_sides(tables, (SHOCKS, 1, slots), |side, sums| {
                let times = if grid.faces[side.face].right().is_some() { 1.0 } else { 2.0 };
                sums[0] += times * side.inputs[Slots::<D, N>::SHOCK];
            });
        }
        if self.is_viscous() {
            self.over_sides(tables, (MIXED, count, slots), |side, sums| {
                add(sums, 1.0, &side.inputs[mixed[side.hand]..]);
                for (k, sums) in sums.chunks_exact_mut(D).enumerate().filter(|_| is_second) {
                    add(
                        sums,
                        side.inputs[extended[side.hand] + k],
                        &grid.offset(side.cell, side.face),
                    );
                }
            });
        }
        if !is_second {
            return self.over_sides(tables, (UNKNOWNS, N, slots), |side, sums| {
                add(sums, 1.0, &side.inputs[state[side.hand]..]);
            });
        }
        self.over_sides(tables, (PRIMITIVES, N, slots), |side, sums| {
            (0..N).for_each(|k| sums[k] += side.inputs[state[side.hand] + k] + scalars(side, k));
            sums[D + 1] += side.inputs[pressure[side.hand]];
        });
        self.over_sides(tables, (GRADIENTS, D * N, slots), |side, sums| {
            let (offset, reach) = way(side);
            for k in 0..N {
                let rise = side.inputs[state[side.hand] + k] * reach.of::<D>(k)
                    + scalars(side, k) * reach.mixed;
                (0..D).for_each(|axis| sums[axis * N + k] += rise * offset[axis]);
            }
        });
        if self.is_viscous() {
            self.over_sides(tables, (DIFFUSED, N - 1, slots), |side, sums| {
                add(sums, 1.0, &side.inputs[extended[side.hand]..]);
            });
            self.over_sides(tables, (MIXED_GRADIENTS, D * count, slots), |side, sums| {
                let (offset, reach) = way(side);
                for (sums, distance) in sums.chunks_exact_mut(count).zip(offset) {
                    add(sums, distance * reach.mixed, &side.inputs[mixed[side.hand]..][..count]);
                }
            });
        }
    }

    /// Lets `term` add to each cell's row of a table, once for each of its sides.
    #[inline(always)]
    fn over_sides(
        &self,
        tables: &mut Tables,
        (table, width, slots): (Table, usize, usize),
        term: impl Fn(&Side, &mut [f64]) + Sync,
    ) {
        alter_rows(tables, (table, self.grid.cells.len(), width), |tables, cell, sums| {
            for &side in self.grid.sides.of(cell) {
                let (face, hand) = (side as usize / 2, side as usize % 2);
                let inputs = &tables.of(INPUTS)[face * slots..][..slots];
                term(&Side { cell, face, hand, inputs }, &mut sums[..width]);
            }
        });
    }
}

/// For each cell: the cells whose gradients it is a term of, itself too, and its weight in each.
pub(super) struct Uses<const D: usize>(Lists<Use<D>>);

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Use<const D: usize>(u32, [f64; D]);

impl<const D: usize> Default for Use<D> {
    fn default() -> Self {
        Self(0, [0.0; D])
    }
}

impl<const D: usize> Uses<D> {
    pub fn of(stencil: &Stencil<D>) -> Self {
        let of_cell = |cell: usize| {
            let terms = stencil.terms.of(cell).iter();
            let own =
                std::array::from_fn(|i| -terms.clone().map(|term| term.weight[i]).sum::<f64>());
            let others =
                terms.map(move |term| (term.other as usize, Use(cell as u32, term.weight)));
            others.chain([(cell, Use(cell as u32, own))])
        };
        Self(Lists::gather(stencil.terms.len(), (0..stencil.terms.len()).flat_map(of_cell)))
    }

    /// Takes the derivatives by the `gradients` of a table back to that table, which has rows of this `width`.
    #[inline(always)]
    pub fn pull(&self, tables: &mut Tables, gradients: Table, (table, width): (Table, usize)) {
        alter_rows(tables, (table, self.0.len(), width), |tables, cell, sums| {
            for &Use(user, weight) in self.0.of(cell) {
                let rows = &tables.of(gradients)[user as usize * D * width..][..D * width];
                (0..D).for_each(|axis| {
                    add(&mut sums[..width], weight[axis], &rows[axis * width..][..width])
                });
            }
        });
    }
}
