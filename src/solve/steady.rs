//! The driver of a steady solve.

use std::sync::Arc;
use std::time::Duration;

use super::results;
use super::stages::Stages;
use super::trim::trimmed;
use crate::Result;
use crate::assemble::Scheme;
use crate::mesh::grid::Numbering;
use crate::post::solution::{Controls, Solution};

/// Solves a scheme that took so long to `set_up`.
pub(crate) fn steady<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Arc<Numbering>,
    controls: &Controls,
    set_up: Duration,
) -> Result<Solution> {
    let mut stages = Stages::new(controls, numbering, set_up);
    if let Some(target) = scheme.settings.flow.target_cl {
        return trimmed(scheme, target, stages);
    }
    let outcome = stages.solve(scheme)?;
    Ok(results::gather(scheme, outcome, stages))
}
