//! Second order against theory, other solvers and published results.

use crate::all_speed::SECOND;
use crate::convergence::{FLAT_PLATE, SPHERE};
use crate::first_order::{
    BLUNT_BODY, LAMINAR, RAMP_CP, TRANSONIC, WEDGE, WING, assert_forces_of_sweep_theory,
    assert_oblique_shock_pressure, assert_pitot_pressure,
};
use crate::flow::{Flow, NO_SLIP_AEROFOIL, SLIP_AEROFOIL, largest, real_mesh};
use crate::support::assert_close;
use crate::twins;

#[track_caller]
fn assert_su2s_transonic_forces(mesh: &str) {
    Flow::solve(&[mesh, TRANSONIC, SLIP_AEROFOIL, SECOND])
        .has_between("cl", 0.325, 0.345)
        .has_between("cd", 0.0210, 0.0235);
}

#[test]
fn transonic_forces_are_near_those_of_su2s_two_schemes() {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    assert_su2s_transonic_forces(&mesh);
}

#[test]
fn transonic_forces_on_a_generated_mesh_are_near_those_of_su2s_two_schemes() {
    assert_su2s_transonic_forces(&twins::aerofoil(10_000));
}

#[track_caller]
fn assert_no_subsonic_drag(mesh: &str) {
    let flow = "flow = { mach = 0.5, alpha = 1.25 }";
    Flow::solve(&[mesh, flow, SLIP_AEROFOIL, SECOND]).has("cd", 0.0, 0.001);
}

#[test]
fn subsonic_inviscid_flow_has_almost_no_drag() {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    assert_no_subsonic_drag(&mesh);
}

#[test]
fn subsonic_inviscid_flow_on_a_generated_mesh_has_almost_no_drag() {
    assert_no_subsonic_drag(&twins::aerofoil(4000));
}

#[track_caller]
fn assert_gamm_forces(isotropic: &str, hybrid: &str) {
    let isotropic = Flow::solve(&[isotropic, LAMINAR, NO_SLIP_AEROFOIL, SECOND]);
    isotropic.has_between("cl", 0.415, 0.483).has_between("cd", 0.243, 0.287);
    Flow::solve(&[hybrid, LAMINAR, NO_SLIP_AEROFOIL, SECOND])
        .has_about("cl", isotropic.get("cl"), 0.07)
        .has_about("cd", isotropic.get("cd"), 0.07);
}

#[test]
fn laminar_forces_are_inside_the_gamm_workshops_ranges_on_two_kinds_of_mesh() {
    let (Some(isotropic), Some(hybrid)) = (real_mesh("naca0012-15k"), real_mesh("naca0012-hybrid"))
    else {
        return;
    };
    assert_gamm_forces(&isotropic, &hybrid);
}

#[test]
fn laminar_forces_are_inside_the_gamm_workshops_ranges_on_two_kinds_of_generated_mesh() {
    assert_gamm_forces(&twins::aerofoil(8000), twins::HYBRID);
}

#[track_caller]
fn assert_oblique_shock_hardly_overshoots(mesh: &str) {
    let flow = Flow::solve(&[mesh, WEDGE, SECOND]);
    assert_oblique_shock_pressure(&flow);
    // The cells are about 0.02 high.
    let cells = flow.centres().into_iter().zip(flow.field("pressure"));
    let on_line = cells.filter(|([_, y, _], _)| (y - 0.5).abs() < 0.011);
    let (ahead, jump) = (1.0 / (1.4 * 4.0), RAMP_CP / 2.0);
    let parts: Vec<_> = on_line.map(|(_, pressure)| (pressure - ahead) / jump).collect();
    assert_close(largest(parts.iter().copied()), 1.0, 0.02);
    assert_close(largest(parts.iter().map(|part| -part)), 0.0, 0.02);
}

#[test]
fn an_oblique_shock_overshoots_by_less_than_two_per_cent() {
    let Some(mesh) = real_mesh("wedge") else {
        return;
    };
    assert_oblique_shock_hardly_overshoots(&mesh);
}

#[test]
fn an_oblique_shock_on_a_generated_wedge_overshoots_by_less_than_two_per_cent() {
    assert_oblique_shock_hardly_overshoots(&twins::wedge());
}

#[test]
fn a_bow_shock_keeps_density_and_pressure_positive_and_gives_the_pitot_pressure() {
    let Some(mesh) = real_mesh("blunt-body") else {
        return;
    };
    assert_pitot_pressure(&Flow::solve(&[&mesh, BLUNT_BODY, SECOND]));
}

#[test]
fn a_bow_shock_on_a_generated_mesh_stays_positive_and_gives_the_pitot_pressure() {
    assert_pitot_pressure(&Flow::solve(&[&twins::blunt_body(), BLUNT_BODY, SECOND]));
}

