//! Periodic faces in a packet. The right cell of one lies elsewhere, perhaps turned. Its vectors are
//! turned to the face for the fluxes, and its flux is turned back.

use super::gather::Inputs;
use crate::linear::{Block, Real};
use crate::mesh::grid::Motion;
use crate::physics::lanes::{get, set};
use crate::physics::number::Number;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed};

/// The inputs of a face's right cell that hold vectors.
pub(super) struct Right<S, const D: usize, const N: usize> {
    state: State<S, D, N>,
    mixed: Mixed<S, D, N>,
    extended: Diffused<S, D, N>,
    offset: [S; D],
}

impl<S: Number, const D: usize, const N: usize> Right<S, D, N> {
    pub fn of(inputs: &Inputs<S, D, N>, lane: usize) -> Self {
        Self {
            state: State(get(&inputs.cell[1], lane)),
            mixed: inputs.mixed(1, lane),
            extended: Diffused(get(&inputs.extended[1], lane)),
            offset: get(&inputs.offset[1], lane),
        }
    }

    pub fn turned(&self, motion: &Motion<D>) -> Self {
        Self {
            state: self.state.turned(&motion.turn),
            mixed: self.mixed.turned(&motion.turn),
            extended: self.extended.turned(&motion.turn),
            offset: motion.turned(&self.offset),
        }
    }

    pub fn put(&self, inputs: &mut Inputs<S, D, N>, lane: usize) {
        set(&mut inputs.cell[1], lane, &self.state.0);
        set(inputs.mixed[1].as_flattened_mut(), lane, self.mixed.0.as_flattened());
        set(&mut inputs.extended[1], lane, &self.extended.0);
        set(&mut inputs.offset[1], lane, &self.offset);
    }
}

/// The derivatives of a flux, from those of the flux before it was turned.
#[inline(never)]
pub(super) fn turned_block<T: Real, const D: usize, const N: usize>(
    block: &Block<T, N>,
    motion: &Motion<D>,
) -> Block<T, N> {
    Block(array(|k| State(block.0[k].map(T::wide)).turned(&motion.turn).0.map(T::of)))
}
