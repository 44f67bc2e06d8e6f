//! The interface of a flux.

use crate::physics::gas::{Conserved, Gas};
use crate::physics::scalar::{Scalar, dot};
use crate::physics::waves::{PerWave, Waves};

/// A convective numerical flux. Implement either method; no derivative is needed.
///
/// Both are asked once for each side of a face, with the normal pointing out of that side's cell.
/// Mark them `#[inline(always)]` to have them vectorised across faces.
///
/// ```
/// use fcfv::{Face, Flux, PerWave, Scalar};
///
/// /// Rusanov's flux with the larger of the cell's and the trace's wave speeds.
/// struct Rusanov;
///
/// impl Flux for Rusanov {
///     fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
///         PerWave::uniform(face.trace.spectral_radius().max(face.cell.spectral_radius()))
///     }
/// }
/// ```
pub trait Flux: Send + Sync + 'static {
    /// The simple form: τ for each family of waves, in the flux F(Û)·n + τ (U − Û).
    ///
    /// With the general form it scales the face's equation and tells where the floor on τ acts.
    /// Give an estimate there if the flux's damping of some wave can vanish.
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        PerWave::uniform(face.trace.spectral_radius())
    }

    /// The general form: the whole flux out of the cell. Return `Some` always or never.
    ///
    /// The solver finds the trace for which the fluxes out of a face's two cells cancel.
    #[inline(always)]
    fn hybrid<S: Scalar>(&self, _states: &States<S>) -> Option<Conserved<S>> {
        None
    }
}

/// What the simple form of a flux sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Face<S> {
    /// The face's own state, Û.
    pub trace: Side<S>,
    /// The cell's state at the face, U.
    pub cell: Side<S>,
}

/// A state as seen along a face's normal.
#[derive(Clone, Copy, Debug)]
pub struct Side<S> {
    /// The velocity along the normal.
    pub vn: S,
    /// The speed of sound.
    pub c: S,
    /// The density.
    pub rho: S,
    /// The pressure.
    pub p: S,
    pub(super) speed_squared: S,
}

impl<S: Scalar> Side<S> {
    #[inline(always)]
    pub(crate) fn new<const D: usize>(gas: Gas, state: &Conserved<S, D>, normal: &[S; D]) -> Self {
        let w = gas.primitive(state);
        Self {
            vn: dot(&w.velocity, normal),
            c: gas.sound_speed(&w),
            rho: w.density,
            p: w.pressure,
            speed_squared: dot(&w.velocity, &w.velocity),
        }
    }

    /// The speed of the fastest wave, |vn| + c.
    #[inline(always)]
    pub fn spectral_radius(&self) -> S {
        self.vn.abs() + self.c
    }

    /// The signed speed of each family of waves.
    #[inline(always)]
    pub fn wave_speeds(&self) -> PerWave<S> {
        PerWave { slow: self.vn - self.c, shear: self.vn, fast: self.vn + self.c }
    }

    /// The Mach number, |v|/c.
    #[inline(always)]
    pub fn mach(&self) -> S {
        // The tiny term keeps the derivative finite at rest.
        (self.speed_squared + 1e-200).sqrt() / self.c
    }
}

/// What the general form of a flux sees. Plane flow has zeros for z.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct States<S> {
    /// The cell's state at the face, U.
    pub cell: Conserved<S>,
    /// The face's own state, Û.
    pub trace: Conserved<S>,
    /// The unit normal, out of the cell.
    pub normal: [f64; 3],
    /// The gas, which gives pressures, sound speeds and Euler fluxes.
    pub gas: Gas,
}

impl<S: Scalar> States<S> {
    /// The speeds, densities and pressures that the simple form sees.
    #[inline(always)]
    pub fn face(&self) -> Face<S> {
        Face {
            trace: Side::new(self.gas, &self.trace, &self.normal.map(S::from)),
            cell: Side::new(self.gas, &self.cell, &self.normal.map(S::from)),
        }
    }

    /// Scales each of the trace's families of waves in `jump` by its factor.
    #[inline(always)]
    pub fn scale_waves(&self, factors: PerWave<S>, jump: &Conserved<S>) -> Conserved<S> {
        Waves::new(self.gas, &self.trace, &self.normal.map(S::from)).scale(factors, jump)
    }
}
