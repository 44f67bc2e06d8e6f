//! A restart from another mesh.

use crate::support::{AEROFOIL, Sandbox, assert_close};

#[test]
fn it_is_interpolated_says_so_and_saves_steps() {
    let turbulent =
        "--set flow.reynolds=6e6 --set flow.turbulence=spalart-allmaras --set flow.mach=0.2";
    for flow in ["--set flow.mach=0.8 --set scheme.order=2", turbulent] {
        let sandbox = Sandbox::with_case(AEROFOIL);
        let run =
            |more: &str| sandbox.fcfv(&format!("run case.toml -q -j 1 {flow} {more}")).exits(0);
        run("--set mesh.cells=3000 --out coarse");
        run("--set mesh.cells=6000 --out cold");
        assert!(
            run("--set mesh.cells=6000 --out warm --restart coarse")
                .stderr
                .contains("interpolated")
        );
        assert_close(sandbox.figure("warm", "cl"), sandbox.figure("cold", "cl"), 1e-7);
        let [warm, cold] = ["warm", "cold"].map(|folder| sandbox.figure(folder, "total_steps"));
        assert!(warm < cold, "{flow}: {warm} against {cold}");
    }
}

#[test]
fn a_study_starts_each_mesh_from_the_last() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("study case.toml -q -j 1 --levels 2").exits(0);
    sandbox.fcfv("run case.toml -q -j 1 --set mesh.cells=3200 --out cold").exits(0);
    assert!(
        sandbox.numbers("results/case/study.csv", "total_steps")[1]
            < sandbox.figure("cold", "total_steps")
    );
}

#[test]
fn it_is_refused_without_its_own_mesh_or_in_another_dimension() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml -q -j 1 --out first").exits(0);
    sandbox.fcfv("run case.toml -q -j 1 --out second --set mesh.cells=1000").exits(0);
    sandbox
        .fcfv("run case.toml --restart first --set mesh.generate=cube --set mesh.divisions=2")
        .refuses("in 3D");
    std::fs::copy(sandbox.path("second/solution.vtu"), sandbox.path("first/solution.vtu")).unwrap();
    sandbox
        .fcfv("run case.toml --restart first --set mesh.cells=1200")
        .refuses("solution.vtu of its run");
}
