//! A guess at a boundary layer, to start from: a flat plate's, about halfway along.

const KARMAN: f64 = 0.41;

pub(super) struct Layer {
    reynolds: f64,
    thickness: f64,
    /// In turbulent flow.
    friction_velocity: Option<f64>,
}

impl Layer {
    pub fn new(reynolds: f64, is_turbulent: bool) -> Self {
        if !is_turbulent {
            return Self { reynolds, thickness: 3.0 / reynolds.sqrt(), friction_velocity: None };
        }
        // The laws of one-seventh power.
        let scale = reynolds.powf(-1.0 / 7.0);
        Self { reynolds, thickness: 0.1 * scale, friction_velocity: Some((0.0135 * scale).sqrt()) }
    }

    /// The distance from a wall beyond which it has no effect.
    pub fn reach(&self) -> f64 {
        4.0 * self.thickness
    }

    /// The part of the outer speed at a `distance` from the wall.
    pub fn speed(&self, distance: f64) -> f64 {
        let Some(friction) = self.friction_velocity else {
            return (distance / self.thickness).tanh();
        };
        // Reichardt's law of the wall.
        let law = |y: f64| {
            (KARMAN * y).ln_1p() / KARMAN
                + 7.8 * (1.0 - (-y / 11.0).exp() - y / 11.0 * (-y / 3.0).exp())
        };
        let edge = self.thickness * friction * self.reynolds;
        law(edge * (distance / self.thickness).tanh()) / law(edge)
    }

    /// ν̃/ν∞ there, in turbulent flow: the law of the wall's κy⁺, fading outwards.
    pub fn eddies(&self, distance: f64) -> Option<f64> {
        let outwards = distance.min(self.reach()) / self.thickness;
        let edge = self.thickness * self.friction_velocity? * self.reynolds;
        Some(KARMAN * edge * outwards * (-2.0 * outwards * outwards).exp())
    }
}
