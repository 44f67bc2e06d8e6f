//! What `fcfv verify` looks at inside the scheme: the Jacobian before condensation, and the terms
//! of each face apart.

use std::ops::Range;

use super::blocks::{ByMixed, CellBlocks, FaceBlocks, chained};
use super::derivatives::Derivatives;
use super::packet::{Packet, packets};
use super::{Fields, Scheme, values};
use crate::linear::{Block, add_scaled};
use crate::machine::parallel;
use crate::physics::lanes::{LANES, Lanes};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::array;
use crate::physics::viscous::Mixed;
use crate::support::lens::Plain;

/// The Jacobian of all cells and faces, from its blocks chained through the mixed variables.
pub(crate) struct Uncondensed<'a, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    state: &'a [[f64; N]],
    cells: Vec<CellBlocks<f64, D, N>>,
    faces: Vec<FaceBlocks<f64, D, N>>,
    /// In a cell-centred scheme, for each face: each of its cells' equations by the other cell.
    across: Vec<[Block<f64, N>; 2]>,
}

impl<'a, const D: usize, const N: usize> Uncondensed<'a, D, N> {
    /// Differentiates the scheme, and adds the pseudo-time `rates` to the diagonal.
    pub fn new(scheme: &'a Scheme<D, N>, state: &'a [[f64; N]], rates: &[f32]) -> Self {
        let (at, fields, count) =
            (scheme.at(state), scheme.fields_of(state), scheme.grid.cells.len());
        let inertia = |unknown: usize| scheme.inertia_block(unknown, state, rates[unknown]);
        let mut faces = scheme.map_faces(&at, &fields, |blocks| *blocks);
        parallel::update(&mut faces, |face, it| {
            it.global_by_trace.add_scaled(1.0, &inertia(count + face))
        });
        let cells = parallel::collect(count, |cell| {
            let mut blocks = scheme.cell_blocks(&at, &fields, cell, |face| &faces[face]);
            blocks.by_cell.add_scaled(1.0, &inertia(cell));
            blocks
        });
        let (mut found, mut across) = (Derivatives::<f64, D, N>::new(), Vec::new());
        for faces in packets(0..scheme.grid.faces.len()).filter(|_| scheme.is_cell_centred()) {
            found.find(scheme, &at, &fields, &Vec::from_iter(faces.clone()), false);
            across.extend(
                (0..faces.len()).map(|lane| array(|side| found.local_by_other[side].block(lane))),
            );
        }
        Self { scheme, state, cells, faces, across }
    }

    /// Hands `visit` each column of a row with its block. Blocks of the same column add up.
    pub fn row(&self, row: usize, visit: &mut dyn FnMut(usize, &Block<f64, N>)) {
        let (grid, cells) = (&*self.scheme.grid, self.cells.len());
        let Some(index) = row.checked_sub(cells) else {
            visit(row, &self.cells[row].by_cell);
            for &side in grid.sides.of(row) {
                let (face, own) = (side as usize / 2, side as usize % 2);
                visit(cells + face, &self.faces[face].local_by_trace[own]);
                if let Some((blocks, other)) = self.across.get(face).zip(grid.across(side).1) {
                    visit(other, &blocks[own]);
                }
            }
            return self.chain(row, |by_trace| chained(&self.cells[row].by_mixed, by_trace), visit);
        };
        let (face, blocks) = (&grid.faces[index], &self.faces[index]);
        visit(row, &blocks.global_by_trace);
        for (own, cell) in std::iter::once(face.left()).chain(face.right()).enumerate() {
            visit(cell, &blocks.global_by_cell[own]);
            let side = (2 * index + own) as u32;
            self.chain(
                cell,
                |by_trace| blocks.global_through_mixed(self.scheme, side, by_trace),
                visit,
            );
        }
    }

    /// The blocks that reach a cell's traces `through` its mixed variables.
    fn chain(
        &self,
        cell: usize,
        through: impl Fn(&ByMixed<f64, D, N>) -> Block<f64, N>,
        visit: &mut dyn FnMut(usize, &Block<f64, N>),
    ) {
        for &side in self.scheme.grid.sides.of(cell).iter().filter(|_| self.scheme.is_viscous()) {
            let column = self.cells.len() + side as usize / 2;
            visit(
                column,
                &through(&self.scheme.differentiate_mixed(cell, side, &self.state[column])),
            );
        }
    }

