//! Flows round aerofoils from coordinate files.

use std::f64::consts::PI;

use crate::support::{Sandbox, assert_close};

const CASE: &str = "mesh = { generate = 'aerofoil', coordinates = 'section.dat', cells = 6000 }\n\
    flow = { mach = 0.5, alpha = 2 }\nscheme.order = 2\nsolver.tolerance = 1e-6\n";

/// NACA 2412 by the original formulas, which leave a base of 0.25% of the chord.
fn blunt_section(shift: [f64; 2]) -> String {
    let point = |i: i32| {
        let x = 0.5 - 0.5 * (PI * f64::from(i) / 80.0).cos();
        let polynomial = x * (-0.126 + x * (-0.3516 + x * (0.2843 - 0.1015 * x)));
        let half = 0.6 * (0.2969 * x.sqrt() + polynomial) * f64::from(-i.signum());
        let reach: f64 = if x < 0.4 { 0.4 } else { 0.6 };
        let camber = 0.02 * (1.0 - ((x - 0.4) / reach).powi(2));
        let (sin, cos) = (-0.04 * (x - 0.4) / reach.powi(2)).atan().sin_cos();
        format!("{:.7} {:.7}\n", x - half * sin + shift[0], camber + half * cos + shift[1])
    };
    (-80..=80).map(point).collect()
}

#[test]
fn a_diamond_has_the_drag_of_shock_expansion_theory() {
    let sandbox = Sandbox::with_case(CASE);
    sandbox.write("section.dat", "1 0\n0.5 0.05\n0 0\n0.5 -0.05\n1 0\n");
    sandbox.fcfv("run case.toml --set flow.mach=2 --set flow.alpha=0").exits(0);
    assert_close(sandbox.figure("results/case", "cd") / 0.02320, 1.0, 0.01);
}

#[test]
fn the_lift_of_a_blunt_section_does_not_scatter_between_meshes() {
    let sandbox = Sandbox::with_case(CASE);
    sandbox.write("section.dat", blunt_section([0.0; 2]));
    let lifts = [3000, 4500, 7000].map(|cells| {
        sandbox.fcfv(&format!("run case.toml --set mesh.cells={cells}")).exits(0);
        sandbox.figure("results/case", "cl")
    });
    lifts.iter().for_each(|lift| assert_close(lift / lifts[2], 1.0, 0.01));
}

#[test]
fn a_list_of_files_gives_the_mesh_of_one_file_with_both_elements() {
    let sandbox = Sandbox::with_case(CASE);
    let [lower, upper] = [[0.0, 0.0], [0.2, 0.5]].map(blunt_section);
    sandbox.write("section.dat", format!("{lower}999.0 999.0\n{upper}"));
    sandbox.write("lower.dat", lower);
    sandbox.write("upper.dat", upper);
    sandbox.fcfv("mesh case.toml --out one.su2").exits(0);
    let list = "--set mesh.coordinates=['lower.dat','upper.dat']";
    sandbox.fcfv(&format!("mesh case.toml --out two.su2 {list}")).exits(0);
    assert!(sandbox.read("one.su2") == sandbox.read("two.su2"));
}
