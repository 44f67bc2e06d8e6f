//! The derivatives of a packet of faces, from passes of its equations over dual numbers.
//!
//! Each pass seeds one input of every face, so vector lanes run across faces. At second order the
//! inputs are the states at the faces, or else the cells' own, and the blocks only precondition.

use num_dual::Dual64;

use super::packet::Packet;
use super::{Fields, Linearisation, Scheme, values};
use crate::linear::{BlockLanes, Real};
use crate::machine::simd::vectorised_into;
use crate::physics::lanes::{LANES, Lanes};
use crate::physics::model::Weights;
use crate::physics::scalar::array;
use crate::physics::viscous::Mixed;
use crate::support::lens::Plain;

/// Some equations' derivatives by one input.
type Column<T, const N: usize> = [[T; LANES]; N];

pub(super) type FaceLanes<T, const N: usize> = BlockLanes<T, N, LANES>;

/// Scaled like residuals and changes. Pairs are for the left and the right cell.
#[repr(align(64))]
pub(super) struct Derivatives<T, const D: usize, const N: usize> {
    pub local_by_cell: [FaceLanes<T, N>; 2],
    /// By the other cell. It is zero but for a flux of two states in inviscid flow.
    pub local_by_other: [FaceLanes<T, N>; 2],
    pub local_by_trace: [FaceLanes<T, N>; 2],
    /// On a seam in viscous flow, the right cell's is still to be turned to the face.
    pub global_by_cell: [FaceLanes<T, N>; 2],
    pub global_by_trace: FaceLanes<T, N>,
    /// In viscous flow, each side's flux by each of its mixed variables. The missing right side of
    /// a boundary face has the global equation instead, without its weight.
    pub by_mixed: [[[Column<T, N>; D]; N]; 2],
    packet: Box<Packet<Dual64, D, N>>,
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
        faces: &[usize],
        reconstruct: bool,
    ) {
        let (grid, packet, faces) = (&*scheme.grid, &mut *self.packet, faces.iter().copied());
        // Each face's part in its cells' equations and in its own, and the lanes of boundary faces.
        let (mut shares, mut minus, mut border) = ([[0.0; LANES]; 2], [0.0; LANES], Vec::new());
        for (lane, index) in faces.clone().enumerate() {
            let (face, area) = (&grid.faces[index], scheme.area(index));
            [shares[0][lane], shares[1][lane]] =
                face.cells().map(|cell| area / scheme.metrics.divisors[cell]);
            minus[lane] = -scheme.global_weight(index);
            border.extend(face.boundary().map(|_| lane));
        }
        let (plus, weights) = ([1.0; LANES], scheme.weights);
        let column = |column: &mut _, output: &_, factors: &_| {
            scaled_derivatives(column, output, factors, weights)
        };
        let evaluate = |packet: &mut Packet<_, D, N>| {
            packet.evaluate(scheme, &at.model, faces.clone(), at.frozen)
        };
        packet.inputs.load((scheme, &Plain), faces.clone(), &values(at.state), fields, reconstruct);

        for (k, &unit) in weights.units.iter().enumerate() {
            packet.inputs.trace[k].seed(unit);
            evaluate(packet);
            packet.inputs.trace[k].seed(0.0);
            column(&mut self.global_by_trace.0[k], &packet.balance, &minus);
            for (side, shares) in shares.iter().enumerate() {
                column(&mut self.local_by_trace[side].0[k], &packet.flux[side], shares);
            }

            let [left, right] = self.global_by_cell.each_mut().map(|it| &mut it.0[k]);
            if scheme.is_cell_centred() {
                for (side, other, global) in [(0, 1, left), (1, 0, right)] {
                    packet.inputs.cell[side][k].seed(unit);
                    evaluate(packet);
                    packet.inputs.cell[side][k].seed(0.0);
                    column(&mut self.local_by_cell[side].0[k], &packet.flux[side], &shares[side]);
                    column(
                        &mut self.local_by_other[other].0[k],
                        &packet.flux[other],
                        &shares[other],
                    );
                    column(global, &packet.balance, &minus);
                }
                continue;
            }
            // Any other flux sees one cell alone, so one pass serves both.
            packet.inputs.cell.iter_mut().for_each(|cell| cell[k].seed(unit));
            evaluate(packet);
            for (side, shares) in shares.iter().enumerate() {
                column(&mut self.local_by_cell[side].0[k], &packet.flux[side], shares);
            }
            if scheme.is_viscous() {
                // Inside, the face's equation is the sum of the two fluxes.
                column(left, &packet.flux[0], &minus);
                column(right, &packet.flux[1], &minus);
                on_boundaries(left, &packet.balance, &border, &minus, weights);
            } else {
                let mut rest = packet.balance;
                packet.hold(1);
                packet.evaluate_again(scheme, &at.model, faces.clone());
                for (rest, own) in rest.iter_mut().zip(&packet.balance) {
                    (0..LANES).for_each(|lane| rest.derivatives[lane] -= own.derivatives[lane]);
                }
                column(left, &packet.balance, &minus);
                column(right, &rest, &minus);
            }
            packet.inputs.cell.iter_mut().for_each(|cell| cell[k].seed(0.0));
        }

        for k in 0..scheme.mixed_count() {
            packet.inputs.mixed.iter_mut().for_each(|mixed| mixed[k / D][k % D].seed(1.0));
            match k {
                0 => evaluate(packet),
                _ => packet.evaluate_again(scheme, &at.model, faces.clone()),
            }
            packet.inputs.mixed.iter_mut().for_each(|mixed| mixed[k / D][k % D].seed(0.0));
            let [left, right] = self.by_mixed.each_mut().map(|it| &mut it[k / D][k % D]);
            column(left, &packet.flux[0], &plus);
            column(right, &packet.flux[1], &plus);
            on_boundaries(right, &packet.balance, &border, &plus, weights);
        }
    }
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The number of a cell's mixed variables.
    pub(super) fn mixed_count(&self) -> usize {
        if self.is_viscous() { Mixed::<f64, D, N>::COUNT } else { 0 }
    }
}

#[inline(never)]
fn scaled_derivatives<T: Real, const D: usize, const N: usize>(
    column: &mut Column<T, N>,
    output: &[Lanes<Dual64>; N],
    factors: &[f64; LANES],
    weights: Weights<D, N>,
) {
    vectorised_into(
        column,
        #[inline(always)]
        |column| {
            for (lane, factor) in factors.iter().enumerate() {
                let derivatives: [f64; N] = array(|j| output[j].derivatives[lane]);
                for (k, entry) in column.iter_mut().enumerate() {
                    entry[lane] = T::of(weights.component(k, |j| derivatives[j]) * factor);
                }
            }
        },
    );
}

/// Overwrites the lanes of boundary faces with the derivatives of `output`.
fn on_boundaries<T: Real, const D: usize, const N: usize>(
    column: &mut Column<T, N>,
    output: &[Lanes<Dual64>; N],
    lanes: &[usize],
    factors: &[f64; LANES],
    weights: Weights<D, N>,
) {
    for &lane in lanes {
        (0..N).for_each(|k| {
            column[k][lane] =
                T::of(weights.component(k, |j| output[j].derivatives[lane]) * factors[lane])
        });
    }
}
