//! How time and memory grow with the mesh, the threads, slow flow and the accuracy, as Markdown tables.
//!
//! `cargo bench --bench scaling -- [FILTER...]` runs the rows whose names hold every filter, such as
//! `cells/inviscid`, `threads` or `accuracy`. Times are those of the whole process, on meshes that
//! are written beforehand. The wing needs Gmsh. `FCFV` names another program to drive.

mod support;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use support::Run;

/// A run is repeated this often, or until it has had [`SECONDS_PER_RUN`].
const MAX_RUNS: usize = 3;
const SECONDS_PER_RUN: f64 = 10.;

/// The paper's accuracy: how near Cd must be to its mesh-converged value.
const DRAG_TOLERANCE: f64 = 0.001;

/// The mesh on which order 2 stands for the mesh-converged drag.
const REFERENCE_CELLS: usize = 256_000;

/// The search for that accuracy doubles the cells between these.
const SEARCH_CELLS: [usize; 2] = [1000, 2_048_000];

const TRANSONIC: &str = "flow = { mach = 0.8, alpha = 1.25 }
    boundaries = { airfoil = 'slip-wall', farfield = 'far-field' }";

const SLIP: &str = "boundaries = { airfoil = 'slip-wall', farfield = 'far-field' }";

const LAMINAR: &str = "flow = { mach = 0.8, alpha = 10, reynolds = 500 }
    boundaries = { airfoil = 'adiabatic-wall', farfield = 'far-field' }";

const WING: &str = "flow = { mach = 0.84, alpha = 3.06 }
    scheme.flux = 'hll'
    forces.area = 1.15315
    boundaries = { wing = 'slip-wall', symmetry = 'symmetry', farfield = 'far-field' }";

fn aerofoil(cells: usize) -> String {
    format!("mesh = {{ generate = 'aerofoil', cells = {cells} }}")
}

fn wing(size: f64) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases/onera-m6.geo");
    format!("{}mesh.parameters.size = {size}", support::mesh_file(&script))
}

/// The fastest of a few runs on the mesh that the lines `mesh` describe, on all cores.
fn solve(mesh: &str, flow: &str) -> Result<Run, String> {
    solve_on(mesh, flow, [support::cores()]).map(|[run]| run)
}

/// The same for each number of threads. They take turns, so that a busy spell slows them alike.
fn solve_on<const N: usize>(
    mesh: &str,
    flow: &str,
    threads: [usize; N],
) -> Result<[Run; N], String> {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("mesh.toml"), mesh).unwrap();
    let arguments = ["mesh", "mesh.toml", "--out", "mesh.su2"];
    support::measure(support::fcfv().args(arguments), folder);
    if !folder.join("mesh.su2").is_file() {
        return Err(fs::read_to_string(folder.join("log")).unwrap());
    }
    let case = support::mesh_file(&folder.join("mesh.su2")) + flow;
    let (mut runs, mut seconds) = (threads.map(|_| Vec::new()), 0.);
    while runs[0].len() < MAX_RUNS && seconds < SECONDS_PER_RUN {
        for (runs, threads) in runs.iter_mut().zip(threads) {
            let run = Run::of(&case, threads);
            if !run.converged() {
                let cells = run.figure("cells");
                return Err(format!("on {cells} cells: {}", run.stop_reason()));
            }
            seconds += run.cost.seconds / N as f64;
            runs.push(run);
        }
    }
    Ok(runs.map(|mut runs| {
        runs.sort_by(|a, b| a.cost.seconds.total_cmp(&b.cost.seconds));
        runs.swap_remove(0)
    }))
}

fn print_row(label: &str, run: &Run) {
    let cells = run.figure("cells");
    println!(
        "| {label} | {cells} | {} | {} | {:.5} | {:.2} | {:.1} | {:.0} | {:.2} |",
        run.figure("total_steps"),
        run.figure("krylov_iterations"),
        run.figure("cd"),
        run.cost.seconds,
        run.cost.seconds / cells * 1e6,
        run.cost.bytes / 1e6,
        run.cost.bytes / cells / 1e3,
    );
}

