//! How one solve or several converged: each equation, the forces, and the time that it all took.

use super::Curves;
use crate::Result;
use crate::post::solution::Step;
use crate::report::plot::{Axis, Chart, Plot, Series, Style};

type Value = fn(&Step) -> f64;

const EQUATIONS: [(&str, Value); 6] = [
    ("mass", |step| step.residual_mass),
    ("x momentum", |step| step.residual_momentum_x),
    ("y momentum", |step| step.residual_momentum_y),
    ("z momentum", |step| step.residual_momentum_z),
    ("energy", |step| step.residual_energy),
    ("scalars", |step| step.residual_scalars),
];
/// An equation with less of the residual than this holds by symmetry, and would only stretch the axis.
const LEAST_SHARE: f64 = 1e-6;

pub(crate) fn convergence(runs: &[Curves]) -> Result<Option<Plot>> {
    let (step, seconds): (Value, Value) = (|step| step.step as f64, |step| step.seconds);
    let curve =
        |run: &Curves, x: Value, y: Value| run.history.iter().map(|at| [x(at), y(at)]).collect();
    let chart = |axes: [Axis; 2], x: Value, y: Value| {
        let series = runs.iter().enumerate().map(|(index, run)| Series {
            alias: (runs.len() == 1).then_some("all equations"),
            ..Series::new(&run.legend(), Style::LineAndMarkers(index), curve(run, x, y))
        });
        let [x, y] = axes;
        Chart { series: series.collect(), ..Chart::new(x, y) }
    };
    // A residual of zero has no place on a log axis, and uniform flow has no other.
    let is_positive = runs.iter().flat_map(|run| &run.history).any(|step| step.residual > 0.0);
    let residual = if is_positive { Axis::log } else { Axis::linear }("relative residual");
    let steps = Axis::count("Newton step");
    let mut by_step = chart([steps.clone(), residual.clone()], step, |step| step.residual);
    let mut by_time = chart([Axis::linear("seconds"), residual], seconds, |step| step.residual);

    by_time.title = "The whole solve".into();
    for first in runs.iter().filter_map(|run| run.history.first()) {
        let start = vec![[0.0, first.residual], [first.seconds, first.residual]];
        by_time.series.push(Series::new("set-up and coarser meshes", Style::Dashed, start));
    }
    if let [run] = runs {
        by_time.title += &format!(": {} Newton steps", run.record.summary.text("total_steps"));
        let is_turbulent = run.record.description.setting("flow.turbulence").is_some();
        for (index, (name, part)) in EQUATIONS.into_iter().enumerate() {
            if run.history.iter().any(|step| part(step) > LEAST_SHARE * step.residual) {
                let name = if is_turbulent && name == "scalars" { "turbulence" } else { name };
                by_step.series.push(Series::new(
                    name,
                    Style::Line(index + 1),
                    curve(run, step, part),
                ));
            }
        }
    }
    if runs.iter().all(|run| run.record.is_in_time()) {
        return Plot::charts("convergence", "Newton's method in the last time step", vec![by_step]);
    }
    let mut charts = vec![by_step, by_time];
    if runs.iter().any(|run| run.record.wall_faces > 0) {
        for (name, force) in [("Cl", (|step| step.cl) as Value), ("Cd", |step| step.cd)] {
            charts.push(chart([steps.clone(), Axis::coefficient(name)], step, force));
        }
    }
    let failed = runs.iter().any(|run| !run.record.summary.converged());
    if failed && runs.len() == 1 {
        charts[1].title += ", not converged";
    }
    Plot::charts("convergence", "Convergence of Newton's method", charts)
}
