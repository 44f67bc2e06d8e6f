//! Second order on cells that are thin and curved, whose stretching changes no result.

use std::f64::consts::PI;

use crate::all_speed::SECOND;
use crate::flow::{Flow, NO_SLIP_AEROFOIL, SLIP_AEROFOIL, real_mesh};
use crate::su2_mesh::Su2Mesh;
use crate::twins;
use crate::warnings::HALF;

/// Half a cylinder, whose layers of cells grow evenly from a `first` height.
fn layered(first: f64) -> Su2Mesh {
    const LAYERS: usize = 64;
    const DEPTH: f64 = 14.5;
    let height = |rate: f64, y: f64| DEPTH * (rate * y).exp_m1() / rate.exp_m1();
    let rates = (1..400).map(|k| 0.1 * f64::from(k));
    let rate = rates.into_iter().find(|&rate| height(rate, 1.0 / LAYERS as f64) < first).unwrap();
    Su2Mesh::square(LAYERS).moved(|x, y| {
        let ((sin, cos), radius) = ((PI * (1.0 - x)).sin_cos(), 0.5 + height(rate, y));
        [radius * cos, radius * sin]
    })
}

#[test]
fn a_cylinders_drag_is_the_same_up_to_an_aspect_ratio_of_a_million() {
    let flow = "flow = { mach = 0.1, reynolds = 20 }\nforces.area = 0.5";
    let [round, thin, thinnest] =
        [1e-2, 1e-5, 2.5e-8].map(|first| layered(first).solve(&[flow, SECOND, HALF]));
    // Dennis and Chang (1970).
    round.has_about("cd", 2.05, 0.05);
    for flow in [thin, thinnest] {
        flow.is_sound().has_about("cd", round.get("cd"), 0.02).has_between(
            "newton_steps",
            1.0,
            12.0,
        );
        flow.has_between("krylov_iterations", 1.0, 4.0 * round.get("krylov_iterations"));
    }
}

#[test]
fn inviscid_flow_on_very_thin_cells_has_the_suction_of_potential_flow() {
    let walls = HALF.replace("adiabatic-wall", "slip-wall");
    // Half of the cylinder is lifted by the mean of −Cp = 4 sin²θ − 1 over its diameter.
    layered(2.5e-8).solve(&["flow.mach = 0.05", SECOND, &walls]).has_about("cl", 5.0 / 3.0, 0.03);
}

#[track_caller]
fn assert_forces_of_triangles(c_grid: &str, triangles: &str) {
    let laminar = "flow = { mach = 0.3, alpha = 3, reynolds = 1000 }";
    let [c_grid_flow, other] =
        [c_grid, triangles].map(|mesh| Flow::solve(&[mesh, laminar, NO_SLIP_AEROFOIL, SECOND]));
    c_grid_flow.is_sound().has_about("cl", other.get("cl"), 0.04).has_about(
        "cd",
        other.get("cd"),
        0.03,
    );
    // Potential flow has Cl 0.24 at Mach 0.
    Flow::solve(&[c_grid, "flow = { mach = 0.3, alpha = 2 }", SLIP_AEROFOIL, SECOND])
        .is_sound()
        .has_about("cl", 0.24 / 0.91_f64.sqrt(), 0.02)
        .has("cd", 0.0, 0.001);
}

#[test]
fn nasas_c_grid_gives_the_forces_of_a_mesh_of_triangles() {
    let (Some(c_grid), Some(triangles)) =
        (real_mesh("naca0012-c-grid"), real_mesh("naca0012-hybrid"))
    else {
        return;
    };
    assert_forces_of_triangles(&c_grid, &triangles);
}

#[test]
fn a_generated_c_grid_gives_the_forces_of_a_mesh_of_triangles() {
    assert_forces_of_triangles(&twins::c_grid(), twins::HYBRID);
}
