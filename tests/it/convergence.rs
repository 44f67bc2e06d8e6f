//! Cold starts converge with default settings, in a known number of steps, or say that they did not.

use crate::first_order::{LAMINAR, TRANSONIC, WEDGE, assert_oblique_shock_pressure};
use crate::flow::{Flow, NO_SLIP_AEROFOIL, SLIP_AEROFOIL, real_mesh};
use crate::support::Sandbox;
use crate::twins;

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

/// A mesh, a flow, the order, and the Newton steps, Krylov iterations and multigrid cycles that they
/// take on one thread. A lost derivative or a weaker preconditioner changes no answer, and shows only here.
const COUNTS: [(&str, &str, usize, [usize; 3]); 12] = [
    (AEROFOIL, SUBSONIC, 1, [6, 6, 31]),
    (AEROFOIL, SUBSONIC, 2, [5, 10, 57]),
    (AEROFOIL, TRANSONIC, 1, [7, 7, 57]),
    (AEROFOIL, TRANSONIC, 2, [7, 18, 139]),
    (AEROFOIL, SUPERSONIC, 1, [6, 6, 31]),
    (AEROFOIL, SUPERSONIC, 2, [8, 15, 74]),
    (AEROFOIL, LAMINAR, 1, [7, 8, 50]),
    (AEROFOIL, LAMINAR, 2, [8, 91, 101]),
    (CYLINDER, CREEPING, 1, [6, 10, 180]),
    (CYLINDER, CREEPING, 2, [7, 40, 45]),
    (CUBE, MANUFACTURED, 1, [6, 6, 27]),
    (CUBE, MANUFACTURED, 2, [6, 29, 31]),
];

#[test]
fn newton_and_krylov_take_their_usual_counts() {
    // Round-off differs between processors. A gain fails too, so that the table is kept tight.
    let is_near = |found: usize, usual: usize| found.abs_diff(usual) <= 2 + usual / 4;
    let (mut table, mut is_usual) = (String::new(), true);
    for (mesh, flow, order, usual) in COUNTS {
        let run = Flow::attempt(&[mesh, flow, &format!("scheme.order = {order}")]);
        let found = ["newton_steps", "krylov_iterations", "multigrid_cycles"]
            .map(|key| run.get(key) as usize);
        let fits = run.status == Some(0) && (0..3).all(|k| is_near(found[k], usual[k]));
        let (mark, reason) = (if fits { ' ' } else { '!' }, &run.summary["stop_reason"]);
        table += &format!("\n{mark} {found:?} for {usual:?}, {reason}: order {order}, {flow:?}");
        is_usual &= fits;
    }
    assert!(is_usual, "{table}");
}

#[track_caller]
fn assert_few_transonic_steps(mesh: &str) {
    for order in ["scheme.order = 1", "scheme.order = 2"] {
        Flow::solve(&[mesh, TRANSONIC, SLIP_AEROFOIL, order]).has_between(
            "newton_steps",
            1.0,
            15.0,
        );
    }
}

#[test]
fn a_fine_transonic_mesh_takes_at_most_15_steps_at_either_order() {
    let Some(mesh) = real_mesh("naca0012-89k") else {
        return;
    };
    assert_few_transonic_steps(&mesh);
}

#[test]
fn a_generated_transonic_mesh_takes_at_most_15_steps_at_either_order() {
    assert_few_transonic_steps(&twins::aerofoil(20_000));
}

#[test]
fn a_laminar_bow_shock_takes_at_most_15_steps_at_either_order() {
    let mesh = "mesh = { generate = 'cylinder', cells = 10000 }";
    for order in ["scheme.order = 1", "scheme.order = 2"] {
        let flow = Flow::solve(&[mesh, "flow = { mach = 5, reynolds = 500 }", order]);
        flow.has_between("newton_steps", 1.0, 15.0);
    }
}

#[track_caller]
fn assert_laminar_flows_converge(mesh: &str) {
    // The lower the Reynolds number, the stiffer the thin cells.
    for flow in [LAMINAR, "flow = { mach = 0.8, alpha = 10, reynolds = 73 }"] {
        Flow::solve(&[mesh, flow, NO_SLIP_AEROFOIL]).has_between("newton_steps", 1.0, 40.0);
    }
}

#[test]
fn a_hybrid_viscous_mesh_converges_at_first_order() {
    let Some(mesh) = real_mesh("naca0012-hybrid") else {
        return;
    };
    assert_laminar_flows_converge(&mesh);
}

#[test]
fn a_generated_hybrid_viscous_mesh_converges_at_first_order() {
    assert_laminar_flows_converge(twins::HYBRID);
}

#[test]
fn a_stretched_flat_plate_converges_at_first_order() {
    let Some(mesh) = real_mesh("flat-plate") else {
        return;
    };
    Flow::solve(&[&mesh, FLAT_PLATE]);
}

