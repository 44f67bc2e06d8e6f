//! What the commands that solve share: their flags, threads, signals, warnings and progress.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::progress::Display;
use super::signals::Signals;
use super::{Status, console, job};
use crate::case::{MeshCache, Registry, split_assignment};
use crate::machine::parallel;
use crate::machine::ranks::Ranks;
use crate::post::solution::{Controls, FlowState};
use crate::report::{OutputFolder, PlotSettings};
use crate::{Case, Error, Problem, Result, Solution, Warning};

/// `--set`.
#[derive(clap::Args)]
pub(super) struct Overrides {
    /// Override a key of the case, as in --set scheme.flux=roe (repeatable; KEY= removes it)
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        split_assignment(text).ok_or("write a dotted key, = and a value, as in flow.mach=0.8")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl Overrides {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    /// Saved settings, with the keys of `[plots]` that are set in place of their own.
    pub fn change_plots(&self, saved: PlotSettings) -> Result<PlotSettings> {
        let (mut case, mut keys) = (Case::parse("")?, Vec::new());
        for (key, value) in &self.set {
            let lower = key.to_lowercase();
            let Some(inner) = lower.strip_prefix("plots.") else {
                return Err(Error::new(format!("--set cannot change {key} in a saved result"))
                    .help("set keys of [plots] here, and solve again for any other"));
            };
            keys.extend(inner.split('.').next().map(|name| name.replace(['-', ' '], "_")));
            case = case.set_by("--set ", key, value);
        }
        Ok(saved.with(&case.plots()?, &keys))
    }

    pub fn apply(&self, case: Case) -> Case {
        self.set.iter().fold(case, |case, (key, value)| case.set_by("--set ", key, value))
    }
}

/// `--format`.
#[derive(clap::Args)]
pub(super) struct Formats {
    /// Also write each plot in this format, as a vector figure for LaTeX
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = ["pdf"])]
    format: Option<String>,
}

impl Formats {
    pub fn has_pdf(&self) -> bool {
        self.format.is_some()
    }
}

/// The arguments of every command that solves.
#[derive(clap::Args)]
pub(super) struct Options {
    /// The case file
    #[arg(value_hint = clap::ValueHint::FilePath)]
    case: PathBuf,

    #[command(flatten)]
    flags: Flags,
}

/// All of them but the case.
#[derive(clap::Args)]
pub(super) struct Flags {
    /// The output folder [default: results/NAME, where NAME is the case file's stem]
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,

    #[command(flatten)]
    formats: Formats,

    /// The number of threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Show no progress; warnings, errors and the result are still printed
    #[arg(short, long)]
    quiet: bool,

    /// Print the time taken by each phase
    #[arg(long)]
    timings: bool,
}

impl Options {
    /// Reads the case, and runs `command` with it on the chosen threads.
    pub fn execute(
        &self,
        registry: &Registry,
        command: impl FnOnce(&mut Session<'_>, Case) -> Result<Status> + Send,
    ) -> Result<Status> {
        self.flags.execute(Some(&self.case), registry, command)
    }
}

impl Flags {
    /// Likewise. With no case there are only the overrides, and the results go to `results/trial`.
    pub fn execute(
        &self,
        path: Option<&Path>,
        registry: &Registry,
        command: impl FnOnce(&mut Session<'_>, Case) -> Result<Status> + Send,
    ) -> Result<Status> {
        let (start, signals) = (Instant::now(), Signals::install());
        let ranks = registry.ranks;
        let case = job::agree(ranks, path.map_or_else(|| Case::parse(""), Case::read))?;
        let case = self.overrides.apply(case).with_registry(registry);
        // A grid's numbering depends on the threads, so all ranks have as many.
        let threads = self.threads.map(usize::from).or_else(|| ranks.0.map(|_| ranks.threads()));
        let pool = parallel::own_pool(threads).map_err(|cause| {
            Error::new(format!("cannot start the threads: {cause}"))
                .help("ask for fewer with --threads")
        });
        let pool = job::agree(ranks, pool)?;
        let mut session = Session {
            options: self,
            ranks,
            name: path.map_or_else(|| "trial".to_owned(), |_| case.name()),
            signals,
            meshes: MeshCache::default(),
            warned: Vec::new(),
            timings: Vec::new(),
        };
        let status = pool.install(|| command(&mut session, case));
        signals.release();
        if self.timings && status.is_ok() {
            console::print(format!(
                "\n{}",
                timings_table(&session.timings, start.elapsed().as_secs_f64())
            ))?;
        }
        status
    }
}

/// One command's solves.
pub(super) struct Session<'a> {
    options: &'a Flags,
    pub ranks: Ranks,
    name: String,
    signals: &'static Signals,
    meshes: MeshCache,
    warned: Vec<Warning>,
    /// Seconds by phase, summed over the solves.
    timings: Vec<(&'static str, f64)>,
}

impl Session<'_> {
    /// Checks a case, gets its mesh, and prints its warnings.
    pub fn prepare(&mut self, case: &Case) -> Result<Problem> {
        let start = Instant::now();
        let problem = job::agree(self.ranks, case.prepare_with(&mut self.meshes))?;
        job::compare(self.ranks, &problem.mesh)?;
        self.count("case and mesh", start.elapsed().as_secs_f64());
        self.warn(problem.warnings().to_vec());
        Ok(problem)
    }

