//! Output of flows known in closed form, read back as a user would read it.

mod figures;
mod folder;
mod overlays;
mod references;
mod runs;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tempfile::{TempDir, tempdir};

use super::samples::{self, AWKWARD, description, solution};
use super::*;
use crate::mesh::{Mesh, Shape};
use crate::post::Variable;

/// Writes the sample flow on `mesh` to a new folder.
fn run(mesh: &Mesh, flux: &str, plots: PlotSettings) -> (TempDir, Warnings) {
    let dir = tempdir().unwrap();
    let warnings = write_run(&open(dir.path()), &description(flux, plots), mesh, &solution(mesh));
    (dir, warnings.unwrap())
}

fn open(path: &Path) -> OutputFolder {
    OutputFolder::open(path).unwrap()
}

fn text(dir: impl AsRef<Path>, name: &str) -> String {
    fs::read_to_string(dir.as_ref().join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
}

/// Every file of a folder, the hidden ones too, with its bytes.
fn snapshot(dir: impl AsRef<Path>) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(dir).unwrap().map(Result::unwrap);
    let file = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
    };
    entries.map(file).collect()
}

fn rows(dir: impl AsRef<Path>, name: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text(dir, name).as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The points of one series on one panel of a plot.
fn plotted(dir: impl AsRef<Path>, plot: &str, panel: &str, series: &str) -> Vec<[f64; 2]> {
    let rows = rows(dir, &format!("{plot}.plot.csv")).into_iter();
    let rows = rows.filter(|row| row["panel"] == panel && row["series"] == series);
    rows.map(|row| ["x", "y"].map(|key| row[key].parse().unwrap())).collect()
}

fn redraw_to(out: &Path, folders: &[&Path]) -> crate::Result<Vec<crate::Warning>> {
    let folders = folders.iter().map(|&folder| folder.to_owned()).collect();
    redraw(&Redraw { folders, out: out.to_owned(), ..Redraw::default() })
}

fn cut_at(y: f64) -> PlotSettings {
    let cuts = vec![Cut { line: Line::Horizontal(y), quantity: Variable::Gas(Quantity::Density) }];
    PlotSettings { cuts, ..PlotSettings::default() }
}
