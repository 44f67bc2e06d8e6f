//! Cold starts converge with default settings, in a known number of steps, or say that they did not.

use crate::first_order::{LAMINAR, TRANSONIC, WEDGE, assert_oblique_shock_pressure};
use crate::flow::{Flow, NO_SLIP_AEROFOIL, SLIP_AEROFOIL, real_mesh};

pub const FLAT_PLATE: &str = "flow = { mach = 0.2, reynolds = 1.3e6, length = 0.3048 }
    boundaries.inlet = 'far-field'
    boundaries.farfield = 'far-field'
    boundaries.outlet = 'pressure-outlet'
    boundaries.symmetry = 'symmetry'
    boundaries.wall = 'adiabatic-wall'";

/// A slice of 9° about a sphere of radius 1, whose frontal area is ½ sin 9°.
pub const SPHERE: &str = "flow = { mach = 0.1, reynolds = 100, length = 2 }
    forces.area = 0.0782172
    boundaries.farfield = 'far-field'
    boundaries.symmetry_left = 'symmetry'
    boundaries.symmetry_right = 'symmetry'
    boundaries.wall = 'adiabatic-wall'";

const AEROFOIL: &str = "mesh = { generate = 'aerofoil', cells = 6000 }";
const CYLINDER: &str = "mesh = { generate = 'cylinder', cells = 6000 }";
const CUBE: &str = "mesh = { generate = 'cube', divisions = 6 }";
const SUBSONIC: &str = "flow = { mach = 0.5, alpha = 2 }";
const SUPERSONIC: &str = "flow = { mach = 2, alpha = 5 }\nscheme.flux = 'hll'";
const CREEPING: &str = "flow = { mach = 0.01, reynolds = 30 }";
const MANUFACTURED: &str = "flow = { exact = 'manufactured', mach = 0.5, reynolds = 10 }";

/// A mesh, a flow, the order, and the Newton steps and Krylov iterations that they take on one
/// thread. A lost derivative or a weaker preconditioner changes no answer, and shows only here.
const COUNTS: [(&str, &str, usize, [usize; 2]); 12] = [
    (AEROFOIL, SUBSONIC, 1, [7, 7]),
    (AEROFOIL, SUBSONIC, 2, [6, 56]),
    (AEROFOIL, TRANSONIC, 1, [9, 9]),
    (AEROFOIL, TRANSONIC, 2, [9, 72]),
    (AEROFOIL, SUPERSONIC, 1, [9, 9]),
    (AEROFOIL, SUPERSONIC, 2, [10, 61]),
    (AEROFOIL, LAMINAR, 1, [8, 8]),
    (AEROFOIL, LAMINAR, 2, [8, 79]),
    (CYLINDER, CREEPING, 1, [7, 9]),
    (CYLINDER, CREEPING, 2, [7, 292]),
    (CUBE, MANUFACTURED, 1, [6, 6]),
    (CUBE, MANUFACTURED, 2, [6, 35]),
];

#[test]
fn newton_and_krylov_take_their_usual_counts() {
    // Round-off differs between processors. A gain fails too, so that the table is kept tight.
    let is_near = |found: usize, usual: usize| found.abs_diff(usual) <= 2 + usual / 4;
    let (mut table, mut is_usual) = (String::new(), true);
    for (mesh, flow, order, usual) in COUNTS {
        let run = Flow::attempt(&[mesh, flow, &format!("scheme.order = {order}")]);
        let found = ["newton_steps", "krylov_iterations"].map(|key| run.get(key) as usize);
        let fits =
            run.status == Some(0) && is_near(found[0], usual[0]) && is_near(found[1], usual[1]);
        let (mark, reason) = (if fits { ' ' } else { '!' }, &run.summary["stop_reason"]);
        table += &format!("\n{mark} {found:?} for {usual:?}, {reason}: order {order}, {flow:?}");
        is_usual &= fits;
    }
    assert!(is_usual, "{table}");
}

