//! Spalart and Allmaras's model against NASA's Turbulence Modeling Resource, and with the rest of fcfv.

use std::process::Command;

use crate::flow::{Flow, largest, mesh_line};
use crate::su2_mesh::Su2Mesh;
use crate::support::{Outcome, Sandbox, assert_close, is_present, repository};

const MODEL: &str =
    "flow.turbulence = 'spalart-allmaras'\nflow.temperature = 300\nflow.prandtl = 0.72";
const PLATE: &str = "flow.mach = 0.2\nflow.reynolds = 5e6\nforces.area = 2";
const INLET: &str = "{ type = 'total-inlet', total_pressure = 1.02828, total_temperature = 1.008 }";

/// CFL3D's and FUN3D's on their finest grid: Cf at x = 0.97, and Cd.
const NASA_PLATE: [f64; 2] = [2.7055e-3, 2.856e-3];

/// NASA's domain, with cells that grow from the leading edge and from a `first` height at the wall.
fn plate(along: i32, layers: i32, first: f64) -> Su2Mesh {
    let x = |i: i32| f64::from(i) / f64::from(along);
    let xs: Vec<_> =
        (-along / 2..=along).map(|i| 2.0 * (5.0 * x(i)).sinh() / 5_f64.sinh()).collect();
    let growth = (0..50)
        .fold(2_f64, |growth, _| (1.0 + (growth - 1.0) / first).powf(1.0 / f64::from(layers)));
    let ys: Vec<_> =
        (0..=layers).map(|j| first * (growth.powi(j) - 1.0) / (growth - 1.0)).collect();
    Su2Mesh::grid(&xs, &ys, ["inlet", "outlet", "wall", "far"]).split("wall", "ahead")
}

fn plate_case() -> String {
    let conditions = "outlet = 'pressure-outlet', wall = 'adiabatic-wall', ahead = 'symmetry', far = 'far-field'";
    format!("{MODEL}\n{PLATE}\nboundaries = {{ inlet = {INLET}, {conditions} }}")
}

fn friction_at(flow: &Flow, x: f64) -> f64 {
    let mut rows = flow.on_walls("cf", x - 0.2, x + 0.2);
    rows.sort_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()));
    rows[0].1 + (rows[1].1 - rows[0].1) * (x - rows[0].0) / (rows[1].0 - rows[0].0)
}

