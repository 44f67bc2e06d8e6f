//! Reports from saved results: one drawn again, or several overlaid.

use std::path::{Path, PathBuf};

use super::figures::{self, Coefficients, Curves};
use super::folder::Batch;
use super::page::{Page, Solve, words};
use super::plot::OWN_LABEL;
use super::record::Record;
use super::saved::{self, RunRecord, SavedField, SavedRun};
use super::{Description, OutputFolder, Owner, PlotSettings, Reference, Warnings};
use super::{check_references, reference, run, study, sweep};
use crate::{Error, Result, Warning};

/// What `fcfv report` is asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Redraw {
    /// Output folders of runs and sweeps, or of studies.
    pub folders: Vec<PathBuf>,
    /// Where to write. It may be one of `folders`: results are never changed.
    pub out: PathBuf,
    /// In place of the saved title.
    pub title: Option<String>,
    /// Names for the first folders in legends. The others go by the settings that differ.
    pub labels: Vec<String>,
    /// In place of the first folder's saved settings.
    pub plots: Option<PlotSettings>,
    /// Besides those of the settings.
    pub references: Vec<Reference>,
    /// Whether plots are written as PDF too.
    pub pdf: bool,
}

/// The `[plots]` that a folder's results were saved with.
pub(crate) fn saved_plots(folder: &Path) -> Result<PlotSettings> {
    Ok(Record::read(folder)?.description().plots.clone())
}

/// Writes the plots and the page of saved results, without solving. Returns the warnings about
/// the results, then those that arose in drawing them.
pub(crate) fn redraw(request: &Redraw) -> Result<Vec<Warning>> {
    check_references(&request.references)?;
    let records = request.folders.iter().map(|folder| Record::read(folder));
    let mut records = records.collect::<Result<Vec<_>>>()?;
    let titles: Vec<_> = records.iter().map(|record| record.description().title.clone()).collect();
    let Some(first) = records.first_mut() else {
        return Err(Error::new("there is no result to report"));
    };
    let description = first.description_mut();
    description.title = request.title.clone().unwrap_or_else(|| common_title(&titles));
    if let Some(plots) = &request.plots {
        description.plots.clone_from(plots);
    }
    let references = &mut description.plots.references;
    references.retain(|old| request.references.iter().all(|new| new.file != old.file));
    references.extend_from_slice(&request.references);
    let description = description.clone();

    let studies: Vec<_> = records.iter().filter_map(Record::study).collect();
    if !studies.is_empty() && studies.len() < records.len() {
        return Err(Error::new("a study cannot be overlaid with runs or sweeps")
            .help("give only folders of `fcfv study`, or none"));
    }
    let out = OutputFolder::open(&request.out)?.with_pdf(request.pdf);
    let batch = out.batch();
    let folder = &request.folders[0];
    let labels = labels(request, &titles, &records);
    let warnings = match &records[..] {
        [Record::Run(record)] => {
            let run = SavedRun::read(folder, record.clone())?;
            run::draw(&batch, folder, &run, &SavedField::read(folder, record.gamma)?.flow(record))?
        }
        [Record::Sweep(record)] => sweep::draw(&batch, folder, record)?,
        [Record::Study(record)] => {
            study::draw(&batch, &description.title, &[(OWN_LABEL.into(), record)])?;
            Warnings::new()
        }
        _ if studies.is_empty() => overlay(&batch, &description, &records, &labels, request)?,
        _ => {
            let labelled: Vec<_> = labels.iter().cloned().zip(studies).collect();
            study::draw(&batch, &description.title, &labelled)?;
            Warnings::new()
        }
    };
    batch.commit(&[Owner::Report])?;
    let mut all = Vec::new();
    for (record, label) in records.iter().zip(&labels) {
        let named = |own: Warning| if records.len() > 1 { own.about(label) } else { own };
        all.extend(record.warnings().into_iter().map(named));
    }
    Ok(all.into_iter().chain(warnings.into_iter().map(Warning::plain)).collect())
}

