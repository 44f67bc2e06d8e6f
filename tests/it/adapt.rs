//! The error estimate, and `fcfv adapt`.

use serde_json::Value;

use crate::su2_mesh::Su2Mesh;
use crate::support::{Sandbox, assert_close};

const OUT: &str = "results/case";

/// Its exact drag is 0, by d'Alembert.
const SUBSONIC: &str =
    "mesh = { generate = 'aerofoil', cells = 1000 }\nflow.mach = 0.5\nscheme.order = 2\n";

fn summary(sandbox: &Sandbox) -> Value {
    sandbox.json(&format!("{OUT}/summary.json"))
}

fn estimate(sandbox: &Sandbox, name: &str) -> f64 {
    summary(sandbox)["error_estimate"][name].as_f64().unwrap()
}

fn has_warning(sandbox: &Sandbox, code: &str) -> bool {
    summary(sandbox)["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

/// The estimate of Cd's error over the true one, if the true Cd is `exact`.
#[track_caller]
fn assert_effective(sandbox: &Sandbox, exact: f64) {
    let ratio = estimate(sandbox, "cd") / (exact - sandbox.figure(OUT, "cd"));
    assert!((0.7..1.4).contains(&ratio), "the estimate is {ratio} times the error");
}

#[test]
fn the_estimate_finds_the_spurious_drag_of_inviscid_flow_at_both_orders() {
    let sandbox = Sandbox::with_case(SUBSONIC);
    for order in [1, 2] {
        let run = sandbox.fcfv(&format!("adjoint case.toml -j 1 --set scheme.order={order}"));
        assert_eq!(run.exits(0).stdout.matches("estimated error").count(), 3);
        assert_effective(&sandbox, 0.0);
        assert_close(estimate(&sandbox, "cl"), 0.0, 0.1 * estimate(&sandbox, "cd").abs());
    }
    assert!(sandbox.read(&format!("{OUT}/report.html")).contains("estimated error"));
    sandbox.fcfv("run case.toml -j 1").exits(0);
    assert!(summary(&sandbox).get("error_estimate").is_none());
}

#[test]
fn a_periodic_channel_stays_periodic_and_has_couettes_friction() {
    let sandbox = Sandbox::with_case(
        "mesh = { generate = 'square', divisions = 8, distorted = true }
        flow = { mach = 0.1, reynolds = 10, viscosity = 'constant' }
        scheme.order = 2
        forces = { boundaries = ['bottom'], area = 1 }
        [boundaries]
        left = { type = 'periodic', to = 'right' }
        bottom = 'isothermal-wall'
        top = { type = 'isothermal-wall', velocity = [1, 0] }",
    );
    sandbox.fcfv("adapt case.toml -j 1 --tolerance 1e-4").exits(0);
    assert_close(sandbox.figure(OUT, "cd"), 2.0 / 10.0, 1e-4);
}

#[test]
fn at_a_target_lift_the_lift_has_no_error() {
    let sandbox = Sandbox::with_case(&format!("flow.target_cl = 0.2\n{SUBSONIC}"));
    sandbox.fcfv("adjoint case.toml -j 1").exits(0);
    assert_eq!(estimate(&sandbox, "cl"), 0.0);
    assert_effective(&sandbox, 0.0);
    sandbox.fcfv("adapt case.toml --output cl --tolerance 1").refuses("the lift has no error");
}

#[test]
fn an_estimate_that_would_not_fit_in_memory_is_left_out() {
    let sandbox = Sandbox::with_case(&format!("{SUBSONIC}solver.memory_limit = 0.006"));
    sandbox.fcfv("adjoint case.toml -j 1").exits(0);
    assert!(has_warning(&sandbox, "no-error-estimate"));
    assert!(summary(&sandbox).get("error_estimate").is_none());
    assert!(sandbox.path(&format!("{OUT}/gradient.csv")).exists());
}

#[test]
fn adapting_meets_the_tolerance_and_leaves_a_mesh_that_gives_the_same_answer() {
    let sandbox = Sandbox::with_case(SUBSONIC);
    sandbox.fcfv("adapt case.toml -j 1 --output cd --tolerance 2e-4").exits(0);
    let column = |name| sandbox.numbers(&format!("{OUT}/adapt.csv"), name);
    let (cells, cd) = (column("cells"), sandbox.figure(OUT, "cd"));
    assert!(cd.abs() < 2e-4 && column("cd")[0] > 2e-4);
    assert!(cells.is_sorted() && column("seconds").is_sorted());
    assert_eq!(cells.last(), Some(&sandbox.figure(OUT, "cells")));
    assert_eq!(column("error_estimate").last(), Some(&estimate(&sandbox, "cd")));

    let before = sandbox.snapshot(OUT);
    assert!(before.contains_key("adapt.svg") && before.contains_key("mesh-01.png"));
    sandbox.fcfv(&format!("report {OUT}")).exits(0);
    assert!(sandbox.snapshot(OUT).keys().eq(before.keys()));

    let conditions = "--set boundaries.airfoil=slip-wall --set boundaries.farfield=far-field";
    sandbox
        .fcfv(&format!("run case.toml -j 1 --set mesh.file={OUT}/mesh.su2 {conditions}"))
        .exits(0);
    assert_close(sandbox.figure(OUT, "cd"), cd, 1e-8);
    assert_eq!(sandbox.snapshot(OUT)["mesh.su2"], before["mesh.su2"]);
}

#[test]
fn a_limit_stops_it_with_the_last_good_result() {
    let sandbox = Sandbox::with_case(SUBSONIC);
    for (limit, cause) in [
        ("--set solver.memory_limit=0.045", "solver.memory_limit"),
        ("--max-cells 1000", "--max-cells"),
    ] {
        let run = sandbox.fcfv(&format!("adapt case.toml -j 1 --tolerance 1e-9 {limit}")).exits(1);
        assert!(run.stderr.contains(cause) && has_warning(&sandbox, "tolerance-not-met"));
        assert_eq!(summary(&sandbox)["converged"], true);
        let cells = sandbox.numbers(&format!("{OUT}/adapt.csv"), "cells");
        let mesh = fcfv::Mesh::read(sandbox.path(&format!("{OUT}/mesh.su2"))).unwrap();
        assert_eq!(cells.last(), Some(&(mesh.cell_count() as f64)));
        assert!(!sandbox.path(&format!("{OUT}/mesh-{:02}.su2", cells.len() + 1)).exists());
    }
}

#[cfg(unix)]
#[test]
fn a_signal_stops_it_with_the_last_good_result() {
    use std::process::{Command, Stdio};

    let sandbox = Sandbox::with_case(SUBSONIC);
    let mut command = sandbox.command("adapt case.toml -q -j 1 --tolerance 1e-9 --max-cells 50000");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() && !sandbox.path(&format!("{OUT}/adapt.csv")).exists()
    {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(has_warning(&sandbox, "tolerance-not-met") && estimate(&sandbox, "cd") < 0.0);
    assert_eq!(summary(&sandbox)["converged"], true);
}

#[test]
fn a_users_solid_mesh_is_refined_too() {
    let mesh = Su2Mesh::generated("generate = 'aerofoil', cells = 500").extruded(1, 1.0).saved();
    let sandbox = Sandbox::with_case(&format!(
        "mesh.file = {:?}\nflow.mach = 0.5\nforces = {{ area = 1, lift_axis = 'y' }}
        boundaries = {{ airfoil = 'slip-wall', farfield = 'far-field', ends = 'symmetry' }}",
        mesh.path()
    ));
    sandbox.fcfv("adapt case.toml -j 1 --tolerance 1").exits(0);
    let drags = sandbox.numbers(&format!("{OUT}/adapt.csv"), "cd");
    assert!(drags.len() == 2 && drags[1] < drags[0]);
    assert_effective(&sandbox, 0.0);
}

#[test]
fn what_cannot_be_adapted_is_refused() {
    let sandbox = Sandbox::with_case(SUBSONIC);
    for (arguments, reason) in [
        ("", "--tolerance"),
        ("--tolerance -1", "a number above 0"),
        ("--tolerance nan", "a number above 0"),
        ("--tolerance 1 --output drag", "cl, cd, cm"),
        ("--tolerance 1 --set time.end=1", "time-accurate"),
        ("--tolerance 1 --set boundaries.airfoil=far-field", "no wall"),
        ("--tolerance 1 --set solver.memory_limit=0.006", "solver.memory_limit"),
    ] {
        sandbox.fcfv(&format!("adapt case.toml {arguments}")).refuses(reason);
    }
    assert!(!sandbox.path("results").exists());
}