fn ten_times_the_cells([small, large]: &[String; 2], flow: &str) -> Result<String, String> {
    let small = solve(small, flow)?;
    print_row("small", &small);
    let large = solve(large, flow)?;
    print_row("large", &large);
    Ok(format!(
        "{:.1} times the cells take {:.1} times the time and {:.1} times the memory.",
        large.figure("cells") / small.figure("cells"),
        large.cost.seconds / small.cost.seconds,
        large.cost.bytes / small.cost.bytes,
    ))
}

fn two_threads(mesh: &str, flow: &str) -> Result<String, String> {
    let [one, two] = solve_on(mesh, flow, [1, 2])?;
    print_row("1 thread", &one);
    print_row("2 threads", &two);
    let gain = one.cost.seconds / two.cost.seconds;
    Ok(format!("Two threads are {gain:.2} times as fast as one."))
}

fn slow_flow() -> Result<String, String> {
    let at = |mach: f64| {
        let flow = format!("flow = {{ mach = {mach}, alpha = 2 }}\nscheme.order = 2\n{SLIP}");
        solve(&aerofoil(500_000), &flow).inspect(|run| print_row(&format!("Mach {mach}"), run))
    };
    let (fast, slow) = (at(0.3)?, at(0.01)?);
    Ok(format!("The slow flow takes {:.2} times as long.", slow.cost.seconds / fast.cost.seconds))
}

fn time_to_accuracy() -> Result<String, String> {
    let transonic = |order: usize, cells| {
        let flow = format!("{TRANSONIC}\nscheme.order = {order}");
        let run = solve(&aerofoil(cells), &flow);
        run.inspect(|run| print_row(&format!("order {order}"), run))
    };
    let drag = transonic(2, REFERENCE_CELLS)?.figure("cd");
    // The time of the first accurate mesh, or else of the finest. Order 2 must be accurate on the
    // next mesh too, because its error changes sign and can be small by chance.
    let search = |order, meshes_in_a_row| {
        let [mut cells, most] = SEARCH_CELLS;
        let mut times = Vec::new();
        loop {
            let run = transonic(order, cells)?;
            if (run.figure("cd") - drag).abs() <= DRAG_TOLERANCE {
                times.push(run.cost.seconds);
            } else {
                times.clear();
            }
            cells *= 2;
            if times.len() == meshes_in_a_row {
                return Ok::<_, String>((times[0], true));
            } else if cells > most {
                return Ok((run.cost.seconds, false));
            }
        }
    };
    let (second, true) = search(2, 2)? else {
        return Err("order 2 did not settle".to_owned());
    };
    let (first, reached) = search(1, 1)?;
    let bound = if reached { "" } else { "more than " };
    Ok(format!(
        "For Cd within {DRAG_TOLERANCE} of {drag:.5}, order 2 takes {second:.2} s and order 1 \
         {bound}{first:.1} s: {bound}{:.0} times as long.",
        first / second
    ))
}

fn main() -> ExitCode {
    let filters = support::arguments();
    let (mut count, mut failed) = (0, false);
    let mut table = |name: &str, fill: &dyn Fn() -> Result<String, String>| {
        if support::is_chosen(name, &filters) {
            println!(
                "| {name} | cells | steps | Krylov | Cd | seconds | µs a cell | MB | kB a cell |\n\
                 | --- |{}",
                " ---: |".repeat(8)
            );
            let verdict = fill();
            count += 1;
            failed |= verdict.is_err();
            let verdict = verdict.unwrap_or_else(|cause| format!("FAILED: {cause}"));
            println!("\n{verdict}\n");
        }
    };
    let triangles = [70_000, 700_000].map(aerofoil);
    // About 250,000 and 2.5 million.
    let tetrahedra = [0.0305, 0.01405].map(wing);
    for (name, meshes, flow) in [
        ("inviscid", &triangles, TRANSONIC),
        ("viscous", &triangles, LAMINAR),
        ("wing", &tetrahedra, WING),
    ] {
        table(&format!("threads/{name}"), &|| two_threads(&meshes[0], flow));
        for order in [1, 2] {
            let flow = format!("{flow}\nscheme.order = {order}");
            table(&format!("cells/{name}/{order}"), &|| ten_times_the_cells(meshes, &flow));
        }
    }
    table("mach", &slow_flow);
    table("accuracy", &time_to_accuracy);
    if count == 0 {
        support::refuse("no row has such a name; they read like cells/viscous/2");
    }
    ExitCode::from(u8::from(failed))
}
