//! Walls to which the gas sticks.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{Scalar, array};

pub(crate) struct IsothermalWall {
    /// T / T∞
    pub temperature: f64,
}

impl BoundaryCondition for IsothermalWall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::NoSlipWall
    }

    /// The wall takes the cell's pressure, where the paper takes its density: a step in temperature
    /// would otherwise become a step in Cp that grows as 1/M².
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let pressure = face.inside().pressure;
        let density = pressure / (face.free_stream.pressure * self.temperature);
        face.gas.conserved(&Primitive { density, velocity: [S::from(0.0); 3], pressure })
    }
}

pub(crate) struct AdiabaticWall;

impl BoundaryCondition for AdiabaticWall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::NoSlipWall
    }

    /// This serves only to start from: the equation asks for no heat flux.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        face.gas.conserved(&Primitive { velocity: [S::from(0.0); 3], ..face.inside() })
    }

    fn equation<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let BoundaryFace { cell, trace, scales, .. } = *face;
        // The strong τᵈ holds the temperature, so then the pressure is what is left to hold.
        let density = match face.has_strong_penalty {
            true => {
                let pressure = face.inside().pressure;
                cell.density * (pressure - face.gas.primitive(&trace).pressure)
                    / (pressure * face.impedance * scales.impedance)
            }
            false => cell.density - trace.density,
        };
        Conserved {
            density: density * scales.wave_speed,
            momentum: array(|i| -trace.momentum[i] * scales.wave_speed),
            energy: face.diffusion.energy,
        }
    }

    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        Conserved { density: S::from(0.0), energy: S::from(0.0), ..face.flux }
    }
}
