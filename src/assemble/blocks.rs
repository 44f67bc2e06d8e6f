//! The blocks of the Jacobian before condensation.

use super::derivatives::Derivatives;
use super::packet::packets;
use super::{Fields, Linearisation, Scheme};
use crate::linear::{Block, Real, add_scaled, filled, zeros};
use crate::machine::parallel::{self, pieces};
use crate::physics::scalar::array;
use crate::physics::viscous::Mixed;

/// The Jacobian before condensation, with the mixed variables as inputs of their own.
pub(crate) struct Blocks<T, const N: usize> {
    /// Each local equation by its cell.
    pub(super) cells: Vec<Block<T, N>>,
    /// Each global equation by its left and its right cell.
    pub(super) global_by_cell: Vec<[Block<T, N>; 2]>,
    pub(super) by_trace: Vec<ByTrace<T, N>>,
    /// In viscous flow, for each side and mixed variable: the side's flux by that variable. The
    /// missing right side of a boundary face has its global equation instead, without its weight.
    pub(super) by_mixed: Vec<[T; N]>,
    /// With sources, for each cell and mixed variable: their part in the local equation by it.
    source_by_mixed: Vec<[T; N]>,
}

/// The equations of a face's left and right cell, and its own, by its trace.
#[derive(Clone, Copy)]
pub(super) struct ByTrace<T, const N: usize> {
    pub local: [Block<T, N>; 2],
    pub global: Block<T, N>,
}

impl<T: Real, const N: usize> Default for ByTrace<T, N> {
    fn default() -> Self {
        Self { local: [Block::default(); 2], global: Block::default() }
    }
}

impl<T: Real, const N: usize> Blocks<T, N> {
    pub fn new<const D: usize>(scheme: &Scheme<D, N>) -> Self {
        Self {
            cells: filled(scheme.grid.cells.len()),
            global_by_cell: filled(scheme.grid.faces.len()),
            by_trace: Vec::new(),
            by_mixed: Vec::new(),
            source_by_mixed: Vec::new(),
        }
    }

    /// Frees what is of no more use once the cells are eliminated.
    pub(super) fn shrink(&mut self) {
        (self.by_trace, self.by_mixed, self.source_by_mixed) = Default::default();
    }

    /// Differentiates the scheme. `fields` must be up to date with the state.
    pub fn differentiate<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
    ) {
        let per_source = usize::from(scheme.has_sources()) * scheme.mixed_per_face() / 2;
        if self.by_trace.is_empty() {
            self.by_trace = filled(scheme.grid.faces.len());
            self.by_mixed = zeros(self.by_trace.len() * scheme.mixed_per_face());
            self.source_by_mixed = zeros(self.cells.len() * per_source);
        }
        let parts = &scheme.grid.parts;
        let cells = pieces(&mut self.cells, parts.iter().map(|part| part.cells.len()));
        let counts = || parts.iter().map(|part| part.faces.len());
        let faces =
            pieces(&mut self.global_by_cell, counts()).zip(pieces(&mut self.by_trace, counts()));
        let by_mixed =
            pieces(&mut self.by_mixed, counts().map(|faces| faces * scheme.mixed_per_face()));
        let sources = pieces(
            &mut self.source_by_mixed,
            parts.iter().map(|part| part.cells.len() * per_source),
        );
        let exports = parallel::map(
            parts.iter().zip(cells.zip(sources)).zip(faces.zip(by_mixed)),
            |((part, (cells, sources)), ((by_cell, by_trace), by_mixed))| {
                let (mut found, mut exports) = (Derivatives::<T, D, N>::new(), Vec::new());
                let mut by_mixed = by_mixed.iter_mut();
                cells.fill(Block::default());
                for (block, cell) in cells.iter_mut().zip(part.cells.clone()) {
                    scheme.differentiate_storage(cell, &at.state[cell], block);
                }
                for (place, cell) in part.cells.clone().enumerate().filter(|_| scheme.has_sources())
                {
                    let (own, by_mixed) =
                        ((cell, &at.state[cell], fields), &mut sources[place * per_source..]);
                    scheme.differentiate_source(
                        &at.model,
                        own,
                        &mut cells[place],
                        &mut by_mixed[..per_source],
                    );
                }
                for packet in packets(part.faces.clone()) {
                    found.find(scheme, at, fields, packet.clone(), false);
                    for (lane, index) in packet.enumerate() {
                        by_cell[index - part.faces.start] =
                            array(|side| found.global_by_cell[side].block(lane));
                        by_trace[index - part.faces.start] = ByTrace {
                            local: array(|side| found.local_by_trace[side].block(lane)),
                            global: found.global_by_trace.block(lane),
                        };
                        for side in &found.by_mixed {
                            for (column, slot) in side.as_flattened()[..scheme.mixed_per_face() / 2]
                                .iter()
                                .zip(&mut by_mixed)
                            {
                                *slot = array(|k| column[k][lane]);
                            }
                        }
                        let face = &scheme.grid.faces[index];
                        for (cell, block) in std::iter::once(face.left())
                            .chain(face.right())
                            .zip(&found.local_by_cell)
                        {
                            match cells.get_mut(cell - part.cells.start) {
                                Some(sum) => sum.add_scaled(T::of(1.0), &block.block(lane)),
                                None => exports.push((cell, block.block(lane))),
                            }
                        }
                    }
                }
                exports
            },
        );
        for (cell, block) in exports.into_iter().flatten() {
            self.cells[cell].add_scaled(T::of(1.0), &block);
        }
    }

    /// A cell's local equation by each of its mixed variables.
    #[inline(always)]
    pub(super) fn local_by_mixed<const D: usize>(
        &self,
        scheme: &Scheme<D, N>,
        cell: usize,
    ) -> [[[T; N]; D]; N] {
        let (grid, count, mut rows) =
            (&*scheme.grid, scheme.mixed_per_face() / 2, [[[T::default(); N]; D]; N]);
        let sums = rows.as_flattened_mut();
        if let Some(source) = self.source_by_mixed.get(cell * count..(cell + 1) * count) {
            sums[..count].copy_from_slice(source);
        }
        for &side in grid.sides.of(cell) {
            let share = T::of(scheme.area(side as usize / 2) / scheme.metrics.divisors[cell]);
            for (sum, column) in
                sums.iter_mut().zip(&self.by_mixed[side as usize * count..][..count])
            {
                add_scaled(sum, share, column);
            }
        }
        rows
    }

    /// Adds a pseudo-time term to each unknown's own block.
    pub fn add_inertia<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        state: &[[f64; N]],
        rates: &[f32],
    ) {
        let add = |unknown: usize, block: &mut Block<T, N>| {
            block.add_scaled(T::of(1.0), &scheme.inertia_block(unknown, state, rates[unknown]))
        };
        let cells = self.cells.len();
        parallel::update(&mut self.cells, add);
        parallel::update(&mut self.by_trace, |face, blocks| add(cells + face, &mut blocks.global));
    }
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    pub(super) fn mixed_per_face(&self) -> usize {
        if self.is_viscous() { 2 * Mixed::<f64, D, N>::COUNT } else { 0 }
    }
}
