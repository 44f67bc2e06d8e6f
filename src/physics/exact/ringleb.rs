//! Ringleb flow.

use num_dual::Dual64;

use super::{ExactSolution, Parameters};
use crate::physics::gas::Primitive;
use crate::physics::scalar::Scalar;

/// Ringleb's smooth transonic flow, from the hodograph method (Chiocchia 1985). It is exact for
/// γ = 1.4, and is scaled by its stagnation density and speed of sound.
pub(crate) struct Ringleb;

/// The flow where the speed of sound is c, which is on a circle.
struct Isotach<S> {
    density: S,
    speed: S,
    j: S,
}

impl<S: Scalar> Isotach<S> {
    fn new(c: S, gamma: f64) -> Self {
        let logarithm = ((c + 1.0) / (-c + 1.0)).ln();
        Self {
            density: c.powf(2.0 / (gamma - 1.0)),
            speed: ((-c * c + 1.0) * (2.0 / (gamma - 1.0))).sqrt(),
            j: c.recip() + c.powi(-3) / 3.0 + c.powi(-5) / 5.0 - logarithm / 2.0,
        }
    }

    /// Positive outside the circle, negative inside.
    fn miss(&self, x: S, y: S) -> S {
        (x + self.j / 2.0).powi(2) + y * y - (self.density * self.speed.powi(2) * 2.0).powi(-2)
    }
}

/// The speed of sound at a point: that of the slowest isotach through it.
fn sound_speed<S: Scalar>(x: S, y: S, gamma: f64) -> S {
    let miss = |c: f64| Isotach::new(Dual64::new(c, 1.0), gamma).miss(x.re().into(), y.re().into());
    let mut inside = 1.0 - 1e-9;
    while inside > 0.1 && miss(inside - 0.01).re < 0.0 {
        inside -= 0.01;
    }
    let mut outside = inside - 0.01;
    for _ in 0..12 {
        let middle = 0.5 * (inside + outside);
        *(if miss(middle).re < 0.0 { &mut inside } else { &mut outside }) = middle;
    }
    let root = (0..3).fold(inside, |c, _| c - miss(c).re / miss(c).eps);
    // Each step from the root makes one more order of the derivatives exact.
    let slope = miss(root).eps;
    (0..2).fold(S::from(root), |c, _| c - Isotach::new(c, gamma).miss(x, y) / slope)
}

impl ExactSolution for Ringleb {
    fn state<S: Scalar>(&self, [x, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
        let c = sound_speed(x, y, flow.gamma);
        let Isotach { density, speed, j } = Isotach::new(c, flow.gamma);
        let (sin, cos) = (y.atan2(x + j / 2.0) / 2.0).sin_cos();
        Primitive {
            density,
            velocity: [-speed * sin, speed * cos, S::from(0.0)],
            pressure: density * c * c / flow.gamma,
        }
    }
}
