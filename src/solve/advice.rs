//! What a failed solve saw, where, and what to try.

use crate::physics::scalar::dot;
use crate::post::judge::unsteady_wake;
use crate::scheme::Scheme;
use crate::settings::FluxChoice;
use crate::solution::{Step, StopReason};

/// The steps over which the lift's swing is reported.
const RECENT: usize = 20;

/// The diagnosis of a solve that ended in `state`, whose residual is `equations`.
pub(super) fn diagnose<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    reason: StopReason,
    history: &[Step],
    state: &[[f64; N]],
    equations: &[[f64; N]],
) -> String {
    let recent = &history[history.len().saturating_sub(RECENT)..];
    let lifts = || recent.iter().map(|step| step.cl);
    let seen = match reason {
        StopReason::MaxSteps => "The steps ran out.".into(),
        StopReason::Breakdown => "No step reduced the residual, however short.".into(),
        _ => format!(
            "The residual stopped falling, while Cl moved between {:.4} and {:.4} in the last {} steps.",
            lifts().fold(f64::INFINITY, f64::min),
            lifts().fold(f64::NEG_INFINITY, f64::max),
            recent.len()
        ),
    };

    let sizes = equations.as_flattened().iter().map(|value| value.abs());
    let worst = sizes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
    let equation = match worst % N {
        0 => "mass",
        k if k <= D => "momentum",
        _ => "energy",
    };
    let position = scheme.position(worst / N);
    let place = position.map(|x| format!("{:.4}", x * scheme.settings.flow.length)).join(", ");
    let cure = cure(scheme, reason, state, worst / N);
    format!("{seen} The largest residual is in the {equation} equation at ({place}). {cure}")
}

/// The likeliest cause comes first. `worst` is the unknown with the largest residual.
fn cure<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    reason: StopReason,
    state: &[[f64; N]],
    worst: usize,
) -> String {
    let (settings, grid) = (scheme.settings, scheme.grid);
    let cell = worst.checked_sub(grid.cells.len()).map_or(worst, |face| grid.faces[face].left());
    let boundaries =
        grid.sides.of(cell).iter().filter_map(|&side| grid.faces[side as usize / 2].boundary());
    let open = boundaries.into_iter().find(|&boundary| settings.conditions[boundary].is_open());
    let flows_back =
        |state| dot(&scheme.primitive(state).velocity, &scheme.model.free_stream.velocity) < 0.0;
    // Reversed flow round the nose stays ahead of the walls' middle.
    let walls =
        grid.boundary_faces().filter(|&(_, boundary)| settings.conditions[boundary].is_wall());
    let (sum, count) = walls.fold((0.0, 0.0), |(sum, count), (face, _)| {
        (sum + grid.face_centroids[face][0], count + 1.0)
    });
    let has_separated = grid
        .cells
        .iter()
        .zip(state)
        .any(|(cell, state)| cell.centroid[0] > sum / count && flows_back(state));

    match (&settings.flux, open) {
        (FluxChoice::Roe { entropy_fix }, _) if *entropy_fix < 0.15 => {
            "Roe's flux needs its entropy fix at shocks: raise scheme.entropy_fix, or use all-speed.".into()
        }
        _ if unsteady_wake(scheme, state).is_some() => {
            "The wake flows back strongly enough to shed vortices, so there may be no steady flow: lower flow.reynolds or flow.alpha.".into()
        }
        _ if reason == StopReason::MaxSteps => "Raise solver.max_steps, or go on with --restart.".into(),
        (_, Some(boundary)) => format!(
            "That is on the boundary {:?}: check its condition, and that no shock or reversed flow runs into it.",
            settings.forces.names[boundary]
        ),
        _ if has_separated && !scheme.is_viscous() && scheme.flux.senses_shocks() => {
            "The flow has separated, and inviscid flow then has no steady state: lower flow.alpha or flow.mach, or give flow.reynolds.".into()
        }
        _ if !(scheme.is_second_order() && scheme.flux.senses_shocks()) => {
            "Use scheme.order = 2 with scheme.flux = \"all-speed\", which copes best with thin cells, slow flow and strong shocks.".into()
        }
        _ if has_separated => "The flow has separated, and may have no steady state: lower flow.reynolds or flow.alpha.".into(),
        _ => "Look at the mesh there, in solution.vtu. A more dissipative flux (hll) may converge, and serve for --restart.".into(),
    }
}
