//! How often a cold start converges with default settings, and at what cost.
//!
//! `cargo bench --bench cold_start -- [MESH_DIR] [FILTER...]` runs the cases whose names hold every
//! filter, one on each core. A filter that starts with `!` leaves cases out. `MESH_DIR` holds the
//! public meshes that [`matrix`] names, and Gmsh makes those of `benches/meshes`. `FCFV` names
//! another program to drive. `--cases DIR` only writes the cases and their meshes there.
//!
//! A case's cost is its time over that of the transonic aerofoil, on as many cells and at the same
//! order. The exit status is 1 if too few converge, or one crashes or is over a limit.

mod matrix;
mod mesh;
mod reference;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use matrix::Case;
use mesh::Mesh;
use reference::Reference;
use support::{Run, on_each_core};

/// The share of the cases that must converge.
const REQUIRED_RATE: f64 = 0.99;
const MOST_COST: f64 = 6.;
const MOST_KB_A_CELL_IN_2D: f64 = 10.;

/// A run is killed at this cost, but not before this time.
const HOPELESS_COST: f64 = 60.;
const LEAST_PATIENCE_SECONDS: f64 = 20.;

/// A case with its mesh.
struct Job {
    case: Case,
    cells: usize,
    dimension: usize,
}

struct Outcome<'a> {
    job: &'a Job,
    run: Run,
    seconds: f64,
    cost: f64,
    kb_a_cell: f64,
}

impl<'a> Outcome<'a> {
    fn of(job: &'a Job, reference: &Reference) -> Self {
        let unit = reference.seconds(job.case.order, job.cells);
        let limit = (HOPELESS_COST * unit).max(LEAST_PATIENCE_SECONDS);
        let run = Run::within(&job.case.text, 1, limit);
        let seconds = run.summary["seconds"].as_f64().unwrap_or(run.cost.seconds);
        let kb_a_cell = (run.cost.bytes - reference.idle_bytes) / 1e3 / job.cells as f64;
        Self { job, run, seconds, cost: seconds / unit, kb_a_cell }
    }

    /// Whether the program ended by itself without numbers, converged or not.
    fn crashed(&self) -> bool {
        let figures = ["residual", "cl", "cd", "min_density", "min_pressure"];
        !self.run.killed && !figures.iter().all(|key| self.run.figure(key).is_finite())
    }

    fn is_slow(&self) -> bool {
        self.cost > MOST_COST
    }

    fn is_large(&self) -> bool {
        self.job.dimension == 2 && self.kb_a_cell > MOST_KB_A_CELL_IN_2D
    }
}

const HEADING: &str = "case                                            cells total Newton Krylov \
                       residual       Cl       Cd seconds  cost kB/cell  warnings, stop reason";

impl fmt::Display for Outcome<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { job, run, seconds, cost, kb_a_cell } = self;
        let keys = ["total_steps", "newton_steps", "krylov_iterations", "residual", "cl", "cd"];
        let [total, newton, krylov, residual, cl, cd] = keys.map(|key| run.figure(key));
        write!(
            out,
            "{:<46} {:>6} {total:>5} {newton:>6} {krylov:>6} {residual:>8.1e} {cl:>8.4} {cd:>8.4} \
             {seconds:>7.1} {cost:>5.1} {kb_a_cell:>7.1}  ",
            job.case.name, job.cells,
        )?;
        for warning in run.summary["warnings"].as_array().into_iter().flatten() {
            write!(out, "[{}] ", warning["code"].as_str().unwrap_or("?"))?;
        }
        write!(out, "{}{}", if run.converged() { "" } else { "FAILED: " }, run.stop_reason())
    }
}

