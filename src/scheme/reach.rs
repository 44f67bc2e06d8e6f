//! How far second order carries a cell's values towards a face: all the way, but for four cases.
//!
//! - Across a very thin cell, sound and stress act so fast that the slight lack of damping in an
//!   extrapolation leaves the equations nearly singular. Stopping short adds an error that goes
//!   with the cell's thickness, which is far below the error from its length.
//! - An open boundary takes its trace from the cell. If diffusion rules there, extrapolating would
//!   leave it with no condition at all. Stopping short gives it the natural one, of no gradient.
//! - Along a thin cell, the least undershoot of ν̃ switches the turbulence off at the wall, and Newton
//!   circles. There ν̃ is carried only as far as the mixed variables are.
//! - Where a thin cell tapers, as at a trailing edge, its value follows the traces on its narrow sides,
//!   and extrapolating to those closes a loop that nothing damps. In a viscous sublayer convection
//!   counts for little, so there only the pressure is carried along a cell.

use std::cmp::Ordering;

use crate::physics::scalar::Scalar;

/// The aspect ratio at which waves are carried half of the way.
const THIN_FOR_WAVES: f64 = 300.0;

/// The roundness at which the mixed variables are. It is that of an aspect ratio of 80.
const THIN_FOR_STRESS: f64 = 0.05;

/// In turbulent flow, density and velocity are carried half of the way along a cell if diffusion across it
/// is this many times faster than the free stream's passage.
const SUBLAYER: f64 = 10.0;

/// The parts of the way to a face.
#[derive(Clone, Copy)]
pub(crate) struct Reach<G> {
    /// For density and velocity.
    pub carried: G,
    /// For the pressure, and a further factor on it at constant temperature.
    pub waves: G,
    pub pressure: G,
    pub mixed: G,
    pub scalars: G,
}

impl<G: Scalar> Reach<G> {
    /// From a cell with this `surface`, `volume` and [`roundness`](crate::mesh::grid::View::roundness)
    /// to a face of this `area`.
    pub fn new<const D: usize>(
        [area, surface, volume, roundness]: [G; 4],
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
        let Some(reynolds) = reynolds.filter(|_| is_turbulent) else {
            return Self { carried: state, waves: state, pressure, mixed, scalars: state };
        };
        let diffusion = surface / (volume * roundness * 2.0 * reynolds);
        let along = (-area * 2.0 / surface + 1.0).powi(4) * (-mixed + 1.0);
        let carried = state * fading(diffusion * along / SUBLAYER);
        Self { carried, waves: state, pressure, mixed, scalars: mixed }
    }

    /// How many of its [`parts`](Self::parts) a flow needs. The others follow from those.
    pub fn count(is_viscous: bool, is_turbulent: bool) -> usize {
        if is_viscous { 3 + usize::from(is_turbulent) } else { 1 }
    }

    pub fn parts(self) -> [G; 4] {
        [self.waves, self.pressure, self.mixed, self.carried]
    }

    /// From the first `count` of those.
    #[inline(always)]
    pub fn from_parts(count: usize, part: impl Fn(usize) -> G) -> Self {
        let waves = part(0);
        let (pressure, mixed) =
            if count > 1 { (part(1), part(2)) } else { (G::from(1.0), G::from(0.0)) };
        let (carried, scalars) = if count > 3 { (part(3), mixed) } else { (waves, waves) };
        Self { carried, waves, pressure, mixed, scalars }
    }

    /// That for primitive variable `k`.
    #[inline(always)]
    pub fn of<const D: usize>(&self, k: usize) -> G {
        match k.cmp(&(D + 1)) {
            Ordering::Less => self.carried,
            Ordering::Equal => self.waves,
            Ordering::Greater => self.scalars,
        }
    }
}
