//! Walls to which the gas sticks.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use super::profile::{Components, Profile, Site};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{Scalar, array, dot};

/// A wall stays where it is, so only the part of its `velocity` along it counts.
fn sliding<S: Scalar>(velocity: &Components, face: &BoundaryFace<S>) -> [S; 3] {
    let velocity = velocity.at(&Site::of(face));
    array(|i| velocity[i] - dot(&velocity, &face.normal) * face.normal[i])
}

pub(crate) struct IsothermalWall {
    /// T / T∞
    pub temperature: Profile,
    pub velocity: Components,
}

impl BoundaryCondition for IsothermalWall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::NoSlipWall
    }

    /// The wall takes the cell's pressure, where the paper takes its density: a step in temperature
    /// would otherwise become a step in Cp that grows as 1/M².
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let pressure = face.inside().pressure;
        let density = pressure / (face.free_stream.pressure * self.temperature.at(&Site::of(face)));
        face.gas.conserved(&Primitive {
            density,
            velocity: sliding(&self.velocity, face),
            pressure,
        })
    }

    /// Heat passes, and the work of all the force along a moving wall.
    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let work = dot(&sliding(&self.velocity, face), &(face.flux - face.diffusion).momentum);
        Conserved { density: S::from(0.0), energy: face.diffusion.energy + work, ..face.flux }
    }
}

#[derive(Default)]
pub(crate) struct AdiabaticWall {
    pub velocity: Components,
}

impl BoundaryCondition for AdiabaticWall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::NoSlipWall
    }

    /// This serves only to start from: the equation asks for no heat flux.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        face.gas.conserved(&Primitive { velocity: sliding(&self.velocity, face), ..face.inside() })
    }

    fn equation<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let BoundaryFace { cell, trace, scales, .. } = *face;
        // The strong τᵈ holds the temperature, so then the pressure is what is left to hold. That is
        // the term of a sound wave, which brings its enthalpy: as one of density alone, a step in
        // pseudo-time would answer it with heat.
        let (density, enthalpy) = match face.has_strong_penalty {
            true => {
                let (pressure, own) = (face.inside().pressure, face.gas.primitive(&trace).pressure);
                (
                    cell.density * (pressure - own)
                        / (pressure * face.impedance * scales.impedance),
                    scales.enthalpy,
                )
            }
            false => (cell.density - trace.density, 0.0),
        };
        let (velocity, mass) = (sliding(&self.velocity, face), density * scales.wave_speed);
        Conserved {
            density: mass,
            momentum: array(|i| {
                (trace.density * velocity[i] - trace.momentum[i]) * scales.wave_speed
            }),
            energy: mass * enthalpy + face.diffusion.energy
                - dot(&velocity, &face.diffusion.momentum),
        }
    }

    /// The only energy that passes is the work of a moving wall.
    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let energy = dot(&sliding(&self.velocity, face), &face.flux.momentum);
        Conserved { density: S::from(0.0), energy, ..face.flux }
    }
}
