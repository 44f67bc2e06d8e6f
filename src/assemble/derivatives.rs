//! The derivatives of a packet of faces, from passes of its equations over dual numbers.
//!
//! Each pass seeds one input of every face, so vector lanes run across faces. At second order the
//! inputs are the states at the faces, or else the cells' own, and the blocks only precondition.

use std::ops::Range;

use num_dual::Dual64;

use super::gather::set;
use super::packet::Packet;
use super::seams::turned_block;
use super::{Fields, Linearisation, Scheme, values};
use crate::linear::{BlockLanes, Real};
use crate::machine::simd::vectorised_into;
use crate::physics::model::Weights;
use crate::physics::number::{LANES, Lanes};
use crate::support::lens::Plain;

pub(super) type FaceLanes<T, const N: usize> = BlockLanes<T, N, LANES>;

/// Scaled like residuals and changes. Pairs are for the left and the right cell.
#[repr(align(64))]
pub(super) struct Derivatives<T, const D: usize, const N: usize> {
    pub local_by_cell: [FaceLanes<T, N>; 2],
    /// By the other cell. It is zero but for a flux of two states in inviscid flow.
    pub local_by_other: [FaceLanes<T, N>; 2],
    pub local_by_trace: [FaceLanes<T, N>; 2],
    pub global_by_cell: [FaceLanes<T, N>; 2],
    pub global_by_trace: FaceLanes<T, N>,
    /// In viscous flow, each side's flux by each of its mixed variables. The missing right side of
    /// a boundary face has the global equation instead, without its weight.
    pub by_mixed: [[[[Lanes<T>; N]; D]; N]; 2],
    packet: Box<Packet<Dual64, D, N>>,
}

#[inline(always)]
fn seed(lanes: &mut Lanes<Dual64>, derivative: f64) {
    lanes.iter_mut().for_each(|value| value.eps = derivative);
}

impl<T: Real, const D: usize, const N: usize> Derivatives<T, D, N> {
    pub fn new() -> Box<Self> {
        let zero = FaceLanes::zero();
        Box::new(Self {
            local_by_cell: [zero; 2],
            local_by_other: [zero; 2],
            local_by_trace: [zero; 2],
            global_by_cell: [zero; 2],
            global_by_trace: zero,
            by_mixed: [[[[[T::default(); LANES]; N]; D]; N]; 2],
            packet: Packet::new(),
        })
    }

