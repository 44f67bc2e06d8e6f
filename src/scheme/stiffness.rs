//! The weight of each equation.
//!
//! Diffusion across a thin cell can be thousands of times faster than sound. Unweighted, the faces of
//! such cells would fill the residual with the round-off of single-precision vectors, and the line
//! search with changes that do no harm.

use super::Scheme;
use crate::machine::parallel;
use crate::mesh::grid::Cell;

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    /// The factor on a face's equation, which makes its derivatives of order 1.
    #[inline(always)]
    pub fn global_weight(&self, face: usize) -> f64 {
        self.global_weights.get(face).map_or(1.0, |&weight| weight.into())
    }

    /// The largest ratio, in any cell, of the fastest rate in its equations to the rate at which the
    /// flow passes along it.
    pub fn stiffness(&self) -> f64 {
        let (scales, viscosity) =
            (self.model.scales, self.settings.flow.reynolds.map_or(0.0, f64::recip));
        let ratio = |(cell, &roundness): (&Cell<D>, &f32)| {
            (scales.wave_speed + viscosity * cell.surface / cell.volume)
                / (scales.velocity * f64::from(roundness))
        };
        self.grid.cells.iter().zip(&self.roundness).map(ratio).fold(0.0, f64::max)
    }

    /// Each cell's surface, and more where the strong τᵈ is faster than the waves.
    pub(super) fn local_divisors(&self) -> Vec<f64> {
        let reynolds = self.settings.flow.reynolds.filter(|_| self.has_strong_penalty());
        let viscosity = reynolds.map_or(0.0, f64::recip) / self.model.scales.wave_speed;
        let divisor =
            |cell: &Cell<D>| cell.surface * (1.0 + 0.25 * viscosity * cell.surface / cell.volume);
        self.grid.cells.iter().map(divisor).collect()
    }

    /// The momentum that leaves a cell, from its `residual`.
    pub fn momentum_outflow(&self, cell: usize, residual: &[f64; N]) -> [f64; D] {
        let size = self.divisors[cell] * self.model.scales.wave_speed;
        std::array::from_fn(|i| residual[i + 1] * self.units[i + 1] * size)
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
