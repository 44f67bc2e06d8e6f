//! The driver of a flow that is followed in time. Each step is a solve by the same Newton.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::march::March;
use super::stages::Stages;
use crate::Result;
use crate::assemble::Scheme;
use crate::assemble::settings::Time;
use crate::mesh::grid::Numbering;
use crate::newton::StopReason;
use crate::post::solution::{Controls, Solution};

/// Follows a scheme that took so long to `set_up`, to the end of its `time`.
pub(crate) fn unsteady<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    time: Time,
    numbering: &Arc<Numbering>,
    controls: &Controls,
    set_up: Duration,
) -> Result<Solution> {
    let mut march = March::new(scheme, time, Stages::new(controls, numbering, set_up))?;
    let ranks = march.scheme.space.ranks;
    let (mut saved, mut end) = (Instant::now(), (StopReason::Tolerance, None));
    controls.frame.iter().filter(|_| march.rows.is_empty()).for_each(|save| save(&march.saved()));
    while march.levels.now().time < time.end {
        let now = march.levels.now().time;
        let (next, is_due) = march.pacing.next(now);
        // Where the sums of mass and energy can be checked, the state that is kept has them exactly.
        let is_kept = next == time.end || (is_due && scheme.settings.is_closed(&scheme.grid));
        let (level, reason) = march.solve(next, is_kept);
        if reason == StopReason::Interrupted || !(reason.is_converged() || march.pacing.retry()) {
            end = (reason, (reason != StopReason::Interrupted).then(|| march.diagnosis(&level)));
            break;
        }
        let error = || march.levels.error(&march.scheme, &level);
        if !reason.is_converged() || !march.pacing.accept([now, next], error) {
            continue;
        }
        march.record(level, time);
        controls.frame.iter().filter(|_| is_due).for_each(|save| save(&march.saved()));
        if let Some((_, save)) =
            controls.checkpoint.as_ref().filter(|it| ranks.any(saved.elapsed() >= it.0))
        {
            save(&march.saved());
            saved = Instant::now();
        }
        if ranks.any(controls.is_interrupted()) && next < time.end {
            end.0 = StopReason::Interrupted;
            break;
        }
    }
    Ok(march.finish(end, time))
}
