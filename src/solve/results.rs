//! From Newton's last state to a `Solution`.

use super::sensitivities::sensitivities;
use super::stages::Stages;
use super::start::to_saved;
use crate::linear::zeros;
use crate::newton::Outcome;
use crate::post::errors::errors;
use crate::post::forces::{Body, boundaries, friction, surface};
use crate::post::judge;
use crate::scheme::{Scheme, Workspace};
use crate::settings::FluxChoice;
use crate::solution::{Solution, Step, StopReason, Summary};

pub(super) fn gather<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    outcome: Outcome<N>,
    stages: Stages,
) -> Solution {
    let (Outcome { state, residual, reason }, settings) = (outcome, scheme.settings);
    let Stages { numbering, began, mut timings, history, .. } = stages;
    let wanted = settings.forces.sensitivities && reason.is_converged();
    let sensitivities = wanted
        .then(|| timings.measure("sensitivities", || sensitivities(scheme, &state)))
        .flatten();

    let (mut work, mut equations) = (Workspace::new(scheme), zeros(state.len()));
    scheme.residual(&state, &mut work, &mut equations);
    let [cl, cd, cm] = Body::new(scheme).coefficients_of(&state, &work.fields);
    let primitives = state.iter().map(|state| scheme.primitive(state));
    let (min_density, min_pressure) = primitives
        .fold((f64::INFINITY, f64::INFINITY), |least, w| {
            (least.0.min(w.density), least.1.min(w.pressure))
        });
    let diagnosis = match reason {
        _ if wanted && sensitivities.is_none() => Some(
            "The linear solve for the sensitivities did not converge, so they are left out.".into(),
        ),
        StopReason::Tolerance | StopReason::RoundOff | StopReason::Interrupted => None,
        _ => Some(diagnose(scheme, reason, &history, &equations)),
    };
    let boundaries = boundaries(scheme, &state, &work.fields);
    let mut summary = Summary {
        converged: reason.is_converged(),
        stop_reason: reason,
        diagnosis,
        warnings: Vec::new(),
        cells: scheme.grid.cells.len(),
        faces: scheme.grid.faces.len(),
        newton_steps: history.len().saturating_sub(1),
        total_steps: history.len().saturating_sub(1),
        krylov_iterations: history.iter().map(|step| step.krylov_iterations).sum(),
        residual,
        alpha: settings.flow.alpha,
        cl,
        cd,
        cm,
        cd_pressure: cd - friction(&boundaries),
        cd_friction: friction(&boundaries),
        boundaries,
        min_density,
        min_pressure,
        errors: errors(scheme, &state, &work.fields),
        sensitivities,
        seconds: began.elapsed().as_secs_f64(),
    };
    summary.warnings = timings.measure("warnings", || judge::warnings(scheme, &state, &summary));
    let surface = surface(scheme, &numbering, &state, &work.fields);
    Solution {
        summary,
        history,
        surface,
        state: to_saved(&settings.flow, &numbering, &state),
        timings: timings.0,
    }
}

/// What a failed solve saw, where, and what to try.
fn diagnose<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    reason: StopReason,
    history: &[Step],
    equations: &[[f64; N]],
) -> String {
    const RECENT: usize = 20;
    let recent = &history[history.len().saturating_sub(RECENT)..];
    let (low, high) =
        recent.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), step| {
            (low.min(step.cl), high.max(step.cl))
        });
    let seen = match reason {
        StopReason::MaxSteps => "The steps ran out.".into(),
        StopReason::Breakdown => "No step reduced the residual, however short.".into(),
        _ => format!(
            "The residual stopped falling, while Cl moved between {low:.4} and {high:.4} in the last {} steps.",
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
    let place = scheme
        .position(worst / N)
        .map(|x| format!("{:.4}", x * scheme.settings.flow.length))
        .join(", ");

    let cure = match (reason, &scheme.settings.flux) {
        (_, FluxChoice::Roe { entropy_fix }) if *entropy_fix < 0.15 => {
            "Roe's flux needs its entropy fix at shocks: raise scheme.entropy_fix, or use hllem."
        }
        (StopReason::MaxSteps, _) => "Raise solver.max_steps, or go on with --restart.",
        _ => {
            "The flow may be unsteady, or the mesh or a boundary condition may not suit it there. A more dissipative flux (hll) or order 1 may converge."
        }
    };
    format!("{seen} The largest residual is in the {equation} equation at ({place}). {cure}")
}
