//! The HLL flux and its estimates of the fastest wave.

use super::{Face, Flux};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// HLL (Harten, Lax and van Leer 1983), the paper's (17c): every wave is damped as much as the fastest that leaves
/// the cell.
pub(crate) struct Hll(pub WaveSpeed);

impl Flux for Hll {
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        PerWave::uniform(self.0.fastest_outgoing(face))
    }
}

/// An estimate of s⁺, the speed of the fastest wave that leaves the cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WaveSpeed {
    /// How far it is from Davis's estimate to the paper's. Continuation uses the values between.
    pub towards_trace: f64,
}

impl WaveSpeed {
    /// Davis (1988): the larger of the trace's and the cell's.
    pub const DAVIS: Self = Self { towards_trace: 0.0 };

    /// The paper's: the trace's alone. At a shock the flux is then not monotone.
    pub const TRACE: Self = Self { towards_trace: 1.0 };

    #[inline(always)]
    pub fn fastest_outgoing<S: Scalar>(self, face: &Face<S>) -> S {
        let trace = (face.trace.vn + face.trace.c).max(S::from(0.0));
        let davis = trace.max(face.cell.vn + face.cell.c);
        davis * (1.0 - self.towards_trace) + trace * self.towards_trace
    }
}