#[test]
fn every_flux_converges_at_a_shock_to_much_the_same_forces() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 6000 }";
    for flux in ["lax-friedrichs", "roe", "hll", "hllem", "all-speed"] {
        // SU2 has 0.337 and 0.0221 on a mesh 15 times as large. First order gives a Cd over 0.03.
        Flow::solve(&[mesh, TRANSONIC, SECOND, &format!("scheme.flux = '{flux}'")])
            .has_about("cl", 0.337, 0.15)
            .has_about("cd", 0.0221, 0.15);
    }
}

#[track_caller]
fn assert_blasius_friction(mesh: &str) {
    const LENGTH: f64 = 0.3048;
    let flow = Flow::solve(&[mesh, FLAT_PLATE, SECOND]);
    for (x, cf) in flow.on_walls("cf", 0.1 * LENGTH, 0.9 * LENGTH) {
        assert_close(cf * (1.3e6 * x / LENGTH).sqrt(), 0.664, 0.02 * 0.664);
    }
}

#[test]
fn flat_plate_friction_matches_blasius() {
    let Some(mesh) = real_mesh("flat-plate") else {
        return;
    };
    assert_blasius_friction(&mesh);
}

#[test]
fn a_generated_flat_plates_friction_matches_blasius() {
    assert_blasius_friction(&twins::flat_plate());
}

#[test]
fn a_thin_boundary_layer_has_swanson_and_langers_drag() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 16000, far_field = 100, wake_refinement = 4, \
                first_height = 6e-4, growth = 1.17 }";
    Flow::solve(&[mesh, "flow = { mach = 0.5, reynolds = 5000 }", SECOND])
        .has_about("cd", 0.0556, 0.03);
}

#[test]
fn cylinder_drag_matches_published_values_at_re_20_and_40() {
    let mesh = "mesh = { generate = 'cylinder', cells = 10000, far_field = 50 }";
    for (reynolds, cd) in [(20, 2.03), (40, 1.51)] {
        let flow = format!("flow = {{ mach = 0.1, reynolds = {reynolds} }}");
        Flow::solve(&[mesh, &flow, SECOND]).has_about("cd", cd, 0.03);
    }
}

/// Schiller and Naumann's fit to measurements at Re 100, which is good to about 5%.
fn standard_sphere_drag() -> f64 {
    24.0 / 100.0 * (1.0 + 0.15 * 100_f64.powf(0.687))
}

#[test]
fn second_order_brings_sphere_drag_nearer_to_the_standard_curve() {
    let Some(mesh) = real_mesh("sphere-slice") else {
        return;
    };
    // The mesh is too coarse to reach it: SU2 at second order gives 1.68.
    let first = Flow::solve(&[&mesh, SPHERE]).get("cd");
    Flow::solve(&[&mesh, SPHERE, SECOND]).has_between("cd", 0.95 * standard_sphere_drag(), first);
}

#[test]
fn a_generated_spheres_drag_is_on_the_standard_curve() {
    Flow::solve(&[&twins::sphere_slice(), SPHERE, SECOND]).has_about(
        "cd",
        standard_sphere_drag(),
        0.05,
    );
}

/// SU2 has Cl 0.279 and Cd 0.0113 on this mesh. Its few cells round the leading edge give fcfv the
/// extra drag that docs/method.md states.
#[test]
fn the_onera_wing_has_su2s_lift_and_its_known_drag() {
    let Some(mesh) = real_mesh("onera-m6-coarse") else {
        return;
    };
    Flow::solve(&[&mesh, &WING.replace("hll", "all-speed"), SECOND])
        .has_about("cl", 0.279, 0.02)
        .has("cd", 0.0154, 0.0002);
}

#[test]
fn a_swept_ramp_has_the_forces_of_sweep_theory() {
    assert_forces_of_sweep_theory(SECOND);
}

#[test]
fn a_generated_onera_wing_lifts_symmetrically_and_has_less_drag_at_second_order() {
    let mesh = twins::onera_wing();
    let first = Flow::solve(&[&mesh, WING]);
    let second = Flow::solve(&[&mesh, &WING.replace("hll", "all-speed"), SECOND]);
    // SU2 has this drag on 50 times as many cells.
    second.has_between("cd", 0.0113, first.get("cd"));
    // The wing is symmetric about z = 0.
    Flow::solve(&[&mesh, &WING.replace("3.06", "-3.06")]).has("cl", -first.get("cl"), 1e-7).has(
        "cd",
        first.get("cd"),
        1e-7,
    );
    assert!(first.get("cl") > 0.0 && second.get("cl") > 0.0, "{}{}", first.story, second.story);
}