#[test]
fn a_fine_transonic_mesh_takes_at_most_15_steps_at_either_order() {
    let Some(mesh) = real_mesh("naca0012-89k") else {
        return;
    };
    for order in ["scheme.order = 1", "scheme.order = 2"] {
        Flow::solve(&[&mesh, TRANSONIC, SLIP_AEROFOIL, order]).has_between(
            "newton_steps",
            1.0,
            15.0,
        );
    }
}

#[test]
fn a_hybrid_viscous_mesh_converges_at_first_order() {
    let Some(mesh) = real_mesh("naca0012-hybrid") else {
        return;
    };
    // The lower the Reynolds number, the stiffer the thin cells.
    for flow in [LAMINAR, "flow = { mach = 0.8, alpha = 10, reynolds = 73 }"] {
        Flow::solve(&[&mesh, flow, NO_SLIP_AEROFOIL]).has_between("newton_steps", 1.0, 40.0);
    }
}

#[test]
fn a_stretched_flat_plate_converges_at_first_order() {
    let Some(mesh) = real_mesh("flat-plate") else {
        return;
    };
    Flow::solve(&[&mesh, FLAT_PLATE]);
}

#[test]
fn mixed_cells_about_a_sphere_converge_at_first_order() {
    let Some(mesh) = real_mesh("sphere-slice") else {
        return;
    };
    Flow::solve(&[&mesh, SPHERE]);
}

#[test]
fn the_papers_hll_converges_at_a_normal_shock() {
    Flow::solve(&[AEROFOIL, TRANSONIC, "scheme = { flux = 'hll', wave_speed = 'trace' }"]);
}

/// On this mesh Newton alone circles a fold at the shock for ever.
#[test]
fn the_papers_wave_speed_gives_nearly_the_forces_of_davis_on_a_fine_mesh() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 40000 }";
    let davis = Flow::solve(&[mesh, TRANSONIC]);
    Flow::solve(&[mesh, TRANSONIC, "scheme.wave_speed = 'trace'"]).has_forces_of(&davis, 0.02);
}

#[test]
fn the_papers_wave_speed_converges_at_an_oblique_shock() {
    let Some(mesh) = real_mesh("wedge") else {
        return;
    };
    for flux in ["hll", "hllem"] {
        let scheme = format!("scheme = {{ flux = '{flux}', wave_speed = 'trace' }}");
        assert_oblique_shock_pressure(&Flow::solve(&[&mesh, WEDGE, &scheme]));
    }
}

#[test]
fn mach_8_keeps_density_and_pressure_positive_at_either_order() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 3000 }";
    let flow = "flow = { mach = 8, alpha = 10 }\nscheme.flux = 'hll'";
    for order in ["scheme.order = 1", "scheme.order = 2"] {
        Flow::solve(&[mesh, flow, order]);
    }
}

#[test]
fn roe_with_no_entropy_fix_converges_honestly_or_fails_cleanly() {
    let roe = |fix| format!("scheme = {{ flux = 'roe', entropy_fix = {fix} }}");
    let flow = Flow::attempt(&[AEROFOIL, TRANSONIC, &roe(0.0)]);
    if flow.status == Some(0) {
        assert!(flow.history("residual").last() <= Some(&1e-10));
        let fixed = Flow::solve(&[AEROFOIL, TRANSONIC, &roe(0.15)]);
        flow.converged().has_forces_of(&fixed, 0.03);
    } else {
        assert_eq!(flow.summary["converged"], false);
        assert!(flow.summary["diagnosis"].is_string(), "{}", flow.story);
        flow.has_between("residual", 1e-10, f64::MAX).has_between("newton_steps", 1.0, 299.0);
        for name in ["density", "pressure"] {
            assert!(flow.field(name).iter().all(|&value| value > 0.0), "{name}");
        }
    }
}
