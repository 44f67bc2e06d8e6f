//! The files of a study of convergence with the mesh.

use serde::{Deserialize, Serialize};

use super::figures::{COEFFICIENTS, FAILED};
use super::files::tables::{self, Cell};
use super::folder::Batch;
use super::page::{Page, words};
use super::plot::{Axis, Chart, OWN_LABEL, Plot, Series, SlopeTriangle, Style};
use super::saved::{self, Figures};
use super::{Description, OutputFolder, Owner, Warnings};
use crate::Result;
use crate::post::richardson;
use crate::post::solution::Summary;

const ERRORS: [&str; 5] = ["density", "momentum", "energy", "stress", "heat_flux"];

/// Solves of one case on a series of meshes.
pub(crate) struct Study {
    pub description: Description,
    /// From coarse to fine.
    pub levels: Vec<StudyLevel>,
    /// Without an exact solution: Cl, Cd and Cm extrapolated to h = 0, where that is possible.
    pub extrapolated: [Option<f64>; 3],
    /// Whether h is the time step.
    pub is_in_time: bool,
}

/// One mesh of a study.
pub(crate) struct StudyLevel {
    pub h: f64,
    pub summary: Summary,
    /// The [`OutputFolder::subfolder`] that `write_run` filled, if any.
    pub folder: Option<OutputFolder>,
}

/// `study.json`.
#[derive(Serialize, Deserialize)]
pub(super) struct StudyRecord {
    pub description: Description,
    levels: Vec<LevelRecord>,
    extrapolated: [Option<f64>; 3],
    #[serde(default)]
    is_in_time: bool,
}

#[derive(Serialize, Deserialize)]
struct LevelRecord {
    h: f64,
    summary: Figures,
}

/// Writes a study's table, plots and page in place of an earlier study's.
pub(crate) fn write_study(folder: &OutputFolder, study: &Study) -> Result<Warnings> {
    let level =
        |level: &StudyLevel| LevelRecord { h: level.h, summary: Figures::of(&level.summary) };
    let record = StudyRecord {
        description: study.description.clone(),
        levels: study.levels.iter().map(level).collect(),
        extrapolated: study.extrapolated,
        is_in_time: study.is_in_time,
    };
    let mut batch = folder.batch();
    for folder in study.levels.iter().filter_map(|level| level.folder.as_ref()) {
        batch.keep(Owner::Study, &folder.name());
    }
    batch.write(Owner::Study, "study.csv", |out| {
        let codes = record.codes();
        let (header, rows) = record.table(&codes);
        tables::write(out, header.iter().map(String::as_str), rows)
    })?;
    saved::write_record(&batch, Owner::Study, &record)?;
    draw(&batch, &record.description.title, &[(OWN_LABEL.into(), &record)])?;
    batch.commit(&[Owner::Study, Owner::Report])?;
    Ok(Warnings::new())
}

impl LevelRecord {
    fn error(&self, name: &str) -> f64 {
        self.summary.number(&format!("errors.{name}"))
    }
}

impl StudyRecord {
    /// The label and the figures of each level.
    pub(super) fn solves(&self) -> Vec<(String, &Figures)> {
        let label = |level: &LevelRecord| match self.is_in_time {
            true => format!("steps of {}", level.h),
            false => format!("{} cells", level.summary.text("cells")),
        };
        self.levels.iter().map(|level| (label(level), &level.summary)).collect()
    }

    fn has_error(&self, name: &str) -> bool {
        self.levels.iter().any(|level| level.error(name).is_finite())
    }

    /// The observed order between a level and the one before, if both converged.
    fn order(&self, level: usize, name: &str) -> f64 {
        let (coarse, fine) = (&self.levels[level.saturating_sub(1)], &self.levels[level]);
        if !(coarse.summary.converged() && fine.summary.converged()) {
            return f64::NAN;
        }
        (coarse.error(name) / fine.error(name)).ln() / (coarse.h / fine.h).ln()
    }

    /// The codes of each level's warnings.
    fn codes(&self) -> Vec<String> {
        self.levels.iter().map(|level| level.summary.codes()).collect()
    }

