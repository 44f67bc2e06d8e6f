//! The paper's scheme on real meshes and their twins, against theory and an independent implementation of it.

use crate::flow::{Flow, SLIP_AEROFOIL, largest, real_mesh};
use crate::support::assert_close;
use crate::twins;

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

/// The value on a mesh with no error, from two whose cells differ in size by a factor of two.
fn extrapolated([coarse, fine]: &[Flow; 2], key: &str) -> f64 {
    2.0 * fine.get(key) - coarse.get(key)
}

#[test]
fn the_papers_fluxes_rank_as_in_the_paper_and_tend_to_su2s_transonic_forces() {
    const SU2: [(&str, f64); 2] = [("cl", 0.337), ("cd", 0.0221)];
    let [lax_friedrichs, roe, hll, hllem] = ["lax-friedrichs", "roe", "hll", "hllem"].map(|flux| {
        let scheme = format!("scheme.flux = '{flux}'");
        [2500, 10_000].map(|cells| {
            let flow = Flow::solve(&[
                &format!("mesh = {{ generate = 'aerofoil', cells = {cells} }}"),
                TRANSONIC,
                &scheme,
            ]);
            flow.has_between("newton_steps", 1.0, 60.0);
            flow
        })
    });
    for (key, su2) in SU2 {
        for flows in [&roe, &hll, &hllem] {
            assert_close(extrapolated(flows, key), su2, 0.05 * su2);
        }
        // Lax-Friedrichs is not yet asymptotic.
        let [coarse, fine] = lax_friedrichs.each_ref().map(|flow| (flow.get(key) - su2).abs());
        assert!(fine < coarse && fine > (hll[1].get(key) - su2).abs(), "{key}: {coarse}, {fine}");
    }
    // The paper's Cd are 0.0222 with Roe, 0.0223 with HLLEM and 0.0236 with HLL.
    let drags = [roe, hllem, hll].map(|[_, fine]| fine.get("cd"));
    assert!(drags.is_sorted_by(|a, b| a < b), "{drags:?}");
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
fn the_papers_wave_speed_gives_forces_near_those_of_davis_but_not_the_same() {
    let mesh = twins::aerofoil(6000);
    let davis = Flow::solve(&[&mesh, TRANSONIC]);
    let paper = Flow::solve(&[&mesh, TRANSONIC, "scheme.wave_speed = 'trace'"]);
    paper.has_about("cl", davis.get("cl"), 0.02).has_about("cd", davis.get("cd"), 0.02);
    // Two solves of the same equations agree to 1e-7.
    assert!((paper.get("cl") - davis.get("cl")).abs() > 1e-5, "{}", paper.story);
}

#[track_caller]
fn solve_subsonic_flow_quadratically(mesh: &str) -> Flow {
    let case = "flow = { mach = 0.5, alpha = 1.25 }\nsolver.linear_tolerance = 1e-8";
    let flow = Flow::solve(&[mesh, case, SLIP_AEROFOIL]);
    // Round-off may cut the last step short, so the one before it counts too.
    let residuals = flow.history("residual");
    let order = |r: &[f64]| (r[2] / r[1]).ln() / (r[1] / r[0]).ln();
    let order = largest(residuals.windows(3).rev().take(2).map(order));
    assert!(order >= 1.8, "order {order} in {residuals:?}");
    flow
}

#[test]
fn subsonic_flow_has_the_known_forces_and_converges_quadratically() {
    let Some(mesh) = real_mesh("naca0012-inviscid") else {
        return;
    };
    solve_subsonic_flow_quadratically(&mesh).has("cl", 0.156, 0.004).has("cd", 0.0096, 0.0006);
}

#[test]
fn subsonic_flow_converges_quadratically_and_tends_to_no_drag() {
    let flows = [4000, 16_000].map(|cells| {
        let mesh = format!("mesh = {{ generate = 'aerofoil', cells = {cells}, far_field = 150 }}");
        solve_subsonic_flow_quadratically(&mesh)
    });
    assert_close(extrapolated(&flows, "cd"), 0.0, 0.001);
    // Vassberg and Jameson (2010), whose far field is as far.
    assert_close(extrapolated(&flows, "cl"), 0.180, 0.05 * 0.180);
}

#[test]
fn wedge_pressure_matches_oblique_shock_theory() {
    let Some(mesh) = real_mesh("wedge") else {
        return;
    };
    assert_oblique_shock_pressure(&Flow::solve(&[&mesh, WEDGE]));
}

#[test]
fn a_generated_wedges_pressure_matches_oblique_shock_theory() {
    assert_oblique_shock_pressure(&Flow::solve(&[&twins::wedge(), WEDGE]));
}

#[test]
fn blunt_body_pressure_matches_rayleighs_pitot_formula() {
    let Some(mesh) = real_mesh("blunt-body") else {
        return;
    };
    assert_pitot_pressure(&Flow::solve(&[&mesh, BLUNT_BODY]));
}

#[test]
fn a_generated_blunt_bodys_pressure_matches_rayleighs_pitot_formula() {
    assert_pitot_pressure(&Flow::solve(&[&twins::blunt_body(), BLUNT_BODY]));
}

/// First order is far from converged on any small mesh, but its error must halve with the cells' size.
#[test]
fn laminar_lift_extrapolates_into_the_gamm_workshops_range() {
    let flows = [8000, 32_000].map(|cells| {
        Flow::solve(&[
            &format!("mesh = {{ generate = 'aerofoil', cells = {cells}, wake_angle = 10 }}"),
            LAMINAR,
        ])
    });
    let [cl, cd] = ["cl", "cd"].map(|key| extrapolated(&flows, key));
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

/// The flow at Mach 0.1, whose drag must be that at Mach 0.01.
#[track_caller]
fn solve_slow_cylinder(mesh: &str, reynolds: f64) -> Flow {
    let walls = "boundaries = { cylinder = 'adiabatic-wall', farfield = 'far-field' }";
    let [fast, slow] = [0.1, 0.01].map(|mach| {
        Flow::solve(&[mesh, walls, &format!("flow = {{ mach = {mach}, reynolds = {reynolds} }}")])
    });
    slow.has_about("cd", fast.get("cd"), 0.01);
    fast
}

#[test]
fn cylinder_drag_is_the_same_at_mach_0_1_and_0_01() {
    let Some(mesh) = real_mesh("cylinder") else {
        return;
    };
    solve_slow_cylinder(&mesh, 30.0).has_about("cd", 1.86, 0.02);
}

#[test]
fn a_generated_cylinders_drag_is_the_same_at_mach_0_1_and_0_01_and_tends_to_the_published_one() {
    let mesh =
        |cells| format!("mesh = {{ generate = 'cylinder', cells = {cells}, far_field = 50 }}");
    let coarse = Flow::solve(&[&mesh(3000), "flow = { mach = 0.1, reynolds = 20 }"]);
    let fine = solve_slow_cylinder(&mesh(12_000), 20.0);
    // Dennis and Chang (1970).
    assert_close(extrapolated(&[coarse, fine], "cd"), 2.05, 0.02 * 2.05);
}

#[test]
fn the_onera_wing_has_the_known_forces() {
    let Some(mesh) = real_mesh("onera-m6-coarse") else {
        return;
    };
    Flow::solve(&[&mesh, WING]).has("cl", 0.28, 0.015).has("cd", 0.03, 0.005);
}

/// A swept wing feels only the part of the stream that is normal to its leading edge.
#[track_caller]
pub fn assert_forces_of_sweep_theory(scheme: &str) {
    let cos = 30_f64.to_radians().cos();
    let case = "forces = { boundaries = ['panel'], area = 0.6 }
        boundaries = { panel = 'slip-wall', wing = 'slip-wall', symmetry = 'symmetry', farfield = 'far-field' }";
    let cp = RAMP_CP * cos * cos;
    Flow::solve(&[&twins::swept_ramp(), &format!("flow.mach = {}", 2.0 / cos), case, scheme])
        .has_about("cl", -cp, 0.01)
        .has_about("cd", cp * 10_f64.to_radians().tan() * cos, 0.01);
}

#[test]
fn a_swept_ramp_has_the_forces_of_sweep_theory() {
    assert_forces_of_sweep_theory("scheme.flux = 'hll'");
}
