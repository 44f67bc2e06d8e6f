//! Roe's flux.

use super::{Face, Flux};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// Roe (1981) with the entropy fix of Harten and Hyman (1983), the paper's (17b): each wave is damped by its own
/// speed, but by no less than δ.
pub(crate) struct Roe {
    /// δ, in units of |v∞|.
    pub entropy_fix: f64,
}

impl Flux for Roe {
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        face.trace.wave_speeds().map(|speed| speed.abs().max(S::from(self.entropy_fix)))
    }
}
