//! fcfv beside SU2, on the same meshes and cores, as a Markdown table.
//!
//! `cargo bench --bench peer -- MESH_DIR SU2_CFG_DIR [FILTER...]` runs the cases whose names hold
//! every filter. The case `MESH-ORDER` needs `MESH.su2` in the first folder, and SU2's settings as
//! `MESH-ORDER.cfg` in the second. ORDER is 1, 2 or `turbulent`. `SU2_CFD` is taken from the PATH, and left out if it is not
//! there. `FCFV` names another program to drive.
//!
//! Each time is that of the whole process, from reading the mesh to writing the results, for a
//! residual drop of ten orders. It is the best of several runs, in which the programs alternate. SU2 runs
//! with threads and under `mpirun`, and the faster counts.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use support::{Cost, Run};

/// A case is repeated this often, or until it has had [`SECONDS_PER_CASE`].
const MAX_RUNS: usize = 5;
const SECONDS_PER_CASE: f64 = 15.;

const TRANSONIC: &str = "flow = { mach = 0.8, alpha = 1.25 }
    boundaries = { airfoil = 'slip-wall', farfield = 'far-field' }";

/// The meshes with their flows. The solver's settings are the defaults.
const FLOWS: [(&str, &str); 5] = [
    ("naca0012-inviscid", TRANSONIC),
    ("naca0012-89k", TRANSONIC),
    (
        "naca0012-15k",
        "flow = { mach = 0.8, alpha = 10, reynolds = 500 }
        boundaries = { airfoil = 'adiabatic-wall', farfield = 'far-field' }",
    ),
    (
        "cylinder",
        "flow = { mach = 0.1, reynolds = 30 }
        boundaries = { cylinder = 'adiabatic-wall', farfield = 'far-field' }",
    ),
    (
        "onera-m6-coarse",
        "flow = { mach = 0.84, alpha = 3.06 }
        scheme.flux = 'hll'
        forces.area = 1.15315
        boundaries = { wing = 'slip-wall', symmetry = 'symmetry', farfield = 'far-field' }",
    ),
];

/// The same for turbulent flow, where both programs stop after eight orders.
const TURBULENT: [(&str, &str); 3] = [
    (
        "flat-plate-137x97",
        "flow.mach = 0.2\nflow.reynolds = 5e6\nforces.area = 2
        boundaries = { wall = 'adiabatic-wall', farfield = 'far-field', inlet = 'far-field', \
        outlet = 'pressure-outlet', symmetry = 'symmetry' }",
    ),
    (
        "naca0012-c-grid-fine",
        "flow.mach = 0.15\nflow.alpha = 10\nflow.reynolds = 6e6
        boundaries = { airfoil = 'adiabatic-wall', farfield = 'far-field' }",
    ),
    (
        "rae2822",
        "flow.mach = 0.729\nflow.alpha = 2.31\nflow.reynolds = 6.5e6
        boundaries = { AIRFOIL = 'adiabatic-wall', FARFIELD = 'far-field' }",
    ),
];
const MODEL: &str =
    "flow.turbulence = 'spalart-allmaras'\nflow.temperature = 300\nflow.prandtl = 0.72
    solver.tolerance = 1e-8";

/// What either program made of a case.
struct Outcome {
    cost: Cost,
    converged: bool,
    steps: f64,
    cl: f64,
    cd: f64,
}

fn run_fcfv(case: &str) -> Outcome {
    let run = Run::of(case, support::cores());
    if !run.converged() {
        eprintln!("fcfv failed: {}", run.stop_reason());
    }
    Outcome {
        cost: run.cost,
        converged: run.converged(),
        steps: run.figure("total_steps"),
        cl: run.figure("cl"),
        cd: run.figure("cd"),
    }
}

fn find_su2() -> Option<PathBuf> {
    let name = format!("SU2_CFD{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH")?;
    let mut candidates = std::env::split_paths(&path).map(|folder| folder.join(&name));
    candidates.find(|file| file.is_file()).map(support::existing)
}

/// The faster of threads and ranks, with the memory of threads.
fn run_su2(program: &Path, mesh: &Path, settings: &Path) -> Outcome {
    let (cores, mut threads, mut ranks) =
        (support::cores().to_string(), Command::new(program), Command::new("mpirun"));
    let mut best = run_su2_by(threads.args(["-t", &cores]), mesh, settings);
    if Command::new("mpirun").arg("--version").output().is_ok() {
        let other =
            run_su2_by(ranks.args(["-n", &cores]).arg(program).args(["-t", "1"]), mesh, settings);
        if other.converged && (!best.converged || other.cost.seconds < best.cost.seconds) {
            best = Outcome { cost: Cost { bytes: best.cost.bytes, ..other.cost }, ..other };
        }
    }
    best
}

