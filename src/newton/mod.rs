//! Newton's method with pseudo-time continuation, as an argmin solver. Knows nothing of files or
//! plots.

mod choice;
mod control;
mod equations;
mod fold;
mod monitor;
mod patch;
mod products;
mod solver;
mod update;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use argmin::core::observers::ObserverMode;
use argmin::core::{Executor, IterState};

#[cfg(feature = "bench")]
pub(crate) use choice::Choice;
pub(crate) use equations::Equations;
pub(crate) use monitor::Monitor;

use crate::post::solution::StopReason;
use solver::Newton;

/// The unknowns. argmin clones its parameter, so they are shared.
pub(crate) type Unknowns<const N: usize> = Arc<Vec<[f64; N]>>;

/// argmin's state. Its cost is the relative residual.
type Iterate<const N: usize> = IterState<Unknowns<N>, (), (), (), (), f64>;

/// How the steps are held back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Bold,
    /// For the paper's wave speed, which leaves the cells and traces at a shock almost free.
    Wary,
    /// Follows the flow in time, however the residual rises. That leads past a fold, where a
    /// solution has ceased to exist and Newton would circle its remains.
    Marching,
}

/// Where a run of Newton starts and stops.
#[derive(Clone)]
pub(crate) struct Plan {
    pub cfl: f64,
    /// The norm that residuals are relative to.
    pub reference: f64,
    pub tolerance: f64,
    pub max_steps: usize,
    /// `None` adapts it to the progress of Newton.
    pub linear_tolerance: Option<f64>,
    pub pace: Pace,
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// The best state of a run, or the last of a march, and why the run ended.
pub(crate) struct Outcome<const N: usize> {
    pub state: Vec<[f64; N]>,
    pub residual: f64,
    pub reason: StopReason,
}

/// Runs Newton from `start`.
pub(crate) fn run<const D: usize, const N: usize>(
    equations: &mut Equations<D, N>,
    start: Vec<[f64; N]>,
    plan: Plan,
    monitor: Option<Monitor<N>>,
) -> Outcome<N> {
    let is_march = plan.pace == Pace::Marching;
    let mut executor = Executor::new(equations, Newton::new(plan))
        .configure(|state: Iterate<N>| state.param(Arc::new(start)))
        .ctrlc(false);
    if let Some(monitor) = monitor {
        executor = executor.add_observer(monitor, ObserverMode::Always);
    }
    let mut result =
        executor.run().expect("the solver always has a state, and the monitor cannot fail");
    let (last, best) = (result.state.take_param(), result.state.take_best_param());
    let reason = result.solver.stop.unwrap_or(StopReason::Breakdown);
    let (state, residual) = match reason.is_converged() || is_march {
        true => (last, result.state.get_cost()),
        false => (best.or(last), result.state.get_best_cost()),
    };
    drop(result);
    Outcome { state: Arc::unwrap_or_clone(state.unwrap_or_default()), residual, reason }
}
