//! Fluxes and exact solutions from outside the crate, and the examples of them.

#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/exact_solution.rs"]
mod exact_solution;
#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/steger_warming.rs"]
mod steger_warming;
#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/swanson_turkel.rs"]
mod swanson_turkel;

use std::process::ExitCode;

use fcfv::{Case, Conserved, ExactSolution, Flux, Scalar, States, Summary};

use crate::support::{AEROFOIL, assert_close};
use crate::verify::verify_with;

const TRANSONIC: &str =
    "[mesh]\ngenerate = 'aerofoil'\ncells = 1500\n[flow]\nmach = 0.8\nalpha = 1.25\n";

#[track_caller]
fn solved(case: Case) -> Summary {
    let solution = case.set("solver.tolerance", 1e-12).solve().unwrap();
    assert!(solution.summary().converged);
    solution.summary().clone()
}

#[track_caller]
fn assert_same_forces(case: &Case, fluxes: [&str; 2], tolerance: f64) {
    let [a, b] = fluxes.map(|flux| solved(case.clone().set("scheme.flux", flux)));
    for (a, b) in [(a.cl, b.cl), (a.cd, b.cd), (a.cm, b.cm)] {
        assert_close(a, b, tolerance);
    }
}

#[test]
fn the_formula_for_lax_friedrichs_gives_the_built_in_answer() {
    let tau = "'abs(vn) + c'";
    let formulas = format!("[fluxes.mine]\nslow = {tau}\nshear = {tau}\nfast = {tau}");
    let case = Case::parse(&format!("{TRANSONIC}{formulas}")).unwrap();
    assert_same_forces(&case, ["mine", "lax-friedrichs"], 1e-9);
}

/// Roe's flux with the default entropy fix, written out in full.
struct GeneralRoe;

impl Flux for GeneralRoe {
    fn hybrid<S: Scalar>(&self, states: &States<S>) -> Option<Conserved<S>> {
        let speeds = states.face().trace.wave_speeds();
        let tau = speeds.map(|speed| speed.abs().max(S::from(0.15)));
        let central = states.gas.euler_flux(&states.trace, &states.normal);
        Some(central + states.scale_waves(tau, &(states.cell - states.trace)))
    }
}

#[test]
fn roe_in_the_general_form_gives_the_built_in_answer() {
    let case = Case::parse(AEROFOIL).unwrap().with_flux("mine", GeneralRoe);
    // The solver adds its floor on τ to the general form, which is 1e-5 of the damping.
    assert_same_forces(&case, ["mine", "roe"], 1e-5);
}

#[test]
fn the_example_fluxes_converge_on_the_transonic_aerofoil_and_pass_verification() {
    for (status, record, _) in [
        verify_with(swanson_turkel::SwansonTurkel, TRANSONIC),
        verify_with(steger_warming::StegerWarming, TRANSONIC),
    ] {
        assert_eq!(status, ExitCode::SUCCESS, "{record}");
        assert!(record["newton_order"].as_f64() >= Some(1.8), "{record}");
    }
}

#[track_caller]
pub fn assert_approached_at_first_order(solution: impl ExactSolution) {
    let case = "mesh.generate = 'square'\n[flow]\nexact = 'vortex'\nmach = 0.5\nreynolds = 100";
    let case = Case::parse(case).unwrap().with_exact_solution("vortex", solution);
    let [coarse, fine] = [16, 32].map(|divisions| {
        let summary = solved(case.clone().set("mesh.divisions", divisions));
        summary.errors.unwrap().momentum
    });
    assert_close((coarse / fine).log2(), 1.0, 0.2);
}

#[test]
fn the_example_solution_is_approached_at_first_order() {
    assert_approached_at_first_order(exact_solution::Vortex);
}
