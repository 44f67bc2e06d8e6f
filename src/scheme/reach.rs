//! How far second order carries a cell's values towards a face: all the way, but for two cases.
//!
//! - Across a very thin cell, sound and stress act so fast that the slight lack of damping in an
//!   extrapolation leaves the equations nearly singular. Stopping short adds an error that goes
//!   with the cell's thickness, which is far below the error from its length.
//! - An open boundary takes its trace from the cell. If diffusion rules there, extrapolating would
//!   leave it with no condition at all. Stopping short gives it the natural one, of no gradient.

use super::Scheme;
use crate::machine::parallel;

/// The aspect ratio at which waves are carried half of the way.
const THIN_FOR_WAVES: f64 = 300.0;

/// The roundness at which the mixed variables are. It is that of an aspect ratio of 80.
const THIN_FOR_STRESS: f64 = 0.05;

/// The parts of the way to a face.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub state: f32,
    /// A further factor for the pressure alone.
    pub pressure: f32,
    pub mixed: f32,
}

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    /// For each face, those of its left and its right cell.
    pub(super) fn find_reaches(&self) -> Vec<[Reach; 2]> {
        let fading = |ratio: f64| (1.0 + ratio * ratio).recip() as f32;
        parallel::collect(self.grid.faces.len(), |face| {
            let face = &self.grid.faces[face];
            let width = if D == 2 { face.area } else { face.area.sqrt() };
            let is_open =
                face.boundary().is_some_and(|boundary| self.condition(boundary).is_open());
            face.cells().map(|cell| {
                let depth = self.grid.cells[cell].volume / face.area;
                let waves = fading(width / depth / THIN_FOR_WAVES);
                let stress = fading((THIN_FOR_STRESS / f64::from(self.roundness[cell])).powi(2));
                match self.settings.flow.reynolds {
                    None => Reach { state: waves, pressure: 1.0, mixed: 0.0 },
                    // Diffusion rules below a cell Reynolds number of 2.
                    Some(reynolds) if is_open => Reach {
                        state: fading(2.0 / (reynolds * depth)),
                        pressure: waves,
                        mixed: 0.0,
                    },
                    // Viscosity damps the velocity and the temperature, and needs them in full.
                    Some(_) => Reach { state: 1.0, pressure: waves, mixed: stress },
                }
            })
        })
    }
}
