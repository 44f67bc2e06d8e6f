//! `run`, `mesh`, `init`, `report` and the library, as a user meets them.

use std::process::Stdio;

use crate::support::{AEROFOIL, Outcome, Sandbox, assert_close};

#[test]
fn run_writes_its_files_and_keeps_progress_apart_from_the_result() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let Outcome { stdout, stderr, .. } = sandbox.fcfv("run case.toml").exits(0);
    let files = sandbox.snapshot("results/case");
    for name in "summary.json history.csv surface.csv solution.vtu convergence.svg cp.svg mach.png report.html".split(' ') {
        assert!(files.get(name).is_some_and(|content| !content.is_empty()), "{name}");
    }
    assert!(
        stdout.starts_with("converged")
            && stdout.contains(&format!("{:.6}", sandbox.figure("results/case", "cl")))
    );
    assert!(stderr.contains("step   1") && !stderr.contains(['\r', '\x1b']), "{stderr}");
    assert!(sandbox.figure("results/case", "residual") <= 1e-10);
}

#[test]
fn quiet_keeps_warnings_and_timings_name_the_phases() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let sound = sandbox.fcfv("run case.toml --quiet --threads 1 --set flow.mach=2");
    assert_eq!(sound.exits(0).stderr, "");
    let Outcome { stdout, stderr, .. } =
        sandbox.fcfv("run case.toml --quiet --timings --set flow.prandtl=1").exits(0);
    assert!(stderr.starts_with("warning: flow.prandtl has no effect"), "{stderr}");
    assert!(
        ["case and mesh", "output and plots", "total"].iter().all(|phase| stdout.contains(phase)),
        "{stdout}"
    );
}

#[test]
fn a_solve_that_does_not_converge_exits_with_1_and_says_so_everywhere() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let stdout = sandbox.fcfv("run case.toml --set solver.max_steps=1 --out out").exits(1).stdout;
    assert!(stdout.starts_with("NOT converged (max-steps)"), "{stdout}");
    assert_eq!(sandbox.json("out/summary.json")["converged"], false);
    assert!(sandbox.read("out/report.html").contains("did not converge"));
}

#[test]
fn a_formula_for_lax_friedrichs_gives_the_built_in_answer() {
    let formulas = "[fluxes.rusanov]\nslow = 'abs(vn) + c'\nshear = 'c + max(vn, -vn)'\nfast = 'abs(vn) + sqrt(1.4 * p / rho)'";
    let sandbox = Sandbox::with_case(&format!("{AEROFOIL}{formulas}"));
    for flux in ["rusanov", "lax-friedrichs"] {
        sandbox.fcfv(&format!("run case.toml --set scheme.flux={flux} --out {flux}")).exits(0);
    }
    for key in ["cl", "cd", "cm"] {
        assert_close(sandbox.figure("rusanov", key), sandbox.figure("lax-friedrichs", key), 1e-9);
    }
}

#[test]
fn a_case_from_init_solves_an_exported_mesh_as_the_generator_does() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml").exits(0);
    let description = sandbox.fcfv("mesh case.toml --out naca.su2").exits(0).stdout;
    assert!(description.starts_with(&sandbox.fcfv("mesh naca.su2").exits(0).stdout));
    sandbox.write("naca.toml", sandbox.fcfv("init naca.su2").exits(0).stdout);
    sandbox.fcfv("run naca.toml --set flow.alpha=2 --set scheme.order=1").exits(0);
    assert_close(sandbox.figure("results/naca", "cl"), sandbox.figure("results/case", "cl"), 1e-8);
    sandbox.fcfv("mesh naca.su2 --out naca.vtu").exits(0);
    assert!(std::fs::read(sandbox.path("naca.vtu")).unwrap().starts_with(b"<?xml"));
}

