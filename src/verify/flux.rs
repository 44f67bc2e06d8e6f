//! What a flux does with given states.

use nalgebra::{Rotation3, Unit, Vector3};

use super::flaws::{self, Flaw};
use super::pointwise::Pointwise;
use super::tools::{signed, worst};
use crate::assemble::settings::{FluxChoice, Settings};
use crate::physics::gas::{Conserved, Gas, Primitive};

const SAMPLES: usize = 200;

/// The fastest of the random states, as a Mach number along each axis.
const FASTEST: f64 = 2.0;

/// The jumps across the contact and the shear layer, relative to density and to the flow's speed.
const LAYER_JUMP: f64 = 0.2;

pub(crate) struct FluxProperties {
    /// Whether it is more than a τ.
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
    /// For a flux of two states: the largest relative change when they are swapped and the normal reversed.
    pub asymmetry: Option<f64>,
    /// In words, if it is inconsistent or asymmetric.
    imbalance: Option<Flaw>,
    pub units: Option<Flaw>,
    pub negative_damping: Option<Flaw>,
    pub swapped_waves: Option<Flaw>,
}

impl FluxProperties {
    pub fn of(settings: &Settings, dimension: usize) -> Self {
        let (flux, gas, mach) =
            (&settings.flux.build(), Gas { gamma: settings.flow.gamma }, settings.flow.mach);
        let (pointwise, c) = (Pointwise { flux, gas, mach, speed: 1.0 }, mach.recip());
        let pressure = c * c / gas.gamma;
        // The largest component of a flux, relative to that of a sound wave of unit strength.
        let size = |flux: Conserved<f64>| {
            let units = Conserved {
                density: 1.0,
                momentum: [1.0 + c; 3],
                energy: c * c / (gas.gamma - 1.0) + 0.5,
            };
            worst((0..5).map(|k| flux.get(k) / (units.get(k) * (1.0 + c))))
        };
        let state = |density: f64, velocity: [f64; 3], pressure: f64| {
            gas.conserved(&Primitive { density, velocity, pressure })
        };

        let mut random = fastrand::Rng::with_seed(3);
        let (mut consistency, mut rotation, mut asymmetry) = (0.0, 0.0, 0.0);
        for sample in 0..SAMPLES {
            let mut draw = || signed(&mut random);
            let speed = [1.0, FASTEST * c][sample % 2];
            let [cell, trace] = [(); 2].map(|()| {
                let velocity =
                    [0, 1, 2].map(|axis| if axis < dimension { speed * draw() } else { 0.0 });
                let [a, b] = [(); 2].map(|()| 1.0 + 0.5 * draw());
                state(a, velocity, pressure * b)
            });
            // Plane flow only turns in its plane.
            let [first, turn] = [(); 2].map(|()| {
                let axis = match dimension {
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
            let own = pointwise.flux([cell, trace], normal);
            consistency = worst([
                consistency,
                size(pointwise.flux([cell; 2], normal) - gas.euler_flux(&cell, &normal)),
            ]);
            let error =
                pointwise.flux([cell, trace].map(turned), (turn * along).into()) - turned(own);
            rotation = worst([rotation, size(error)]);
            asymmetry =
                worst([asymmetry, size(pointwise.flux([trace, cell], (-along).into()) + own)]);
        }

        let sides = [1.0 - 0.5 * LAYER_JUMP, 1.0 + 0.5 * LAYER_JUMP];
        let contact = sides.map(|density| state(density, [0.0; 3], pressure));
        let shear = sides.map(|speed| state(1.0, [0.0, speed, 0.0], pressure));
        let (diffusion, is_built_in) =
            (0.5 * c * LAYER_JUMP, !matches!(settings.flux, FluxChoice::Custom(_)));
        Self {
            general: pointwise.is_general(contact),
            consistency,
            rotation,
            contact_leak: pointwise
                .across(contact, size)
                .map(|flux| flux.density.abs() / diffusion),
            shear_leak: pointwise
                .across(shear, size)
                .map(|flux| flux.momentum[1].abs() / diffusion),
            asymmetry: flux.has_two_states().then_some(asymmetry),
            imbalance: flaws::imbalance(flux, gas, mach),
            units: flaws::dependence_on_units(flux, gas, mach, is_built_in),
            negative_damping: flaws::negative_damping(flux, gas, mach),
            swapped_waves: flaws::swapped_waves(flux, gas, mach),
        }
    }

    pub fn flaws(&self) -> impl Iterator<Item = &Flaw> {
        // The damping of an inconsistent flux means nothing.
        let damping = [&self.negative_damping, &self.swapped_waves]
            .into_iter()
            .filter(|_| self.imbalance.is_none());
        [&self.imbalance].into_iter().chain(damping).chain([&self.units]).flatten()
    }

    /// The largest of the errors that should be round-off.
    pub fn error(&self) -> f64 {
        worst([self.consistency, self.rotation].into_iter().chain(self.asymmetry))
    }

    /// Whether its damping is so wrong that a solve might never end.
    pub fn is_unstable(&self) -> bool {
        self.negative_damping.is_some() || self.swapped_waves.is_some()
    }
}
