//! Inlets, jets, moving walls, closed domains, axisymmetric flow and a target lift.

use std::f64::consts::PI;

use crate::flow::{Flow, largest, mesh_line, real_mesh};
use crate::su2_mesh::Su2Mesh;
use crate::support::{AEROFOIL, Sandbox, assert_close};

const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];
const SECOND: &str = "scheme.order = 2";

pub fn stations(count: usize, from: f64, to: f64) -> Vec<f64> {
    (0..=count).map(|i| from + (to - from) * i as f64 / count as f64).collect()
}

/// The least u on the vertical centre line, and the largest and least v on the horizontal one.
fn cavity(reynolds: f64, divisions: usize) -> [f64; 3] {
    let clustered: Vec<_> =
        stations(divisions, 0.0, 1.0).iter().map(|t| t - 0.08 * (2.0 * PI * t).sin()).collect();
    let walls = "left = 'isothermal-wall', right = 'isothermal-wall', bottom = 'isothermal-wall'";
    let flow = Su2Mesh::grid(&clustered, &clustered, SIDES).solve(&[
        &format!("flow = {{ mach = 0.02, reynolds = {reynolds}, viscosity = 'constant' }}"),
        &format!(
            "boundaries = {{ {walls}, top = {{ type = 'isothermal-wall', velocity = [1, 0] }} }}"
        ),
        SECOND,
        "solver.tolerance = 1e-12",
    ]);
    let (centres, width) = (flow.centres(), |x: f64| {
        let place = clustered.partition_point(|&edge| edge < x);
        clustered[place] - clustered[place - 1]
    });
    let mass: f64 = centres
        .iter()
        .zip(flow.field("density"))
        .map(|(at, density)| density * width(at[0]) * width(at[1]))
        .sum();
    assert_close(mass, 1.0, 1e-10);
    let extreme = |axis: usize, sign: f64| {
        let line =
            centres.iter().zip(flow.velocities()).filter(|(at, _)| (at[axis] - 0.5).abs() < 1e-9);
        sign * largest(line.map(|(_, velocity)| sign * velocity[axis]))
    };
    [extreme(0, -1.0), extreme(1, 1.0), extreme(1, -1.0)]
}

#[test]
fn the_driven_cavity_keeps_its_mass_and_has_botella_and_peyrets_extremes() {
    for (reynolds, divisions, expected) in
        [(100.0, 97, [-0.21404, 0.17957, -0.25380]), (1000.0, 145, [-0.38857, 0.37694, -0.52708])]
    {
        let found = cavity(reynolds, divisions);
        assert!(
            largest([0, 1, 2].map(|k| (found[k] / expected[k] - 1.0).abs())) < 0.01,
            "{found:?}"
        );
    }
}

#[test]
fn a_uniform_stream_meets_its_own_totals_and_its_own_far_field() {
    // Both describe gas at Mach 0.5 and 30°, with p = 2 p∞ and T = 1.5 T∞.
    let (heating, speed) = (1.05_f64, 0.5 / 0.3 * 1.5_f64.sqrt());
    let stream = "{ type = 'far-field', mach = 0.5, pressure = 2, temperature = 1.5, alpha = 30 }";
    let totals = format!(
        "{{ type = 'total-inlet', total_pressure = {}, total_temperature = {}, direction = ['cos(pi / 6)', 0.5] }}",
        2.0 * heating.powf(3.5),
        1.5 * heating
    );
    for (inlet, outlet) in
        [(stream, stream), (&totals, "{ type = 'pressure-outlet', pressure = 2 }")]
    {
        for order in [1, 2] {
            let flow = Su2Mesh::square(6).solve(&[
                &format!("flow.mach = 0.3\nscheme.order = {order}"),
                &format!("boundaries = {{ left = {inlet}, bottom = {inlet}, right = {outlet}, top = {outlet} }}"),
            ]);
            assert!(largest(flow.velocities().iter().map(|v| (v[1] - 0.5 * speed).abs())) < 1e-7);
            flow.has("boundaries/top/mass_flow", 2.0 / 1.5 * 0.5 * speed, 1e-7);
            flow.has("boundaries/bottom/mass_flow", -2.0 / 1.5 * 0.5 * speed, 1e-7);
        }
    }
}