#[test]
fn init_quotes_any_boundary_name_and_its_commented_keys_are_valid() {
    let sandbox = Sandbox::new();
    let mesh = "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\nNMARK= 1\nMARKER_TAG= a.b \"c\" \\é\nMARKER_ELEMS= 1\n3 0 1\n";
    sandbox.write("meshes/odd.su2", mesh);
    let case = sandbox.fcfv("init meshes/odd.su2").exits(0).stdout;
    let is_key = |line: &&str| line.split(' ').nth(1) == Some("=");
    let lines: Vec<_> =
        case.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line)).collect();
    sandbox.write("elsewhere/odd.toml", lines.join("\n"));
    sandbox.fcfv("run elsewhere/odd.toml").exits(0);
    assert!(sandbox.read("results/odd/report.html").contains("flow.reynolds"));
}

#[test]
fn report_draws_again_and_overlays_without_solving() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --out a").exits(0);
    sandbox.fcfv("run case.toml --out b --set scheme.flux=roe").exits(0);
    let before = sandbox.snapshot("a");
    std::fs::remove_file(sandbox.path("a/cp.svg")).unwrap();
    sandbox.fcfv("report a").exits(0);
    assert!(
        sandbox.path("a/cp.svg").exists()
            && sandbox.snapshot("a")["summary.json"] == before["summary.json"]
    );
    sandbox.write("tunnel.csv", "x,cp\n0.1,-0.8\n0.5,-0.3\n");
    sandbox.fcfv("report a b --reference tunnel.csv --label first").exits(0);
    let plot = sandbox.read("results/comparison/cp.svg");
    assert!(["first", "roe", "tunnel"].iter().all(|label| plot.to_lowercase().contains(label)));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Sandbox::new().fcfv(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("sweep") && script.contains("restart"), "{shell}");
    }
}

#[test]
fn a_closed_pipe_costs_neither_the_results_nor_the_exit_status() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    for arguments in
        ["run case.toml", "mesh case.toml", "completions bash", "init --example", "--help"]
    {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let status = sandbox.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
    assert_eq!(sandbox.json("results/case/summary.json")["converged"], true);
}

#[test]
fn the_library_gives_the_programs_answer_and_files() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --set flow.mach=0.6 --out program").exits(0);
    let problem = fcfv::Case::read(sandbox.path("case.toml"))
        .unwrap()
        .set("flow.mach", 0.6)
        .prepare()
        .unwrap();
    let (solution, warnings) = problem.solve_into(sandbox.path("library")).unwrap();
    assert_close(solution.summary().cl, sandbox.figure("program", "cl"), 1e-9);
    assert!(sandbox.snapshot("library").keys().eq(sandbox.snapshot("program").keys()));
    assert_eq!(warnings, []);
}

#[test]
fn another_crate_gets_every_command_with_its_own_flux_and_exact_solution() {
    use fcfv::{Face, Parameters, PerWave, Primitive, Scalar};

    struct Damped;
    impl fcfv::Flux for Damped {
        fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
            PerWave::uniform(face.trace.spectral_radius() * 1.5)
        }
    }
    struct Stratified;
    impl fcfv::ExactSolution for Stratified {
        fn state<S: Scalar>(&self, [x, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
            let pressure = S::from(1.0 / (flow.gamma * flow.mach * flow.mach));
            Primitive {
                density: (x + y).sin() * 0.1 + 1.0,
                velocity: [1.0, 0.3, 0.0].map(S::from),
                pressure,
            }
        }
    }
    let sandbox = Sandbox::with_case(
        "mesh = { generate = 'square', divisions = 8 }\nflow = { mach = 2, exact = 'stratified' }\nscheme.flux = 'damped'",
    );
    let arguments = ["mine", "study", "--quiet", "--levels=2"].map(Into::into).into_iter();
    let arguments =
        arguments.chain([sandbox.path("case.toml"), "--out".into(), sandbox.path("out")]);
    let program = fcfv::Cli::new().flux("damped", Damped).exact_solution("stratified", Stratified);
    assert_eq!(program.run_with(arguments), std::process::ExitCode::SUCCESS);
    let errors = sandbox.numbers("out/study.csv", "density");
    assert_close((errors[0] / errors[1]).log2(), 1.0, 0.3);
}
