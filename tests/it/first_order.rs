//! The paper's scheme on real meshes, against theory and an independent implementation of it.

use crate::flow::{Flow, SLIP_AEROFOIL, largest, real_mesh};
use crate::support::assert_close;

pub const TRANSONIC: &str = "flow = { mach = 0.8, alpha = 1.25 }";
pub const LAMINAR: &str = "flow = { mach = 0.8, alpha = 10, reynolds = 500 }";
pub const WEDGE: &str = "flow.mach = 2
    boundaries = { inlet = 'far-field', outlet = 'far-field', upper = 'far-field', lower = 'slip-wall' }";
pub const BLUNT_BODY: &str = "flow.mach = 4
    scheme.flux = 'hll'
    boundaries = { far = 'far-field', wall = 'slip-wall' }";
pub const WING: &str = "flow = { mach = 0.84, alpha = 3.06 }
    scheme.flux = 'hll'
    forces.area = 1.15315
    boundaries = { wing = 'slip-wall', symmetry = 'symmetry', farfield = 'far-field' }";

/// Behind the oblique shock of a 10° ramp at Mach 2.
pub const RAMP_CP: f64 = 0.2523;

/// At the stagnation point at Mach 4, by Rayleigh's pitot formula.
pub const PITOT_CP: f64 = 1.792;

/// The ramp begins at x = 0.5.
#[track_caller]
pub fn assert_oblique_shock_pressure(flow: &Flow) {
    for (_, cp) in flow.on_walls("cp", 0.9, 1.5) {
        assert_close(cp, RAMP_CP, 0.01 * RAMP_CP);
    }
}

#[track_caller]
pub fn assert_pitot_pressure(flow: &Flow) {
    let peak = largest(flow.on_walls("cp", -1.0, 1.0).iter().map(|face| face.1));
    assert_close(peak, PITOT_CP, 0.02 * PITOT_CP);
}

#[track_caller]
fn assert_transonic_forces(scheme: &str, cl: f64, cd: f64) {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    Flow::solve(&[&mesh, TRANSONIC, SLIP_AEROFOIL, scheme])
        .has("cl", cl, 0.004)
        .has("cd", cd, 0.0006)
        .has_between("newton_steps", 1.0, 60.0);
}

#[test]
fn lax_friedrichs_gives_the_known_transonic_forces() {
    assert_transonic_forces("scheme.flux = 'lax-friedrichs'", 0.188, 0.0505);
}

#[test]
fn roe_gives_the_known_transonic_forces() {
    assert_transonic_forces("scheme.flux = 'roe'", 0.303, 0.0304);
}

#[test]
fn hll_gives_the_known_transonic_forces() {
    assert_transonic_forces("scheme.flux = 'hll'", 0.311, 0.0343);
}

#[test]
fn hllem_gives_the_known_transonic_forces() {
    assert_transonic_forces("scheme.flux = 'hllem'", 0.312, 0.0311);
}

#[test]
fn the_papers_wave_speed_gives_its_own_transonic_forces() {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    // Davis's estimate gives Cl 0.3117, so a solve that stopped short in its continuation fails.
    Flow::solve(&[&mesh, TRANSONIC, SLIP_AEROFOIL, "scheme.wave_speed = 'trace'"])
        .has("cl", 0.3142, 0.001)
        .has("cd", 0.0312, 0.0003);
}

#[test]
fn subsonic_flow_has_the_known_forces_and_converges_quadratically() {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    let case = "flow = { mach = 0.5, alpha = 1.25 }\nsolver.linear_tolerance = 1e-8";
    let flow = Flow::solve(&[&mesh, case, SLIP_AEROFOIL]);
    flow.has("cl", 0.156, 0.004).has("cd", 0.0096, 0.0006);
    // Round-off may cut the last step short, so the one before it counts too.
    let residuals = flow.history("residual");
    let order = |r: &[f64]| (r[2] / r[1]).ln() / (r[1] / r[0]).ln();
    let order = largest(residuals.windows(3).rev().take(2).map(order));
    assert!(order >= 1.8, "order {order} in {residuals:?}");
}

#[test]
fn wedge_pressure_matches_oblique_shock_theory() {
    let Some(mesh) = real_mesh("wedge") else {
        return;
    };
    assert_oblique_shock_pressure(&Flow::solve(&[&mesh, WEDGE]));
}

#[test]
fn blunt_body_pressure_matches_rayleighs_pitot_formula() {
    let Some(mesh) = real_mesh("blunt-body") else {
        return;
    };
    assert_pitot_pressure(&Flow::solve(&[&mesh, BLUNT_BODY]));
}

/// First order is far from converged on any small mesh, but its error must halve with the cells' size.
#[test]
fn laminar_lift_extrapolates_into_the_gamm_workshops_range() {
    let [coarse, fine] = [8000, 32_000].map(|cells| {
        Flow::solve(&[
            &format!("mesh = {{ generate = 'aerofoil', cells = {cells}, wake_angle = 10 }}"),
            LAMINAR,
        ])
    });
    let [cl, cd] = ["cl", "cd"].map(|key| 2.0 * fine.get(key) - coarse.get(key));
    assert!((0.415..0.483).contains(&cl), "{cl}");
    // The drag is not yet asymptotic, and ends just above the range of 0.243 to 0.287.
    assert_close(cd, 0.288, 0.002);
}

/// The figures are those of the release 730303a, which users may have published.
#[test]
fn the_papers_fluxes_keep_their_forces_to_eight_digits() {
    for (flow, flux, cl, cd) in [
        (TRANSONIC, "lax-friedrichs", 0.1478352164, 0.0671791435),
        (TRANSONIC, "roe", 0.2614276310, 0.0362020415),
        (TRANSONIC, "hll", 0.2567635992, 0.0408432927),
        (TRANSONIC, "hllem", 0.2632773662, 0.0367979097),
        (LAMINAR, "lax-friedrichs", 0.6127983037, 0.3190344869),
        (LAMINAR, "roe", 0.6140672124, 0.3211599243),
        (LAMINAR, "hll", 0.6874113669, 0.3275244172),
        (LAMINAR, "hllem", 0.6057536654, 0.3383163597),
    ] {
        Flow::solve(&[
            "mesh = { generate = 'aerofoil', cells = 3000 }",
            flow,
            &format!("scheme.flux = '{flux}'"),
        ])
        .has_about("cl", cl, 1e-8)
        .has_about("cd", cd, 1e-8);
    }
}

#[test]
fn cylinder_drag_is_the_same_at_mach_0_1_and_0_01() {
    let Some(mesh) = real_mesh("cylinder") else {
        return;
    };
    let walls = "boundaries = { cylinder = 'adiabatic-wall', farfield = 'far-field' }";
    let [fast, slow] = [0.1, 0.01].map(|mach| {
        Flow::solve(&[&mesh, walls, &format!("flow = {{ mach = {mach}, reynolds = 30 }}")])
    });
    fast.has_about("cd", 1.86, 0.02);
    slow.has_about("cd", fast.get("cd"), 0.01);
}

#[test]
fn the_onera_wing_has_the_known_forces() {
    let Some(mesh) = real_mesh("onera-m6-coarse") else {
        return;
    };
    Flow::solve(&[&mesh, WING]).has("cl", 0.28, 0.015).has("cd", 0.03, 0.005);
}
