//! Boundary conditions and conservation, against theory.

use crate::flow::{Flow, largest};
use crate::su2_mesh::Su2Mesh;
use crate::support::assert_close;

const GAMMA: f64 = 1.4;
const PRANDTL: f64 = 0.71;
const PLATE_REYNOLDS: f64 = 1e4;

const DUCT: &str = "boundaries.left = 'far-field'
    boundaries.top = 'symmetry'
    boundaries.bottom = 'slip-wall'";

fn free_pressure(mach: f64) -> f64 {
    1.0 / (GAMMA * mach * mach)
}

#[track_caller]
fn assert_all_close(values: impl IntoIterator<Item = f64>, expected: f64, tolerance: f64) {
    let misses = values.into_iter().map(|value| (value - expected).abs());
    let miss = largest(misses);
    assert!(miss <= tolerance, "a value is {miss} from {expected}");
}

#[test]
fn the_mass_and_energy_that_enter_a_duct_with_shocks_leave_it() {
    const DIVISIONS: usize = 24;
    const EXIT_HEIGHT: f64 = 0.85;
    let ramp = |x: f64, y: f64| {
        let floor = (1.0 - EXIT_HEIGHT) * (2.0 * x - 0.5).clamp(0.0, 1.0);
        [3.0 * x, floor + y * (1.0 - floor)]
    };
    let mesh = Su2Mesh::square(DIVISIONS).moved(ramp);
    for flux in ["roe", "hll", "hllem"] {
        let case = format!("flow.mach = 2\nscheme.flux = '{flux}'\nboundaries.right = 'far-field'");
        let flow = mesh.solve(&[DUCT, &case]);
        // The outflow is supersonic, so each last cell's own flux leaves through its face.
        let (density, temperature) = (flow.field("density"), flow.field("temperature"));
        let (centres, velocities) = (flow.centres(), flow.velocities());
        let (mut mass, mut energy) = (0.0, 0.0);
        for cell in (0..centres.len()).filter(|&cell| centres[cell][0] > 2.9) {
            let [u, v, _] = velocities[cell];
            let outflow = density[cell] * u * EXIT_HEIGHT / DIVISIONS as f64;
            mass += outflow;
            energy += outflow * (temperature[cell] + 0.5 * (u * u + v * v));
        }
        assert_close(mass, 1.0, 1e-8);
        assert_close(energy, 1.0 / ((GAMMA - 1.0) * 4.0) + 0.5, 1e-8);
    }
}

#[test]
fn a_pressure_outlet_sets_the_pressure_of_a_subsonic_duct() {
    let outlet = "boundaries.right = { type = 'pressure-outlet', pressure = 0.95 }";
    // The inlet keeps the free stream's entropy and its Riemann invariant u + 2c/(γ − 1).
    let sound_ratio = 0.95_f64.powf((GAMMA - 1.0) / (2.0 * GAMMA));
    let gain = 2.0 / (GAMMA - 1.0) * (1.0 - sound_ratio) / 0.4;
    for order in ["scheme.order = 1", "scheme.order = 2"] {
        let flow = Su2Mesh::square(8).solve(&[DUCT, outlet, order, "flow.mach = 0.4"]);
        assert_all_close(flow.field("pressure"), 0.95 * free_pressure(0.4), 1e-8);
        assert_all_close(flow.field("density"), 0.95_f64.powf(1.0 / GAMMA), 0.003);
        assert_all_close(flow.velocities().iter().map(|v| v[0]), 1.0 + gain, 0.05 * gain);
    }
}

#[test]
fn a_supersonic_stream_ignores_the_outlets_pressure() {
    let outlet = "boundaries.right = { type = 'pressure-outlet', pressure = 0.5 }";
    let flow = Su2Mesh::square(8).solve(&[DUCT, outlet, "flow.mach = 2"]);
    assert_all_close(flow.field("pressure"), free_pressure(2.0), 1e-10);
}

#[test]
fn half_a_mesh_with_a_symmetry_plane_has_the_drag_of_the_whole() {
    let whole = Su2Mesh::generated("generate = 'aerofoil', cells = 3000");
    let half = whole.clone().upper_half();
    for (flow, wall) in
        [("mach = 0.8", "slip-wall"), ("mach = 0.5, reynolds = 200", "adiabatic-wall")]
    {
        for order in [1, 2] {
            let case = format!(
                "flow = {{ {flow} }}\nscheme.order = {order}
                boundaries.airfoil = '{wall}'\nboundaries.farfield = 'far-field'"
            );
            let drag = whole.solve(&[&case]).has("cl", 0.0, 1e-7).get("cd");
            // The plane's traces follow another equation than interior ones, so the two agree only
            // to a part of the discretisation error.
            half.solve(&[&case, "boundaries.cut = 'symmetry'\nforces.area = 0.5"])
                .has_about("cd", drag, 0.02);
        }
    }
}

/// Laminar flow at second order along a plate from x = 0 to 1.
fn plate(mach: f64, wall: &str) -> Flow {
    let graded = |x: f64, y: f64| {
        let (along, up) = ((x - 0.25) / 0.75, (6.0 * y).exp_m1() / 6_f64.exp_m1());
        [along * (0.2 + 0.8 * along.abs()) * if along < 0.0 { 3.0 } else { 1.0 }, up]
    };
    let case = format!(
        "flow = {{ mach = {mach}, reynolds = {PLATE_REYNOLDS} }}
        scheme.order = 2
        boundaries.left = 'far-field'
        boundaries.top = 'far-field'
        boundaries.right = 'pressure-outlet'
        boundaries.ahead = 'symmetry'
        boundaries.bottom = {wall}"
    );
    Su2Mesh::square(48).moved(graded).split("bottom", "ahead").solve(&[&case])
}

#[test]
fn an_isothermal_plate_takes_pohlhausens_heat_flux() {
    let flow = plate(0.2, "{ type = 'isothermal-wall', temperature = 0.95 }");
    let free_temperature = 1.0 / ((GAMMA - 1.0) * 0.2 * 0.2);
    let excess = 0.05 * free_temperature + 0.5 * PRANDTL.sqrt();
    let stanton = |(x, heat_flux): (f64, f64)| heat_flux / excess * (PLATE_REYNOLDS * x).sqrt();
    let expected = 0.332 * PRANDTL.powf(-2.0 / 3.0);
    let found = flow.on_walls("heat_flux", 0.2, 0.8).into_iter().map(stanton);
    assert_all_close(found, expected, 0.05 * expected);
}

#[test]
fn an_adiabatic_plate_takes_no_heat_and_reaches_the_recovery_temperature() {
    let flow = plate(0.5, "'adiabatic-wall'");
    assert_all_close(flow.on_walls("heat_flux", 0.0, 1.0).iter().map(|face| face.1), 0.0, 1e-12);
    let free_temperature = 1.0 / ((GAMMA - 1.0) * 0.5 * 0.5);
    let cells = flow.centres().into_iter().zip(flow.field("temperature"));
    let at_wall = cells.filter(|([x, y, _], _)| (0.2..0.8).contains(x) && *y < 3e-4);
    let recovery = at_wall.map(|(_, temperature)| (temperature - free_temperature) / 0.5);
    assert_all_close(recovery, PRANDTL.sqrt(), 0.03);
}
