//! `sweep` and `study`.

use crate::support::{AEROFOIL, Sandbox, assert_close};

#[test]
fn a_sweep_solves_every_combination_and_a_neighbour_saves_steps() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let sweep = "sweep case.toml --vary scheme.flux=hllem,roe --vary flow.alpha=1.9:2:0.1";
    sandbox.fcfv(&format!("{sweep} --out warm")).exits(0);
    sandbox.fcfv(&format!("{sweep} --out cold --cold")).exits(0);
    assert_eq!(sandbox.column("warm/sweep.csv", "scheme.flux"), ["hllem", "hllem", "roe", "roe"]);
    assert_eq!(sandbox.numbers("warm/sweep.csv", "flow.alpha"), [1.9, 2.0, 1.9, 2.0]);
    let both =
        |heading| ["warm/sweep.csv", "cold/sweep.csv"].map(|file| sandbox.numbers(file, heading));
    let [warm, cold] = both("cl");
    warm.iter().zip(&cold).for_each(|(&warm, &cold)| assert_close(warm, cold, 1e-7));
    assert!(cold[1] > cold[0], "lift grows with incidence");
    let [warm, cold] = both("newton_steps");
    assert!(warm[1] < cold[1], "{warm:?} against {cold:?}");
}

#[test]
fn a_failed_point_is_marked_and_the_rest_go_on() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let stdout = sandbox.fcfv("sweep case.toml --vary solver.max_steps=1,100").exits(1).stdout;
    assert_eq!(sandbox.column("results/case/sweep.csv", "converged"), ["false", "true"]);
    assert_eq!(stdout.matches("NOT converged").count(), 1, "{stdout}");
}

#[test]
fn a_point_that_fails_from_its_neighbour_starts_again_cold() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let sweep = "sweep case.toml --vary solver.tolerance=0.5,1e-12 --set solver.max_steps=2";
    let stderr = sandbox.fcfv(sweep).exits(1).stderr;
    assert_eq!(stderr.matches("starts again cold").count(), 1, "{stderr}");
    assert_eq!(stderr.matches("step   0").count(), 3, "{stderr}");
}

#[test]
fn a_sweep_may_change_the_mesh() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("sweep case.toml --vary mesh.naca=0012,4412").exits(0);
    assert_eq!(sandbox.column("results/case/sweep.csv", "mesh.naca"), ["0012", "4412"]);
    let lift = sandbox.numbers("results/case/sweep.csv", "cl");
    assert!(lift[1] > 2.0 * lift[0], "camber adds lift: {lift:?}");
}

#[test]
fn bad_points_are_all_found_before_any_is_solved() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let stderr = sandbox
        .fcfv("sweep case.toml --vary flow.mach=0.5,-1 --vary scheme.flux=roe,hlem")
        .exits(2)
        .stderr;
    assert!(stderr.contains("--vary flow.mach=-1") && stderr.contains("--vary scheme.flux=hlem"));
    assert_eq!(stderr.matches("error:").count(), 2, "{stderr}");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn a_study_halves_h_and_shows_first_order_on_ringleb_flow() {
    let sandbox = Sandbox::with_case(
        "mesh = { generate = 'square', shape = 'quadrilateral', divisions = 8 }\nflow.exact = 'ringleb'",
    );
    let stdout = sandbox.fcfv("study case.toml --levels 3").exits(0).stdout;
    let column = |heading| sandbox.numbers("results/case/study.csv", heading);
    assert_eq!(column("cells"), [64.0, 256.0, 1024.0]);
    column("h")
        .into_iter()
        .zip([8.0, 16.0, 32.0])
        .for_each(|(h, divisions)| assert_close(h, 1.0 / divisions, 1e-9));
    let order = (column("density")[1] / column("density")[2]).log2();
    assert_close(order, 1.0, 0.25);
    assert!(stdout.contains(&format!(" {order:.2} ")), "{stdout}");
}

#[test]
fn a_study_of_mesh_files_extrapolates_subsonic_drag_towards_zero() {
    let sandbox = Sandbox::with_case(&format!(
        "{AEROFOIL}[boundaries]\nairfoil = 'slip-wall'\nfarfield = 'far-field'"
    ));
    for (name, cells) in [("coarse", 1000), ("fine", 3000)] {
        sandbox.fcfv(&format!("mesh case.toml --set mesh.cells={cells} --out {name}.su2")).exits(0);
    }
    let stdout = sandbox.fcfv("study case.toml --meshes fine.su2 coarse.su2").exits(0).stdout;
    let drag = sandbox.numbers("results/case/study.csv", "cd");
    let line = stdout.lines().find_map(|line| line.strip_prefix("Cd at h = 0:")).unwrap();
    let limit: f64 = line.split_whitespace().next().unwrap().parse().unwrap();
    assert!(
        drag[0] > drag[1] && limit.abs() < 0.6 * drag[1] && line.contains("assuming order 1"),
        "{stdout}"
    );
    sandbox.fcfv("study case.toml --set mesh.file=fine.su2").refuses("cannot be refined");
    sandbox.fcfv("study case.toml --meshes fine.su2 fine.su2").refuses("each finer than the last");
}
