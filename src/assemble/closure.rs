//! A domain that no gas can leave.
//!
//! Its equations of mass sum to zero, so they leave its mass free. A leak in proportion to the excess
//! of mass fixes that at the free stream's density. No other term can balance the leak, so a solution
//! has none.

use super::scheme::Scheme;
use crate::physics::gas::Conserved;
use crate::physics::scalar::{Over, Scalar};
use crate::physics::state::State;
use crate::support::lens::Lens;

/// The rate of the leak. It must be slow beside the flow, and not lost in single precision.
const LEAK: f64 = 0.01;

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// A cell's part in the excess of the mean density over the free stream's.
    pub(super) fn excess<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        cell: usize,
        density: S,
    ) -> S {
        (density - 1.0) * self.volume_through(lens, cell) / self.extent.volume
    }

    /// A cell's source, times its volume.
    pub(super) fn leak<S: Scalar>(&self, cell: usize, excess: S) -> State<S, D, N> {
        let (scales, zero) = (self.model.scales, S::from(0.0));
        let density = -excess * (LEAK * self.volume(cell) / scales.impedance.powi(2));
        State::new(
            Conserved { density, momentum: [zero; D], energy: density * scales.enthalpy },
            |_| zero,
        )
    }

    /// The pseudo-time `rates` with a local stand-in for the leak, without which the blocks of a closed
    /// domain are singular.
    pub fn leaking(&self, rates: &[f32]) -> Option<Vec<f32>> {
        let mut rates = self.is_closed.then(|| rates.to_vec())?;
        for (cell, divisor) in self.metrics.divisors.iter().enumerate() {
            rates[cell] +=
                (LEAK * self.volume(cell) / (divisor * self.model.scales.wave_speed)) as f32;
        }
        Some(rates)
    }
}