#[test]
fn a_wall_whose_temperature_is_a_formula_conducts_as_fourier_says() {
    let wall = "{ type = 'isothermal-wall', temperature = 'if(x < 5, 1 + 0.1 * x + 0.2 * y, -1)' }";
    let flow = Su2Mesh::square(12).solve(&[
        "flow = { mach = 0.1, reynolds = 10, viscosity = 'constant' }",
        &format!("boundaries = {{ left = {wall}, right = {wall}, bottom = {wall}, top = {wall} }}"),
        SECOND,
    ]);
    let cells = flow.centres().into_iter().zip(flow.field("temperature"));
    assert!(
        largest(
            cells.map(|([x, y, _], found)| (found * 0.4 * 0.01 - (1.0 + 0.1 * x + 0.2 * y)).abs())
        ) < 1e-3
    );
}

#[test]
fn a_cone_has_taylor_and_maccolls_pressure() {
    let slope = 10_f64.to_radians().tan();
    let mesh = Su2Mesh::grid(&stations(66, -0.1, 1.0), &stations(60, 0.0, 0.8), SIDES);
    let flow = mesh.moved(|x, y| [x, y + slope * x.max(0.0)]).split("bottom", "axis").solve(&[
        &format!("flow = {{ mach = 2, axisymmetric = true }}\nforces.area = {}", PI * slope * slope),
        "boundaries = { left = 'far-field', right = 'far-field', top = 'far-field', bottom = 'slip-wall', axis = 'symmetry' }",
        SECOND,
    ]);
    // NACA Report 1135 has Cp = 0.1045 for 10° at Mach 2. That is also Cd on the base.
    let ratio = |cp: f64| (1.0 + 2.8 * cp) / (1.0 + 2.8 * 0.1045);
    assert!(
        largest(flow.on_walls("cp", 0.3, 0.95).iter().map(|(_, cp)| (ratio(*cp) - 1.0).abs()))
            < 0.01
    );
    flow.has_about("cd", 0.1045, 0.02).has("cl", 0.0, 0.0);
}

#[test]
fn a_sphere_has_the_measured_drag() {
    let flow = Su2Mesh::annulus(64, [0.0, PI], 30.0).solve(&[
        &format!("flow = {{ mach = 0.05, reynolds = 100, axisymmetric = true }}\nforces.area = {}", PI / 4.0),
        "boundaries = { left = 'symmetry', right = 'symmetry', top = 'far-field', bottom = 'adiabatic-wall' }",
        SECOND,
    ]);
    // Clift, Grace and Weber's standard curve.
    flow.has_about("cd", 1.087, 0.02);
}

/// The mass flow of air through a sonic throat, from a reservoir with these totals over p∞ and T∞.
fn choked(mach: f64, [pressure, temperature]: [f64; 2], area: f64) -> f64 {
    area * pressure / (mach * temperature.sqrt()) * 1.2_f64.powi(-3)
}

#[test]
fn a_nozzle_passes_the_choked_mass_flow() {
    let mesh = Su2Mesh::grid(&stations(120, -3.0, 3.0), &stations(12, 0.0, 1.0), SIDES);
    let flow = mesh.moved(|x, y| [x, y * (0.75 - 0.25 * (x * PI / 3.0).cos())]).solve(&[
        "flow = { mach = 0.15, axisymmetric = true }",
        "boundaries.left = { type = 'total-inlet', total_pressure = 1.5, total_temperature = 1.2 }",
        "boundaries.right = { type = 'pressure-outlet', pressure = 0.02 }",
        "boundaries.bottom = 'symmetry'\nboundaries.top = 'slip-wall'",
        SECOND,
    ]);
    flow.has_about("boundaries/right/mass_flow", choked(0.15, [1.5, 1.2], PI / 4.0), 0.01);
    flow.has_about("boundaries/right/mass_flow", -flow.get("boundaries/left/mass_flow"), 1e-8);
}

#[test]
fn a_real_nozzle_does_too() {
    let Some(mesh) = real_mesh("nozzle") else { return };
    let flow = Flow::solve(&[
        &mesh,
        "flow = { mach = 0.1, axisymmetric = true, length = 0.0168 }",
        "boundaries.INFLOW = { type = 'total-inlet', total_pressure = 1, total_temperature = 1 }",
        "boundaries.OUTFLOW = { type = 'pressure-outlet', pressure = 0.1 }",
        "boundaries.SYMMETRY = 'symmetry'\nboundaries.WALL = 'slip-wall'",
        SECOND,
    ]);
    flow.has_about(
        "boundaries/OUTFLOW/mass_flow",
        choked(0.1, [1.0; 2], PI * 0.0084 * 0.0084),
        0.02,
    );
}

