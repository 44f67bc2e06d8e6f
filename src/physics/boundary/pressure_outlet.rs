//! An outlet at a given pressure.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use super::profile::{Profile, Site};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{Scalar, dot};

pub(crate) struct PressureOutlet {
    /// p / p∞
    pub pressure: Profile,
}

impl BoundaryCondition for PressureOutlet {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    /// Nothing travels up a supersonic stream, so there the pressure is the cell's.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let (inside, imposed) =
            (face.inside(), face.free_stream.pressure * self.pressure.at(&Site::of(face)));
        let supersonic =
            face.outgoing(dot(&inside.velocity, &face.normal) - face.gas.sound_speed(&inside));
        let pressure = imposed + (inside.pressure - imposed) * supersonic;
        face.gas.conserved(&Primitive { pressure, ..inside })
    }
}
