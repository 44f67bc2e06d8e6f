//! The blocks of the Jacobian, from passes of the faces' equations over dual numbers.
//!
//! Each pass seeds one input of every face in a packet, so vector lanes run across faces. At second
//! order the blocks leave out the reconstruction, and only precondition.

use num_dual::Dual64;

use super::packet::{Packet, packets};
use super::{Fields, Linearisation, Scheme};
use crate::linear::{Block, Real, filled, zeros};
use crate::mesh::grid::Part;
use crate::parallel::{self, pieces};
use crate::physics::flux::{LANES, Lanes};
use crate::physics::gas::Conserved;
use crate::physics::scalar::array;
use crate::physics::viscous::Mixed;
use crate::simd::vectorised;

/// The Jacobian before condensation, with the mixed variables as inputs of their own.
pub(crate) struct Blocks<T, const N: usize> {
    /// Each local equation by its cell.
    pub(super) cells: Vec<Block<T, N>>,
    pub(super) faces: Vec<FaceBlocks<T, N>>,
    /// In viscous flow, for each side and mixed variable: the side's flux by that variable. The
    /// missing right side of a boundary face has its global equation instead.
    pub(super) by_mixed: Vec<[T; N]>,
}

/// The blocks of a face. Pairs are for its left and its right cell.
#[derive(Clone, Copy)]
pub(super) struct FaceBlocks<T, const N: usize> {
    pub local_by_trace: [Block<T, N>; 2],
    pub global_by_cell: [Block<T, N>; 2],
    pub global_by_trace: Block<T, N>,
}

impl<T: Real, const N: usize> Default for FaceBlocks<T, N> {
    fn default() -> Self {
        let zero = Block::default();
        Self {
            local_by_trace: [zero; 2],
            global_by_cell: [zero; 2],
            global_by_trace: zero,
        }
    }
}

impl<T: Real, const N: usize> Blocks<T, N> {
    pub fn new<const D: usize>(scheme: &Scheme<D, N>) -> Self {
        let faces = scheme.grid.faces.len();
        Self {
            cells: filled(scheme.grid.cells.len()),
            faces: filled(faces),
            by_mixed: zeros(faces * scheme.mixed_per_face()),
        }
    }

    /// Differentiates the scheme. `fields` must be up to date with the state.
    pub fn differentiate<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
    ) {
        let parts = &scheme.grid.parts;
        let cells = pieces(&mut self.cells, parts.iter().map(|part| part.cells.len()));
        let faces = pieces(&mut self.faces, parts.iter().map(|part| part.faces.len()));
        let by_mixed = pieces(
            &mut self.by_mixed,
            parts
                .iter()
                .map(|part| part.faces.len() * scheme.mixed_per_face()),
        );
        let exports = parallel::map(
            parts.iter().zip(cells).zip(faces.zip(by_mixed)),
            |((part, cells), (faces, by_mixed))| {
                vectorised(
                    #[inline(always)]
                    || scheme.differentiate_part(at, fields, part, cells, faces, by_mixed),
                )
            },
        );
        for (cell, block) in exports.into_iter().flatten() {
            self.cells[cell].add_scaled(T::of(1.0), &block);
        }
    }

    /// Adds a pseudo-time term to each unknown's own block.
    pub fn add_to_diagonal(&mut self, rates: &[f32]) {
        let (local, global) = rates.split_at(self.cells.len());
        parallel::update(&mut self.cells, |cell, block| {
            block.add_to_diagonal(T::of(local[cell].into()))
        });
        parallel::update(&mut self.faces, |face, blocks| {
            blocks
                .global_by_trace
                .add_to_diagonal(T::of(global[face].into()))
        });
    }
}

