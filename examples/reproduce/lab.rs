//! One section's solves and figures. Nothing that fails here stops the rest: it is noted.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::job::{Job, Outcome, read_json};
use crate::options::Options;
use crate::page::{self, Page};
use crate::{ROOT, Result, process};

/// Written last into a solve's folder, so that it marks the solve as finished.
const RECORD: &str = "reproduce.json";
const LOG: &str = "log.txt";

pub struct Lab<'a> {
    pub options: &'a Options,
    pub page: Page,
    fcfv: &'a Path,
    name: &'static str,
    work: PathBuf,
    hardware: BTreeSet<String>,
    faults: Vec<String>,
}

/// Data to overlay on a figure.
pub struct Reference {
    pub file: PathBuf,
    pub label: &'static str,
    pub credit: String,
}

impl<'a> Lab<'a> {
    pub fn new(options: &'a Options, fcfv: &'a Path, name: &'static str) -> Result<Self> {
        let work = options.work.join(name);
        fs::create_dir_all(&work).map_err(|cause| format!("{}: {cause}", work.display()))?;
        Ok(Self {
            options,
            page: Page::new(name),
            fcfv,
            name,
            work,
            hardware: BTreeSet::new(),
            faults: Vec::new(),
        })
    }

    /// One of two values, by whether this is the quick form.
    pub fn sized<T>(&self, full: T, quick: T) -> T {
        if self.options.quick { quick } else { full }
    }

    pub fn fcfv(&self) -> Command {
        let mut command = Command::new(self.fcfv);
        command.current_dir(ROOT);
        command
    }

    /// Runs the command that `prepare` gives for the folder `name`, unless a result with this `key`
    /// is there. `summarise` reads the result.
    pub fn keep(
        &mut self,
        name: &str,
        job: &Job,
        key: &str,
        prepare: impl FnOnce(&Self, &Path) -> Result<Command>,
        summarise: impl Fn(&Path) -> Value,
    ) -> Outcome {
        let folder = self.work.join(name);
        let read = || {
            let record = read_json(&folder.join(RECORD));
            // After a refusal or a crash, any results are those of an earlier solve.
            let ended = matches!(record["status"].as_i64(), Some(0 | 1 | 130));
            Outcome {
                summary: if ended { summarise(&folder) } else { Value::Null },
                folder: folder.clone(),
                record,
            }
        };
        let is_good = |of: &Outcome| of.converged() || (job.may_fail && of.has_results());
        let kept = read();
        let is_kept = kept.record["key"] == key
            && kept.has_results()
            && (is_good(&kept) || !self.options.retry);
        if !is_kept && self.options.skip.iter().any(|skipped| skipped == name) {
            eprintln!("{name}: skipped");
            return Outcome { folder, record: json!({ "skipped": true }), summary: Value::Null };
        }
        eprint!("{name}: ");
        let run = || -> Result<()> {
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(RECORD), "null")?;
            let (log, limit) = (folder.join(LOG), self.options.time_limit);
            let mut record = process::measure(&mut prepare(self, &folder)?, &log, limit)?;
            record["key"] = json!(key);
            record["warm"] = json!(job.start.is_some());
            record["hardware"] = json!(process::hardware());
            Ok(fs::write(folder.join(RECORD), record.to_string())?)
        };
        if let Some(Err(error)) = (!is_kept).then(run) {
            eprint!("{error}; ");
        }
        let outcome = read();
        eprintln!(
            "{} in {:.1} s{}",
            if outcome.converged() { "converged" } else { "NOT converged" },
            outcome.record["seconds"].as_f64().unwrap_or(0.0),
            if is_kept { " (kept)" } else { "" }
        );
        if !is_good(&outcome) {
            self.faults.push(format!("see {}", folder.join(LOG).display()));
        }
        self.hardware.extend(outcome.record["hardware"].as_str().map(String::from));
        outcome
    }

    pub fn solve(&mut self, name: &str, job: &Job) -> Outcome {
        let prepare = |lab: &Self, folder: &Path| {
            if job.needs_gmsh {
                // This fills the cache, so that the solve's cost leaves Gmsh out. If it fails, the
                // solve will too, and say why.
                lab.fcfv().arg("mesh").args(job.case_arguments()).output()?;
            }
            let mut command = lab.fcfv();
            command.args(job.arguments()).arg("--out").arg(folder);
            if let Some(start) = &job.start {
                command.arg("--restart").arg(start);
                command.args(["--set", "plots.mesh=false"]);
            }
            Ok(command)
        };
        let summary = job.levels.map_or("summary.json", |_| "study.json");
        self.keep(name, job, &job.key(), prepare, |folder| read_json(&folder.join(summary)))
    }

    /// Runs a command that is no solve, and returns the folder of its results.
    pub fn command(&mut self, name: &str, words: &[&str]) -> PathBuf {
        let (folder, mut command) = (self.work.join(name), self.fcfv());
        command.args(words).arg("--out").arg(&folder);
        self.run_in(&folder, command);
        folder
    }

    fn run_in(&mut self, folder: &Path, mut command: Command) {
        let log = folder.join(LOG);
        let record =
            page::empty_folder(folder).and_then(|()| process::measure(&mut command, &log, None));
        if !record.is_ok_and(|record| record["status"] == 0) {
            self.faults.push(format!("see {}", log.display()));
        }
    }

    /// Draws those of `runs` that have results, overlaid, with the `[plots]` of `job`. Returns the
    /// folder of the figures, which has none if this fails.
    pub fn draw(
        &mut self,
        name: &str,
        job: &Job,
        runs: &[(&str, &Outcome)],
        references: &[Reference],
    ) -> PathBuf {
        let folder = self.work.join("figures").join(name);
        let mut command = self.fcfv();
        command.arg("report").arg("--out").arg(&folder);
        command.arg("--case").args(job.case_arguments());
        // A JSON string is a TOML string too.
        let entries = references.iter().map(|data| {
            let [file, label, credit] =
                [&data.file.to_string_lossy(), data.label, &data.credit].map(Value::from);
            format!("{{ file = {file}, label = {label}, credit = {credit} }}")
        });
        if !references.is_empty() {
            let entries = entries.collect::<Vec<_>>().join(", ");
            command.args(["--set", &format!("plots.references=[{entries}]")]);
        }
        for (label, run) in runs.iter().filter(|(_, run)| run.has_results()) {
            command.arg(&run.folder).args(["--label", label]);
        }
        self.run_in(&folder, command);
        folder
    }

    /// A picture of the mesh of `run`. The cells of a full-size mesh are too small to see in the
    /// window that suits its flow.
    pub fn draw_mesh(&mut self, name: &str, job: &Job, run: &Outcome, window: &str) -> PathBuf {
        let job = job.set("plots.window", window).set("plots.isolines", 0).set("plots.cuts", "");
        self.draw(name, &job, &[("", run)], &[]).join("mesh.png")
    }

    /// Puts the section into the gallery, and returns its faults.
    pub fn publish(mut self) -> Result<Vec<String>> {
        if !self.hardware.is_empty() {
            let hardware = Vec::from_iter(self.hardware).join(" and ");
            let quick = if self.options.quick {
                " **This is the quick form, on coarse meshes.**"
            } else {
                ""
            };
            self.page.text(format!("Measured on {hardware}.{quick}"));
        }
        self.faults.extend(self.page.publish(&self.options.out)?);
        let named = |fault| format!("{}: {fault}", self.name);
        Ok(self.faults.into_iter().map(named).collect())
    }
}
