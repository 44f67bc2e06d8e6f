//! What must not change the answer.

use crate::flow::{Flow, NO_SLIP_AEROFOIL, SLIP_AEROFOIL, largest, real_mesh};
use crate::su2_mesh::Su2Mesh;
use crate::support::{Sandbox, assert_close};
use crate::twins;

/// What two solves of the same equations may differ by, at the default tolerance.
const SAME: f64 = 1e-7;

const INVISCID: [&str; 2] = ["flow.mach = 0.7", SLIP_AEROFOIL];
const VISCOUS: [&str; 2] = ["flow.mach = 0.5\nflow.reynolds = 200", NO_SLIP_AEROFOIL];
const ORDERS: [&str; 2] = ["scheme.order = 1", "scheme.order = 2"];

/// Inviscid and viscous flow at both orders.
fn cases() -> Vec<String> {
    let at_orders = |[flow, walls]: [&str; 2]| ORDERS.map(|order| [flow, walls, order].join("\n"));
    [INVISCID, VISCOUS].map(at_orders).concat()
}

fn aerofoil() -> Su2Mesh {
    Su2Mesh::generated("generate = 'aerofoil', cells = 1000")
}

#[track_caller]
fn assert_same_forces(changed: Su2Mesh, keys: &str) {
    let mesh = aerofoil();
    for case in cases() {
        let original = mesh.solve(&[&case, "flow.alpha = 3"]);
        original.has_between("cl", 0.05, 1.0);
        changed.solve(&[&case, keys]).has_forces_of(&original, SAME);
    }
}

#[test]
fn forces_do_not_change_when_the_mesh_is_rotated_and_moved() {
    let (sin, cos) = 37_f64.to_radians().sin_cos();
    let moved = |x, y| [cos * x - sin * y + 5.0, sin * x + cos * y - 2.0];
    let keys = format!("flow.alpha = 40\nforces.moment_centre = {:?}", moved(0.25, 0.0));
    assert_same_forces(aerofoil().moved(moved), &keys);
}

#[test]
fn forces_do_not_change_when_the_mesh_is_renumbered() {
    assert_same_forces(aerofoil().renumbered(1), "flow.alpha = 3");
}

#[test]
fn forces_do_not_change_when_the_mesh_is_in_millimetres() {
    let mesh = aerofoil().moved(|x, y| [1000.0 * x, 1000.0 * y]);
    assert_same_forces(mesh, "flow.alpha = 3\nflow.length = 1000");
}

#[test]
fn the_flow_does_not_change_with_the_number_of_threads() {
    // Large enough for each of seven threads to have a share.
    let mesh = "mesh = { generate = 'aerofoil', cells = 5000 }\nflow.alpha = 3";
    for case in cases() {
        let solve = |threads| Flow::attempt_in(Sandbox::new(), &[mesh, &case], threads).converged();
        let one = solve(1);
        for many in [2, 7].map(solve) {
            many.has_forces_of(&one, SAME);
            let cells = many.field("mach").into_iter().zip(one.field("mach"));
            assert_close(largest(cells.map(|(a, b)| (a - b).abs())), 0.0, 10.0 * SAME);
        }
    }
}

#[test]
fn a_plane_mesh_extruded_to_3d_gives_the_same_forces() {
    let bump = |x: f64, y: f64| {
        let height = 0.1 * (-40.0 * (x - 0.5).powi(2)).exp();
        [3.0 * x - 1.0, y + height * (1.0 - y)]
    };
    let channel = "flow = { mach = 0.4, reynolds = 50 }
        boundaries.left = 'far-field'
        boundaries.right = 'pressure-outlet'
        boundaries.top = 'symmetry'
        boundaries.bottom = 'isothermal-wall'";
    let solid = "boundaries.ends = 'symmetry'\nforces = { lift_axis = 'y', area = 0.3 }";
    let aerofoil_walls = |wall| {
        format!("flow.alpha = 3\nboundaries.airfoil = '{wall}'\nboundaries.farfield = 'far-field'")
    };
    for (mesh, case) in [
        (aerofoil(), [INVISCID[0], &aerofoil_walls("slip-wall")].join("\n")),
        (aerofoil(), [VISCOUS[0], &aerofoil_walls("adiabatic-wall")].join("\n")),
        (Su2Mesh::square(16).moved(bump), channel.to_owned()),
    ] {
        // At second order a cell's depth changes its penalty, and how thin it counts as.
        for (order, layers, tolerance) in [(ORDERS[0], 2, SAME), (ORDERS[1], 1, 2e-3)] {
            let plane = mesh.solve(&[&case, order]);
            let extruded = mesh.clone().extruded(layers, 0.3).solve(&[&case, order, solid]);
            extruded.has_forces_of(&plane, tolerance);
            assert_close(largest(extruded.velocities().iter().map(|v| v[2].abs())), 0.0, SAME);
        }
    }
}

#[track_caller]
fn assert_stays_uniform(mesh: &str, lift_axis: usize) {
    let mut stream = [0.0; 3];
    (stream[lift_axis], stream[0]) = 25_f64.to_radians().sin_cos();
    for viscosity in ["", "flow.reynolds = 100"] {
        for order in ORDERS {
            let flow = Flow::solve(&[mesh, "flow.mach = 0.6\nflow.alpha = 25", viscosity, order]);
            flow.has("residual", 0.0, 0.0).has("newton_steps", 0.0, 0.0);
            let velocities = flow.velocities().into_iter().flatten().zip(stream.iter().cycle());
            assert_close(largest(velocities.map(|(v, own)| (v - own).abs())), 0.0, 1e-12);
            let machs = flow.field("mach").into_iter();
            assert_close(largest(machs.map(|mach| (mach - 0.6).abs())), 0.0, 1e-12);
        }
    }
}

#[test]
fn uniform_flow_is_preserved_on_distorted_cells_of_every_shape() {
    let mesh = |generator, shape| {
        format!(
            "mesh = {{ generate = '{generator}', shape = '{shape}', divisions = 4, distorted = true }}"
        )
    };
    for shape in ["triangle", "quadrilateral"] {
        assert_stays_uniform(&mesh("square", shape), 1);
    }
    for shape in ["tetrahedron", "hexahedron", "prism", "pyramid"] {
        assert_stays_uniform(&mesh("cube", shape), 2);
    }
}

#[track_caller]
fn assert_an_open_sphere_slice_stays_uniform(mesh: &str) {
    let open = ["symmetry_left", "symmetry_right", "farfield", "wall"]
        .map(|name| format!("\nboundaries.{name} = 'far-field'"));
    assert_stays_uniform(&(mesh.to_owned() + &open.concat()), 2);
}

#[test]
fn uniform_flow_is_preserved_on_a_real_mesh_of_mixed_cells() {
    let Some(mesh) = real_mesh("sphere-slice") else {
        return;
    };
    assert_an_open_sphere_slice_stays_uniform(&mesh);
}

#[test]
fn uniform_flow_is_preserved_on_a_generated_mesh_of_mixed_cells() {
    assert_an_open_sphere_slice_stays_uniform(&twins::sphere_slice());
}
