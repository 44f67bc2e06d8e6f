//! The weight of each global equation.
//!
//! Diffusion across a thin cell can be thousands of times faster than sound. Unweighted, the faces of
//! such cells would fill the residual with the round-off of single-precision vectors, and the line
//! search with changes that do no harm.

use super::Scheme;
use crate::parallel;

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    /// The factor on a face's equation, which makes its derivatives of order 1.
    #[inline(always)]
    pub fn global_weight(&self, face: usize) -> f64 {
        self.global_weights.get(face).map_or(1.0, |&weight| weight.into())
    }

    /// The speed of the waves over that of waves and diffusion together. Inviscid flow needs no list.
    pub(super) fn viscous_weights(&self) -> Vec<f32> {
        let (grid, Some(reynolds)) = (self.grid, self.settings.flow.reynolds) else {
            return Vec::new();
        };
        let speed = self.model.scales.wave_speed;
        parallel::collect(grid.faces.len(), |face| {
            let cells = grid.faces[face].cells().map(|cell| &grid.cells[cell]);
            let closeness: f64 = cells.iter().map(|cell| 0.5 * cell.surface / cell.volume).sum();
            (speed / (speed + closeness / reynolds)) as f32
        })
    }
}
