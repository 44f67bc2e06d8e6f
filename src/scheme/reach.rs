//! How far second order carries a cell's values towards a face: all the way, but for three cases.
//!
//! - Across a very thin cell, sound and stress act so fast that the slight lack of damping in an
//!   extrapolation leaves the equations nearly singular. Stopping short adds an error that goes
//!   with the cell's thickness, which is far below the error from its length.
//! - An open boundary takes its trace from the cell. If diffusion rules there, extrapolating would
//!   leave it with no condition at all. Stopping short gives it the natural one, of no gradient.
//! - Along a thin cell, the least undershoot of ν̃ switches the turbulence off at the wall, and Newton
//!   circles. There ν̃ is carried only as far as the mixed variables are.

use crate::physics::scalar::Scalar;

/// The aspect ratio at which waves are carried half of the way.
const THIN_FOR_WAVES: f64 = 300.0;

/// The roundness at which the mixed variables are. It is that of an aspect ratio of 80.
const THIN_FOR_STRESS: f64 = 0.05;

/// The parts of the way to a face.
#[derive(Clone, Copy)]
pub(crate) struct Reach<G> {
    pub state: G,
    /// A further factor for the pressure alone.
    pub pressure: G,
    pub mixed: G,
    pub scalars: G,
}

impl<G: Scalar> Reach<G> {
    /// From a cell with this `volume` and [`roundness`](crate::mesh::grid::View::roundness) to a face of
    /// this `area`.
    pub fn new<const D: usize>(
        [area, volume, roundness]: [G; 3],
        (reynolds, is_turbulent): (Option<f64>, bool),
        is_open: bool,
    ) -> Self {
        let (zero, one) = (G::from(0.0), G::from(1.0));
        let fading = |ratio: G| (ratio * ratio + 1.0).recip();
        let (width, depth) = (if D == 2 { area } else { area.sqrt() }, volume / area);
        let waves = fading(width / depth / THIN_FOR_WAVES);
        let thinness = (roundness * 2.0).min(one).recip() * THIN_FOR_STRESS;
        let (state, pressure, mixed) = match reynolds {
            None => (waves, one, zero),
            // Diffusion rules below a cell Reynolds number of 2.
            Some(reynolds) if is_open => (fading((depth * reynolds).recip() * 2.0), waves, zero),
            // Viscosity damps the velocity and the temperature, and needs them in full.
            Some(_) => (one, waves, fading(thinness * thinness)),
        };
        Self { state, pressure, mixed, scalars: if is_turbulent { mixed } else { state } }
    }

    pub fn parts(self) -> [G; 4] {
        [self.state, self.pressure, self.mixed, self.scalars]
    }

    /// That for primitive variable `k`.
    #[inline(always)]
    pub fn of<const D: usize>(&self, k: usize) -> G {
        if k < D + 2 { self.state } else { self.scalars }
    }
}
