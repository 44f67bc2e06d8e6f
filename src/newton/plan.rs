//! Where a run of Newton starts and stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use argmin::core::IterState;

/// argmin's state. Its cost is the relative residual. argmin clones the unknowns, so they are shared.
pub(crate) type Iterate<const N: usize> = IterState<Arc<Vec<[f64; N]>>, (), (), (), (), f64>;

/// What is known of a start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Footing {
    Unknown,
    /// The equations are almost linear from there, so one linear solve may do.
    Near,
    /// Besides, the system's preconditioner still serves.
    Linearised,
}

#[derive(Clone)]
pub(crate) struct Plan {
    pub footing: Footing,
    pub cfl: f64,
    /// The norm that residuals are relative to.
    pub reference: f64,
    pub tolerance: f64,
    pub max_steps: usize,
    /// `None` adapts it to the progress of Newton.
    pub linear_tolerance: Option<f64>,
    /// Whether to follow the system in time, however the residual rises. That leads past a fold,
    /// where a solution has ceased to exist and Newton would circle its remains.
    pub is_march: bool,
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Plan {
    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