/// The chosen cases, with their meshes saved in `folder`. Says which cannot be had.
fn prepare(filters: &[String], public: Option<&Path>, folder: &Path) -> Vec<Job> {
    let mut jobs = Vec::new();
    let mut left_out = BTreeMap::<_, Vec<_>>::new();
    for mut body in matrix::bodies() {
        body.cases.retain(|case| support::is_chosen(&case.name, filters));
        let Some(first) = body.cases.first() else { continue };
        let file = folder.join(format!("{}.su2", body.name));
        match Mesh::make(&body.source, &first.text, public, &file) {
            Ok(Mesh { line, cells, dimension }) => {
                jobs.extend(body.cases.into_iter().map(|mut case| {
                    case.text.insert_str(0, &line);
                    Job { case, cells, dimension }
                }));
            }
            Err(lack) => {
                let cases = format!("{} ({})", body.name, body.cases.len());
                left_out.entry(lack).or_default().push(cases);
            }
        }
    }
    for (lack, bodies) in &left_out {
        println!("Left out, as {lack}: the cases on {}.", bodies.join(", "));
    }
    if jobs.is_empty() {
        support::refuse(match left_out.is_empty() {
            true => "no case has such a name; they read like naca0012-c-grid/Re1000/M0.3/a3/o2",
            false => "every chosen case is left out",
        });
    }
    jobs
}

/// Prints the totals and the cases at fault, and says whether the benchmark is passed.
fn summarise(outcomes: &[Outcome]) -> bool {
    let such = |test: fn(&Outcome) -> bool| Vec::from_iter(outcomes.iter().filter(|one| test(one)));
    let failed = such(|one| !one.run.converged());
    let crashed = such(|one| one.crashed()).len();
    let (slow, large) = (such(|one| one.is_slow()), such(|one| one.is_large()));
    let (all, converged) = (outcomes.len(), outcomes.len() - failed.len());
    let rate = converged as f64 / all as f64;
    let costs = outcomes.iter().map(|one| one.cost);
    println!(
        "\n{converged} of {all} converged ({:.1}%; {:.0}% must), and {crashed} crashed or gave \
         NaN, in {:.0} s of runs.",
        100. * rate,
        100. * REQUIRED_RATE,
        outcomes.iter().map(|one| one.run.cost.seconds).sum::<f64>(),
    );
    println!(
        "Cost, failures included: geometric mean {:.2}, largest {:.1}, and {} over {MOST_COST}.",
        (costs.clone().map(f64::ln).sum::<f64>() / all as f64).exp(),
        costs.fold(0., f64::max),
        slow.len(),
    );
    println!("Memory: {} in 2D over {MOST_KB_A_CELL_IN_2D} kB a cell.", large.len());
    for (title, list) in [("Failed", &failed), ("Too slow", &slow), ("Too large", &large)] {
        if !list.is_empty() {
            println!("\n{title}:");
            list.iter().for_each(|outcome| println!("{outcome}"));
        }
    }
    rate >= REQUIRED_RATE && crashed == 0 && slow.is_empty() && large.is_empty()
}

/// Takes `--cases DIR` out of `words`, and makes the folder.
fn take_cases_folder(words: &mut Vec<String>) -> Option<PathBuf> {
    let at = words.iter().position(|word| word == "--cases")?;
    words.remove(at);
    if at == words.len() {
        support::refuse("--cases needs a folder");
    }
    let folder = words.remove(at);
    std::fs::create_dir_all(&folder)
        .unwrap_or_else(|cause| support::refuse(&format!("{folder}: {cause}")));
    Some(support::existing(folder))
}

fn main() -> ExitCode {
    let mut filters = support::arguments();
    let cases_folder = take_cases_folder(&mut filters);
    let has_folder = filters.first().is_some_and(|word| Path::new(word).is_dir());
    let public = has_folder.then(|| support::existing(filters.remove(0)));
    let scratch = tempfile::tempdir().unwrap();
    let folder = cases_folder.as_deref().unwrap_or(scratch.path());
    let jobs = prepare(&filters, public.as_deref(), folder);
    if cases_folder.is_some() {
        for Job { case, .. } in &jobs {
            let file = folder.join(format!("{}.toml", case.name.replace('/', "_")));
            mesh::write(&file, case.text.as_bytes());
        }
        println!("Wrote {} cases to {}.", jobs.len(), folder.display());
        return ExitCode::SUCCESS;
    }

    let reference = Reference::measure(jobs.iter().map(|job| (job.case.order, job.cells)));
    println!("\n{HEADING}");
    let mut outcomes = on_each_core(&jobs, |job| {
        let outcome = Outcome::of(job, &reference);
        println!("{outcome}");
        outcome
    });
    outcomes.sort_by_key(|outcome| &outcome.job.case.name);
    ExitCode::from(u8::from(!summarise(&outcomes)))
}
