//! A manufactured solution in three dimensions.

use super::{ExactSolution, Parameters};
use crate::physics::gas::Primitive;
use crate::physics::scalar::Scalar;

/// A smooth flow across the unit cube, in which every variable changes along every axis.
pub(crate) struct Manufactured;

impl ExactSolution for Manufactured {
    fn state<S: Scalar>(&self, [x, y, z]: [S; 3], flow: &Parameters) -> Primitive<S> {
        let wave = |a: f64, b: f64, c: f64, phase: f64| (x * a + y * b + z * c + phase).sin();
        Primitive {
            density: wave(1.5, 1.0, -1.2, 0.3) * 0.1 + 1.0,
            velocity: [
                wave(1.0, 2.0, 1.3, 0.0) * 0.2 + 0.8,
                wave(1.8, -1.1, 1.5, 0.7) * 0.15 + 0.4,
                wave(-1.4, 1.6, 1.0, 1.1) * 0.15 + 0.3,
            ],
            pressure: (wave(1.2, -1.5, 0.9, 0.5) * 0.05 + 1.0)
                / (flow.gamma * flow.mach * flow.mach),
        }
    }

    /// As ν̃/ν it spans the range in which a turbulence model's functions change.
    fn scalar<S: Scalar>(&self, _: usize, [x, y, z]: [S; 3], _: &Parameters) -> Option<S> {
        Some((x * 1.3 - y * 1.7 + z * 1.1 + 0.4).sin() * 4.0 + 7.0)
    }
}