    /// The header and the rows of `study.csv`, which end with the `codes`.
    fn table<'a>(&'a self, codes: &'a [String]) -> (Vec<String>, Vec<Vec<Cell<'a>>>) {
        let errors: Vec<_> = ERRORS.into_iter().filter(|name| self.has_error(name)).collect();
        let others = ["cl", "cd", "cm", "converged", "newton_steps", "seconds", "total_steps"];
        let others = &others[if errors.is_empty() { 0 } else { COEFFICIENTS.len() }..];
        let mut header = vec!["cells".to_owned(), "h".to_owned()];
        header.extend(errors.iter().map(|&name| name.to_owned()));
        header.extend(errors.iter().map(|name| format!("order_{name}")));
        header.extend(others.iter().map(|&name| name.to_owned()));
        header.push("warnings".to_owned());
        let rows = self.levels.iter().enumerate().map(|(index, level)| {
            let mut row = vec![level.summary.cell("cells"), Cell::Number(level.h)];
            row.extend(errors.iter().map(|name| Cell::Number(level.error(name))));
            row.extend(errors.iter().map(|name| Cell::Number(self.order(index, name))));
            row.extend(others.iter().map(|name| level.summary.cell(name)));
            row.push(Cell::Text(&codes[index]));
            row
        });
        let rows = rows.collect();
        (header, rows)
    }

    /// The forces at h = 0 with their caveats, or else the errors; and a row for each mesh.
    fn show(&self, page: &mut Page) {
        let errors: Vec<_> = ERRORS.into_iter().filter(|name| self.has_error(name)).collect();
        let mut header = vec![
            "Cells".to_owned(),
            if self.is_in_time { "Time step" } else { "Cell size h" }.to_owned(),
        ];
        if errors.is_empty() {
            let order =
                self.description.setting("scheme.order").and_then(|order| order.parse().ok());
            let limits = COEFFICIENTS.iter().zip(self.extrapolated).map(|(&(key, name), limit)| {
                let converged = self.levels.iter().filter(|level| level.summary.converged());
                let samples: Vec<_> =
                    converged.map(|level| (level.h, level.summary.number(key))).collect();
                let order = order.unwrap_or(1.0);
                let value = limit.map_or("unknown".into(), |limit| words::coefficient(key, limit));
                [
                    format!("{name} at h = 0"),
                    value,
                    richardson::extrapolate(&samples, order).caveat(order),
                ]
            });
            page.tiles(limits);
            header.extend(COEFFICIENTS.map(|(_, name)| name.to_owned()));
        }
        header.extend(
            errors.iter().flat_map(|name| [words::name(&format!("errors.{name}")), "Order".into()]),
        );
        header.extend(words::OUTCOME.map(String::from));
        let rows = self.levels.iter().enumerate().map(|(index, level)| {
            let mut row =
                vec![words::number(level.summary.number("cells")), words::number(level.h)];
            for name in &errors {
                let order = Some(self.order(index, name)).filter(|order| order.is_finite());
                row.extend([
                    words::power(level.error(name), 2),
                    order.map_or_else(String::new, |order| format!("{order:.2}")),
                ]);
            }
            row.extend(words::forces(&level.summary).into_iter().filter(|_| errors.is_empty()));
            row.extend(words::outcome(&level.summary));
            row
        });
        page.table(&header, &rows.collect::<Vec<_>>());
        if self.is_in_time {
            page.note(
                "Each error is that of the last state, estimated from a run with half the step.",
            );
        }
    }
}

/// Adds the plots and the page of one study, or of several overlaid, to `batch`.
pub(super) fn draw(batch: &Batch, title: &str, studies: &[(String, &StudyRecord)]) -> Result<()> {
    let mut page = Page::new(title);
    let descriptions: Vec<_> = studies.iter().map(|(_, study)| &study.description).collect();
    page.lead(&words::flow(&descriptions, &[]));
    let mut solves = Vec::new();
    for (label, study) in studies {
        let prefix = if studies.len() == 1 { String::new() } else { format!("{label}, ") };
        solves.extend(study.solves().into_iter().map(|(mesh, of)| (format!("{prefix}{mesh}"), of)));
    }
    page.verdicts(&solves);
    for (label, study) in studies {
        page.heading(if studies.len() == 1 { "Results" } else { label });
        study.show(&mut page);
    }
    page.heading("Plots");
    page.plots(plots(studies)?);
    if let [(_, study)] = studies {
        page.settings(&study.description.settings);
    }
    page.write(batch, Owner::Report, saved::PAGE)
}

fn plots(studies: &[(String, &StudyRecord)]) -> Result<Vec<Plot>> {
    let is_in_time = studies.iter().all(|(_, study)| study.is_in_time);
    let [x, what] = if is_in_time {
        ["time step", "the time step"]
    } else {
        ["cell size h", "the size of the cells"]
    };
    let chart = |y: Axis, value: &dyn Fn(&StudyRecord, &LevelRecord) -> f64| {
        let mut chart = Chart::new(Axis::log(x), y);
        for (colour, (label, study)) in studies.iter().enumerate() {
            let points = |converged| {
                let levels = study.levels.iter().filter(|l| l.summary.converged() == converged);
                levels.map(|level| [level.h, value(study, level)]).collect()
            };
            chart.series.push(Series::new(label, Style::LineAndMarkers(colour), points(true)));
            chart.series.push(Series::new(FAILED, Style::Crosses, points(false)));
        }
        chart
    };
    let mut errors = Vec::new();
    for name in ERRORS {
        let y = Axis::log(&format!("relative L2 error in {}", name.replace('_', " ")));
        errors.push(chart(y, &|_, level| level.error(name)));
    }
    let mut values = Vec::new();
    if errors.iter().all(Chart::is_empty) {
        for (index, (key, name)) in COEFFICIENTS.into_iter().enumerate() {
            values.push(chart(Axis::coefficient(name), &|_, level| level.summary.number(key)));
            let y = Axis::log(&format!("|{name} − extrapolated {name}|"));
            errors.push(chart(y, &|study, level| {
                (level.summary.number(key) - study.extrapolated[index].unwrap_or(f64::NAN)).abs()
            }));
        }
    }
    for chart in &mut errors {
        chart.triangles = SlopeTriangle::for_curves(&chart.series);
    }
    let errors = Plot::charts("errors", &format!("Errors against {what}"), errors)?;
    let values = Plot::charts("coefficients", &format!("Coefficients against {what}"), values)?;
    Ok(errors.into_iter().chain(values).collect())
}
