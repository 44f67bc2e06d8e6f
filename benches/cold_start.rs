//! How often a cold start converges with default settings.
//!
//! `cargo bench --bench cold_start -- [MESH_DIR] [FILTER...]` runs the cases whose names hold every
//! filter, one on each core. A folder with SU2's `blunt-body.su2` adds cases on that mesh. `FCFV`
//! names another program to drive. Every flow is solved at both orders, with HLLEM, or HLL above
//! Mach 1.
//!
//! The flows are chosen for having a steady solution, for the reasons given in [`matrix`].

mod support;

use std::f64::consts::PI;
use std::fmt::Write;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;

use support::Run;

/// The share of the cases that must converge.
const REQUIRED_RATE: f64 = 0.95;

const INVISCID: Option<f64> = None;

/// A name, and the lines of a case file that give its mesh and boundaries.
struct Body(&'static str, String);

struct Case {
    name: String,
    text: String,
}

#[derive(Default)]
struct Matrix(Vec<Case>);

impl Matrix {
    fn add(&mut self, body: &Body, reynolds: Option<f64>, machs: &[f64], alphas: &[f64]) {
        let Body(name, mesh) = body;
        let (regime, viscosity) = match reynolds {
            Some(number) => (format!("Re{number}"), format!("flow.reynolds = {number}")),
            None => ("inviscid".to_owned(), String::new()),
        };
        for &mach in machs {
            let flux = if mach > 1. { "hll" } else { "hllem" };
            for (alpha, order) in alphas.iter().flat_map(|alpha| [(alpha, 1), (alpha, 2)]) {
                self.0.push(Case {
                    name: format!("{name}/{regime}/M{mach}/a{alpha}/o{order}"),
                    text: format!(
                        "{mesh}flow.mach = {mach}\nflow.alpha = {alpha}\n{viscosity}\n\
                         scheme.flux = '{flux}'\nscheme.order = {order}\n"
                    ),
                });
            }
        }
    }
}

fn matrix(blunt_body: &Path, shared_blunt_body: Option<&Path>) -> Vec<Case> {
    let aerofoil = |name, naca, more| {
        let keys = format!("mesh = {{ generate = 'aerofoil', naca = '{naca}', {more} }}\n");
        Body(name, keys)
    };
    let blunt = |name, file| {
        let boundaries = "boundaries = { wall = 'slip-wall', far = 'far-field' }\n";
        Body(name, support::mesh_file(file) + boundaries)
    };
    let layers = "cells = 8000, first_height = 0.001, growth = 1.3";
    let symmetric = aerofoil("naca0012", "0012", "cells = 5000");
    let cambered = aerofoil("naca2412", "2412", "cells = 5000");
    let symmetric_layers = aerofoil("naca0012-layers", "0012", layers);
    let cambered_layers = aerofoil("naca2412-layers", "2412", layers);
    let cylinder = "mesh = { generate = 'cylinder', cells = 5000 }\n";
    let cylinder = Body("cylinder", cylinder.to_owned());
    let mut matrix = Matrix::default();

    // Inviscid flow leaves a sharp trailing edge steadily, unless the vorticity behind a strong
    // shock separates it. So transonic incidences are modest. Above Mach 1 the shocks sit ahead of
    // the body and at its trailing edge, at any of these incidences.
    matrix.add(&symmetric, INVISCID, &[0.01, 0.3], &[0., 5., 10.]);
    matrix.add(&symmetric, INVISCID, &[0.7], &[0., 4.]);
    matrix.add(&symmetric, INVISCID, &[0.85], &[0., 1.]);
    matrix.add(&symmetric, INVISCID, &[1.2, 2., 8.], &[0., 10.]);
    matrix.add(&cambered, INVISCID, &[0.01, 0.3], &[8.]);
    matrix.add(&cambered, INVISCID, &[0.7, 0.85, 1.2, 2., 8.], &[2.]);

    // Up to Re 500 an aerofoil sheds no vortices at 10°. Mach 8 at Re 50 is left out: its Knudsen
    // number, about 1.5 M/Re, is beyond the Navier–Stokes equations.
    matrix.add(&symmetric, Some(50.), &[0.01, 0.7, 2.], &[0., 10.]);
    matrix.add(&symmetric, Some(500.), &[0.01, 0.3, 0.85, 1.2, 2., 8.], &[10.]);
    matrix.add(&cambered, Some(500.), &[0.3, 0.7, 1.2], &[5.]);
    matrix.add(&cambered_layers, Some(500.), &[0.01, 0.85, 2.], &[5.]);

    // At Re 5,000 a subsonic wake is close to shedding, so lift is kept small, and Mach 0.85 is left
    // out. Supersonic wakes are far more stable.
    matrix.add(&symmetric_layers, Some(5000.), &[0.01, 0.3, 0.7, 8.], &[0.]);
    matrix.add(&symmetric_layers, Some(5000.), &[1.2, 2.], &[0., 5.]);
    matrix.add(&cambered_layers, Some(5000.), &[0.3, 2.], &[1.]);

    // An inviscid cylinder is steady only below its critical Mach number of 0.4. At Re 50 a viscous
    // one is at the threshold of shedding, where the symmetric steady flow still exists, and above
    // Mach 1 it does not shed at Re 500 either.
    matrix.add(&cylinder, INVISCID, &[0.01, 0.3], &[0.]);
    matrix.add(&cylinder, Some(50.), &[0.01, 0.3, 0.7, 1.2, 2.], &[0.]);
    matrix.add(&cylinder, Some(500.), &[2., 8.], &[0.]);

    // The front half of a cylinder is steady if the bow shock fits in the mesh and the outflow is
    // supersonic. SU2's mesh is too narrow for Mach 2.
    let generated = blunt("blunt-body", blunt_body);
    matrix.add(&generated, INVISCID, &[2., 8.], &[0.]);
    matrix.add(&generated, INVISCID, &[8.], &[10.]);
    if let Some(file) = shared_blunt_body {
        matrix.add(&blunt("su2-blunt-body", file), INVISCID, &[4., 8.], &[0.]);
    }
    matrix.0
}

/// Quadrilaterals between the front half of a cylinder of diameter 1 and half an ellipse, in SU2's
/// format.
fn blunt_body_mesh() -> Result<String, std::fmt::Error> {
    const AROUND: usize = 80;
    const OUT: usize = 60;
    /// The ellipse's half axes, which clear the bow shock at Mach 2.
    const FAR: [f64; 2] = [1.6, 4.];
    let node = |i, j| i * (OUT + 1) + j;
    let mut text = format!("NDIME= 2\nNELEM= {}\n", AROUND * OUT);
    for (i, j) in (0..AROUND).flat_map(|i| (0..OUT).map(move |j| (i, j))) {
        let (a, b) = (node(i, j), node(i + 1, j));
        writeln!(text, "9 {a} {} {} {b}", a + 1, b + 1)?;
    }
    writeln!(text, "NPOIN= {}", (AROUND + 1) * (OUT + 1))?;
    for (i, j) in (0..=AROUND).flat_map(|i| (0..=OUT).map(move |j| (i, j))) {
        let (sin, cos) = (PI * i as f64 / AROUND as f64).sin_cos();
        let out = j as f64 / OUT as f64;
        let [x, y] = FAR.map(|far| 0.5 + (far - 0.5) * out * (1. + out) / 2.);
        writeln!(text, "{} {}", -x * sin, y * cos)?;
    }
    let arc = |j| (0..AROUND).map(move |i| [node(i, j), node(i + 1, j)]);
    let ray = |i| (0..OUT).map(move |j| [node(i, j), node(i, j + 1)]);
    let far: Vec<_> = arc(OUT).chain(ray(0)).chain(ray(AROUND)).collect();
    writeln!(text, "NMARK= 2")?;
    for (name, edges) in [("wall", arc(0).collect()), ("far", far)] {
        writeln!(text, "MARKER_TAG= {name}\nMARKER_ELEMS= {}", edges.len())?;
        for [a, b] in edges {
            writeln!(text, "3 {a} {b}")?;
        }
    }
    Ok(text)
}

/// Whether the program ended in order, with numbers, converged or not.
fn is_sound(run: &Run) -> bool {
    let figures = ["residual", "cl", "cd", "min_density", "min_pressure"];
    figures.iter().all(|key| run.figure(key).is_finite())
}

fn describe(case: &Case, run: &Run) -> String {
    format!(
        "{:<36} {:>5} {:>6} {:>8.1e} {:>8.4} {:>8.4} {:>7.1}  {}{}",
        case.name,
        run.figure("newton_steps"),
        run.figure("krylov_iterations"),
        run.figure("residual"),
        run.figure("cl"),
        run.figure("cd"),
        run.cost.seconds,
        if run.converged() { "" } else { "FAILED: " },
        run.stop_reason(),
    )
}

fn main() -> ExitCode {
    let mut filters = support::arguments();
    let has_folder = filters.first().is_some_and(|word| Path::new(word).is_dir());
    let shared =
        has_folder.then(|| support::existing(Path::new(&filters.remove(0)).join("blunt-body.su2")));
    let scratch = tempfile::tempdir().unwrap();
    let blunt_body = scratch.path().join("blunt-body.su2");
    std::fs::write(&blunt_body, blunt_body_mesh().unwrap()).unwrap();
    let mut cases = matrix(&blunt_body, shared.as_deref());
    cases.retain(|case| support::is_chosen(&case.name, &filters));
    if cases.is_empty() {
        support::refuse("no case has such a name; they read like naca0012/Re500/M0.3/a10/o2");
    }

    println!("case{:32} steps Krylov residual       Cl       Cd seconds", "");
    let (waiting, done) = (Mutex::new(cases.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..support::cores() {
            scope.spawn(|| {
                while let Some(case) = next() {
                    let run = Run::of(&case.text, 1);
                    println!("{}", describe(case, &run));
                    done.lock().unwrap().push((case, run));
                }
            });
        }
    });

    let mut done = done.into_inner().unwrap();
    done.sort_by_key(|(case, _)| &case.name);
    let (converged, failed): (Vec<_>, Vec<_>) = done.iter().partition(|(_, run)| run.converged());
    let rate = converged.len() as f64 / done.len() as f64;
    let unsound = done.iter().filter(|(_, run)| !is_sound(run)).count();
    println!(
        "\n{} of {} converged ({:.1}%), and {unsound} crashed or gave NaN, in {:.0} s of runs.",
        converged.len(),
        done.len(),
        100. * rate,
        done.iter().map(|(_, run)| run.cost.seconds).sum::<f64>(),
    );
    for (case, run) in failed {
        println!("{}", describe(case, run));
    }
    ExitCode::from(u8::from(rate < REQUIRED_RATE || unsound > 0))
}
