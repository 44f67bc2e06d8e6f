//! The Jacobian of a packet of faces by each of its inputs.

use std::ops::Range;

use num_dual::Dual64;

use super::slots::Slots;
use crate::assemble::packet::Packet;
use crate::assemble::{Fields, Scheme, values};
use crate::machine::simd::vectorised_into;
use crate::physics::lanes::{LANES, get, set};
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::scheme::{local, reconstruct};
use crate::support::lens::Plain;

/// An output's derivatives by the [push](crate::assemble::WallLoad::push) on some faces, in their order.
pub(crate) type Pushes<const D: usize> = [(usize, [f64; D])];

/// The outputs are the terms in the left and the right cell's equation, that in the face's own, and the
/// push on a wall.
pub(super) struct Jacobian {
    /// The input and the output of each of the `values`. What is zero on every face is left out.
    places: Vec<[u8; 2]>,
    values: Vec<Aligned>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Aligned(pub [f64; LANES]);

/// Memory that the packets of one thread reuse.
pub(super) struct Bench<'a, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    state: &'a [[f64; N]],
    fields: &'a Fields<f64, D, N>,
    packet: Box<Packet<Dual64, D, N>>,
}

impl<'a, const D: usize, const N: usize> Bench<'a, D, N> {
    pub fn new(
        scheme: &'a Scheme<D, N>,
        state: &'a [[f64; N]],
        fields: &'a Fields<f64, D, N>,
    ) -> Self {
        Self { scheme, state, fields, packet: Packet::new() }
    }

    /// By the first `slots`. Short of all, a reconstructed state's slots stand for its primitives.
    pub fn differentiate(&mut self, faces: Range<usize>, slots: usize) -> Jacobian {
        let (scheme, model) = (self.scheme, self.scheme.dual_model(0.0, 0.0));
        let mut jacobian = Jacobian { places: Vec::new(), values: Vec::new() };
        let unknown = values(self.state);
        self.packet.inputs.load((scheme, &Plain), faces.clone(), &unknown, self.fields, true);
        let by_primitives = scheme.is_second_order() && slots < Slots::<D, N>::ALL;
        for input in 0..slots {
            Slots::each(&mut self.packet.inputs, |slot, lanes| {
                lanes.seed(f64::from(slot == input))
            });
            for side in (0..2).filter(|_| by_primitives) {
                if let Some(k) = input.checked_sub(Slots::<D, N>::STATE[side]).filter(|&k| k <= N) {
                    self.seed_primitive(faces.clone(), side, k);
                }
            }
            self.packet.evaluate(scheme, &model, faces.clone(), false);
            let mut column = vec![Aligned([0.0; LANES]); 3 * N + D];
            for (lane, face) in faces.clone().enumerate() {
                let mut put = |first: usize, outputs: &[Dual64]| {
                    column[first..]
                        .iter_mut()
                        .zip(outputs)
                        .for_each(|(to, it)| to.0[lane] = it.eps);
                };
                let area = Dual64::new(scheme.area(face), f64::from(input == Slots::<D, N>::AREA));
                for side in 0..if scheme.grid.faces[face].right().is_some() { 2 } else { 1 } {
                    let flux = State::<_, D, N>(get(&self.packet.flux[side], lane));
                    put(side * N, &local::face(area, &flux).0);
                }
                let weight = -scheme.span(face);
                put(2 * N, &get(&self.packet.balance, lane).map(|term| term * weight));
                if scheme.condition(face).is_some_and(|it| it.kind.is_wall()) {
                    put(3 * N, &self.packet.wall_load(scheme, &model, lane, face).push());
                }
            }
            for (output, lanes) in
                column.into_iter().enumerate().filter(|it| it.1.0 != [0.0; LANES])
            {
                jacobian.places.push([input as u8, output as u8]);
                jacobian.values.push(lanes);
            }
        }
        jacobian.values.shrink_to_fit();
        jacobian
    }

    /// Seeds primitive `k` at the faces, or with `N` the cell's own pressure.
    fn seed_primitive(&mut self, faces: Range<usize>, side: usize, k: usize) {
        let (Scheme { grid, metrics, model, .. }, fields) = (self.scheme, self.fields);
        for (lane, face) in faces.enumerate() {
            let (cell, reach) =
                (grid.faces[face].cells()[side], metrics.reach(&Plain, 2 * face + side));
            let (own, offset) = (&fields.primitives[cell], grid.offset(cell, face));
            let there = reconstruct::primitives_at(own, &fields.gradients[cell], &offset, reach);
            let seeded = |value: f64, j: usize| Dual64::new(value, f64::from(j == k));
            let (there, own) = (array(|j| seeded(there[j], j)), seeded(own[D + 1], N));
            let state: State<_, D, N> =
                reconstruct::state_at(model.gas, there, own, reach.pressure);
            set(&mut self.packet.inputs.cell[side], lane, &state.0);
        }
    }
}

impl Jacobian {
    /// Sets each face's row of `inputs` to a Lagrangian's derivatives by them. That has these
    /// `multipliers` for the unknowns' equations, and these `pushes`.
    pub fn pull<const D: usize, const N: usize>(
        &self,
        (scheme, faces): (&Scheme<D, N>, Range<usize>),
        multipliers: &impl Fn(usize) -> [f64; N],
        pushes: &Pushes<D>,
        scratch: &mut Vec<Aligned>,
        inputs: &mut [f64],
    ) {
        let (grid, width) = (&*scheme.grid, inputs.len() / faces.len());
        scratch.clear();
        scratch.resize(3 * N + D + width, Aligned([0.0; LANES]));
        let (outputs, sums) = scratch.split_at_mut(3 * N + D);
        let mut put = |first: usize, face: usize, values: &[f64]| {
            let places = outputs[first..].iter_mut().zip(values);
            places.for_each(|(to, &value)| to.0[face - faces.start] = value);
        };
        for face in faces.clone() {
            let [left, right] = grid.faces[face].cells();
            for (place, unknown) in [left, right, grid.cells.len() + face].into_iter().enumerate() {
                put(place * N, face, &multipliers(unknown));
            }
        }
        let first = pushes.partition_point(|push| push.0 < faces.start);
        for (face, push) in pushes[first..].iter().take_while(|push| push.0 < faces.end) {
            put(3 * N, *face, push);
        }
        vectorised_into(
            sums,
            #[inline(always)]
            |sums| {
                for (&[input, output], values) in self.places.iter().zip(&self.values) {
                    let (sum, by) =
                        (&mut sums[usize::from(input)].0, &outputs[usize::from(output)].0);
                    (0..LANES).for_each(|lane| sum[lane] += values.0[lane] * by[lane]);
                }
            },
        );
        for (lane, row) in inputs.chunks_exact_mut(width).enumerate() {
            row.iter_mut().zip(&*sums).for_each(|(input, sum)| *input = sum.0[lane]);
        }
    }
}