fn run_su2_by(command: &mut Command, mesh: &Path, settings: &Path) -> Outcome {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::copy(support::existing(mesh), folder.join(mesh.file_name().unwrap())).unwrap();

    let cost = support::measure(command.arg(support::existing(settings)), folder);
    let read = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
    let (history, log) = (read("history.csv"), read("log"));
    let last = |heading: &str| -> Option<f64> {
        let mut headings = history.lines().next()?.split(',');
        let column = headings.position(|own| own.trim_matches([' ', '"']) == heading)?;
        let value = history.lines().last()?.split(',').nth(column)?;
        value.trim().parse().ok()
    };
    let converged = log.contains("All convergence criteria satisfied");
    if !converged {
        let lines: Vec<_> = log.lines().collect();
        let tail = &lines[lines.len().saturating_sub(20)..];
        eprintln!("SU2 failed:\n{}", tail.join("\n"));
    }
    let [iteration, cl, cd] = ["Inner_Iter", "CL", "CD"].map(|key| last(key).unwrap_or(f64::NAN));
    Outcome { cost, converged, steps: iteration + 1., cl, cd }
}

/// The fastest run of each program. One that failed in any run counts as failed.
fn race(ours: impl Fn() -> Outcome, theirs: impl Fn() -> Option<Outcome>) -> [Option<Outcome>; 2] {
    let start = std::time::Instant::now();
    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..MAX_RUNS {
        runs[0].push(ours());
        runs[1].extend(theirs());
        if start.elapsed().as_secs_f64() > SECONDS_PER_CASE {
            break;
        }
    }
    runs.map(|runs| {
        runs.into_iter().min_by(|a, b| {
            let by_time = a.cost.seconds.total_cmp(&b.cost.seconds);
            a.converged.cmp(&b.converged).then(by_time)
        })
    })
}

fn columns(outcome: &Option<Outcome>) -> String {
    let Some(run) = outcome else {
        return ["–"; 5].join(" | ");
    };
    format!(
        "{:.2}{} | {:.0} | {} | {:.4} | {:.4}",
        run.cost.seconds,
        if run.converged { "" } else { " (failed)" },
        run.cost.bytes / 1e6,
        run.steps,
        run.cl,
        run.cd
    )
}

fn main() -> ExitCode {
    let arguments = support::arguments();
    let [meshes, settings, filters @ ..] = &arguments[..] else {
        eprintln!("skipped: run `cargo bench --bench peer -- MESH_DIR SU2_CFG_DIR [FILTER...]`");
        return ExitCode::from(if arguments.is_empty() { 0 } else { 2 });
    };
    let (meshes, settings) = (support::existing(meshes), support::existing(settings));
    let su2 = find_su2();
    if su2.is_none() {
        eprintln!("SU2_CFD is not on the PATH, so only fcfv runs.");
    }
    println!(
        "| mesh | order | fcfv: seconds | MB | steps | Cl | Cd \
         | SU2: seconds | MB | steps | Cl | Cd | SU2 / fcfv |\n| --- |{}",
        " ---: |".repeat(12)
    );
    let (mut count, mut failures, mut ratios) = (0, 0, Vec::new());
    let orders = FLOWS
        .iter()
        .flat_map(|flow| [(flow, "1", "scheme.order = 1"), (flow, "2", "scheme.order = 2")]);
    for ((mesh, flow), order, keys) in
        orders.chain(TURBULENT.iter().map(|flow| (flow, "turbulent", MODEL)))
    {
        let name = format!("{mesh}-{order}");
        if !support::is_chosen(&name, filters) {
            continue;
        }
        let file = meshes.join(format!("{mesh}.su2"));
        let source = support::mesh_file(&support::existing(&file));
        let case = format!("{source}{flow}\n{keys}\n");
        let settings = settings.join(format!("{name}.cfg"));
        let best = race(|| run_fcfv(&case), || Some(run_su2(su2.as_ref()?, &file, &settings)));
        let failed = best.iter().flatten().any(|run| !run.converged);
        let ratio = match &best {
            [Some(ours), Some(theirs)] if !failed => Some(theirs.cost.seconds / ours.cost.seconds),
            _ => None,
        };
        count += 1;
        failures += usize::from(failed);
        ratios.extend(ratio);
        let ratio = ratio.map_or("–".to_owned(), |ratio| format!("{ratio:.2}"));
        let [ours, theirs] = best.each_ref().map(columns);
        println!("| {mesh} | {order} | {ours} | {theirs} | {ratio} |");
    }
    if count == 0 {
        support::refuse("no case has such a name; they read like naca0012-15k-2");
    }
    println!("\n{} threads; {failures} of {count} cases failed.", support::cores());
    if !ratios.is_empty() {
        let logarithm = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        println!(
            "SU2 / fcfv over {} cases: geometric mean {:.2}, least {:.2}.",
            ratios.len(),
            logarithm.exp(),
            ratios.iter().copied().fold(f64::INFINITY, f64::min),
        );
    }
    ExitCode::from(u8::from(failures > 0))
}
