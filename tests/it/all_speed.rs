//! The default flux of order 2, from creeping to hypersonic flow.

use std::f64::consts::PI;

use crate::flow::{Flow, largest};
use crate::su2_mesh::Su2Mesh;
use crate::support::assert_close;
use crate::warnings::{BLUNT, HALF};

pub const SECOND: &str = "scheme.order = 2";

/// Cp at the stagnation point behind a normal shock in air, by Rayleigh's pitot formula.
fn pitot_cp(mach: f64) -> f64 {
    let square = mach * mach;
    let ratio = (5.76 * square / (5.6 * square - 0.8)).powf(3.5) * (2.8 * square - 0.4) / 2.4;
    (ratio - 1.0) / (0.7 * square)
}

/// A column of `surface.csv` along a nose, short of the outflow. It is the same on both sides.
#[track_caller]
fn symmetric(flow: &Flow, heading: &str) -> Vec<f64> {
    let mut faces = flow.on_walls(heading, -1.0, -0.1);
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let pairs = faces.as_chunks::<2>().0;
    pairs.iter().for_each(|[one, other]| assert_close(one.1, other.1, 1e-6 * pairs[0][0].1));
    pairs.iter().map(|pair| pair[0].1).collect()
}

/// Dennis and Chang (1970) have Cd 1.52 in open flow. The far field at 15 diameters adds a few per cent.
#[test]
fn a_cylinders_drag_is_the_same_from_mach_0_001_to_0_1_on_either_shape() {
    for shape in ["quadrilateral", "triangle"] {
        let square = format!("generate = 'square', shape = '{shape}', divisions = 40");
        let mesh = Su2Mesh::generated(&square).bent([PI, 0.0], 15.0);
        let [fast, slow, slowest] = [0.1, 0.01, 0.001].map(|mach| {
            let flow = format!("flow = {{ mach = {mach}, reynolds = 40 }}\nforces.area = 0.5");
            mesh.solve(&[&flow, SECOND, HALF])
        });
        fast.is_sound().has_between("cd", 1.52, 1.62);
        for flow in [slow, slowest] {
            flow.is_sound().has_about("cd", fast.get("cd"), 0.01);
            flow.has_between("krylov_iterations", 1.0, 1.5 * fast.get("krylov_iterations"));
        }
    }
}

/// Half a channel of height 1, whose inlet holds the stream's speed when sound is fast.
#[test]
fn a_slow_channel_carries_the_streams_flow_with_poiseuilles_friction() {
    let mesh = Su2Mesh::square(24).moved(|x, y| [6.0 * x, 0.5 * y]);
    let sides = "boundaries = { left = 'far-field', right = 'pressure-outlet', bottom = 'adiabatic-wall', top = 'symmetry' }";
    let flow = mesh.solve(&["flow = { mach = 0.001, reynolds = 20 }", SECOND, sides]);
    for (_, cf) in flow.on_walls("cf", 3.0, 5.0) {
        assert_close(cf, 12.0 / 20.0, 0.015 * 12.0 / 20.0);
    }
}

#[test]
fn a_slow_venturi_follows_bernoulli() {
    let height = |x: f64| 1.0 - 0.75 * (PI * (1.5 * x - 0.25).clamp(0.0, 1.0)).sin().powi(2);
    let mesh = Su2Mesh::square(64).moved(|x, y| [20.0 * x, height(x) * y]);
    let sides = "boundaries = { left = 'far-field', right = 'pressure-outlet', top = 'slip-wall', bottom = 'symmetry' }";
    let flow = mesh.solve(&["flow.mach = 0.002", SECOND, sides]);
    // The stream is four times as fast in the throat.
    assert_close(
        largest(flow.on_walls("cp", 0.0, 20.0).iter().map(|face| -face.1)),
        15.0,
        0.03 * 15.0,
    );
}

#[test]
fn a_slow_inviscid_aerofoil_has_no_drag_and_follows_prandtl_and_glauert() {
    let [slow, fast] = [0.01, 0.3].map(|mach| {
        let flow = format!("flow = {{ mach = {mach}, alpha = 2 }}");
        Flow::solve(&["mesh = { generate = 'aerofoil', cells = 4000 }", &flow, SECOND])
    });
    slow.is_sound().has("cd", 0.0, 0.001);
    fast.is_sound().has("cd", 0.0, 0.001).has_about("cl", slow.get("cl") / 0.91_f64.sqrt(), 0.01);
}

#[test]
fn a_slow_inviscid_cylinder_has_the_pressure_of_potential_flow() {
    let flow = Flow::solve(&[
        "mesh = { generate = 'cylinder', cells = 5000 }",
        "flow.mach = 0.01",
        SECOND,
    ]);
    flow.has("cd", 0.0, 0.005).has("cl", 0.0, 1e-5);
    for (x, cp) in flow.on_walls("cp", -1.0, 1.0) {
        assert_close(cp, 1.0 - 4.0 * (1.0 - 4.0 * x * x), 0.08);
    }
}

#[test]
fn a_cylinders_nose_has_rayleighs_pressure_and_no_carbuncle_up_to_mach_20() {
    for (mach, far) in [(2.0, 3.0), (8.0, 1.6), (20.0, 1.6)] {
        let mesh = Su2Mesh::annulus(48, [1.5 * PI, 0.5 * PI], far);
        let flow = mesh.solve(&[&format!("flow.mach = {mach}"), SECOND, BLUNT]);
        let pressures = symmetric(flow.is_sound(), "cp");
        assert_close(pressures[0], pitot_cp(mach), 0.015 * pitot_cp(mach));
        assert!(pressures.is_sorted_by(|a, b| a > b), "{pressures:?}");
    }
}

/// Gas escapes sideways within the width of a captured shock, so a sphere needs the finer mesh.
#[test]
fn a_spheres_nose_has_rayleighs_pressure_up_to_mach_20() {
    let sides = "boundaries = { bottom = 'slip-wall', top = 'far-field', right = 'far-field', \
                 left = 'symmetry', ends = 'symmetry' }";
    for (mach, far) in [(2.0, 1.4), (8.0, 1.0), (20.0, 1.0)] {
        let mesh = Su2Mesh::annulus(80, [PI, 0.5 * PI], far).revolved(0.1);
        let flow = mesh.solve(&[&format!("flow.mach = {mach}"), SECOND, sides]);
        let peak = largest(flow.is_sound().on_walls("cp", -1.0, 1.0).iter().map(|face| face.1));
        assert_close(peak, pitot_cp(mach), 0.015 * pitot_cp(mach));
    }
}

#[test]
fn a_cold_noses_heat_flux_is_symmetric_and_falls_smoothly_from_its_tip() {
    let mesh = Su2Mesh::square(48).moved(|x, y| [x, y * y]).bent([1.5 * PI, 0.5 * PI], 1.6);
    let walls = BLUNT.replace("slip-wall", "isothermal-wall");
    let flow = mesh.solve(&["flow = { mach = 8, reynolds = 1e4 }", SECOND, &walls]);
    let heat = symmetric(flow.is_sound(), "heat_flux");
    assert!(heat.is_sorted_by(|a, b| a > b), "{heat:?}");
    let kinks = heat.windows(3).map(|q| (q[0] - 2.0 * q[1] + q[2]).abs());
    assert!(largest(kinks) < 0.015 * heat[0], "{heat:?}");
}
