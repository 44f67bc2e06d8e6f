//! What a failed solve saw, where, and what to try.

use crate::assemble::Scheme;
use crate::assemble::settings::FluxChoice;
use crate::newton::StopReason;
use crate::post::judge::unsteady_wake;
use crate::post::solution::Step;
use crate::support::tuning::TUNING;

/// The flow is restless if, since the best step, the lift has swung by this part of the forces.
const RESTLESS: f64 = 0.05;

/// The diagnosis of a solve that ended in `state`, whose residual is `equations`.
pub(super) fn diagnose<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    reason: StopReason,
    history: &[Step],
    state: &[[f64; N]],
    equations: &[[f64; N]],
) -> String {
    let best =
        history.iter().min_by(|a, b| a.residual.total_cmp(&b.residual)).map_or(0, |step| step.step);
    let recent = &history[best.min(history.len())..];
    let lifts = || recent.iter().map(|step| step.cl);
    let (low, high) =
        (lifts().fold(f64::INFINITY, f64::min), lifts().fold(f64::NEG_INFINITY, f64::max));
    let is_restless =
        recent.first().is_some_and(|best| high - low > RESTLESS * best.cl.hypot(best.cd));
    let seen = match reason {
        StopReason::MaxSteps => "The steps ran out.".into(),
        StopReason::Breakdown => "No step reduced the residual, however short.".into(),
        _ => format!(
            "The residual stopped falling, while Cl moved between {low:.4} and {high:.4} in the last {} steps.",
            recent.len()
        ),
    };

    let (worst, place) = worst_place(scheme, equations);
    let is_cut_short = reason == StopReason::MaxSteps && is_gaining(history);
    let cure = cure(scheme, is_cut_short, state, worst, is_restless);
    format!(
        "{seen} The results are those of step {best}, the best. Its largest residual is {place}. {cure}"
    )
}

/// Whether more steps may help: the later half of them halved the residual, or they were too few to tell.
fn is_gaining(history: &[Step]) -> bool {
    let least =
        |steps: &[Step]| steps.iter().map(|step| step.residual).fold(f64::INFINITY, f64::min);
    let (earlier, later) = history.split_at(history.len() / 2);
    later.len() < 2 * TUNING.wandering_steps || least(later) < 0.5 * least(earlier)
}

/// The unknown with the largest of the `equations`' residuals, and where that is, in words.
pub(super) fn worst_place<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    equations: &[[f64; N]],
) -> (usize, String) {
    let sizes = equations.as_flattened().iter().map(|value| value.abs());
    let worst = sizes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
    let equation = match worst % N {
        0 => "mass",
        k if k <= D => "momentum",
        k if k == D + 1 => "energy",
        k => &scheme.settings.flow.equations.scalars[k - D - 2].name,
    };
    let position = scheme.position(worst / N);
    let place = position.map(|x| format!("{:.4}", x * scheme.settings.flow.length)).join(", ");
    (worst / N, format!("in the {equation} equation at ({place})"))
}

/// The likeliest cause comes first. `worst` is the unknown with the largest residual.
fn cure<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    is_cut_short: bool,
    state: &[[f64; N]],
    worst: usize,
    is_restless: bool,
) -> String {
    let (settings, grid) = (&*scheme.settings, &*scheme.grid);
    let cell = worst.checked_sub(grid.cells.len()).map_or(worst, |face| grid.faces[face].left());
    let boundaries =
        grid.sides.of(cell).iter().filter_map(|&side| grid.faces[side as usize / 2].boundary());
    let open =
        boundaries.into_iter().find(|&boundary| settings.conditions[boundary].kind.is_open());

    match (&settings.flux, open) {
        (FluxChoice::Roe { entropy_fix }, _) if *entropy_fix < 0.15 => {
            "Roe's flux needs its entropy fix at shocks: raise scheme.entropy_fix, or use all-speed.".into()
        }
        _ if unsteady_wake(scheme, state).is_some() => {
            "The wake flows back strongly enough to shed vortices, so there may be no steady flow: follow it in time with [time], or lower flow.reynolds or flow.alpha.".into()
        }
        _ if is_cut_short => "Raise solver.max_steps, or go on with --restart.".into(),
        (_, Some(boundary)) => format!(
            "That is on the boundary {:?}: check its condition, and that no shock or reversed flow runs into it.",
            settings.forces.names[boundary]
        ),
        _ if !(scheme.is_second_order() && scheme.flux.is_rebalanced) => {
            "Use scheme.order = 2 with scheme.flux = \"all-speed\", which copes best with thin cells, slow flow and strong shocks.".into()
        }
        _ if is_restless && scheme.is_viscous() => {
            "The flow may have separated, and have no steady state: lower flow.reynolds or flow.alpha.".into()
        }
        _ if is_restless => {
            "Inviscid flow that separates, behind a shock or a blunt body, has no steady state: lower flow.alpha or flow.mach, or give flow.reynolds.".into()
        }
        _ => "Look at the mesh there, in solution.vtu. A more dissipative flux (hll) may converge, and serve for --restart.".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_steps_help_only_while_the_residual_falls() {
        let run = |steps: usize, residual: fn(f64) -> f64| {
            let step =
                |step: usize| Step { step, residual: residual(step as f64), ..Step::default() };
            is_gaining(&Vec::from_iter((0..steps).map(step)))
        };
        assert!(run(300, |step| 0.99_f64.powf(step)));
        assert!(!run(300, |step| 0.36 + 0.5_f64.powf(step)));
        assert!(run(5, |_| 1.0));
    }
}
