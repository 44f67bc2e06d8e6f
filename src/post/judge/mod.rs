//! Whether a result can be trusted. Each file looks for one fault.
//!
//! The judges read the solution, and never ask which flux or which body it belongs to.

mod carbuncle;
mod circulation;
mod entropy;
mod flow;
mod inflow;
mod low_mach;
mod outer_walls;
mod wake;
mod y_plus;

pub(crate) use outer_walls::outer_walls;
pub(crate) use wake::unsteady_wake;

use crate::Warning;
use crate::assemble::Scheme;
use crate::post::solution::{Summary, WallFace};
use crate::support::tuning::TUNING;
use flow::Flow;

/// The faults of the `state` that `summary` describes.
pub(crate) fn warnings<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    summary: &Summary,
    surface: &[WallFace],
) -> Vec<Warning> {
    let (flow, mut found) = (Flow { scheme, state }, Vec::new());
    // An exact solution has its errors measured, and may have sources and no free stream.
    if scheme.settings.flow.exact.is_some() || flow.walls().next().is_none() {
        return found;
    }
    // A transient, in time or before Newton's tail, could pass for any fault.
    if scheme.settings.time.is_none() && (summary.converged || summary.residual < TUNING.tail) {
        found.extend(inflow::judge(&flow));
        found.extend(carbuncle::judge(&flow));
        found.extend(low_mach::judge(&flow, summary.cd));
        found.extend(entropy::judge(&flow));
        found.extend(circulation::judge(&flow, summary.cl));
        found.extend(unsteady_wake(scheme, state));
    }
    if scheme.settings.flow.is_turbulent {
        found.extend(y_plus::judge(surface));
    }
    found.extend(outer_walls::judge(&scheme.settings.forces));
    found
}
