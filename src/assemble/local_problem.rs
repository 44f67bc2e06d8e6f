//! A cell's local problem: its state and its mixed variables are eliminated, which leaves a small matrix
//! among its faces.

use super::blocks::{ByMixed, chained};
use super::front::Front;
use super::{Fields, Linearisation, Scheme};
use crate::linear::{Block, Real};
use crate::machine::simd::vectorised_into;

/// Memory that one cell after another uses.
#[derive(Default)]
pub(super) struct Local<T, const D: usize, const N: usize> {
    /// The cell's terms in the global equation on each of its sides, by the trace on each. A face's own term
    /// goes with its left cell.
    pub matrix: Vec<Block<T, N>>,
    /// For each side.
    mixed_by_trace: Vec<ByMixed<T, D, N>>,
}

impl<T: Real, const D: usize, const N: usize> Local<T, D, N> {
    /// Sets `matrix`, and for each side minus the derivative of the cell's state `by_trace`. Returns the
    /// inverse of the local equation's derivative by the cell.
    pub fn solve(
        &mut self,
        scheme: &Scheme<D, N>,
        (at, fields, rates): (&Linearisation<D, N>, &Fields<f64, D, N>, &[f32]),
        (cell, front): (usize, &Front<T, D, N>),
        by_trace: &mut [Block<T, N>],
    ) -> Block<T, N> {
        let (sides, cells) = (scheme.grid.sides.of(cell), scheme.grid.cells.len());
        let inertia = |unknown: usize| scheme.inertia_block(unknown, at.state, rates[unknown]);
        self.matrix.resize(sides.len().pow(2), Block::default());
        self.mixed_by_trace.resize(sides.len(), ByMixed::default());
        vectorised_into(
            self,
            #[inline(always)]
            |Self { matrix, mixed_by_trace }| {
                let mut own = scheme.cell_blocks(at, fields, cell, |face| front.face(face));
                own.by_cell.add_scaled(T::of(1.0), &inertia(cell));
                let pivot = own.by_cell.inverse();
                for ((&side, mixed), by_trace) in
                    sides.iter().zip(&mut *mixed_by_trace).zip(&mut *by_trace)
                {
                    let face = side as usize / 2;
                    let mut local = front.face(face).local_by_trace[side as usize % 2];
                    if scheme.is_viscous() {
                        *mixed = scheme.differentiate_mixed(cell, side, &at.state[cells + face]);
                        local.add_scaled(T::of(1.0), &chained(&own.by_mixed, mixed));
                    }
                    *by_trace = pivot.times(&local);
                }
                for (place, row) in matrix.chunks_exact_mut(sides.len()).enumerate() {
                    let (side, face) = (sides[place], sides[place] as usize / 2);
                    let blocks = front.face(face);
                    for ((entry, by_trace), mixed) in
                        row.iter_mut().zip(&*by_trace).zip(&*mixed_by_trace)
                    {
                        let mut sum = match scheme.is_viscous() {
                            true => blocks.global_through_mixed(scheme, side, mixed),
                            false => Block::default(),
                        };
                        sum.subtract_product(&blocks.global_by_cell[side as usize % 2], by_trace);
                        *entry = sum;
                    }
                    if side % 2 == 0 {
                        row[place].add_scaled(T::of(1.0), &blocks.global_by_trace);
                        row[place].add_scaled(T::of(1.0), &inertia(cells + face));
                    }
                }
                pivot
            },
        )
    }
}
