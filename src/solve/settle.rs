//! After a limited step an inviscid trace and its cells have parted.

use super::steps::excess;
use super::system::Steady;
use crate::machine::parallel;
use crate::newton::{Problem, Remedy, Trial};
use crate::physics::scalar::array;
use crate::support::tuning::TUNING;

/// Moves each trace to the weighted mean of its cells, which is what its equation asks for.
pub(super) struct SettleTraces;

impl<const D: usize, const N: usize> Remedy<Steady<'_, D, N>, N> for SettleTraces {
    fn apply(
        &self,
        problem: &mut Problem<Steady<'_, D, N>, N>,
        next: &mut [[f64; N]],
        trial: &Trial,
    ) -> bool {
        let (scheme, residual) = (problem.system.scheme, &problem.residual);
        if !scheme.is_viscous() && trial.size > TUNING.large_step {
            let (cells, units) = (scheme.grid.cells.len(), scheme.weights.units);
            parallel::update(&mut next[cells..], |face, trace| {
                let change = residual[cells + face].map(|r| -r);
                let moved = |length: f64| array(|k| trace[k] + change[k] * units[k] * length);
                let w = scheme.primitive(&moved(1.0));
                let is_physical = w.density > 0.0 && w.pressure > 0.0;
                *trace =
                    moved(if is_physical { 1.0 } else { excess(scheme, trace, &change).recip() });
            });
            problem.evaluate(next);
        }
        false
    }
}