    /// Differentiates `faces`, at the states that they `reconstruct` or at their cells' own. `fields` must be
    /// up to date with the state.
    pub fn find(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        faces: Range<usize>,
        reconstruct: bool,
    ) {
        let (grid, packet) = (&*scheme.grid, &mut *self.packet);
        // Each face's part in its cells' equations, and the lanes of boundary faces.
        let (mut shares, mut border) = ([[0.0; LANES]; 2], Vec::new());
        for (lane, face) in grid.faces[faces.clone()].iter().enumerate() {
            [shares[0][lane], shares[1][lane]] = face
                .cells()
                .map(|cell| scheme.area(faces.start + lane) / scheme.metrics.divisors[cell]);
            border.extend(face.boundary().map(|_| lane));
        }
        let (plus, mut minus) = ([1.0; LANES], [0.0; LANES]);
        minus
            .iter_mut()
            .zip(faces.clone())
            .for_each(|(weight, face)| *weight = -scheme.global_weight(face));
        let column =
            |column: &mut [Lanes<T>; N], output: &[Lanes<Dual64>; N], factor: &Lanes<f64>| {
                scaled_derivatives(column, output, &factor[..faces.len()], scheme.weights)
            };
        packet.inputs.load((scheme, &Plain), faces.clone(), &values(at.state), fields, reconstruct);

        for (k, &unit) in scheme.weights.units.iter().enumerate() {
            seed(&mut packet.inputs.trace[k], unit);
            packet.evaluate(scheme, &at.model, faces.clone(), at.frozen);
            seed(&mut packet.inputs.trace[k], 0.0);
            column(&mut self.global_by_trace.0[k], &packet.balance, &minus);
            (0..2).for_each(|side| {
                column(&mut self.local_by_trace[side].0[k], &packet.flux[side], &shares[side])
            });

            // A viscous face's equation is the sum of two fluxes, each of one cell alone, so one
            // pass serves both cells.
            let passes: &[&[usize]] = if scheme.is_viscous() { &[&[0, 1]] } else { &[&[0], &[1]] };
            for &sides in passes {
                sides.iter().for_each(|&side| seed(&mut packet.inputs.cell[side][k], unit));
                packet.evaluate(scheme, &at.model, faces.clone(), at.frozen);
                for &side in sides {
                    seed(&mut packet.inputs.cell[side][k], 0.0);
                    column(&mut self.local_by_cell[side].0[k], &packet.flux[side], &shares[side]);
                    if scheme.is_cell_centred() {
                        let other = 1 - side;
                        column(
                            &mut self.local_by_other[other].0[k],
                            &packet.flux[other],
                            &shares[other],
                        );
                    }
                    let global = &mut self.global_by_cell[side].0[k];
                    column(
                        global,
                        if scheme.is_viscous() { &packet.flux[side] } else { &packet.balance },
                        &minus,
                    );
                }
                if scheme.is_viscous() {
                    on_boundaries(
                        &mut self.global_by_cell[0].0[k],
                        &packet.balance,
                        &border,
                        &minus,
                        scheme.weights,
                    );
                }
            }
        }

        // A seam's equation takes its right cell's flux as the face sees it.
        for (lane, face) in
            faces.clone().enumerate().take_while(|_| scheme.is_viscous() && grid.has_seams())
        {
            if let Some(motion) = grid.motion_across(2 * face as u32) {
                let block = turned_block(&self.global_by_cell[1].block(lane), motion);
                set(self.global_by_cell[1].0.as_flattened_mut(), lane, block.0.as_flattened());
            }
        }

        for k in 0..scheme.mixed_per_face() / 2 {
            packet.inputs.mixed.iter_mut().for_each(|mixed| seed(&mut mixed[k / D][k % D], 1.0));
            packet.evaluate(scheme, &at.model, faces.clone(), at.frozen);
            packet.inputs.mixed.iter_mut().for_each(|mixed| seed(&mut mixed[k / D][k % D], 0.0));
            (0..2).for_each(|side| {
                column(&mut self.by_mixed[side][k / D][k % D], &packet.flux[side], &plus)
            });
            on_boundaries(
                &mut self.by_mixed[1][k / D][k % D],
                &packet.balance,
                &border,
                &plus,
                scheme.weights,
            );
        }
    }
}

#[inline(never)]
fn scaled_derivatives<T: Real, const D: usize, const N: usize>(
    column: &mut [Lanes<T>; N],
    output: &[Lanes<Dual64>; N],
    factors: &[f64],
    weights: Weights<D, N>,
) {
    vectorised_into(
        column,
        #[inline(always)]
        |column| {
            for (k, entry) in column.iter_mut().enumerate() {
                for (lane, (entry, factor)) in entry.iter_mut().zip(factors).enumerate() {
                    *entry = T::of(weights.component(k, |j| output[j][lane].eps) * factor);
                }
            }
        },
    );
}

/// Overwrites the lanes of boundary faces with the derivatives of `output`.
fn on_boundaries<T: Real, const D: usize, const N: usize>(
    column: &mut [Lanes<T>; N],
    output: &[Lanes<Dual64>; N],
    lanes: &[usize],
    factors: &Lanes<f64>,
    weights: Weights<D, N>,
) {
    for &lane in lanes {
        (0..N).for_each(|k| {
            column[k][lane] = T::of(weights.component(k, |j| output[j][lane].eps) * factors[lane])
        });
    }
}
