//! The files of a sweep: its table, coefficients against the varied keys, and the overlaid runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::figures::{self, Coefficients};
use super::files::tables::{self, Cell};
use super::folder::{Batch, is_plain};
use super::page::{Page, Solve, words};
use super::saved::{self, Figures};
use super::{Description, OutputFolder, Owner, Warnings, reference};
use crate::Result;
use crate::post::solution::Summary;

/// The columns of `sweep.csv` between the varied keys and `folder`.
const COLUMNS: [&str; 10] = [
    "converged",
    "cl",
    "cd",
    "cm",
    "newton_steps",
    "krylov_iterations",
    "residual",
    "stop_reason",
    "cells",
    "seconds",
];

/// A series of solves of one case.
pub(crate) struct Sweep {
    pub description: Description,
    /// The dotted keys that vary.
    pub keys: Vec<String>,
    pub points: Vec<SweepPoint>,
}

/// One solve of a sweep.
pub(crate) struct SweepPoint {
    /// One for each key, as the user wrote it.
    pub values: Vec<String>,
    /// Its figures, converged or not, or why it could not be solved.
    pub outcome: Result<Summary, String>,
    /// The [`OutputFolder::subfolder`] that `write_run` filled, if any.
    pub folder: Option<OutputFolder>,
}

/// `sweep.json`.
#[derive(Serialize, Deserialize)]
pub(super) struct SweepRecord {
    pub description: Description,
    pub keys: Vec<String>,
    pub points: Vec<PointRecord>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PointRecord {
    pub values: Vec<String>,
    pub summary: Figures,
    pub folder: Option<String>,
}

impl PointRecord {
    fn folder_in(&self, root: &Path) -> Option<PathBuf> {
        Some(root.join(self.folder.as_ref().filter(|name| is_plain(name))?))
    }
}

/// Writes a sweep's table, plots and page in place of an earlier sweep's.
pub(crate) fn write_sweep(folder: &OutputFolder, sweep: &Sweep) -> Result<Warnings> {
    let point = |point: &SweepPoint| PointRecord {
        values: point.values.clone(),
        summary: point.outcome.as_ref().map_or_else(|why| Figures::failure(why), Figures::of),
        folder: point.folder.as_ref().filter(|_| point.outcome.is_ok()).map(OutputFolder::name),
    };
    let record = SweepRecord {
        description: sweep.description.clone(),
        keys: sweep.keys.clone(),
        points: sweep.points.iter().map(point).collect(),
    };
    let mut batch = folder.batch();
    for name in record.points.iter().filter_map(|point| point.folder.as_ref()) {
        batch.keep(Owner::Sweep, name);
    }
    batch.write(Owner::Sweep, "sweep.csv", |out| record.write_table(out))?;
    saved::write_record(&batch, Owner::Sweep, &record)?;
    let warnings = draw(&batch, folder.path(), &record)?;
    batch.commit(&[Owner::Sweep, Owner::Report])?;
    Ok(warnings)
}

impl SweepRecord {
    fn write_table(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let last = ["folder", "total_steps", "warnings", "alpha"];
        let header = self.keys.iter().map(String::as_str).chain(COLUMNS).chain(last);
        let codes: Vec<_> = self.points.iter().map(|point| point.summary.codes()).collect();
        let rows = self.points.iter().zip(&codes).map(|(point, codes)| {
            let values = point.values.iter().map(|value| Cell::Text(value));
            let folder = Cell::Text(point.folder.as_deref().unwrap_or_default());
            let last = [
                folder,
                point.summary.cell("total_steps"),
                Cell::Text(codes),
                point.summary.cell("alpha"),
            ];
            values.chain(COLUMNS.map(|key| point.summary.cell(key))).chain(last)
        });
        tables::write(out, header, rows)
    }

    /// A point's name in legends and tables.
    pub(super) fn label(&self, point: &PointRecord) -> String {
        let pairs = self.keys.iter().zip(&point.values);
        pairs.map(|(key, value)| figures::setting_label(key, value)).collect::<Vec<_>>().join(", ")
    }

    /// The label and the figures of each point.
    pub(super) fn solves(&self) -> Vec<(String, &Figures)> {
        self.points.iter().map(|point| (self.label(point), &point.summary)).collect()
    }

    /// The label and the folder of each point that has one.
    pub(super) fn runs(&self, root: &Path) -> Vec<(String, PathBuf)> {
        let run = |point: &PointRecord| Some((self.label(point), point.folder_in(root)?));
        self.points.iter().filter_map(run).collect()
    }
}

/// Adds the plots and the page of the sweep in `root` to `batch`.
pub(super) fn draw(batch: &Batch, root: &Path, record: &SweepRecord) -> Result<Warnings> {
    let plots = &record.description.plots;
    let mut warnings = Warnings::new();
    let references = reference::load(&plots.references, &mut warnings);
    let mut runs = Vec::new();
    for (label, folder) in record.runs(root) {
        match figures::Curves::load(label, &folder, plots) {
            Ok(curves) => runs.push(curves),
            Err(_) => warnings.push(format!("the run in {} cannot be read", folder.display())),
        }
    }
    let table = Coefficients {
        keys: &record.keys,
        rows: record.points.iter().map(|point| (&point.values[..], &point.summary)).collect(),
    };
    let mut charts = table.charts(&references)?;
    charts.extend(figures::charts(&runs, plots, &references, &mut warnings)?);
    warnings.extend(reference::left_out(&references));
    charts.extend(figures::convergence(&runs)?);

    let mut page = Page::new(&record.description.title);
    let varied = record.keys.iter().enumerate().map(|(index, key)| {
        (
            key.as_str(),
            record
                .points
                .iter()
                .filter_map(|point| Some(point.values.get(index)?.as_str()))
                .collect(),
        )
    });
    page.lead(&words::flow(&[&record.description], &varied.collect::<Vec<_>>()));
    let solves = record.points.iter().map(|point| Solve {
        label: record.label(point),
        summary: &point.summary,
        folder: point.folder_in(root),
    });
    let solves: Vec<_> = solves.collect();
    page.comparison(&solves, &warnings, batch.path());
    page.heading("Plots");
    page.plots(charts);
    page.gallery("Each point", &solves, batch.path());
    let mut settings = record.description.settings.clone();
    settings.retain(|(key, _)| !record.keys.contains(key));
    page.settings(&settings);
    page.write(batch, Owner::Report, saved::PAGE)?;
    Ok(warnings)
}
