//! The maps between periodic boundaries.

use std::array::from_fn;

use nalgebra::Isometry3;

use crate::support::scalar::{Scalar, array, dot};

/// x ↦ `turn` x + `shift`
#[derive(Clone, Copy)]
pub(crate) struct Motion<const D: usize> {
    pub turn: [[f64; D]; D],
    shift: [f64; D],
}

impl<const D: usize> Motion<D> {
    /// A mesh's motion, for coordinates that are divided by `length`.
    pub(super) fn new(motion: Isometry3<f64>, length: f64) -> Self {
        let turn = motion.rotation.to_rotation_matrix();
        Self {
            turn: from_fn(|i| from_fn(|j| turn[(i, j)])),
            shift: from_fn(|i| motion.translation.vector[i] / length),
        }
    }

    #[inline(always)]
    pub fn turned<G: Scalar>(&self, vector: &[G; D]) -> [G; D] {
        array(|i| dot(vector, &self.turn[i]))
    }

    #[inline(always)]
    pub(super) fn moved<G: Scalar>(&self, point: &[G; D]) -> [G; D] {
        let turned = self.turned(point);
        array(|i| turned[i] + self.shift[i])
    }

    /// This motion after the `first`.
    pub(super) fn after(&self, first: &Self) -> Self {
        let entry = |i: usize, j: usize| (0..D).map(|k| self.turn[i][k] * first.turn[k][j]).sum();
        Self { turn: from_fn(|i| from_fn(|j| entry(i, j))), shift: self.moved(&first.shift) }
    }
}
