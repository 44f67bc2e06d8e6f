//! The HLLEM flux.

use super::{Face, Flux, WaveSpeed};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// HLLEM (Einfeldt 1988), the paper's (17d): HLL, with less damping of entropy and shear waves, so that contacts and
/// boundary layers stay sharp.
pub(crate) struct Hllem(pub WaveSpeed);

impl Flux for Hllem {
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        let speed = self.0.fastest_outgoing(face);
        let theta = face.trace.vn.abs() / face.trace.spectral_radius();
        PerWave { slow: speed, shear: speed * theta, fast: speed }
    }
}
