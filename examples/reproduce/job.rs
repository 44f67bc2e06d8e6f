//! A solve to make, and what came of it.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::ROOT;
use crate::page::{DASH, grouped};

/// A case of `cases/` with overrides.
#[derive(Clone)]
pub struct Job {
    pub case: String,
    settings: Vec<(&'static str, String)>,
    /// For a study: the number of meshes.
    pub levels: Option<usize>,
    pub optimises: bool,
    /// A converged result to start from.
    pub start: Option<PathBuf>,
    /// Whether failing to converge is a finding, and not a fault.
    pub may_fail: bool,
    pub needs_gmsh: bool,
}

impl Job {
    pub fn new(case: &str) -> Self {
        Self {
            case: format!("cases/{case}.toml"),
            settings: Vec::new(),
            levels: None,
            optimises: false,
            start: None,
            may_fail: false,
            needs_gmsh: case.contains("onera-m6"),
        }
    }

    pub fn set(&self, key: &'static str, value: impl Display) -> Self {
        let mut job = self.clone();
        job.settings.retain(|(old, _)| *old != key);
        job.settings.push((key, value.to_string()));
        job
    }

    pub fn study(mut self, levels: usize) -> Self {
        self.levels = Some(levels);
        self
    }

    pub fn optimise(&self) -> Self {
        Self { optimises: true, ..self.clone() }
    }

    /// Starts from `neighbour` if that converged, and else cold.
    pub fn after(mut self, neighbour: &Outcome) -> Self {
        self.start = neighbour.converged().then(|| neighbour.folder.clone());
        self
    }

    /// For a solve that the paper says fails.
    pub fn capped(&self, steps: usize) -> Self {
        Self { may_fail: true, ..self.set("solver.max_steps", steps) }
    }

    /// The case file and its `--set` flags.
    pub fn case_arguments(&self) -> Vec<String> {
        let flags = self.settings.iter();
        let flags = flags.flat_map(|(key, value)| ["--set".into(), format!("{key}={value}")]);
        [self.case.clone()].into_iter().chain(flags).collect()
    }

    /// Without any folder, so that they are the same on every machine.
    pub fn arguments(&self) -> Vec<String> {
        let solve = if self.optimises { "optimise" } else { "run" };
        let mut words = vec![self.levels.map_or(solve, |_| "study").to_owned()];
        words.extend(self.case_arguments());
        if let Some(levels) = self.levels {
            words.extend(["--levels".into(), levels.to_string()]);
        }
        words
    }

    pub fn command_line(&self) -> String {
        format!("fcfv {}", self.arguments().join(" "))
    }

    /// What the result depends on. Plots are drawn afresh, so `[plots]` may change freely.
    pub fn key(&self) -> String {
        let text = fs::read_to_string(Path::new(ROOT).join(&self.case)).unwrap_or_default();
        let lines = text.lines().filter_map(|line| line.split('#').next());
        let (mut key, mut in_plots) = (self.command_line(), false);
        for line in lines.map(str::trim) {
            if line.starts_with('[') {
                in_plots = line.trim_start_matches('[').starts_with("plots");
            }
            if !in_plots {
                key += line;
            }
        }
        key
    }
}

/// A finished solve.
pub struct Outcome {
    pub folder: PathBuf,
    /// The process's `status`, `seconds` and `bytes`, its `hardware`, and whether it was `warm`.
    pub record: Value,
    /// `summary.json`, or `study.json`; null if there is none.
    pub summary: Value,
}

impl Outcome {
    pub fn has_results(&self) -> bool {
        !self.summary.is_null()
    }

    pub fn converged(&self) -> bool {
        self.record["status"] == 0 && self.has_results() && self.summary["converged"] != false
    }

    /// NaN unless the solve converged.
    pub fn figure(&self, key: &str) -> f64 {
        let figure = self.summary[key].as_f64().filter(|_| self.converged());
        figure.unwrap_or(f64::NAN)
    }

    /// The value that a key of the case had in a run, given or by default.
    pub fn setting(&self, key: &str) -> Option<String> {
        let run = read_json(&self.folder.join("run.json"));
        let all = run["description"]["settings"].as_array()?;
        all.iter().find(|pair| pair[0] == key)?[1].as_str().map(String::from)
    }

    pub fn cells(&self) -> String {
        self.summary["cells"].as_u64().map_or(DASH.into(), grouped)
    }

    /// Why there is no answer, in a word or two.
    pub fn failure(&self) -> &'static str {
        match (self.has_results(), self.record["status"].as_i64()) {
            (true, Some(130)) => "**out of time**",
            (true, _) => "**not converged**",
            _ if self.record["skipped"] == true => "not run",
            _ => "**failed**",
        }
    }

    /// The number of steps, with the count of all if that is more, or why there is no answer.
    pub fn steps(&self) -> String {
        let own = &self.summary["newton_steps"];
        let steps = match self.summary.get("total_steps").filter(|&total| total != own) {
            Some(total) => format!("{own} ({total} in all)"),
            None => own.to_string(),
        };
        match (self.converged(), self.summary["residual"].as_f64()) {
            (true, _) if self.record["warm"] == true => format!("{steps}, restarted"),
            (true, _) => steps,
            (false, Some(residual)) => {
                format!("{}: residual {residual:.0e} after {steps}", self.failure())
            }
            (false, None) => self.failure().into(),
        }
    }

    /// The time and the peak memory of the whole process, unless it had a head start.
    pub fn cost(&self) -> [String; 2] {
        let cold = |key: &str| self.record[key].as_f64().filter(|_| self.record["warm"] != true);
        [
            cold("seconds").map(|seconds| format!("{seconds:.1}")),
            cold("bytes").map(|bytes| grouped((bytes / 1e6).round() as u64)),
        ]
        .map(|cell| cell.unwrap_or(DASH.into()))
    }

    /// A column of `surface.csv`; empty unless the solve converged.
    pub fn on_wall(&self, name: &str) -> Vec<f64> {
        let values = column(&self.folder.join("surface.csv"), name);
        values.filter(|_| self.converged()).unwrap_or_default()
    }
}

/// A numeric column of a CSV file that has no commas within its fields.
pub fn column(file: &Path, name: &str) -> Option<Vec<f64>> {
    let text = fs::read_to_string(file).ok()?;
    let mut lines = text.lines();
    let mut names = lines.next()?.split(',');
    let index = names.position(|own| own.trim_matches([' ', '"']) == name)?;
    lines.map(|line| line.split(',').nth(index)?.trim().parse().ok()).collect()
}

/// Null if the file is missing or damaged.
pub fn read_json(file: &Path) -> Value {
    serde_json::from_slice(&fs::read(file).unwrap_or_default()).unwrap_or_default()
}
