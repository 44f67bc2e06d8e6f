//! Programs written for the release 730303a still compile and work.
//!
//! The files in `tests/released` are that release's examples. Never edit them: a change that needs
//! it breaks users' programs too.

#[allow(dead_code, reason = "an example has its own main")]
#[path = "../released/exact_solution.rs"]
#[rustfmt::skip]
mod exact_solution;
#[allow(dead_code, reason = "an example has its own main")]
#[path = "../released/steger_warming.rs"]
#[rustfmt::skip]
mod steger_warming;
#[allow(dead_code, reason = "an example has its own main")]
#[path = "../released/swanson_turkel.rs"]
#[rustfmt::skip]
mod swanson_turkel;

/// A `main` is private to its file. So the `println!` in it also lends it out, as `Solve::main`.
macro_rules! println {
    ($($words:tt)*) => {
        impl super::Solve {
            pub fn main() -> fcfv::Result<()> {
                main()
            }
        }
        std::println!($($words)*)
    };
}

#[allow(non_local_definitions, reason = "it is the only way to reach main")]
#[path = "../released/solve.rs"]
#[rustfmt::skip]
mod solve;

use std::process::{Command, ExitCode};

use fcfv::{Cli, Flux};

use crate::first_order::{WEDGE, assert_oblique_shock_pressure};
use crate::flow::Flow;
use crate::fluxes::assert_approached_at_first_order;
use crate::support::{Outcome, Sandbox, assert_close};
use crate::twins;

struct Solve;

/// Runs the whole program with one more flux, as the examples do.
#[track_caller]
fn assert_ramp_pressure(flux: impl Flux) {
    let mesh = twins::wedge();
    let sandbox = Sandbox::with_case(&[&mesh, WEDGE, "scheme.flux = 'mine'"].join("\n"));
    let words = "fcfv run --quiet --out".split(' ').map(Into::into);
    let arguments = words.chain(["out", "case.toml"].map(|name| sandbox.path(name)));
    assert_eq!(Cli::new().flux("mine", flux).run_with(arguments), ExitCode::SUCCESS);
    assert_oblique_shock_pressure(&Flow::written_in(sandbox).converged());
}

#[test]
fn the_released_simple_flux_gives_the_pressure_of_oblique_shock_theory() {
    assert_ramp_pressure(swanson_turkel::SwansonTurkel);
}

#[test]
fn the_released_general_flux_gives_the_pressure_of_oblique_shock_theory() {
    assert_ramp_pressure(steger_warming::StegerWarming);
}

#[test]
fn the_released_solution_is_approached_at_first_order() {
    assert_approached_at_first_order(exact_solution::Vortex);
}

/// It writes below its working folder, so this test runs itself again in a scratch one.
#[test]
fn the_released_program_solves_its_aerofoil_and_writes_a_report() {
    const NAME: &str = "released::the_released_program_solves_its_aerofoil_and_writes_a_report";
    const INSIDE: &str = "FCFV_TEST_IN_SANDBOX";
    if std::env::var_os(INSIDE).is_some() {
        return Solve::main().unwrap();
    }
    let sandbox = Sandbox::new();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([NAME, "--exact", "--nocapture"]).env(INSIDE, "1").env("RAYON_NUM_THREADS", "1");
    let printed = Outcome::of(command.current_dir(sandbox.path(""))).exits(0).stdout;
    let [cl, cd] = ["cl", "cd"].map(|key| sandbox.figure("results/solve", key));
    assert!(printed.contains(&format!("converged: true, Cl = {cl:.4}, Cd = {cd:.4}")), "{printed}");
    // The paper has this lift on a mesh with cells of half the size.
    assert_close(cl, 0.313, 0.05 * 0.313);
    assert!(sandbox.read("results/solve/report.html").contains("</html>"));
}
