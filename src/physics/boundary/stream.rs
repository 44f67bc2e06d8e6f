//! A far field with a state of its own, such as a jet's.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use super::far_field::FarField;
use super::profile::{Heading, Profile, Site};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::Scalar;

pub(crate) struct Stream {
    /// On its own speed of sound. `None` is the free stream's.
    pub mach: Option<Profile>,
    /// p / p∞
    pub pressure: Profile,
    /// T / T∞
    pub temperature: Profile,
    pub heading: Heading,
}

impl Stream {
    fn beyond<S: Scalar>(&self, face: &BoundaryFace<S>) -> BoundaryFace<S> {
        let site = Site::of(face);
        let (pressure, temperature) = (self.pressure.at(&site), self.temperature.at(&site));
        let speed = self.mach.as_ref().map_or(site.mach, |mach| mach.at(&site))
            * temperature.sqrt()
            / site.mach;
        let outside = face.gas.conserved(&Primitive {
            density: pressure / temperature,
            velocity: self.heading.at(&site).map(|component| component * speed),
            pressure: pressure * face.free_stream.pressure,
        });
        BoundaryFace { outside, ..*face }
    }
}

impl BoundaryCondition for Stream {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::FarField
    }

    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        FarField.trace(&self.beyond(face))
    }

    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        FarField.flux(&self.beyond(face))
    }
}
