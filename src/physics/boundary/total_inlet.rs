//! A subsonic inlet from a reservoir, in a given direction.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use super::profile::{Heading, Profile, Site};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{Scalar, array, dot};

/// A total that is `None` is the free stream's.
pub(crate) struct TotalInlet {
    /// p₀ / p∞
    pub pressure: Option<Profile>,
    /// T₀ / T∞
    pub temperature: Option<Profile>,
    pub heading: Heading,
}

impl BoundaryCondition for TotalInlet {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    /// The sound wave that leaves sets the speed, up to that of sound, and the gas expands to it.
    /// Where the gas flows back into the reservoir, it meets the total pressure.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let (site, gas, inside, zero) = (Site::of(face), face.gas, face.inside(), S::from(0.0));
        let (heading, exponent) = (self.heading.at(&site), gas.gamma / (gas.gamma - 1.0));
        let own_heating = site.mach * site.mach * (0.5 * (gas.gamma - 1.0)) + 1.0;
        let heating = self.temperature.as_ref().map_or(own_heating, |it| it.at(&site));
        let compression =
            self.pressure.as_ref().map_or(own_heating.powf(exponent), |it| it.at(&site));
        let total = heating * gas.temperature(&face.free_stream);

        let impedance = inside.density * gas.sound_speed(&inside) * face.impedance;
        let inflow = (gas.primitive(&face.trace).pressure - inside.pressure) / impedance
            - dot(&inside.velocity, &face.normal);
        let sonic = (total * (2.0 * (gas.gamma - 1.0) / (gas.gamma + 1.0))).sqrt();
        let speed = (inflow.max(zero) / -dot(&heading, &face.normal)).min(sonic);
        let cooling = -speed * speed * 0.5 / total;
        let pressure = compression * face.free_stream.pressure * (cooling.ln_1p() * exponent).exp();
        let density = pressure * exponent / (total * (cooling + 1.0));
        let velocity = array(|i| heading[i] * speed - inflow.min(zero) * face.normal[i]);
        gas.conserved(&Primitive { density, velocity, pressure })
    }

    /// The trace's own, so that what enters has exactly the given totals. What leaves is the cell's gas.
    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let (own, inside) = (face.gas.primitive(&face.trace), face.inside());
        let leaving = dot(&face.trace.momentum, &face.normal).max(S::from(0.0));
        let enthalpy =
            |w: &Primitive<S>| face.gas.temperature(w) + dot(&w.velocity, &w.velocity) * 0.5;
        let momentum = array(|i| inside.velocity[i] - own.velocity[i]);
        let carried = Conserved {
            density: S::from(0.0),
            momentum,
            energy: enthalpy(&inside) - enthalpy(&own),
        };
        face.gas.flux_through(&face.trace, &face.normal) + carried * leaving + face.diffusion
    }
}
