//! The files of `fcfv trial`.

use serde_json::{Map, Value, json};

use super::figures::{Scene, picture};
use super::page::{Page, words};
use super::plot::{Axis, Chart, Plot, Series, Style};
use super::saved::write_json;
use super::{OutputFolder, Owner, PlotSettings, Warnings, Window};
use crate::Result;
use crate::post::score::{Bound, Exhibit, Score, Test};
use crate::post::{Field, Flow, Quantity, Surface, Variable};

pub(crate) const PAGE: &str = "trial.html";

/// More curves than this would hide each other, so they are shared among panels.
const MOST_CURVES: usize = 4;

pub(crate) struct Scorecard {
    pub fluxes: Vec<String>,
    pub tests: Vec<Test>,
    /// All those of the first flux, then of the next.
    pub scores: Vec<Score>,
}

impl Scorecard {
    /// Each flux's score in a test.
    fn row(&self, test: usize) -> impl Iterator<Item = (&String, &Score)> + Clone {
        self.fluxes.iter().zip(self.scores.iter().skip(test).step_by(self.tests.len()))
    }

    /// Each flux with its scores.
    fn columns(&self) -> impl Iterator<Item = (&String, impl Iterator<Item = (&Test, &Score)>)> {
        self.fluxes
            .iter()
            .zip(self.scores.chunks(self.tests.len()).map(|scores| self.tests.iter().zip(scores)))
    }

    /// A row for each test and a column for each flux, with the header first.
    pub fn table(&self) -> Vec<Vec<String>> {
        let mut rows =
            vec![[vec!["test".to_owned(), "limit".to_owned()], self.fluxes.clone()].concat()];
        for (index, test) in self.tests.iter().enumerate() {
            let cell = |(_, score)| {
                format!(
                    "{} {}",
                    if test.passes(score) { "ok  " } else { "FAIL" },
                    figure(score.value)
                )
            };
            rows.push(
                [test.key.to_owned(), limit(test)]
                    .into_iter()
                    .chain(self.row(index).map(cell))
                    .collect(),
            );
        }
        rows
    }

    /// Why tests failed, where their values do not say.
    pub fn faults(&self) -> Vec<String> {
        let faults = self.columns().flat_map(|(flux, scores)| {
            scores.filter_map(move |(test, score)| {
                Some(format!("{flux}, {}: {}", test.key, score.fault.as_ref()?))
            })
        });
        faults.collect()
    }
}

fn figure(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => String::new(),
        0.0 => "0".to_owned(),
        size @ 1e-3..1e3 => format!("{value:.*}", (1.0 - size.log10().floor()).max(1.0) as usize),
        _ => format!("{value:.0e}"),
    }
}

fn limit(test: &Test) -> String {
    let (sign, bound) = match test.bound {
        Bound::AtMost(most) => ('≤', most),
        Bound::AtLeast(least) => ('≥', least),
    };
    if bound < 1e-3 { format!("{sign} {bound:e}") } else { format!("{sign} {bound}") }
}

/// Writes the record, the plots and the page in place of an earlier trial's.
pub(crate) fn write(folder: &OutputFolder, card: &Scorecard) -> Result<Warnings> {
    let (batch, mut page, mut record) = (folder.batch(), Page::new("Trial of fluxes"), Map::new());
    for (flux, scores) in card.columns() {
        let entry = |(test, score): (&Test, &Score)| {
            (
                test.key.to_owned(),
                json!({ "passed": test.passes(score), "value": score.value, "fault": score.fault }),
            )
        };
        record.insert(flux.clone(), Value::Object(scores.map(entry).collect()));
    }
    batch.write(Owner::Trial, "trial.json", |out| write_json(out, &record))?;

    let verdicts = card.columns().map(|(flux, scores)| {
        let failed = scores.filter(|(test, score)| !test.passes(score));
        match Vec::from_iter(
            failed.map(|(test, _)| test.key.replace('_', " ").replace("mach", "Mach number")),
        ) {
            failed if failed.is_empty() => format!("{flux} passes every test."),
            failed => format!("{flux} fails: {}.", failed.join(", ")),
        }
    });
    page.lead(&Vec::from_iter(verdicts).join("\n"));
    let rows = card.tests.iter().enumerate().map(|(index, test)| {
        let marks = card.row(index).map(|(_, score)| (test.passes(score), figure(score.value)));
        ([words::name(test.key), limit(test)], marks.collect())
    });
    page.scorecard(&card.fluxes, &Vec::from_iter(rows));
    card.faults().iter().for_each(|fault| page.note(fault));
    page.heading("The tests");
    let rule = |test: &Test| {
        (words::name(test.key), format!("{}. The score is the {}.", test.what, test.measure))
    };
    let rules = Vec::from_iter(card.tests.iter().map(rule).map(|(name, rule)| vec![name, rule]));
    page.table(&["Test", "What it measures"], &rules);
    page.heading("The pictures");
    let tests = || 0..card.tests.len();
    page.small_plots(
        tests().map(|test| fields(card, test)).collect::<Result<Vec<_>>>()?.into_iter().flatten(),
    );
    page.plots(
        tests().map(|test| curves(card, test)).collect::<Result<Vec<_>>>()?.into_iter().flatten(),
    );
    page.write(&batch, Owner::Trial, PAGE)?;
    batch.commit(&[Owner::Trial])?;
    Ok(Warnings::new())
}

fn curves(card: &Scorecard, test: usize) -> Result<Option<Plot>> {
    let mut charts = Vec::<Chart>::new();
    let per_panel = card.fluxes.len().div_ceil(card.fluxes.len().div_ceil(MOST_CURVES));
    let mut panel = None;
    for (colour, (flux, score)) in card.row(test).enumerate() {
        let Exhibit::Curve { axes, is_log, own, exact } = &score.exhibit else { continue };
        if panel.replace(colour / per_panel) != Some(colour / per_panel) {
            let [x, y] = [0, 1].map(|k| if is_log[k] { Axis::log } else { Axis::linear }(axes[k]));
            charts.push(Chart {
                series: vec![Series::new("exact", Style::Dashed, exact.clone())],
                ..Chart::new(x, y)
            });
        }
        let style =
            if own.len() < 30 { Style::LineAndMarkers(colour) } else { Style::Line(colour) };
        charts
            .last_mut()
            .into_iter()
            .for_each(|chart| chart.series.push(Series::new(flux, style, own.clone())));
    }
    let test = &card.tests[test];
    Plot::charts(&format!("trial-{}", test.key.replace('_', "-")), test.what, charts)
}

/// All on the scale of the first.
fn fields(card: &Scorecard, test: usize) -> Result<Vec<Plot>> {
    let (surface, mut range, mut plots) = (Surface::default(), None, Vec::new());
    let settings = PlotSettings { window: Window::Domain, isolines: 20, ..PlotSettings::default() };
    for (index, (flux, score)) in card.row(test).enumerate() {
        let Exhibit::Field(mesh, state) = &score.exhibit else { continue };
        let flow = Flow {
            field: Field { mesh, gamma: state.gamma, cells: &state.cells },
            more: Vec::new(),
            stream: None,
        };
        let scene = Scene::new(&flow, &surface, 1, &settings);
        let Some((picture, scale)) =
            picture(&scene, &Variable::Gas(Quantity::Density), range, flux)
        else {
            continue;
        };
        range = Some(scale);
        plots.push(Plot::picture(
            &format!("trial-{}-{}", card.tests[test].key, index + 1),
            &format!("{}, with {flux}", card.tests[test].what),
            picture,
        )?);
    }
    Ok(plots)
}
