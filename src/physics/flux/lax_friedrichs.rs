//! The Lax–Friedrichs flux.

use super::{Face, Flux};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// Lax–Friedrichs (17a): every wave is damped as much as the fastest.
pub(crate) struct LaxFriedrichs;

impl Flux for LaxFriedrichs {
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        PerWave::uniform(face.trace.spectral_radius())
    }
}
