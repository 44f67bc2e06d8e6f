//! Several processes give what one does.
//!
//! They need `mpirun`, and a program with the feature `mpi`: this build's, or the one that `FCFV_MPI` names.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Outcome, Sandbox, assert_close, is_present};

const TRANSONIC: &str = "mesh = { generate = 'aerofoil', cells = 600 }
    flow = { mach = 0.75, alpha = 1.25 }
    boundaries.farfield = { type = 'far-field', vortex = true }
    scheme.order = 2";

const SQUARE: &str = "mesh = { generate = 'square', shape = 'triangle', divisions = 12 }";

fn program() -> Option<PathBuf> {
    let own = cfg!(feature = "mpi").then(|| env!("CARGO_BIN_EXE_fcfv").into());
    let program = own.or_else(|| std::env::var_os("FCFV_MPI")).map(PathBuf::from);
    let is_there = program.is_some() && Command::new("mpirun").arg("--version").output().is_ok();
    program.filter(|_| is_present("mpirun, or a program with the feature mpi,", is_there))
}

/// Each rank leaves its process's number in a file.
fn launch(sandbox: &Sandbox, ranks: usize, arguments: &str) -> Option<Command> {
    let (program, mut command) = (program()?, Command::new("mpirun"));
    command.current_dir(sandbox.path("")).stdin(Stdio::null());
    command
        .envs(["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"].map(|name| (name, "1")));
    command.args(
        "--oversubscribe --bind-to none --timeout 900 --mca mpi_yield_when_idle 1 -n".split(' '),
    );
    command.arg(ranks.to_string()).args([
        "sh",
        "-c",
        r#"echo $$ >rank-$OMPI_COMM_WORLD_RANK; exec "$0" "$@""#,
    ]);
    command.arg(program).args(arguments.split_whitespace());
    Some(command)
}

fn on_ranks(sandbox: &Sandbox, ranks: usize, arguments: &str) -> Option<Outcome> {
    launch(sandbox, ranks, arguments).map(|mut command| Outcome::of(&mut command))
}

/// Leaves the results in `one` and `many`.
#[track_caller]
fn assert_agrees(case: &str, ranks: usize, command: &str) -> Option<Sandbox> {
    let sandbox = Sandbox::with_case(case);
    let many = on_ranks(&sandbox, ranks, &format!("{command} case.toml --out many"))?.exits(0);
    assert_eq!(many.stdout.matches("report:").count(), 1);
    sandbox.fcfv(&format!("{command} case.toml --out one")).exits(0);
    for key in ["cl", "cd", "cm", "alpha", "min_density", "min_pressure"] {
        let [many, one] = ["many", "one"].map(|folder| sandbox.figure(folder, key));
        assert_close(many, one, 1e-8 * one.abs().max(1.0));
    }
    assert!(sandbox.snapshot("many").keys().eq(sandbox.snapshot("one").keys()));
    Some(sandbox)
}

#[test]
fn the_papers_scheme_agrees_and_its_restart_file_opens_on_other_ranks() {
    let case =
        "mesh = { generate = 'aerofoil', cells = 2100 } \n flow = { mach = 0.8, alpha = 1.25 }";
    let Some(sandbox) = assert_agrees(case, 2, "run") else { return };
    on_ranks(&sandbox, 3, "run case.toml --restart many --out again").unwrap().exits(0);
    assert_eq!(sandbox.figure("again", "newton_steps"), 0.0);
}

#[test]
fn gradients_agree_with_a_vortex_that_spans_the_ranks() {
    let Some(sandbox) = assert_agrees(TRANSONIC, 3, "adjoint") else { return };
    for column in ["dcl_dx", "dcd_dy", "dcm_dy"] {
        let [many, one] =
            ["many", "one"].map(|it| sandbox.numbers(&format!("{it}/gradient.csv"), column));
        many.iter().zip(&one).for_each(|(many, one)| assert_close(*many, *one, 1e-7));
    }
}

#[test]
fn a_turbulent_flow_between_periodic_sides_agrees() {
    let case = format!(
        "{SQUARE}
        flow = {{ mach = 0.3, reynolds = 500, turbulence = 'spalart-allmaras' }}
        [boundaries]
        left = {{ type = 'periodic', to = 'right' }}
        bottom = 'isothermal-wall'
        top = {{ type = 'isothermal-wall', velocity = [1, 0] }}"
    );
    assert_agrees(&case, 3, "run");
}

#[test]
fn a_flow_in_space_agrees_with_threads_in_each_rank() {
    let case =
        "mesh = { generate = 'cube', shape = 'tetrahedron', divisions = 4, distorted = true }
        flow = { mach = 0.4, alpha = -10 }
        forces.lift_axis = 'y'
        scheme.order = 2
        boundaries.bottom = 'slip-wall'";
    assert_agrees(case, 2, "run --threads 2");
}

#[test]
fn a_flow_in_time_agrees() {
    let case = format!(
        "{SQUARE}
        flow.mach = 0.5
        boundaries.bottom = 'slip-wall'
        initial.density = '1 + 0.2 * x * y'
        initial.velocity = [1, '0.1 * x']
        solver.tolerance = 1e-9
        time = {{ end = 0.04, step = 0.01, write_every = 0.02 }}"
    );
    assert_agrees(&case, 2, "run");
}

#[test]
fn bad_input_gives_one_message() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    sandbox.write("taken", "a file");
    for (arguments, reason) in [
        ("run case.toml --set flow.mach=-1", "error: flow.mach"),
        ("run case.toml --out taken", "cannot write to the output folder"),
        ("sweep case.toml --vary flow.alpha=1,2", "only `run` and `adjoint`"),
    ] {
        let Some(outcome) = on_ranks(&sandbox, 3, arguments) else { return };
        assert_eq!(outcome.exits(2).stderr.matches(reason).count(), 1, "{arguments}");
    }
}

#[test]
fn a_rank_that_dies_ends_the_job_and_leaves_the_checkpoint_whole() {
    let case = format!(
        "{SQUARE} \n flow.mach = 0.5 \n solver.checkpoint_seconds = 0 \n initial.density = '1 + x'"
    );
    let sandbox = Sandbox::with_case(&case);
    let endless = "run case.toml --out out --set time.end=1e4 --set time.step=0.01";
    let Some(mut command) = launch(&sandbox, 2, endless) else { return };
    let mut job = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("out/restart.fcfv").exists() {
        assert!(job.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(50));
    }
    Command::new("sh")
        .args(["-c", "kill -9 $(cat rank-1)"])
        .current_dir(sandbox.path(""))
        .status()
        .unwrap();
    assert!(!job.wait().unwrap().success());
    sandbox.fcfv("run case.toml --restart out --out steady").exits(0);
}