fn warns(flow: &Flow, code: &str) -> bool {
    flow.summary["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn a_plate_has_nasas_friction_and_the_law_of_the_wall() {
    let flow = plate(40, 80, 3e-6).solve(&[&plate_case()]);
    assert_close(friction_at(&flow, 0.97) / NASA_PLATE[0], 1.0, 0.015);
    flow.has_about("cd", NASA_PLATE[1], 0.015);
    assert_eq!(flow.summary["warnings"].as_array().unwrap().len(), 0);

    let (x, cf) = flow.on_walls("cf", 0.9, 1.1)[0];
    let friction = (cf / 2.0).sqrt();
    assert_close(
        flow.on_walls("y_plus", x - 1e-9, x + 1e-9)[0].1 / (3e-6 * 5e6 * friction),
        1.0,
        0.02,
    );
    let (mut viscous, mut logarithmic) = (0, 0);
    let cells = flow.centres().into_iter().zip(flow.velocities()).zip(flow.field("eddy_viscosity"));
    for ((centre, velocity), eddies) in cells.filter(|cell| (cell.0.0[0] - x).abs() < 1e-6) {
        let (y, u) = (centre[1] * 5e6 * friction, velocity[0] / friction);
        if y < 3.0 {
            assert_close(u / y, 1.0, 0.03);
            viscous += 1;
        } else if (60.0..200.0).contains(&y) {
            assert_close(u / (y.ln() / 0.41 + 5.0), 1.0, 0.03);
            assert_close(eddies / (0.41 * y), 1.0, 0.1);
            logarithmic += 1;
        }
    }
    assert!(viscous >= 3 && logarithmic >= 5);
}

fn nasa_grid(name: &str) -> Option<String> {
    let path = repository(&format!("../shared/nasa-tmr/{name}.p2dfmt"));
    let conditions = format!(
        "boundaries.subsonic_inflow_pt = {INLET}\nboundaries.back_pressure = 'pressure-outlet'
        boundaries.viscous_solid = 'adiabatic-wall'\nboundaries.symmetry_z_strong = 'symmetry'"
    );
    is_present(&format!("NASA's grid {name}"), path.is_file())
        .then(|| format!("{}\n{MODEL}\n{conditions}", mesh_line(&path)))
}

#[test]
fn nasas_own_plate_has_its_friction_and_drag() {
    let Some(case) = nasa_grid("flat-plate/137x97") else { return };
    let flow = Flow::solve(&[&case, PLATE, "boundaries.farfield_riem = 'far-field'"]);
    assert_close(friction_at(&flow, 0.97) / NASA_PLATE[0], 1.0, 0.01);
    flow.has_about("cd", NASA_PLATE[1], 0.015);
}

#[test]
fn nasas_bump_has_its_lift_and_drag() {
    let Some(case) = nasa_grid("bump/177x81") else { return };
    let flow = Flow::solve(&[&case, "flow.mach = 0.2\nflow.reynolds = 3e6\nforces.area = 1.5"]);
    flow.has_about("cl", 0.02492, 0.03).has_about("cd", 3.567e-3, 0.06);
}

#[test]
fn an_aerofoil_has_nasas_drag_from_its_name_alone() {
    let case =
        "mesh = { generate = 'aerofoil', cells = 10000 }\nflow.mach = 0.15\nflow.reynolds = 6e6";
    Flow::solve(&[case, MODEL]).has_about("cd", 0.00816, 0.05).has("cl", 0.0, 1e-7);
}

#[test]
fn an_extruded_plate_has_the_plane_ones_drag() {
    let (mesh, case) = (|| plate(12, 30, 5e-6), plate_case());
    let solid = case.replace("far = ", "ends = 'symmetry', far = ");
    let solid = mesh().extruded(1, 1.0).solve(&[&solid, "forces.lift_axis = 'y'"]);
    solid.has_about("cd", mesh().solve(&[&case]).get("cd"), 0.005);
}

/// Its prisms are long, skewed and curved, taper to nothing at the trailing edge, and meet tetrahedra.
#[test]
fn a_swept_wing_on_prisms_converges_with_about_the_friction_of_a_plate() {
    if !is_present("gmsh", Command::new("gmsh").arg("--version").output().is_ok()) {
        return;
    }
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("run -q -o out --set mesh.parameters.coarseness=4");
    Outcome::of(command.arg(repository("cases/turbulent/onera-m6.toml"))).exits(0);
    // Prandtl and Schlichting's law for both sides, on the mean chord, less 6% for Mach 0.84.
    let plate = 2.0 * 0.455 / (14.6e6 * 0.8_f64).log10().powf(2.58) * 0.94;
    assert_close(sandbox.figure("out", "cd_friction") / plate, 1.0, 0.15);
}

#[test]
fn every_flux_converges_at_both_orders() {
    let mesh = plate(12, 30, 5e-6).saved();
    for flux in ["all-speed", "lax-friedrichs", "roe", "hll", "hllem"] {
        for order in [1, 2] {
            let scheme = format!("scheme = {{ flux = '{flux}', order = {order} }}");
            Flow::solve(&[&mesh_line(&mesh.path()), &plate_case(), &scheme]);
        }
    }
}

#[test]
fn coarse_first_cells_get_a_warning() {
    assert!(warns(&plate(12, 20, 2e-4).solve(&[&plate_case()]), "y-plus"));
    assert!(!warns(&plate(12, 30, 5e-6).solve(&[&plate_case()]), "y-plus"));
}

const MANUFACTURED: &str = "flow = { exact = 'manufactured', mach = 0.5, reynolds = 500, turbulence = 'spalart-allmaras' }";

#[test]
fn a_manufactured_flow_converges_at_second_order() {
    for shape in ["quadrilateral", "triangle"] {
        let errors = [16, 32].map(|divisions| {
            let mesh = format!(
                "mesh = {{ generate = 'square', shape = '{shape}', divisions = {divisions} }}"
            );
            let flow = Flow::solve(&[&mesh, MANUFACTURED]);
            let exact = |[x, y, _]: [f64; 3]| (1.3 * x - 1.7 * y + 0.4).sin() * 4.0 + 7.0;
            let cells = flow.centres().into_iter().zip(flow.field("nu_tilde"));
            let squares: Vec<_> =
                cells.map(|(centre, found)| (found - exact(centre)).powi(2)).collect();
            let scalar = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
            [
                flow.get("errors/density"),
                flow.get("errors/momentum"),
                flow.get("errors/energy"),
                scalar,
            ]
        });
        let orders = [0, 1, 2, 3].map(|k| (errors[0][k] / errors[1][k]).log2());
        assert!(-largest(orders.map(|order| -order)) > 1.8, "{shape}: {orders:?}");
    }
}

#[test]
fn newton_is_exact_in_two_and_three_dimensions() {
    for mesh in
        ["generate = 'square', divisions = 8", "generate = 'cube', shape = 'prism', divisions = 3"]
    {
        let sandbox = Sandbox::with_case(&format!("mesh = {{ {mesh} }}\n{MANUFACTURED}"));
        sandbox.fcfv("verify case.toml -q").exits(0);
        assert!(sandbox.json("results/case/verify.json")["newton_order"].as_f64().unwrap() > 1.8);
    }
}

#[test]
fn restarts_and_sensitivities_carry_the_model() {
    let case = "mesh = { generate = 'aerofoil', cells = 3000, y_plus = 1 }
        flow = { mach = 0.4, alpha = 2, reynolds = 1e6, turbulence = 'spalart-allmaras' }";
    let sandbox = Sandbox::with_case(case);
    let run = |out: &str, more: &str| {
        sandbox.fcfv(&format!("run case.toml -q -j 1 -o {out} {more}")).exits(0);
        sandbox.figure(out, "cl")
    };
    let cl = run("cold", "--set forces.sensitivities=true");
    assert_eq!(run("again", "--restart cold"), cl);
    assert_eq!(sandbox.figure("again", "newton_steps"), 0.0);
    let beside = |alpha: f64| run("beside", &format!("--restart cold --set flow.alpha={alpha}"));
    let slope = sandbox.json("cold/summary.json")["sensitivities"]["dcl_dalpha"].as_f64().unwrap();
    assert_close((beside(2.001) - beside(1.999)) / 0.002, slope, 1e-4 * slope);
}

#[test]
fn a_laminar_flow_can_start_a_turbulent_one() {
    let mesh = plate(12, 30, 5e-6).saved();
    let sandbox = Sandbox::with_case(&format!("{}\n{}", mesh_line(&mesh.path()), plate_case()));
    sandbox.fcfv("run case.toml -q -o cold").exits(0);
    sandbox
        .fcfv("run case.toml -q -o laminar --set flow.turbulence=none --set scheme.order=2")
        .exits(0);
    sandbox.fcfv("run case.toml -q -o warm --restart laminar").exits(0);
    assert!(sandbox.figure("laminar", "cd") < 0.3 * sandbox.figure("cold", "cd"));
    assert_close(sandbox.figure("warm", "cd"), sandbox.figure("cold", "cd"), 1e-9);
}

#[test]
fn turbulence_needs_a_reynolds_number_and_a_wall() {
    let sandbox = Sandbox::with_case(
        "mesh.generate = 'square'\nflow = { mach = 0.3, turbulence = 'spalart-allmaras' }",
    );
    sandbox.fcfv("run case.toml").refuses("needs a Reynolds number");
    sandbox.fcfv("run case.toml --set flow.reynolds=1e6").refuses("needs a no-slip wall");
}
