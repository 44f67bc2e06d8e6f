//! How far second order carries a cell's values towards a face: all the way, but for three cases.
//!
//! - Across a very thin cell, sound and stress act so fast that the slight lack of damping in an
//!   extrapolation leaves the equations nearly singular. Stopping short adds an error that goes
//!   with the cell's thickness, which is far below the error from its length.
//! - An open boundary takes its trace from the cell. If diffusion rules there, extrapolating would
//!   leave it with no condition at all. Stopping short gives it the natural one, of no gradient.
//! - Along a thin cell, the least undershoot of ν̃ switches the turbulence off at the wall, and Newton
//!   circles. There ν̃ is carried only as far as the mixed variables are.

use crate::mesh::grid::Cell;

/// The aspect ratio at which waves are carried half of the way.
const THIN_FOR_WAVES: f64 = 300.0;

/// The roundness at which the mixed variables are. It is that of an aspect ratio of 80.
const THIN_FOR_STRESS: f64 = 0.05;

/// The parts of the way to a face.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub state: f32,
    /// A further factor for the pressure alone.
    pub pressure: f32,
    pub mixed: f32,
    pub scalars: f32,
}

impl Reach {
    /// From a `cell` to a face of this `area`. `roundness` is 1 for a cell that is not thin.
    pub fn new<const D: usize>(
        area: f64,
        cell: &Cell<D>,
        roundness: f32,
        (reynolds, is_turbulent): (Option<f64>, bool),
        is_open: bool,
    ) -> Self {
        let fading = |ratio: f64| (1.0 + ratio * ratio).recip() as f32;
        let (width, depth) = (if D == 2 { area } else { area.sqrt() }, cell.volume / area);
        let waves = fading(width / depth / THIN_FOR_WAVES);
        let stress = fading((THIN_FOR_STRESS / f64::from(roundness)).powi(2));
        let (state, pressure, mixed) = match reynolds {
            None => (waves, 1.0, 0.0),
            // Diffusion rules below a cell Reynolds number of 2.
            Some(reynolds) if is_open => (fading(2.0 / (reynolds * depth)), waves, 0.0),
            // Viscosity damps the velocity and the temperature, and needs them in full.
            Some(_) => (1.0, waves, stress),
        };
        Self { state, pressure, mixed, scalars: if is_turbulent { mixed } else { state } }
    }
}