#[test]
fn a_generated_stretched_flat_plate_converges_at_first_order() {
    Flow::solve(&[&twins::flat_plate(), FLAT_PLATE]);
}

#[test]
fn mixed_cells_about_a_sphere_converge_at_first_order() {
    let Some(mesh) = real_mesh("sphere-slice") else {
        return;
    };
    Flow::solve(&[&mesh, SPHERE]);
}

#[test]
fn generated_mixed_cells_about_a_sphere_converge_at_first_order() {
    Flow::solve(&[&twins::sphere_slice(), SPHERE]);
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

#[track_caller]
fn assert_the_papers_wave_speed_gives_the_ramps_pressure(mesh: &str) {
    for flux in ["hll", "hllem"] {
        let scheme = format!("scheme = {{ flux = '{flux}', wave_speed = 'trace' }}");
        assert_oblique_shock_pressure(&Flow::solve(&[mesh, WEDGE, &scheme]));
    }
}

#[test]
fn the_papers_wave_speed_converges_at_an_oblique_shock() {
    let Some(mesh) = real_mesh("wedge") else {
        return;
    };
    assert_the_papers_wave_speed_gives_the_ramps_pressure(&mesh);
}

#[test]
fn the_papers_wave_speed_converges_at_the_shock_of_a_generated_wedge() {
    assert_the_papers_wave_speed_gives_the_ramps_pressure(&twins::wedge());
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
fn roe_with_no_entropy_fix_converges_at_a_weak_shock_to_nearly_the_same_forces() {
    let [bare, fixed] = [0.0, 0.15].map(|fix| {
        Flow::solve(&[
            AEROFOIL,
            TRANSONIC,
            &format!("scheme = {{ flux = 'roe', entropy_fix = {fix} }}"),
        ])
    });
    bare.has_forces_of(&fixed, 0.005);
}

/// It ends by itself, with a physical state and this `advice`.
#[track_caller]
fn assert_gives_up(lines: &[&str], advice: &str) -> Flow {
    let flow = Flow::attempt(lines);
    assert!(flow.status == Some(1) && flow.summary["converged"] == false, "{}", flow.story);
    assert!(flow.summary["diagnosis"].as_str().unwrap().contains(advice), "{}", flow.story);
    assert_ne!(flow.summary["stop_reason"], "max-steps");
    for name in ["density", "pressure"] {
        assert!(flow.field(name).iter().all(|&value| value > 0.0), "{name}");
    }
    flow
}

#[test]
fn roe_with_no_entropy_fix_fails_cleanly_at_a_bow_shock() {
    let mesh = "mesh = { generate = 'cylinder', cells = 2000 }";
    assert_gives_up(
        &[mesh, "flow.mach = 5", "scheme = { flux = 'roe', entropy_fix = 0 }"],
        "entropy_fix",
    );
}

#[test]
fn a_flow_with_no_steady_state_ends_soon_and_says_why() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 3000 }\nscheme.order = 2";
    let easy = Flow::solve(&[mesh, LAMINAR]).get("krylov_iterations");
    assert_gives_up(&[mesh, "flow = { mach = 0.3, alpha = 90, reynolds = 1e7 }"], "flow.reynolds")
        .has_between("krylov_iterations", 1.0, 20.0 * easy);
}

#[test]
fn a_steady_solution_of_a_stalled_aerofoil_says_that_the_real_flow_sheds() {
    let flow = Flow::solve(&[
        "mesh = { generate = 'aerofoil', cells = 3000 }\nscheme.order = 2",
        "flow = { mach = 0.2, alpha = 30, reynolds = 1e6 }",
    ]);
    assert_eq!(flow.summary["warnings"][0]["code"], "probably-unsteady");
}

#[test]
fn the_papers_scheme_converges_on_triangles_at_mach_0_001() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 3000 }";
    let [slow, slower] = [0.01, 0.001]
        .map(|mach| Flow::solve(&[mesh, &format!("flow = {{ mach = {mach}, alpha = 2 }}")]));
    slower.has_forces_of(&slow, 0.002);
}

#[test]
fn total_steps_are_all_those_that_the_terminal_shows_and_those_of_patches() {
    let count = |cells: usize| {
        let sandbox = Sandbox::with_case(&format!(
            "mesh = {{ generate = 'aerofoil', cells = {cells} }}\n{TRANSONIC}"
        ));
        let outcome = sandbox.fcfv("run case.toml --threads 1").exits(0);
        let lines = outcome.stdout.lines().chain(outcome.stderr.lines());
        let shown = lines.filter(|line| line.starts_with("step") && line.contains("CFL")).count();
        [
            shown as f64,
            sandbox.figure("results/case", "newton_steps"),
            sandbox.figure("results/case", "total_steps"),
        ]
    };
    // The first mesh is too small for patches.
    let [shown, own, total] = count(3000);
    assert!(total == shown && total > own, "{shown}, {own}, {total}");
    let [shown, _, total] = count(20_000);
    assert!(total > shown, "{shown}, {total}");
}
