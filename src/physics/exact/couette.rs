//! Couette flow with a source.

use super::{ExactSolution, Parameters};
use crate::physics::gas::Primitive;
use crate::physics::scalar::Scalar;

/// T/T∞ on the lower and the upper plate.
const PLATE_TEMPERATURES: (f64, f64) = (0.8, 0.85);

/// The paper's Couette flow, between plates at y = 0 and y = 1.
pub(crate) struct Couette;

impl ExactSolution for Couette {
    fn state<S: Scalar>(&self, [_, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
        let (lower, upper) = PLATE_TEMPERATURES;
        let heating = (flow.gamma - 1.0) * flow.mach * flow.mach * flow.prandtl / 2.0;
        let temperature = y * (upper - lower) + (y - y * y) * heating + lower;
        Primitive {
            density: temperature.recip(),
            velocity: [y * y.ln_1p(), S::from(0.0), S::from(0.0)],
            pressure: S::from(1.0 / (flow.gamma * flow.mach * flow.mach)),
        }
    }
}
