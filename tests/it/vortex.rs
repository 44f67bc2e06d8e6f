//! The far field's vortex, against Vassberg and Jameson's (2010) NACA 0012.

use crate::all_speed::SECOND;
use crate::flow::Flow;
use crate::support::{AEROFOIL, Sandbox};

const VORTEX: &str = "boundaries.farfield = { type = 'far-field', vortex = true }";

fn aerofoil(cells: usize, far_field: usize, lines: &[&str]) -> Flow {
    let mesh =
        format!("mesh = {{ generate = 'aerofoil', cells = {cells}, far_field = {far_field} }}");
    Flow::solve(&[&[&mesh, SECOND], lines].concat())
}

#[test]
fn with_a_vortex_subsonic_lift_does_not_depend_on_the_size_of_the_domain() {
    let flow = "flow = { mach = 0.5, alpha = 1.25 }";
    aerofoil(10_000, 150, &[flow]).has_about("cl", 0.180, 0.015).has("cd", 0.0, 2e-4);
    let [near, far] = [5, 50].map(|chords| aerofoil(10_000, chords, &[flow, VORTEX]));
    near.has_about("cl", 0.180, 0.015).has_about("cl", far.get("cl"), 0.005).has("cd", 0.0, 2e-4);
    aerofoil(10_000, 5, &[flow]).has_between("cl", 0.0, 0.95 * 0.180);
}

#[test]
fn transonic_forces_are_the_published_ones_far_away_or_with_a_vortex() {
    let flow = "flow = { mach = 0.8, alpha = 1.25 }";
    aerofoil(20_000, 150, &[flow])
        .has_between("cl", 0.348, 0.356)
        .has_between("cd", 0.0225, 0.0227);
    // The vortex stands in for the lift alone. So near a boundary feels the thickness too.
    aerofoil(20_000, 10, &[flow, VORTEX])
        .has_between("cl", 0.348, 0.356)
        .has_about("cd", 0.0226, 0.01);
    aerofoil(20_000, 10, &["flow.mach = 0.8", VORTEX]).has_about("cd", 0.00834, 0.01);
}

#[test]
fn a_vortex_is_refused_where_there_can_be_none() {
    let run = |mesh: &str, more: &str| {
        let case = format!(
            "mesh = {{ generate = '{mesh}', divisions = 2 }}\n{more}\n{}",
            VORTEX.replace("farfield", "left")
        );
        Sandbox::with_case(&case).fcfv("run case.toml --quiet")
    };
    run("cube", "flow.mach = 0.5").refuses("plane flow");
    run("square", "flow.mach = 0.5\nboundaries.top = 'symmetry'").refuses("has no vortex far away");
    assert!(run("square", "flow.mach = 2").exits(0).stderr.contains("no effect"));
}

#[test]
fn newton_is_exact_with_a_vortex_at_either_order_and_with_either_default_flux() {
    let sandbox = Sandbox::with_case(&format!("{VORTEX}\n{AEROFOIL}"));
    for scheme in ["scheme.order=1", "scheme.order=2", "scheme.flux=all-speed"] {
        sandbox.fcfv(&format!("verify case.toml --quiet --threads 1 --set {scheme}")).exits(0);
    }
}
