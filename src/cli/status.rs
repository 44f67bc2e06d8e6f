//! The exit status.

use crate::{StopReason, Summary};

/// How a command ended, from best to worst, with its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

impl Status {
    pub fn of(summary: &Summary) -> Self {
        match summary.stop_reason {
            StopReason::Interrupted => Self::Interrupted,
            _ if summary.converged => Self::Done,
            _ => Self::Failed,
        }
    }
}