#[inline(always)]
fn seed(lanes: &mut Lanes<Dual64>, derivative: f64) {
    lanes.iter_mut().for_each(|value| value.eps = derivative);
}

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    pub(super) fn mixed_per_face(&self) -> usize {
        if self.is_viscous() {
            2 * Mixed::<f64, D>::COUNT
        } else {
            0
        }
    }

    /// Fills a part's blocks, and returns the terms of other parts' cells.
    #[inline(always)]
    fn differentiate_part<T: Real>(
        &self,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        part: &Part,
        cells: &mut [Block<T, N>],
        blocks: &mut [FaceBlocks<T, N>],
        by_mixed: &mut [[T; N]],
    ) -> Vec<(usize, Block<T, N>)> {
        let (grid, viscous, count) = (self.grid, self.is_viscous(), Mixed::<f64, D>::COUNT);
        let unknown = |i: usize| Conserved::from_fn(|k| at.state[i][k]);
        let (mut packet, mut exports) = (Packet::<Dual64, D, N>::new(), Vec::new());
        let mut local_by_cell = [[Block::<T, N>::default(); 2]; LANES];
        // A scaled column of derivatives.
        let column = |output: &[Lanes<Dual64>; N], lane: usize, factor: f64| {
            array(|k| T::of(output[k][lane].eps * self.weights[k] * factor))
        };
        cells.fill(Block::default());

        for range in packets(part.faces.clone()) {
            let (faces, first) = (&grid.faces[range.clone()], range.start - part.faces.start);
            let blocks = &mut blocks[first..][..faces.len()];
            let mut shares = [[0.0; 2]; LANES];
            for (shares, face) in shares.iter_mut().zip(faces) {
                *shares = face
                    .cells()
                    .map(|cell| face.area / grid.cells[cell].surface);
            }
            packet.load(
                self,
                range.clone(),
                &unknown,
                fields,
                crate::t!("RECON", 1) > 0.0,
            );

            for k in 0..N {
                seed(&mut packet.trace[k], self.units[k]);
                packet.evaluate(self, &at.model, range.clone(), at.frozen);
                seed(&mut packet.trace[k], 0.0);
                for (lane, blocks) in blocks.iter_mut().enumerate() {
                    blocks.global_by_trace.0[k] = column(&packet.balance, lane, -1.0);
                    for side in 0..2 {
                        blocks.local_by_trace[side].0[k] =
                            column(&packet.flux[side], lane, shares[lane][side]);
                    }
                }

                // A viscous face's equation is the sum of two fluxes, each of one cell alone, so
                // one pass serves both cells.
                let passes: &[&[usize]] = if viscous { &[&[0, 1]] } else { &[&[0], &[1]] };
                for &sides in passes {
                    sides
                        .iter()
                        .for_each(|&side| seed(&mut packet.cell[side][k], self.units[k]));
                    packet.evaluate(self, &at.model, range.clone(), at.frozen);
                    for &side in sides {
                        seed(&mut packet.cell[side][k], 0.0);
                        for (lane, blocks) in blocks.iter_mut().enumerate() {
                            let global = if viscous && faces[lane].right().is_some() {
                                &packet.flux[side]
                            } else {
                                &packet.balance
                            };
                            blocks.global_by_cell[side].0[k] = column(global, lane, -1.0);
                            local_by_cell[lane][side].0[k] =
                                column(&packet.flux[side], lane, shares[lane][side]);
                        }
                    }
                }
            }

            for k in 0..self.mixed_per_face() / 2 {
                packet
                    .mixed
                    .iter_mut()
                    .for_each(|mixed| seed(&mut mixed[k], 1.0));
                packet.evaluate(self, &at.model, range.clone(), at.frozen);
                packet
                    .mixed
                    .iter_mut()
                    .for_each(|mixed| seed(&mut mixed[k], 0.0));
                for (lane, face) in faces.iter().enumerate() {
                    let second = if face.right().is_some() {
                        &packet.flux[1]
                    } else {
                        &packet.balance
                    };
                    by_mixed[2 * (first + lane) * count + k] = column(&packet.flux[0], lane, 1.0);
                    by_mixed[(2 * (first + lane) + 1) * count + k] = column(second, lane, 1.0);
                }
            }

            for (face, [left, right]) in faces.iter().zip(&local_by_cell) {
                cells[face.left() - part.cells.start].add_scaled(T::of(1.0), left);
                match face.right() {
                    Some(cell) if cell < part.cells.end => {
                        cells[cell - part.cells.start].add_scaled(T::of(1.0), right)
                    }
                    Some(cell) => exports.push((cell, *right)),
                    None => {}
                }
            }
        }
        exports
    }
}
