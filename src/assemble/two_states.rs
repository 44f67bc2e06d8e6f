//! A flux of two states on a packet: into each face's frame, through the flux, and back.

use super::gather::Inputs;
use super::scheme::Scheme;
use crate::machine::simd::vectorised_into;
use crate::physics::flux::{PAIR, in_frame};
use crate::physics::gas::Conserved;
use crate::physics::lanes::{LANES, Lanes, get, set};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::state::State;
use crate::scheme::two_states::Frame;

/// The gas's flux from left to right.
#[repr(C, align(64))]
pub(super) struct Passed<S, const D: usize, const N: usize> {
    pair: [Lanes<S>; PAIR],
    in_frames: [Lanes<S>; 5],
    flux: [Lanes<S>; N],
}

impl<S: Number, const D: usize, const N: usize> Passed<S, D, N> {
    pub fn zero() -> Self {
        let zero = Lanes::zero();
        Self { pair: [zero; PAIR], in_frames: [zero; 5], flux: [zero; N] }
    }

    pub fn find(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>, inputs: &Inputs<S, D, N>) {
        let Some(kernel) = scheme.flux.pair() else { return };
        let (gas, mach, Self { pair, in_frames, flux }) = (model.gas, model.mach(), self);
        vectorised_into(
            pair,
            #[inline(always)]
            move |pair| {
                for lane in 0..LANES {
                    let frame = Frame::new(&get(&inputs.normal, lane));
                    let left = frame.sees(gas, &State::<S, D, N>(get(&inputs.cell[0], lane)).gas());
                    let right =
                        frame.sees(gas, &State::<S, D, N>(get(&inputs.cell[1], lane)).gas());
                    set(pair, lane, &in_frame([left, right], mach));
                }
            },
        );
        kernel.flux(gas, D, pair, in_frames);
        vectorised_into(
            flux,
            #[inline(always)]
            move |flux| {
                for lane in 0..LANES {
                    let frame = Frame::new(&get(&inputs.normal, lane));
                    let own = get(in_frames, lane);
                    let gas = frame.undo(Conserved::from_fn(|k| own[k]));
                    set(flux, lane, &State::<S, D, N>::new(gas, |_| S::from(0.0)).0);
                }
            },
        );
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Conserved<S, D> {
        Conserved::from_fn(|k| self.flux[k].get(lane))
    }
}
