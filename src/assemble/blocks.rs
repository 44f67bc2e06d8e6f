//! The blocks of the Jacobian before condensation, with the mixed variables as inputs of their own.

use num_dual::Dual64;

use super::derivatives::Derivatives;
use super::packet::packets;
use super::seams::turned_block;
use super::{Fields, Linearisation, Scheme};
use crate::linear::{Block, Real, add_scaled, filled};
use crate::machine::parallel::{self, pieces};
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::support::lens::Plain;

/// `N` numbers for each mixed variable: some equations by it, or it by some unknowns.
#[derive(Clone, Copy)]
pub(super) struct ByMixed<T, const D: usize, const N: usize>([[[T; N]; D]; N]);

/// Pairs are for the left and the right cell.
#[derive(Clone, Copy, Default)]
pub(super) struct FaceBlocks<T: Real, const D: usize, const N: usize> {
    local_by_cell: [Block<T, N>; 2],
    pub local_by_trace: [Block<T, N>; 2],
    pub global_by_cell: [Block<T, N>; 2],
    pub global_by_trace: Block<T, N>,
    /// See [`Derivatives::by_mixed`].
    by_mixed: [ByMixed<T, D, N>; 2],
}

/// The derivatives of a cell's local equation.
pub(super) struct CellBlocks<T, const D: usize, const N: usize> {
    pub by_cell: Block<T, N>,
    pub by_mixed: ByMixed<T, D, N>,
}

impl<T: Real, const D: usize, const N: usize> Default for ByMixed<T, D, N> {
    #[inline(always)]
    fn default() -> Self {
        Self([[[T::default(); N]; D]; N])
    }
}

impl<T: Real, const D: usize, const N: usize> ByMixed<T, D, N> {
    #[inline(always)]
    fn all(&self) -> &[[T; N]] {
        &self.0.as_flattened()[..Mixed::<f64, D, N>::COUNT]
    }

    #[inline(always)]
    fn all_mut(&mut self) -> &mut [[T; N]] {
        &mut self.0.as_flattened_mut()[..Mixed::<f64, D, N>::COUNT]
    }
}

/// The chain rule through the mixed variables.
#[inline(always)]
pub(super) fn chained<T: Real, const D: usize, const N: usize>(
    outer: &ByMixed<T, D, N>,
    inner: &ByMixed<T, D, N>,
) -> Block<T, N> {
    let mut sum = Block::default();
    for (outer, inner) in outer.all().iter().zip(inner.all()) {
        for (column, &derivative) in sum.0.iter_mut().zip(inner) {
            add_scaled(column, derivative, outer);
        }
    }
    sum
}

impl<T: Real, const D: usize, const N: usize> FaceBlocks<T, D, N> {
    /// Makes them those of the `face` in one `lane` of what was `found`.
    #[inline(always)]
    pub fn take(
        &mut self,
        scheme: &Scheme<D, N>,
        face: usize,
        found: &Derivatives<T, D, N>,
        lane: usize,
    ) {
        self.global_by_trace = found.global_by_trace.block(lane);
        for side in 0..2 {
            self.local_by_cell[side] = found.local_by_cell[side].block(lane);
            self.local_by_trace[side] = found.local_by_trace[side].block(lane);
            self.global_by_cell[side] = found.global_by_cell[side].block(lane);
            let columns = found.by_mixed[side].as_flattened();
            for (own, column) in self.by_mixed[side].all_mut().iter_mut().zip(columns) {
                *own = array(|k| column[k][lane]);
            }
        }
        if let Some(motion) =
            scheme.grid.motion_across(2 * face as u32).filter(|_| scheme.is_viscous())
        {
            self.global_by_cell[1] = turned_block(&self.global_by_cell[1], motion);
        }
    }

    /// The global equation by a trace, through the mixed variables on one `side`, which follow that
    /// `by_trace`.
    #[inline(always)]
    pub fn global_through_mixed(
        &self,
        scheme: &Scheme<D, N>,
        side: u32,
        by_trace: &ByMixed<T, D, N>,
    ) -> Block<T, N> {
        let (face, beyond) = scheme.grid.across(side);
        let own = if beyond.is_some() { side as usize % 2 } else { 1 };
        let mut block = Block::default();
        block.add_scaled(
            T::of(-scheme.global_weight(face)),
            &chained(&self.by_mixed[own], by_trace),
        );
        match scheme.grid.motion_across(side - side % 2) {
            Some(motion) if side % 2 == 1 => turned_block(&block, motion),
            _ => block,
        }
    }
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// What is `kept` of each face's blocks. `fields` must be up to date with the state.
    pub(super) fn map_faces<T: Real, R: Default + Send>(
        &self,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        kept: impl Fn(&FaceBlocks<T, D, N>) -> R + Sync,
    ) -> Vec<R> {
        let mut all = filled(self.grid.faces.len());
        let parts = &self.grid.parts;
        let shares = pieces(&mut all, parts.iter().map(|part| part.faces.len()));
        parallel::map(parts.iter().zip(shares), |(part, share)| {
            let (mut found, mut blocks) = (Derivatives::new(), FaceBlocks::default());
            for faces in packets(part.faces.clone()).map(Vec::from_iter) {
                found.find(self, at, fields, &faces, false);
                for (lane, face) in faces.into_iter().enumerate() {
                    blocks.take(self, face, &found, lane);
                    share[face - part.faces.start] = kept(&blocks);
                }
            }
        });
        all
    }

    /// Those of a `cell`, from those of each `face`.
    #[inline(always)]
    pub(super) fn cell_blocks<'a, T: Real>(
        &self,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        cell: usize,
        face: impl Fn(usize) -> &'a FaceBlocks<T, D, N>,
    ) -> CellBlocks<T, D, N> {
        let (mut by_cell, mut by_mixed) = (Block::default(), ByMixed::default());
        self.differentiate_storage(cell, &at.state[cell], &mut by_cell);
        if self.has_sources() {
            let by_mixed = &mut by_mixed.all_mut()[..self.mixed_count()];
            self.differentiate_source(
                &at.model,
                (cell, &at.state[cell], fields),
                &mut by_cell,
                by_mixed,
            );
        }
        for &side in self.grid.sides.of(cell) {
            let (blocks, own) = (face(side as usize / 2), side as usize % 2);
            by_cell.add_scaled(T::of(1.0), &blocks.local_by_cell[own]);
            let share = T::of(self.area(side as usize / 2) / self.metrics.divisors[cell]);
            for (sum, column) in by_mixed.all_mut().iter_mut().zip(blocks.by_mixed[own].all()) {
                add_scaled(sum, share, column);
            }
        }
        CellBlocks { by_cell, by_mixed }
    }

    /// The derivatives of a cell's mixed variables by the trace on one of its sides.
    #[inline(always)]
    pub(super) fn differentiate_mixed<T: Real>(
        &self,
        cell: usize,
        side: u32,
        trace: &[f64; N],
    ) -> ByMixed<T, D, N> {
        let mut rows = ByMixed::default();
        for k in 0..N {
            let seeded =
                State(array(|j| Dual64::new(trace[j], f64::from(j == k) * self.weights.units[k])));
            let term = self.mixed_term(&Plain, cell, side, &seeded);
            for (m, row) in rows.all_mut().iter_mut().enumerate() {
                row[k] = T::of(term.get(m).eps);
            }
        }
        rows
    }
}
