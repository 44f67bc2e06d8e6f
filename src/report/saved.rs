//! Saved results: the versioned records from which a report is drawn again.
//!
//! Readers ignore keys that they do not know, and a new key must have a default, so the version
//! changes only when an older release would misread a file.

use std::io::{self, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::cycles::Adaptation;
use super::files::tables::{self, Cell};
use super::files::{SOLUTION, vtu_reader};
use super::folder::Batch;
use super::optimisation::Optimisation;
use super::{Description, Owner};
use crate::mesh::Mesh;
use crate::post::solution::{Step, Summary, TimeStep};
use crate::post::{Field, Flow, FreeStream, Surface};
use crate::{Error, Result, Warning};

const FORMAT_VERSION: u64 = 1;

pub(super) const HISTORY: &str = "history.csv";
pub(super) const TIME: &str = "time.csv";
pub(super) const SURFACE: &str = "surface.vtu";
pub(super) const PAGE: &str = "report.html";

/// A [`Summary`] as JSON, which keeps what any release wrote and has NaN as null.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Figures(Value);

impl Figures {
    pub(super) fn of(summary: &Summary) -> Self {
        Self(json!(summary))
    }

    /// For a solve that could not start.
    pub(super) fn failure(why: &str) -> Self {
        Self(json!({ "converged": false, "stop_reason": "error", "diagnosis": why }))
    }

    /// The value of a dotted key; empty if there is none.
    pub(super) fn cell(&self, key: &str) -> Cell<'_> {
        match key.split('.').fold(&self.0, |value, part| &value[part]) {
            Value::Null if key == "total_steps" => self.cell("newton_steps"),
            Value::Bool(true) => Cell::Text("true"),
            Value::Bool(false) => Cell::Text("false"),
            Value::String(text) => Cell::Text(text),
            other => {
                other.as_u64().map_or(Cell::Number(other.as_f64().unwrap_or(f64::NAN)), Cell::Count)
            }
        }
    }

    pub(super) fn number(&self, key: &str) -> f64 {
        match self.cell(key) {
            Cell::Number(number) => number,
            Cell::Count(count) => count as f64,
            Cell::Text(_) => f64::NAN,
        }
    }

    pub(super) fn text(&self, key: &str) -> String {
        self.cell(key).for_reading()
    }

    pub(super) fn converged(&self) -> bool {
        self.0["converged"] == true
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        Vec::deserialize(&self.0["warnings"]).unwrap_or_default()
    }

    /// The codes of its warnings, between spaces.
    pub(super) fn codes(&self) -> String {
        let codes = self.warnings().into_iter().filter_map(|warning| warning.code);
        codes.collect::<Vec<_>>().join(" ")
    }

    /// The name and the figures of each boundary that has a figure called `key`.
    pub(super) fn boundaries(&self, key: &str) -> Vec<(&str, Self)> {
        let all = self.0["boundaries"].as_object().into_iter().flatten();
        let found = all.filter(|(_, figures)| figures.get(key).is_some());
        found.map(|(name, figures)| (name.as_str(), Self(figures.clone()))).collect()
    }

    /// Every dotted key, but for the lists and texts.
    pub(super) fn keys(&self) -> Vec<String> {
        let mut keys = Vec::new();
        for (key, value) in self.0.as_object().into_iter().flatten() {
            match value.as_object() {
                _ if ["diagnosis", "warnings", "boundaries"].contains(&key.as_str()) => {}
                Some(inner) => keys.extend(inner.keys().map(|name| format!("{key}.{name}"))),
                None => keys.push(key.clone()),
            }
        }
        keys
    }
}

/// `run.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RunRecord {
    pub description: Description,
    pub gamma: f64,
    pub wall_faces: usize,
    /// The solver's constants, for the record.
    #[serde(default)]
    pub tuning: Value,
    pub summary: Figures,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub optimisation: Option<Box<Optimisation>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adaptation: Option<Box<Adaptation>>,
}

impl RunRecord {
    pub(super) fn is_in_time(&self) -> bool {
        self.summary.number("time").is_finite()
    }

    pub(super) fn free_stream(&self) -> Option<FreeStream> {
        self.description.free_stream(self.gamma)
    }
}

pub(super) fn record_name(owner: Owner) -> String {
    format!("{}.json", owner.name())
}

pub(super) fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

pub(super) fn write_record(batch: &Batch, owner: Owner, record: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        format_version: u64,
        fcfv_version: &'a str,
        #[serde(flatten)]
        record: &'a T,
    }
    let fcfv_version = env!("CARGO_PKG_VERSION");
    let versioned = Versioned { format_version: FORMAT_VERSION, fcfv_version, record };
    batch.write(owner, &record_name(owner), |out| write_json(out, &versioned))
}

pub(super) fn read_record<T: DeserializeOwned>(folder: &Path, owner: Owner) -> Result<T> {
    let path = folder.join(record_name(owner));
    let fault = |message: String| Error::new(message).in_file(&path);
    let damaged = |cause: &dyn std::fmt::Display| {
        fault(format!("the saved result is damaged: {cause}")).help("solve the case again")
    };
    let value: Value =
        serde_json::from_str(&crate::support::text::read(&path)?).map_err(|e| damaged(&e))?;
    match value["format_version"].as_u64() {
        None => return Err(damaged(&"it has no format_version")),
        Some(version) if version > FORMAT_VERSION => {
            return Err(fault(format!(
                "the result has format version {version}, and this fcfv reads up to {FORMAT_VERSION}"
            ))
            .help("use a newer fcfv"));
        }
        Some(_) => {}
    }
    if !matches!(value["description"]["lift_axis"].as_u64(), Some(1 | 2)) {
        return Err(damaged(&"lift_axis is neither 1 nor 2"));
    }
    serde_json::from_value(value).map_err(|cause| damaged(&cause))
}

/// A run without its field.
pub(super) struct SavedRun {
    pub record: RunRecord,
    pub history: Vec<Step>,
    /// Empty for a steady flow.
    pub time_steps: Vec<TimeStep>,
    pub surface: Surface,
}

impl SavedRun {
    pub(super) fn read(folder: &Path, record: RunRecord) -> Result<Self> {
        let history = tables::read_history(&folder.join(HISTORY))?;
        // A flow without walls has no such file.
        let has_walls = record.wall_faces > 0;
        let surface = has_walls.then(|| vtu_reader::read_surface(&folder.join(SURFACE)));
        let time_steps = record
            .is_in_time()
            .then(|| tables::read_history(&folder.join(TIME)))
            .transpose()?
            .unwrap_or_default();
        Ok(Self { record, history, time_steps, surface: surface.transpose()?.unwrap_or_default() })
    }
}

/// The field of a saved run.
pub(super) struct SavedField {
    mesh: Mesh,
    cells: Vec<f64>,
    more: vtu_reader::MoreFields,
}

impl SavedField {
    pub(super) fn read(folder: &Path, gamma: f64) -> Result<Self> {
        Self::at(&folder.join(SOLUTION), gamma)
    }

    pub(super) fn at(path: &Path, gamma: f64) -> Result<Self> {
        let (mesh, cells, more) = vtu_reader::read_field(path, gamma)?;
        Ok(Self { mesh, cells, more })
    }

    pub(super) fn flow(&self, record: &RunRecord) -> Flow<'_> {
        Flow {
            field: Field { mesh: &self.mesh, gamma: record.gamma, cells: &self.cells },
            more: self.more.iter().map(|(name, values)| (name.as_str(), &values[..])).collect(),
            stream: record.free_stream(),
        }
    }
}