    /// The assembled Jacobian times `change`.
    pub fn product(&self, change: &[[f64; N]]) -> Vec<[f64; N]> {
        parallel::collect(change.len(), |row| {
            let mut sum = [0.0; N];
            self.row(row, &mut |column, block| {
                add_scaled(&mut sum, 1.0, &block.apply(&change[column]));
            });
            sum
        })
    }
}

/// An input of a face's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Trace,
    /// The states of both cells at the face.
    Cells,
    Mixed,
}

/// The terms of a face, scaled like residuals. Pairs are for its left and its right cell.
#[derive(Clone, Copy)]
pub(crate) struct FaceTerms<S, const N: usize> {
    /// τ for the slow, shear and fast waves, with its floor, over the typical wave speed.
    pub stabilisation: [[S; 3]; 2],
    pub floor: S,
    pub flux: [[S; N]; 2],
    /// The viscous part of the left cell's flux.
    pub diffusion: [S; N],
    /// The global equation; on a boundary, its operator.
    pub balance: [S; N],
}

/// Evaluates the terms of a few faces, with one of their inputs moved.
pub(crate) struct FaceProbe<'a, S, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    state: &'a [[f64; N]],
    fields: &'a Fields<f64, D, N>,
    model: Model<S, D>,
    packet: Box<Packet<S, D, N>>,
}

impl<'a, S: Number, const D: usize, const N: usize> FaceProbe<'a, S, D, N> {
    /// The most faces in one call of `terms`.
    pub const FACES: usize = LANES;

    pub fn new(
        scheme: &'a Scheme<D, N>,
        model: Model<S, D>,
        state: &'a [[f64; N]],
        fields: &'a Fields<f64, D, N>,
    ) -> Self {
        Self { scheme, state, fields, model, packet: Packet::new() }
    }

    /// The terms after a `step` along a random direction, which only depends on the `faces`.
    pub fn terms(&mut self, faces: Range<usize>, input: Input, step: S) -> Vec<FaceTerms<S, N>> {
        let (scheme, state, packet) = (self.scheme, self.state, &mut *self.packet);
        packet.inputs.load((scheme, &Plain), faces.clone(), &values(state), self.fields, true);
        for (lane, face) in faces.clone().enumerate() {
            let mut random = fastrand::Rng::with_seed(face as u64);
            let mut distance = || step * (2.0 * random.f64() - 1.0);
            let states = match input {
                Input::Trace => std::slice::from_mut(&mut packet.inputs.trace),
                Input::Cells => &mut packet.inputs.cell[..],
                Input::Mixed => {
                    for mixed in &mut packet.inputs.mixed {
                        for lanes in &mut mixed.as_flattened_mut()[..Mixed::<f64, D, N>::COUNT] {
                            lanes.set(lane, lanes.get(lane) * (distance() + 1.0));
                        }
                    }
                    continue;
                }
            };
            for state in states {
                for (lanes, unit) in state.iter_mut().zip(scheme.weights.units) {
                    lanes.set(lane, lanes.get(lane) + distance() * unit);
                }
            }
        }
        packet.evaluate(scheme, &self.model, faces.clone(), false);

        let tau = &packet.tau;
        let speed = scheme.model.scales.wave_speed;
        let terms = |lane: usize| {
            let scaled = |term: &[Lanes<S>; N]| {
                array(|k| scheme.weights.component(k, |j| term[j].get(lane)))
            };
            let floor = packet.inputs.floor.get(lane);
            FaceTerms {
                floor: floor / speed,
                stabilisation: array(|side| {
                    array(|wave| tau[side][wave].get(lane).max(floor) / speed)
                }),
                flux: array(|side| scaled(&packet.flux[side])),
                diffusion: scaled(&packet.diffusion),
                balance: scaled(&packet.balance),
            }
        };
        (0..faces.len()).map(terms).collect()
    }
}
