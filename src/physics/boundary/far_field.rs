//! The far field: waves that leave come from the cell, and those that enter from outside.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use crate::physics::flux::Side;
use crate::physics::gas::Conserved;
use crate::physics::scalar::{Scalar, dot, smooth_step};
use crate::physics::waves::{PerWave, Waves};

pub(crate) struct FarField;

impl BoundaryCondition for FarField {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::FarField
    }

    /// The paper's Aₙ⁺(U − Û) + Aₙ⁻(U∞ − Û) with each wave divided by its speed, which keeps the
    /// root and removes the singularity at v·n = 0.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let BoundaryFace { cell, trace, outside, normal, gas, impedance: z, .. } = *face;
        // The two given states decide which waves leave. If the trace did, its equation could have
        // several roots.
        let speeds = Side::new(gas, &((cell + outside) * 0.5), &normal).wave_speeds();
        let outgoing = speeds.map(|speed| face.outgoing(speed));
        // What leaves is a wave of the flux's impedance, or the two would work against each other.
        let (waves, entering) = (Waves::new(gas, &trace, &normal), entering_impedance(face));
        let (one, part) = (S::from(1.0), z * 2.0 / (entering + z));
        let leaving = waves.scale_balanced(outgoing, [z.recip(), one], &(cell - outside));
        outside + waves.scale_balanced(PerWave::uniform(one), [entering * part, part], &leaving)
    }

    /// A stabilisation that is scaled for slow flow would pump gas in beside the trace's.
    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let stabilisation =
            face.flux - face.diffusion - face.gas.flux_through(&face.trace, &face.normal);
        face.flux + stabilisation * (face.impedance / entering_impedance(face) - 1.0)
    }
}

/// The factor on the impedance of the wave that enters. The flux's own lets the stream give way
/// round a body. But where the stream comes in head on the wave is true sound, as a duct's flow must
/// not depend on the flux.
fn entering_impedance<S: Scalar>(face: &BoundaryFace<S>) -> S {
    let inwards =
        -dot(&face.outside.momentum, &face.normal) / (face.outside.density * face.scales.velocity);
    face.impedance + (-face.impedance + 1.0) * smooth_step((inwards - 0.5) / 0.4)
}
