//! A study of the time step.

use crate::post::solution::FlowState;
use crate::{Error, Errors, Mesh, Problem, Result};

/// Gives each of the `problems` half the time step of the one before.
pub(super) fn halve_steps(problems: &mut [Problem]) -> Result<()> {
    for (level, problem) in (0..).zip(problems) {
        let Some(step) = problem.settings.time.as_mut().and_then(|time| time.step.as_mut()) else {
            return Err(Error::new("the case has no time step to refine")
                .help("give the longest one as step under [time]"));
        };
        *step /= 2_f64.powi(level);
        let mut settings = problem.description.settings.iter_mut();
        settings.find(|it| it.0 == "time.step").into_iter().for_each(|it| it.1 = step.to_string());
    }
    Ok(())
}

/// The errors of a state, by Richardson's estimate from one with half its steps.
pub(super) fn errors(mesh: &Mesh, [own, finer]: [&FlowState; 2], order: f64) -> Errors {
    let (width, volumes) = (mesh.dimension() + 2, mesh.cell_volumes());
    let error = |columns: std::ops::Range<usize>| {
        let places = (0..volumes.len())
            .flat_map(|cell| columns.clone().map(move |k| (cell, width * cell + k)));
        let norm = |value: &dyn Fn(usize) -> f64| {
            places.clone().map(|(cell, at)| volumes[cell] * value(at).powi(2)).sum::<f64>().sqrt()
        };
        norm(&|at| own.cells[at] - finer.cells[at])
            / norm(&|at| finer.cells[at])
            / (1.0 - 0.5_f64.powf(order))
    };
    Errors {
        density: error(0..1),
        momentum: error(1..width - 1),
        energy: error(width - 1..width),
        stress: None,
        heat_flux: None,
    }
}