#[test]
fn a_target_lift_finds_the_incidence_that_gives_it() {
    let sandbox = Sandbox::with_case(&format!("{SECOND}\n{AEROFOIL}"));
    sandbox.fcfv("run case.toml -q -o fixed --set flow.alpha=3.5").exits(0);
    let cl = sandbox.figure("fixed", "cl");
    sandbox
        .fcfv(&format!("run case.toml -q -o free --set flow.alpha=-2 --set flow.target_cl={cl}"))
        .exits(0);
    assert_close(sandbox.figure("free", "cl"), cl, 1e-8);
    assert_close(sandbox.figure("free", "alpha"), 3.5, 1e-6);
    assert!(sandbox.figure("free", "residual") <= 1e-10);

    let outcome = sandbox.fcfv("run case.toml -q -o stalled --set flow.target_cl=8").exits(1);
    assert!(format!("{}{}", outcome.stdout, outcome.stderr).contains("cannot be reached"));
    assert!(sandbox.figure("stalled", "cl") > cl);
}

#[test]
fn the_surface_file_follows_the_wall_and_integrates_to_the_forces() {
    let sandbox = Sandbox::with_case(&format!("{SECOND}\n{AEROFOIL}reynolds = 200"));
    sandbox.fcfv("run case.toml -q -o out").exits(0);
    let [x, y, s, area, cp, nx, ny, cf_x, cf_y] =
        ["x", "y", "s", "area", "cp", "nx", "ny", "cf_x", "cf_y"]
            .map(|name| sandbox.numbers("out/surface.csv", name));
    for row in 1..x.len() {
        assert_close(s[row] - s[row - 1], 0.5 * (area[row] + area[row - 1]), 1e-12);
        assert!((x[row] - x[row - 1]).hypot(y[row] - y[row - 1]) <= s[row] - s[row - 1] + 1e-12);
    }
    let (sin, cos) = 2_f64.to_radians().sin_cos();
    let lift =
        |i: usize| area[i] * ((cp[i] * ny[i] + cf_y[i]) * cos - (cp[i] * nx[i] + cf_x[i]) * sin);
    assert_close((0..x.len()).map(lift).sum(), sandbox.figure("out", "cl"), 1e-10);
}

#[test]
fn values_that_make_no_sense_are_refused() {
    let mesh = Su2Mesh::square(4).moved(|x, y| [x, y - 0.5]).saved();
    let walls = SIDES.map(|side| format!("{side} = 'adiabatic-wall'")).join("\n");
    let sandbox = Sandbox::with_case(&format!(
        "{}\nflow = {{ mach = 0.2, reynolds = 10 }}\n[boundaries]\n{walls}",
        mesh_line(&mesh.path())
    ));
    for (setting, reason) in [
        ("boundaries.top={type='isothermal-wall',temperature='x-0.5'}", "must be greater than 0"),
        ("boundaries.top={type='isothermal-wall',temperature='1+q'}", "no variable named q"),
        ("boundaries.top={type='isothermal-wall',velocity=[0,1]}", "must lie along the wall"),
        ("boundaries.top={type='isothermal-wall',velocity=[1]}", "must have 2 components"),
        ("boundaries.top={type='adiabatic-wall',velocity=[1,0]}", "no boundary lets the heat out"),
        ("boundaries.right=total-inlet", "must lead into the domain"),
        ("boundaries.left={type='total-inlet',total_pressure=101325}", "has no unit"),
        ("boundaries.left={type='far-field',alpha=3,direction=[1,0]}", "both given"),
        ("flow.axisymmetric=true", "lies above the axis"),
    ] {
        sandbox.fcfv(&format!("run case.toml --set {setting}")).refuses(reason);
    }
}

#[test]
fn the_drags_of_a_fast_sliding_wall_and_a_still_one_cancel() {
    let flow = Su2Mesh::square(12).solve(&[
        "flow = { mach = 3, reynolds = 3000 }",
        "boundaries = { left = { type = 'periodic', to = 'right' }, bottom = 'isothermal-wall', top = { type = 'isothermal-wall', velocity = [1, 0] } }",
        SECOND,
    ]);
    flow.has_between("boundaries/bottom/cd", 2.0 / 3000.0, 4.0 / 3000.0).has("cd", 0.0, 1e-9);
}
