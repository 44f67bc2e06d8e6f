//! The boundary operators B̂, and what may cross each kind of boundary.

use super::flux::Side;
use super::gas::{Conserved, Primitive};
use super::model::Model;
use super::scalar::{Scalar, array, dot, smooth_step};
use super::waves::{PerWave, Waves};

/// Waves slower than this part of the flow's speed are partly incoming and partly outgoing, so
/// that the far field and the outlet have derivatives everywhere.
const GRAZING_SPEED: f64 = 0.02;

/// A boundary condition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    /// With `vortex`, the stream beyond it turns round the lifting body.
    FarField {
        vortex: bool,
    },
    /// The trace is the exact solution.
    Exact,
    /// With p / p∞.
    PressureOutlet {
        pressure: f64,
    },
    SlipWall,
    Symmetry,
    AdiabaticWall,
    /// With T / T∞.
    IsothermalWall {
        temperature: f64,
    },
}

/// The flow at a boundary face.
pub(crate) struct BoundaryFace<S, const D: usize> {
    pub cell: Conserved<S, D>,
    pub trace: Conserved<S, D>,
    /// The free stream, or the exact solution.
    pub outside: Conserved<S, D>,
    pub normal: [f64; D],
    /// The flux's factor z on the acoustic impedance.
    pub impedance: S,
    /// The numerical flux out of the cell, as on an interior face.
    pub flux: Conserved<S, D>,
    /// The viscous part of `flux`.
    pub diffusion: Conserved<S, D>,
}

impl<S: Scalar, const D: usize> BoundaryFace<S, D> {
    /// The factor on the impedance of the wave that enters through a far field. The flux's own lets
    /// the stream give way round a body. But where the stream comes in head on the wave is true
    /// sound, as a duct's flow must not depend on the flux.
    fn entering_impedance(&self, model: &Model<S, D>) -> S {
        let inwards = -dot(&self.outside.momentum, &self.normal)
            / (self.outside.density * model.scales.velocity);
        self.impedance + (-self.impedance + 1.0) * smooth_step((inwards - 0.5) / 0.4)
    }
}

impl Condition {
    /// The free stream alone.
    pub const FAR_FIELD: Self = Self::FarField { vortex: false };

    /// Whether it bounds a body, on which forces act.
    pub fn is_wall(self) -> bool {
        self == Self::SlipWall || self.is_no_slip()
    }

    /// Whether gas may cross it, by a condition that takes some of its trace from inside.
    pub fn is_open(self) -> bool {
        matches!(self, Self::FarField { .. } | Self::PressureOutlet { .. })
    }

    pub fn is_no_slip(self) -> bool {
        matches!(self, Self::AdiabaticWall | Self::IsothermalWall { .. })
    }

    /// B̂, in the units of a flux. It vanishes when the trace meets the condition.
    pub fn equation<S: Scalar, const D: usize>(
        self,
        model: &Model<S, D>,
        face: &BoundaryFace<S, D>,
        second_order: bool,
    ) -> Conserved<S, D> {
        let BoundaryFace { cell, trace, outside, normal, .. } = *face;
        let (gas, speed) = (model.gas, model.scales.wave_speed);
        let outgoing = |wave: S| smooth_step(wave / (GRAZING_SPEED * model.scales.velocity));
        let inside = gas.primitive(&cell);
        let at_rest =
            |density| gas.conserved(&Primitive { density, velocity: [S::from(0.0); D], ..inside });
        let target = match self {
            Self::Exact => outside,
            // The paper's Aₙ⁺(U − Û) + Aₙ⁻(U∞ − Û) with each wave divided by its speed, which
            // keeps the root and removes the singularity at v·n = 0.
            Self::FarField { .. } => {
                // The two given states decide which waves leave. If the trace did, its equation could have
                // several roots.
                let speeds = Side::new(gas, &((cell + outside) * 0.5), &normal).wave_speeds();
                // What leaves is a wave of the flux's impedance, or the two would work against each
                // other.
                let (z, entering, one) =
                    (face.impedance, face.entering_impedance(model), S::from(1.0));
                let (waves, part) = (Waves::new(gas, &trace, &normal), z * 2.0 / (entering + z));
                let leaving =
                    waves.scale_balanced(speeds.map(outgoing), [z.recip(), one], &(cell - outside));
                outside
                    + waves.scale_balanced(PerWave::uniform(one), [entering * part, part], &leaving)
            }
            // Nothing travels up a supersonic stream, so there the pressure is the cell's.
            Self::PressureOutlet { pressure } => {
                let imposed = model.free_stream.pressure * pressure;
                let supersonic =
                    outgoing(dot(&inside.velocity, &normal) - gas.sound_speed(&inside));
                let pressure = imposed + (inside.pressure - imposed) * supersonic;
                gas.conserved(&Primitive { pressure, ..inside })
            }
            Self::SlipWall | Self::Symmetry => {
                let through = dot(&cell.momentum, &normal);
                Conserved { momentum: array(|i| cell.momentum[i] - through * normal[i]), ..cell }
            }
            // The wall takes the cell's pressure, where the paper takes its density: a step in
            // temperature would otherwise become a step in Cp that grows as 1/M².
            Self::IsothermalWall { temperature } => {
                at_rest(inside.pressure / (model.free_stream.pressure * temperature))
            }
            Self::AdiabaticWall => {
                // At second order the stabilisation holds the temperature, not the pressure.
                let scales = model.scales;
                let density = match second_order {
                    true => {
                        cell.density * (inside.pressure - gas.primitive(&trace).pressure)
                            / (inside.pressure * face.impedance * scales.impedance)
                    }
                    false => cell.density - trace.density,
                };
                let momentum = array(|i| -trace.momentum[i] * speed);
                return Conserved {
                    density: density * speed,
                    momentum,
                    energy: face.diffusion.energy,
                };
            }
        };
        model.scales.flux_of(target - trace)
    }

    /// The flux out of the cell.
    ///
    /// The stabilisation τ(U − Û) would carry mass through a wall, and the cell's gradients would
    /// carry shear and heat through a plane of symmetry, so those parts are removed.
    pub fn flux<S: Scalar, const D: usize>(
        self,
        model: &Model<S, D>,
        face: &BoundaryFace<S, D>,
    ) -> Conserved<S, D> {
        let (flux, zero) = (face.flux, S::from(0.0));
        match self {
            Self::Exact | Self::PressureOutlet { .. } => flux,
            // A stabilisation that is scaled for slow flow would pump gas in beside the trace's.
            Self::FarField { .. } => {
                let stabilisation =
                    flux - face.diffusion - model.gas.euler_flux(&face.trace, &face.normal);
                flux + stabilisation * (face.impedance / face.entering_impedance(model) - 1.0)
            }
            Self::SlipWall | Self::Symmetry => {
                let push = dot(&flux.momentum, &face.normal);
                Conserved {
                    density: zero,
                    momentum: array(|i| push * face.normal[i]),
                    energy: zero,
                }
            }
            Self::AdiabaticWall => Conserved { density: zero, energy: zero, ..flux },
            Self::IsothermalWall { .. } => {
                Conserved { density: zero, energy: face.diffusion.energy, ..flux }
            }
        }
    }
}