    /// Opens the output folder. Call it once all input is checked, so that bad input makes none.
    /// From here on there is work to save, so a signal no longer ends the process.
    pub fn open_folder(&self) -> Result<OutputFolder> {
        self.signals.defer();
        // A file called `...toml` has the stem `..`.
        let name = if self.name.trim_matches('.').is_empty() { "case" } else { &self.name };
        let path = self.options.out.clone().unwrap_or_else(|| Path::new("results").join(name));
        let folder = if self.ranks.is_first() {
            OutputFolder::open(&path)
        } else {
            Ok(OutputFolder::elsewhere(&path))
        };
        Ok(job::agree(self.ranks, folder)?.with_pdf(self.options.formats.has_pdf()))
    }

    /// Solves with progress, and with restart files in `folder`. A signal stops it in good order.
    pub fn solve(
        &mut self,
        problem: &Problem,
        start: Option<&FlowState>,
        folder: &OutputFolder,
    ) -> Result<Solution> {
        let display = self.display();
        let controls = Controls {
            start,
            progress: display.as_ref().map(|display| display.observer(&problem.settings)),
            interrupt: Some(self.signals.interrupt.clone()),
            ..Controls::default()
        };
        let (solution, unsaved) = problem.solve_saving(folder, controls)?;
        drop(display);
        self.warn(unsaved);
        solution.timings.iter().for_each(|&(phase, seconds)| self.count(phase, seconds));
        Ok(solution)
    }

    /// Solves from a `start` that is only a guess, and cold if there is none or that fails.
    pub fn solve_from_guess(
        &mut self,
        problem: &Problem,
        start: Option<FlowState>,
        folder: &OutputFolder,
    ) -> Result<Solution> {
        let solution = self.solve(problem, start.as_ref(), folder)?;
        if start.is_none()
            || Status::of(solution.summary()) != Status::Failed
            || self.is_interrupted()
        {
            return Ok(solution);
        }
        self.say("it did not converge from there, so it starts again cold");
        let wasted = solution.summary.total_steps;
        drop((solution, start));
        let mut solution = self.solve(problem, None, folder)?;
        solution.summary.total_steps += wasted;
        Ok(solution)
    }

    /// Times `work` that solves with progress but with no restart file, and tells of its own steps.
    pub fn watch<R>(
        &mut self,
        phase: &'static str,
        problem: &Problem,
        work: impl FnOnce(Controls<'_>, &(dyn Fn(&str) + Sync)) -> R,
    ) -> R {
        let (start, display) = (Instant::now(), self.display());
        let controls = Controls {
            progress: (display.as_ref()).map(|display| display.observer(&problem.settings)),
            interrupt: Some(self.signals.interrupt.clone()),
            ..Controls::default()
        };
        let result = work(controls, &|text| {
            display.iter().for_each(|display| display.say(text));
        });
        self.count(phase, start.elapsed().as_secs_f64());
        result
    }

    /// Writes a solve's results and report.
    pub fn save(
        &mut self,
        problem: &Problem,
        solution: &Solution,
        folder: &OutputFolder,
    ) -> Result<()> {
        self.write(|| {
            crate::report::write_run(folder, &problem.description, &problem.mesh, solution)
        })
    }

    /// Times the writing of some files, and prints its warnings.
    pub fn write(&mut self, files: impl FnOnce() -> Result<Vec<String>>) -> Result<()> {
        let start = Instant::now();
        let warnings = if self.ranks.is_first() { files()? } else { Vec::new() };
        self.count("output and plots", start.elapsed().as_secs_f64());
        self.warn(warnings.into_iter().map(Warning::plain));
        Ok(())
    }

    /// Tells of progress, unless `--quiet`.
    pub fn say(&self, text: &str) {
        if !self.options.quiet {
            console::note(console::printable(text));
        }
    }

    /// Set by a signal.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.signals.interrupt.clone()
    }

    pub fn is_interrupted(&self) -> bool {
        self.ranks.any(self.signals.is_interrupted())
    }

    fn display(&self) -> Option<Display> {
        (!self.options.quiet && self.ranks.is_first()).then(Display::new)
    }

    /// Prints each warning once, however many solves it holds for.
    fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.warned.contains(&warning) {
                console::note(&warning);
                self.warned.push(warning);
            }
        }
    }

    fn count(&mut self, phase: &'static str, seconds: f64) {
        match self.timings.iter_mut().find(|(known, _)| *known == phase) {
            Some((_, sum)) => *sum += seconds,
            None => self.timings.push((phase, seconds)),
        }
    }
}

/// Refuses a case whose mesh comes from a file that the results in `folder` would replace.
pub(super) fn spare_input(case: &Case, folder: &Path, is_output: fn(&str) -> bool) -> Result<()> {
    let is_lost = |path: &&PathBuf| {
        let Ok(path) = path.canonicalize() else { return false };
        path.parent() == folder.canonicalize().ok().as_deref()
            && path.file_name().and_then(|name| name.to_str()).is_some_and(is_output)
    };
    case.mesh_source()?.files().iter().find(is_lost).map_or(Ok(()), |path| {
        Err(Error::new("the results would replace this file, which the mesh comes from")
            .in_file(path)
            .help("choose another folder with --out"))
    })
}

/// The line that says where the report is.
pub(super) fn report_line(folder: &Path) -> String {
    format!("report: {}", folder.join("report.html").display())
}

fn timings_table(phases: &[(&str, f64)], total: f64) -> String {
    let other = (total - phases.iter().map(|(_, seconds)| seconds).sum::<f64>()).max(0.0);
    let row = |&(phase, seconds): &(&str, f64)| {
        vec![
            phase.to_owned(),
            format!("{seconds:8.3}"),
            format!("{:4.0}%", 100.0 * seconds / total),
        ]
    };
    let mut rows = vec![["phase", " seconds", "share"].map(String::from).to_vec()];
    rows.extend(phases.iter().chain(&[("other", other), ("total", total)]).map(row));
    console::table(&rows)
}
