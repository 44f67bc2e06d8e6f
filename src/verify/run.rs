//! All the checks, in turn.

use super::tools::with_jumps;
use super::{
    CondensedMatrix, Derivatives, FluxProperties, NewtonRuns, Request, Solved, Taylor, Transposes,
    Verification, blocks,
};
use crate::assemble::Scheme;
use crate::assemble::settings::{Jacobian, Settings};
use crate::mesh::grid::Numbering;
use crate::{Result, Solution, StopReason, solve};

/// The sizes of the added jumps, relative to density, pressure and the speed of sound. The small
/// ones keep a flux on the branches that it takes in the solution.
const SMALL_JUMPS: f64 = 1e-3;
const LARGE_JUMPS: f64 = 0.3;

/// The checks need a solution at least this good.
const LOOSEST_TOLERANCE: f64 = 1e-8;

/// The settings for the solve that the checks need.
pub(crate) fn tightened(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.solver.jacobian = Jacobian::Exact;
    settings.solver.tolerance = settings.solver.tolerance.min(LOOSEST_TOLERANCE);
    settings.forces.sensitivities = false;
    settings
}

/// Checks the derivatives about the state that `solve` finds. A check that fails is no error.
pub(crate) fn verify<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    solve: impl FnOnce() -> Result<Solution>,
    request: &Request,
) -> Result<Verification> {
    let Request { controls, announce, .. } = request;
    let flux = FluxProperties::of(&scheme.settings, D);
    if flux.is_unstable() {
        return Ok(Verification { flux, solved: None, interrupted: false });
    }
    let solution = solve()?;
    let summary = solution.summary;
    // What a failed solve leaves may be too near a vacuum to take differences at.
    let state = match summary.converged {
        true => solve::saved::from_saved(scheme, numbering, &solution.state)?,
        false => solve::cold_start(scheme),
    };
    let [near, far] = [SMALL_JUMPS, LARGE_JUMPS].map(|size| with_jumps(scheme, &state, size));

    announce("checking the derivatives against differences");
    let taylor = Taylor::at(scheme, &far);
    let derivatives = Derivatives::check(scheme, numbering, &state, [&near, &far], flux.general);
    announce("checking the blocks and their condensation");
    let jacobian_mismatch = blocks::jacobian_mismatch(scheme, &far);
    let condensations = blocks::condensations(scheme, &near);
    announce("checking the adjoint against forward duals");
    let transposes = request.mesh.map(|mesh| {
        Transposes::check((scheme, mesh, numbering), &blocks::with_moving_waves(scheme, &far))
    });
    let matrix = request.matrix.then(|| CondensedMatrix::at(scheme, &state));
    let interrupted =
        || summary.stop_reason == StopReason::Interrupted || controls.is_interrupted();
    let newton =
        (summary.converged && !interrupted()).then(|| NewtonRuns::towards(scheme, &state, request));
    let interrupted = interrupted();
    let solved = Solved {
        summary,
        second_order: scheme.is_second_order(),
        taylor,
        derivatives,
        jacobian_mismatch,
        condensations,
        transposes,
        newton: newton.filter(|runs| !runs.interrupted),
        matrix,
    };
    Ok(Verification { flux, solved: Some(solved), interrupted })
}
