//! The figures of a flow in time: its forces, its steps, and an animation.

use std::path::PathBuf;

use rayon::prelude::*;

use super::{Curves, Scene, picture};
use crate::Result;
use crate::post::solution::TimeStep;
use crate::post::{Quantity, Variable};
use crate::report::page::words;
use crate::report::plot::{Axis, Chart, Plot, Series, Style};
use crate::report::saved::{RunRecord, SavedField};

/// The animation shows the last so many saved states.
const MOST_FRAMES: usize = 40;

/// The forces of this first part of the time are left out if they lie far beyond all later ones.
const START: f64 = 0.05;

pub(crate) fn histories(runs: &[Curves]) -> Result<Vec<Plot>> {
    let chart = |y: Axis, points: &dyn Fn(&[TimeStep]) -> Vec<[f64; 2]>| {
        let series = runs.iter().enumerate().map(|(index, run)| {
            Series::new(&run.legend(), Style::Line(index), points(&run.time_steps))
        });
        Chart { series: series.collect(), ..Chart::new(Axis::linear("time"), y) }
    };
    let force = |name: &str, value: fn(&TimeStep) -> f64| {
        chart(Axis::coefficient(name), &|rows| {
            let start = rows.last().map_or(0.0, |last| START * last.time);
            let later = || rows.iter().filter(|row| row.time > start).map(value);
            let (least, most) =
                (later().fold(f64::MAX, f64::min), later().fold(f64::MIN, f64::max));
            let is_beyond =
                |row: &TimeStep| (value(row) - 0.5 * (least + most)).abs() > 1.5 * (most - least);
            let first = rows.iter().rposition(is_beyond).map_or(0, |last| last + 1);
            rows[first..].iter().map(|row| [row.time, value(row)]).collect()
        })
    };
    let mut forces = vec![force("Cl", |row| row.cl), force("Cd", |row| row.cd)];
    forces.retain(|_| runs.iter().any(|run| run.record.wall_faces > 0));
    let lengths = chart(Axis::log("time step"), &|rows| {
        rows.windows(2).map(|pair| [pair[1].time, pair[1].time - pair[0].time]).collect()
    });
    let work = chart(Axis::count("Newton steps"), &|rows| {
        rows.iter().map(|row| [row.time, row.newton_steps as f64]).collect()
    });
    let forces =
        Plot::charts("forces", "The forces in time, without the jolt of the start", forces)?;
    let is_chosen = runs.iter().any(|run| run.record.description.setting("time.step").is_none());
    let steps = Plot::charts(
        "time-steps",
        "The time steps",
        Vec::from_iter(is_chosen.then_some(lengths).into_iter().chain([work])),
    )?;
    Ok(forces.into_iter().chain(steps).collect())
}

/// The `states`, each a time and a file, in the window of the last one's `scene` and on its colour scale.
pub(in crate::report) fn animation(
    scene: &Scene,
    record: &RunRecord,
    states: &[(f64, PathBuf)],
) -> Result<Option<Plot>> {
    if states.len() < 2 {
        return Ok(None);
    }
    let asked =
        scene.plots.fields.iter().find(|field| !matches!(field.quantity, Variable::Other(_)));
    let (variable, range) = match asked {
        Some(field) => (field.quantity.clone(), field.range),
        None if record.description.setting("flow.reynolds").is_some() => {
            (Variable::Vorticity, None)
        }
        None => (Variable::Gas(Quantity::Density), None),
    };
    let Some((_, range)) = picture(scene, &variable, range, "") else { return Ok(None) };
    let frame = |(time, path): &(f64, PathBuf)| {
        let saved = SavedField::at(path, record.gamma)?;
        let (flow, title) = (saved.flow(record), format!("t = {}", words::number(*time)));
        Ok(picture(&Scene { flow: &flow, ..*scene }, &variable, Some(range), &title)
            .map(|found| found.0))
    };
    let frames: Vec<_> = states[states.len().saturating_sub(MOST_FRAMES)..]
        .par_iter()
        .map(frame)
        .collect::<Result<_>>()?;
    Plot::animation(
        "animation",
        &format!("{} in time", variable.title()),
        frames.into_iter().flatten().collect(),
    )
}
