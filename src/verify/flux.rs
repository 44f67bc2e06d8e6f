//! The flux as a pointwise function, without the mesh and without the solver's floor on τ.

use nalgebra::{Rotation3, Unit, Vector3};

use super::tools::{signed, worst};
use crate::physics::flux::{AnyFlux, SideLanes, States};
use crate::physics::gas::{Conserved, Gas, Primitive, resized};
use crate::physics::model::{Model, Scales};
use crate::physics::number::LANES;
use crate::physics::waves::{PerWave, Waves};

const SAMPLES: usize = 200;

/// The fastest of the random states, as a Mach number along each axis.
const FASTEST: f64 = 2.0;

/// The jumps across the contact and the shear layer, relative to density and to the flow's speed.
const LAYER_JUMP: f64 = 0.2;

/// The relaxation towards a layer's trace: the most sweeps, and the imbalance at which it ends.
const SWEEPS: usize = 5000;
const BALANCED: f64 = 1e-8;

/// What a flux does with given states.
pub(crate) struct FluxProperties {
    /// Whether it has the general form.
    pub general: bool,
    /// The largest relative difference from F(U)·n, when the cell and the trace are both U.
    pub consistency: f64,
    /// The largest relative change when states and normal are rotated, and the flux rotated back.
    pub rotation: f64,
    /// The mass that crosses a contact at rest, relative to Lax–Friedrichs's ½cΔρ. `None` if no
    /// trace balances the two sides.
    pub contact_leak: Option<f64>,
    /// Likewise for the tangential momentum that crosses a shear layer.
    pub shear_leak: Option<f64>,
}

struct Pointwise<'a> {
    flux: &'a AnyFlux,
    gas: Gas,
    scales: Scales,
}

impl FluxProperties {
    pub(super) fn of<const D: usize>(flux: &AnyFlux, model: &Model<f64, D>) -> Self {
        let Model { gas, scales, .. } = *model;
        let (density, c) =
            (scales.density, (scales.wave_speed - scales.velocity) / scales.impedance);
        // The random states are far apart, so they are measured against true sound.
        let acoustic = Scales { wave_speed: scales.velocity + c, impedance: 1.0, ..scales };
        let pointwise = Pointwise { flux, gas, scales: acoustic };
        let pressure = density * c * c / gas.gamma;
        let state = |density: f64, velocity: [f64; 3], pressure: f64| {
            gas.conserved(&Primitive { density, velocity, pressure })
        };

        let mut random = fastrand::Rng::with_seed(3);
        let (mut consistency, mut rotation) = (0.0, 0.0);
        for sample in 0..SAMPLES {
            let mut draw = || signed(&mut random);
            let speed = [scales.velocity, FASTEST * c][sample % 2];
            let [cell, trace] = [(); 2].map(|()| {
                let velocity = resized::<f64, D, 3>(&[(); D].map(|()| speed * draw()));
                let [a, b] = [(); 2].map(|()| 1.0 + 0.5 * draw());
                state(density * a, velocity, pressure * b)
            });
            // Plane flow only turns in its plane.
            let [first, turn] = [(); 2].map(|()| {
                let axis = match D {
                    2 => Vector3::z(),
                    _ => Vector3::new(draw(), draw(), draw()),
                };
                Rotation3::from_axis_angle(
                    &Unit::new_normalize(axis),
                    draw() * std::f64::consts::PI,
                )
            });
            let turned = |u: Conserved<f64>| Conserved {
                momentum: (turn * Vector3::from(u.momentum)).into(),
                ..u
            };
            let along = first * Vector3::x();
            let normal = along.into();
            let error = pointwise.flux(cell, cell, normal).0 - gas.euler_flux(&cell, &normal);
            consistency = worst([consistency, pointwise.size(error)]);
            let error = pointwise.flux(turned(cell), turned(trace), (turn * along).into()).0
                - turned(pointwise.flux(cell, trace, normal).0);
            rotation = worst([rotation, pointwise.size(error)]);
        }

        let sides = [-0.5 * LAYER_JUMP, 0.5 * LAYER_JUMP];
        let contact = sides.map(|jump| state(density * (1.0 + jump), [0.0; 3], pressure));
        let shear =
            sides.map(|jump| state(density, [0.0, scales.velocity * (1.0 + jump), 0.0], pressure));
        let diffusion = 0.5 * c * density * LAYER_JUMP;
        let states = pointwise.states(contact[0], contact[1], [1.0, 0.0, 0.0]);
        Self {
            general: flux.kernel().hybrid(&states).is_some(),
            consistency,
            rotation,
            contact_leak: (pointwise.across(contact)).map(|flux| flux.density.abs() / diffusion),
            shear_leak: (pointwise.across(shear))
                .map(|flux| flux.momentum[1].abs() / (diffusion * scales.velocity)),
        }
    }
}

impl Pointwise<'_> {
    fn states(&self, cell: Conserved<f64>, trace: Conserved<f64>, normal: [f64; 3]) -> States<f64> {
        States { cell, trace, normal, gas: self.gas }
    }

    /// The flux out of the cell, and its largest τ.
    fn flux(
        &self,
        cell: Conserved<f64>,
        trace: Conserved<f64>,
        normal: [f64; 3],
    ) -> (Conserved<f64>, f64) {
        let (kernel, states) = (self.flux.kernel(), self.states(cell, trace, normal));
        let [at_trace, in_cell] = [states.face().trace, states.face().cell].map(SideLanes::uniform);
        let mut tau = [[0.0; LANES]; 3];
        kernel.stabilisation(&at_trace, &in_cell, &[0.0; LANES], 1.0, &mut tau);
        let [slow, shear, fast] = tau.map(|lanes| lanes[0].max(0.0));
        let z = self.flux.impedance(states.face().trace, self.scales.velocity);
        let flux = kernel.hybrid(&states).unwrap_or_else(|| {
            self.gas.euler_flux(&trace, &normal)
                + Waves::new(self.gas, &trace, &normal).scale_balanced(
                    PerWave { slow, shear, fast },
                    [z.recip(), z],
                    &(cell - trace),
                )
        });
        (flux, worst([slow, shear, fast]))
    }

    /// The largest component of a flux, relative to that of an acoustic wave of unit strength.
    fn size(&self, flux: Conserved<f64>) -> f64 {
        let units = self.scales.conserved::<3>() * self.scales.wave_speed;
        worst((0..5).map(|k| flux.get(k) / units.get(k)))
    }

    /// The flux along x between two cells, at the trace for which their fluxes cancel.
    fn across(&self, [left, right]: [Conserved<f64>; 2]) -> Option<Conserved<f64>> {
        let mut trace = (left + right) * 0.5;
        for _ in 0..SWEEPS {
            let (out_of_left, a) = self.flux(left, trace, [1.0, 0.0, 0.0]);
            let (out_of_right, b) = self.flux(right, trace, [-1.0, 0.0, 0.0]);
            let imbalance = out_of_left + out_of_right;
            if self.size(imbalance) < BALANCED {
                return Some((out_of_left - out_of_right) * 0.5);
            }
            trace = trace + imbalance * (0.25 / worst([a, b, self.scales.wave_speed]));
        }
        None
    }
}
