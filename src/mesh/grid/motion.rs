//! Maps that keep lengths: those between periodic boundaries, and mirrors.

use std::array::from_fn;

use nalgebra::Isometry3;

use super::vector::{difference, inner};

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

    /// The reflection in the plane through a `point`.
    pub(super) fn mirror(point: &[f64; D], normal: &[f64; D]) -> Self {
        Self {
            turn: from_fn(|i| from_fn(|j| f64::from(i == j) - 2.0 * normal[i] * normal[j])),
            shift: normal.map(|component| 2.0 * component * inner(point, normal)),
        }
    }

    pub fn turned(&self, vector: &[f64; D]) -> [f64; D] {
        self.turn.map(|row| inner(&row, vector))
    }

    pub(super) fn moved(&self, point: &[f64; D]) -> [f64; D] {
        difference(&self.turned(point), &self.shift.map(|x| -x))
    }

    /// This motion after the `first`.
    pub(super) fn after(&self, first: &Self) -> Self {
        let entry = |i: usize, j: usize| (0..D).map(|k| self.turn[i][k] * first.turn[k][j]).sum();
        Self { turn: from_fn(|i| from_fn(|j| entry(i, j))), shift: self.moved(&first.shift) }
    }
}
