//! The floor on the convective stabilisation τ.

use super::Scheme;
use crate::machine::parallel;

/// The floor on τ, in units of the flow's speed, which keeps a face's equation regular where a flux
/// damps a wave by nothing.
const LEAST_FLOOR: f64 = 1e-5;

/// In viscous flow the floor rises by this many times ν·area/volume, but by no more than
/// `GREATEST_FLOOR`. The paper's τᵈ does not act on entropy, so nothing else holds the temperature
/// of a thin cell at a wall. The floor adds a few hundredths to the true diffusion at most, and its
/// effect vanishes with h.
const FLOOR_DIFFUSION: f64 = 0.06;
const GREATEST_FLOOR: f64 = 0.02;

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    pub(super) fn least_floor(&self) -> f64 {
        LEAST_FLOOR * self.model.scales.velocity
    }

    /// The floor on each face in viscous flow. Inviscid flow needs no list.
    pub(super) fn viscous_floors(&self) -> Vec<f64> {
        let (grid, Some(reynolds)) = (self.grid, self.settings.flow.reynolds) else {
            return Vec::new();
        };
        parallel::collect(grid.faces.len(), |face| {
            let face = &grid.faces[face];
            let [left, right] = face.cells().map(|cell| grid.cells[cell].volume);
            self.least_floor()
                + (FLOOR_DIFFUSION / reynolds * face.area / left.max(right))
                    .min(GREATEST_FLOOR * self.model.scales.velocity)
        })
    }
}
