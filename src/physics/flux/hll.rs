//! The HLL flux and its estimates of the fastest wave.

use super::{Face, Flux, PerWave, Scalar};

/// HLL (Harten, Lax and van Leer 1983): every wave is damped as much as the fastest that leaves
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
pub(crate) enum WaveSpeed {
    /// Davis (1988): the larger of the trace's and the cell's.
    Davis,
    /// The paper's: the trace's alone. At a shock the flux is then not monotone.
    Trace,
    /// This part of the way from Davis's estimate to the paper's, for continuation.
    Between(f64),
}

impl WaveSpeed {
    #[inline(always)]
    pub fn fastest_outgoing<S: Scalar>(self, face: &Face<S>) -> S {
        let trace = (face.trace.vn + face.trace.c).max(S::from(0.0));
        let davis = trace.max(face.cell.vn + face.cell.c);
        let part = match self {
            Self::Davis => 0.0,
            Self::Trace => 1.0,
            Self::Between(part) => part,
        };
        davis * (1.0 - part) + trace * part
    }
}