fn overlay(
    batch: &Batch,
    description: &Description,
    records: &[Record],
    labels: &[String],
    request: &Redraw,
) -> Result<Warnings> {
    let plots = &description.plots;
    let (mut runs, mut folders) = (Vec::new(), Vec::new());
    for ((record, label), folder) in records.iter().zip(labels).zip(&request.folders) {
        if let Record::Sweep(sweep) = record {
            for (point, folder) in sweep.runs(folder) {
                runs.push(Curves::load(format!("{label}: {point}"), &folder, plots)?);
                folders.push(folder);
            }
        } else {
            runs.push(Curves::load(label.clone(), folder, plots)?);
            folders.push(folder.clone());
        }
    }
    let mut warnings = Warnings::new();
    let references = reference::load(&plots.references, &mut warnings);
    let records: Vec<&RunRecord> = runs.iter().map(|run| &run.record).collect();
    let descriptions: Vec<_> = records.iter().map(|record| &record.description).collect();
    let keys = differing_keys(&descriptions);
    let values: Vec<Vec<_>> = descriptions
        .iter()
        .map(|of| keys.iter().map(|key| of.setting(key).unwrap_or("").to_owned()).collect())
        .collect();
    let rows = values.iter().zip(&records).map(|(values, record)| (&values[..], &record.summary));
    let mut charts = figures::charts(&runs, plots, &references, &mut warnings)?;
    charts.extend(Coefficients { keys: &keys, rows: rows.collect() }.charts(&references)?);
    warnings.extend(reference::left_out(&references));
    charts.extend(figures::histories(&runs)?);
    charts.extend(figures::convergence(&runs)?);

    let mut page = Page::new(&description.title);
    page.lead(&words::flow(&descriptions, &[]));
    let solves = runs.iter().zip(folders).map(|(run, folder)| Solve {
        label: run.label.clone(),
        summary: &run.record.summary,
        folder: Some(folder),
    });
    let solves: Vec<_> = solves.collect();
    page.comparison(&solves, &warnings, batch.path());
    page.heading("Plots");
    page.plots(charts);
    page.gallery("Each run", &solves, batch.path());
    if !keys.is_empty() {
        page.heading("Settings that differ");
        let rows =
            runs.iter().zip(values).map(|(run, values)| [vec![run.label.clone()], values].concat());
        page.table(&[vec!["run".to_owned()], keys].concat(), &rows.collect::<Vec<_>>());
    }
    page.write(batch, Owner::Report, saved::PAGE)?;
    Ok(warnings)
}

/// The parts between commas that all titles have.
fn common_title(titles: &[String]) -> String {
    let is_common =
        |part: &&str| titles.iter().all(|title| title.split(", ").any(|own| own == *part));
    let parts: Vec<_> = titles[0].split(", ").filter(is_common).collect();
    if parts.is_empty() { "Comparison".into() } else { parts.join(", ") }
}

fn differing_keys(descriptions: &[&Description]) -> Vec<String> {
    let mut keys = Vec::new();
    for (key, value) in descriptions.iter().flat_map(|description| &description.settings) {
        let differs = descriptions.iter().any(|other| other.setting(key) != Some(value));
        if differs && key != "title" && !keys.contains(key) {
            keys.push(key.clone());
        }
    }
    keys
}

/// The first of these that tells all folders apart: one or two settings, the titles, the folders'
/// names, their paths.
fn labels(request: &Redraw, titles: &[String], records: &[Record]) -> Vec<String> {
    let descriptions: Vec<_> = records.iter().map(Record::description).collect();
    let mut keys = differing_keys(&descriptions);
    keys.retain(|key| descriptions.iter().all(|of| of.setting(key).is_some()));
    if keys.len() > 2 {
        keys.clear();
    }
    let by_settings = |of: &&Description| {
        let label = |key: &String| figures::setting_label(key, of.setting(key).unwrap_or(""));
        keys.iter().map(label).collect::<Vec<_>>().join(", ")
    };
    let by_folder = |name: fn(&Path) -> &Path| -> Vec<_> {
        request.folders.iter().map(|folder| name(folder).display().to_string()).collect()
    };
    let distinct = |labels: &Vec<String>| {
        labels
            .iter()
            .enumerate()
            .all(|(i, label)| !label.is_empty() && !labels[..i].contains(label))
    };
    let choices = [
        descriptions.iter().map(by_settings).collect(),
        titles.to_vec(),
        by_folder(|path| path.file_name().map_or(path, Path::new)),
    ];
    let mut labels = choices.into_iter().find(distinct).unwrap_or_else(|| by_folder(|path| path));
    labels.iter_mut().zip(&request.labels).for_each(|(label, given)| label.clone_from(given));
    labels
}
