//! From Newton's last state to a `Solution`.

use super::advice::diagnose;
use super::saved::to_saved;
use super::sensitivities::sensitivities;
use super::stages::Stages;
use crate::assemble::{Scheme, Workspace};
use crate::linear::zeros;
use crate::mesh::grid::Numbering;
use crate::newton::{Outcome, StopReason};
use crate::physics::state::State;
use crate::post::errors::errors;
use crate::post::forces::{Body, boundaries, friction, surface};
use crate::post::judge;
use crate::post::solution::{Solution, Summary};

pub(super) fn gather<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    outcome: Outcome<N>,
    stages: Stages,
) -> Solution {
    let (Outcome { state, residual, reason }, settings) = (outcome, &*scheme.settings);
    let Stages { numbering, began, mut timings, history, total_steps, .. } = stages;
    let wanted = settings.forces.sensitivities && reason.is_converged();
    let sensitivities = wanted
        .then(|| timings.measure("sensitivities", || sensitivities(scheme, &state)))
        .flatten();

    let (mut work, mut equations) = (Workspace::new(), zeros(state.len()));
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
        _ if settings.time.is_some() => None,
        _ => Some(diagnose(scheme, reason, &history, &state, &equations)),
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
        total_steps,
        krylov_iterations: history.iter().map(|step| step.krylov_iterations).sum(),
        multigrid_cycles: history.iter().map(|step| step.multigrid_cycles).sum(),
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
        error_estimate: None,
        time: None,
        strouhal: None,
        mean_cl: None,
        mean_cd: None,
        rms_cl: None,
        seconds: began.elapsed().as_secs_f64(),
    };
    let surface = surface(scheme, &numbering, &state, &work.fields);
    summary.warnings =
        timings.measure("warnings", || judge::warnings(scheme, &state, &summary, &surface));
    let eddies = settings
        .flow
        .is_turbulent
        .then(|| ("eddy_viscosity".to_owned(), eddy_viscosity(scheme, &numbering, &state)));
    Solution {
        summary,
        history,
        surface,
        state: to_saved(&settings.flow, &numbering, &state),
        derived: eddies.into_iter().collect(),
        gradients: Vec::new(),
        timings: timings.0,
    }
}

/// μₜ/μ in each cell, in the mesh's order.
fn eddy_viscosity<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    state: &[[f64; N]],
) -> Vec<f64> {
    let mut ratios = vec![0.0; numbering.cells.len()];
    for (&cell, state) in numbering.cells.iter().zip(state) {
        let own = scheme.model.fluid(&State::<f64, D, N>(*state));
        ratios[cell as usize] =
            scheme.settings.flow.equations.diffusing(&own).viscosity / own.viscosity - 1.0;
    }
    ratios
}
