//! The exact derivatives of the forces, against central differences of converged runs.

use crate::flow::{Flow, largest};

const MACH: f64 = 0.45;
const ALPHA: f64 = 2.5;

#[track_caller]
fn assert_match_central_differences(keys: &str) {
    let solve = |mach: f64, alpha: f64, more: &str| {
        let mesh = "mesh = { generate = 'aerofoil', naca = '2412', cells = 1200 }";
        let flow = format!("flow.mach = {mach}\nflow.alpha = {alpha}\nsolver.tolerance = 1e-13");
        Flow::solve(&[mesh, &flow, keys, more])
    };
    let exact = solve(MACH, ALPHA, "forces.sensitivities = true");
    // The steps are short enough to cross few of the kinks of |v·n|.
    for (parameter, mach, alpha) in [("mach", 1e-5, 0.0), ("alpha", 0.0, 1e-4)] {
        let [above, below] =
            [1.0, -1.0].map(|sign| solve(MACH + sign * mach, ALPHA + sign * alpha, ""));
        let slope = |force| (force, (above.get(force) - below.get(force)) / (2.0 * (mach + alpha)));
        let slopes = ["cl", "cd", "cm"].map(slope);
        let tolerance = 1e-5 * largest(slopes.map(|(_, slope)| slope.abs()));
        for (force, slope) in slopes {
            exact.has(&format!("sensitivities/d{force}_d{parameter}"), slope, tolerance);
        }
    }
}

#[test]
fn inviscid_sensitivities_match_central_differences_at_first_order() {
    assert_match_central_differences("");
}

#[test]
fn inviscid_sensitivities_match_central_differences_at_second_order() {
    assert_match_central_differences("scheme.order = 2");
}

#[test]
fn viscous_sensitivities_match_central_differences_at_first_order() {
    assert_match_central_differences("flow.reynolds = 200");
}

#[test]
fn viscous_sensitivities_match_central_differences_at_second_order() {
    assert_match_central_differences("flow.reynolds = 200\nscheme.order = 2");
}

#[test]
fn sensitivities_follow_an_isothermal_walls_temperature() {
    let wall = "boundaries.airfoil = { type = 'isothermal-wall', temperature = 1.2 }";
    assert_match_central_differences(&format!("flow.reynolds = 200\n{wall}"));
}
