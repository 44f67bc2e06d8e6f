//! A periodic boundary is no boundary at all: one period gives what two do.

use std::f64::consts::PI;

use crate::conditions::stations;
use crate::flow::{Flow, largest, mesh_line, real_mesh};
use crate::su2_mesh::Su2Mesh;
use crate::support::{Sandbox, assert_close};

const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];
const PAIR: &str = "boundaries.left = { type = 'periodic', to = 'right' }";

/// Between the radii 1 and 2, with cells of unequal width that repeat every quarter turn.
fn sector(quarters: usize) -> Su2Mesh {
    let mesh =
        Su2Mesh::grid(&stations(8 * quarters, 0.0, quarters as f64), &stations(6, 1.0, 2.0), SIDES);
    mesh.moved(|t, radius| {
        let angle = 0.3 + PI / 2.0 * (t + 0.05 * (2.0 * PI * t).sin()) + 0.2 * radius;
        [radius * angle.cos(), radius * angle.sin()]
    })
}

/// The inner cylinder spins at a speed that varies four times round it.
const STIRRED: &str = "flow = { mach = 0.3, reynolds = 30 }\nscheme.flux = 'all-speed'\nboundaries.top = 'isothermal-wall'
    boundaries.bottom = { type = 'isothermal-wall', velocity = ['-y * (1 + x*y*(x^2 - y^2))', 'x * (1 + x*y*(x^2 - y^2))'] }";

/// Gas comes in through the inner one, with swirl.
const SPIRAL: &str = "flow.mach = 0.3\nboundaries.top = 'pressure-outlet'
    boundaries.bottom = { type = 'total-inlet', total_pressure = '1.05 + 0.01*x*y*(x^2 - y^2)', direction = ['x - y', 'x + y'] }";

/// Every cell of `part` has the pressure and the velocity of the cell of `whole` at its place.
#[track_caller]
fn assert_part_of(part: &Flow, whole: &Flow) {
    let cells = |flow: &Flow| {
        Vec::from_iter(
            flow.centres().into_iter().zip(flow.velocities()).zip(flow.field("pressure")),
        )
    };
    let (others, gap) =
        (cells(whole), |a: [f64; 3], b: [f64; 3]| largest([0, 1, 2].map(|i| (a[i] - b[i]).abs())));
    for ((centre, velocity), pressure) in cells(part) {
        let same = others.iter().find(|other| gap(other.0.0, centre) < 1e-9).unwrap();
        assert!(
            gap(same.0.1, velocity) < 1e-7 && (same.1 - pressure).abs() < 1e-7,
            "at {centre:?}{}",
            part.story
        );
    }
}

#[test]
fn a_quarter_of_an_annulus_has_the_flow_of_a_half() {
    for case in [STIRRED, SPIRAL] {
        for order in ["scheme.order = 1", "scheme.order = 2"] {
            let [quarter, half] =
                [1, 2].map(|quarters| sector(quarters).solve(&[case, PAIR, order]));
            assert_part_of(&quarter, &half);
        }
    }
}

#[test]
fn the_jacobian_is_exact_across_a_rotated_seam() {
    let solid = STIRRED.replace("'] }", "', 0.2] }")
        + "\nboundaries.near = { type = 'periodic', to = 'ends' }";
    let column = sector(1)
        .extruded(2, 0.5)
        .renamed_in_space("ends", |[_, _, z]| if z < 0.25 { "near" } else { "ends" });
    for (mesh, case) in [(sector(1), STIRRED), (sector(1), SPIRAL), (column, &solid)] {
        let mesh = mesh.saved();
        let sandbox = Sandbox::with_case(&format!("{}\n{PAIR}\n{case}", mesh_line(&mesh.path())));
        for order in [1, 2] {
            sandbox.fcfv(&format!("verify case.toml -q --set scheme.order={order}")).exits(0);
        }
    }
}

#[test]
fn a_sliding_wall_gives_couettes_friction_and_heat() {
    let flow = Su2Mesh::grid(&stations(50, 0.0, 2.0), &stations(50, 0.0, 1.0), SIDES).solve(&[
        "flow = { mach = 0.5, reynolds = 50, viscosity = 'constant' }\nscheme.order = 2",
        "boundaries.bottom = 'isothermal-wall'\nboundaries.top = { type = 'adiabatic-wall', velocity = [1, 0] }",
        PAIR,
    ]);
    // All the lid's work leaves through the floor.
    flow.has_about("boundaries/bottom/cd", 2.0 * 2.0 / 50.0, 1e-3);
    let heat: f64 = flow.on_walls("heat_flux", 0.0, 2.0).iter().map(|row| row.1 * 0.04).sum();
    assert_close(heat, 2.0 / 50.0, 1e-3 * 2.0 / 50.0);
}

#[test]
fn a_restart_has_the_traces_of_both_boundaries() {
    let mesh = sector(1).saved();
    let sandbox = Sandbox::with_case(&format!("{}\n{PAIR}\n{STIRRED}", mesh_line(&mesh.path())));
    sandbox.fcfv("run case.toml -q -j 1 -o first").exits(0);
    // Other threads order the cells otherwise, and so keep other faces.
    sandbox.fcfv("run case.toml -q -j 3 -o second --restart first").exits(0);
    assert_eq!(sandbox.figure("second", "newton_steps"), 0.0);
}

#[test]
fn what_enters_a_turbine_cascade_leaves_it() {
    let Some(mesh) = real_mesh("turbine-cascade") else { return };
    let flow = Flow::solve(&[
        &mesh,
        "flow = { mach = 0.15, length = 0.037, reynolds = 2e5, turbulence = 'spalart-allmaras' }",
        "boundaries.inflow = 'total-inlet'\nboundaries.airfoil = 'adiabatic-wall'",
        "boundaries.outflow = { type = 'pressure-outlet', pressure = 0.7 }",
        "boundaries.periodic_1 = { type = 'periodic', to = 'periodic_2' }",
    ]);
    assert!(flow.get("boundaries/outflow/mass_flow") > 0.0);
    flow.has_about("boundaries/outflow/mass_flow", -flow.get("boundaries/inflow/mass_flow"), 1e-8);
}

#[test]
fn boundaries_that_are_not_a_pair_are_refused() {
    let refuses = |mesh: Su2Mesh, line: &str, reason: &str| {
        let (mesh, rest) = (
            mesh.saved(),
            "flow.mach = 0.5\nboundaries.top = 'far-field'\nboundaries.bottom = 'far-field'",
        );
        Sandbox::with_case(&format!("{}\n{rest}\n{line}", mesh_line(&mesh.path())))
            .fcfv("run case.toml")
            .refuses(reason);
    };
    refuses(
        Su2Mesh::square(4).moved(|x, y| [x, y + 0.3 * x * y * (1.0 - y)]),
        PAIR,
        "do not match",
    );
    refuses(Su2Mesh::grid(&[0.0, 1.0], &[0.0, 0.5, 1.0], SIDES), PAIR, "only one cell");
    refuses(Su2Mesh::square(4), &PAIR.replace("right", "rihgt"), "no boundary named");
    refuses(
        Su2Mesh::square(4),
        &format!("{PAIR}\nboundaries.right = 'slip-wall'"),
        "another condition",
    );
    refuses(
        Su2Mesh::square(4),
        "boundaries.left = 'periodic'\nboundaries.right = 'periodic'",
        "no partner",
    );
}
