//! Results that say when they are not to be trusted, and sound ones that say nothing.
//!
//! Each test first shows by theory or experiment which of its results are wrong.

use std::f64::consts::PI;

use crate::flow::{Flow, SLIP_AEROFOIL};
use crate::su2_mesh::Su2Mesh;
use crate::support::{AEROFOIL, Sandbox, assert_close, repository};

const HLLEM: &str = "scheme = { flux = 'hllem', order = 1 }";
const HLLEM_2: &str = "scheme = { flux = 'hllem', order = 2 }";
const HLL: &str = "scheme = { flux = 'hll', order = 1 }";
const HLL_2: &str = "scheme = { flux = 'hll', order = 2 }";

impl Flow {
    fn codes(&self) -> Vec<&str> {
        let warnings = self.summary["warnings"].as_array().unwrap();
        warnings.iter().map(|warning| warning["code"].as_str().unwrap()).collect()
    }

    /// It has this warning, whose message names the `cure`, and the terminal has it too.
    #[track_caller]
    fn warns(&self, code: &str, cure: &str) -> &Self {
        let index = self.codes().iter().position(|own| *own == code);
        let index = index.unwrap_or_else(|| panic!("no {code}:{}", self.story));
        let message = self.summary["warnings"][index]["message"].as_str().unwrap();
        let printed = self.story.replace("\n  help: ", "; ");
        assert!(message.contains(cure) && printed.contains(message), "{}", self.story);
        self
    }

    #[track_caller]
    pub fn is_sound(&self) -> &Self {
        assert!(self.codes().is_empty() && !self.story.contains("warning:"), "{}", self.story);
        self
    }
}

fn blunt_body() -> Su2Mesh {
    Su2Mesh::annulus(36, [1.5 * PI, 0.5 * PI], 1.5)
}

pub const BLUNT: &str = "boundaries = { bottom = 'slip-wall', top = 'far-field', left = 'far-field', right = 'far-field' }";

fn half_cylinder() -> Su2Mesh {
    Su2Mesh::annulus(40, [PI, 0.0], 15.0)
}

pub const HALF: &str = "[boundaries]\nbottom = 'adiabatic-wall'\ntop = 'far-field'\n\
                    left = 'symmetry'\nright = 'symmetry'";

#[test]
fn hllem_at_mach_8_has_a_carbuncle_and_hll_has_none() {
    let (mesh, flow) = (blunt_body(), "flow.mach = 8");
    mesh.solve(&[flow, HLLEM, BLUNT]).warns("carbuncle", "all-speed");
    mesh.solve(&[flow, HLL, BLUNT]).is_sound();
    mesh.solve(&[flow, HLL_2, BLUNT]).is_sound();
}

#[test]
fn a_carbuncle_is_found_on_triangles_in_other_units_at_incidence_and_in_3d() {
    let (sin, cos) = 40_f64.to_radians().sin_cos();
    let mesh = Su2Mesh::generated("generate = 'cylinder', cells = 3000, far_field = 2")
        .moved(|x, y| [1e3 * (x * cos - y * sin), 1e3 * (x * sin + y * cos)]);
    let flow = "flow = { mach = 8, alpha = 40, length = 1000 }";
    let walls = "[boundaries]\ncylinder = 'slip-wall'\nfarfield = 'far-field'";
    mesh.solve(&[flow, HLLEM, walls]).warns("carbuncle", "all-speed");
    mesh.solve(&[flow, HLL, walls]).is_sound();
    let solid = [flow, HLLEM, "forces.lift_axis = 'y'", walls, "ends = 'symmetry'"];
    mesh.extruded(1, 100.0).solve(&solid).warns("carbuncle", "all-speed");
}

/// At Mach 1.5 a cylinder's shock stands more than a diameter off its nose.
#[test]
fn a_bow_shock_that_does_not_fit_blocks_the_inflow() {
    let solve = |far| {
        Su2Mesh::annulus(36, [1.5 * PI, 0.5 * PI], far)
            .solve(&["flow.mach = 1.5\nscheme.order = 2", BLUNT])
    };
    solve(1.2).warns("blocked-inflow", "upstream");
    solve(10.0).is_sound();
}

#[test]
fn a_coarse_nose_and_a_wedge_have_no_carbuncle() {
    for mach in ["flow.mach = 2", "flow.mach = 5"] {
        Flow::solve(&["mesh = { generate = 'aerofoil', cells = 1000 }", mach, HLLEM]).is_sound();
        let ramp = Su2Mesh::square(20).moved(|x, y| [x, y + (1.0 - y) * 0.2 * (x - 0.3).max(0.0)]);
        ramp.solve(&[mach, HLLEM, BLUNT]).is_sound();
    }
}

/// A cylinder at Re 40 has Cd 1.5 to 1.6 in a domain of this size, at any low Mach number.
#[test]
fn drag_that_grows_as_the_mach_number_falls_is_a_low_mach_error() {
    let solve = |mach: f64, scheme| {
        let flow = format!("flow = {{ mach = {mach}, reynolds = 40 }}\nforces.area = 0.5");
        half_cylinder().solve(&[&flow, scheme, HALF])
    };
    for scheme in [HLLEM, HLLEM_2, HLL] {
        solve(0.01, scheme).warns("low-mach", "all-speed").has_between("cd", 1.9, f64::MAX);
    }
    let mesh = Su2Mesh::annulus(80, [PI, 0.0], 15.0);
    let flow = "flow = { mach = 0.25, reynolds = 40 }\nforces.area = 0.5";
    mesh.solve(&[flow, HLLEM_2, HALF]).is_sound().has_about("cd", 1.6, 0.05);
}

#[test]
fn first_order_on_thin_curved_cells_has_numerical_drag() {
    let mesh = Su2Mesh::square(24).moved(|x, y| [x, y.powi(3)]).bent([PI, 0.0], 15.0);
    let flow = "flow = { mach = 0.3, reynolds = 40 }\nforces.area = 0.5";
    mesh.solve(&[flow, HLLEM, HALF]).warns("numerical-drag", "order = 2").has_between(
        "cd",
        1.9,
        f64::MAX,
    );
    mesh.solve(&[flow, "scheme.order = 2", HALF]).is_sound().has_about("cd", 1.6, 0.05);
}

/// There HLLEM's drag does not depend on the Mach number (Rieper and Bader 2009), but HLL's does.
#[test]
fn hllem_at_first_order_on_triangles_has_no_low_mach_error() {
    let solve = |mach: f64, scheme| {
        let flow = format!("flow = {{ mach = {mach}, reynolds = 30 }}");
        Flow::solve(&["mesh = { generate = 'cylinder', cells = 3000 }", &flow, scheme])
    };
    let cd = solve(0.05, HLLEM).is_sound().get("cd");
    solve(0.01, HLLEM).is_sound().has_about("cd", cd, 0.03);
    solve(0.05, HLL).warns("low-mach", "all-speed").has_between("cd", 2.0 * cd, f64::MAX);
}

/// A cylinder at Re 20 has Cd 2.0 (Dennis and Chang 1970), at any low Mach number.
#[test]
fn quadrilaterals_that_the_damping_holds_at_rest_are_a_low_mach_error() {
    let mesh = "mesh = { generate = 'cylinder', cells = 3000, first_height = 0.02 }";
    let solve = |scheme| Flow::solve(&[mesh, "flow = { mach = 0.001, reynolds = 20 }", scheme]);
    solve(HLLEM).warns("low-mach", "all-speed").has_between("cd", 0.0, 1.7);
    let sound = solve("scheme.order = 2");
    sound.is_sound().has_about("cd", 2.0, 0.03);
    for text in [&sound.story, &sound.page()] {
        assert!(text.contains("as far as round-off allows"), "{text}");
    }
}

/// By d'Alembert all of this drag is error, so the warning's estimate can be checked.
#[test]
fn the_low_mach_warning_estimates_the_drag_of_a_slow_inviscid_aerofoil() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 2000 }";
    let flow = Flow::solve(&[mesh, "flow = { mach = 0.02, alpha = 2 }", HLLEM_2]);
    let message = flow.warns("low-mach", "all-speed").story.split("roughly ").nth(1).unwrap();
    flow.has_about("cd", message.lines().next().unwrap().parse().unwrap(), 0.25);
}

#[test]
fn drag_without_a_shock_is_spurious_and_a_shocks_drag_is_not() {
    let solve = |flow: &str, scheme| {
        Flow::solve(&["mesh = { generate = 'aerofoil', cells = 4000 }", flow, scheme])
    };
    let subsonic = "flow = { mach = 0.5, alpha = 1.25 }";
    solve(subsonic, HLLEM).warns("spurious-entropy", "order = 2").has_between("cd", 0.01, 0.03);
    solve(subsonic, HLLEM_2).is_sound().has("cd", 0.0, 0.003);
    // Potential flow has Cl 1.45.
    let stalled = solve("flow = { mach = 0.15, alpha = 12 }", HLLEM);
    stalled.warns("spurious-entropy", "order = 2").has_between("cl", 0.0, 1.1);
    // Vassberg and Jameson have Cd 0.0226.
    solve("flow = { mach = 0.8, alpha = 1.25 }", HLLEM_2).is_sound().has_about("cd", 0.0226, 0.15);
}

#[test]
fn spurious_entropy_is_found_in_3d_whatever_the_reference_area() {
    let wing = Su2Mesh::generated("generate = 'aerofoil', cells = 2000").extruded(1, 0.3);
    let walls = SLIP_AEROFOIL.replace('}', ", ends = 'symmetry' }");
    for forces in
        ["forces = { lift_axis = 'y', area = 1e-3 }", "forces = { lift_axis = 'y', area = 1e3 }"]
    {
        let solve =
            |scheme| wing.solve(&["flow = { mach = 0.5, alpha = 2 }", scheme, forces, &walls]);
        solve(HLLEM).warns("spurious-entropy", "order = 2");
        solve(HLLEM_2).is_sound();
    }
}

/// Potential flow round a cylinder may have any circulation, and by symmetry should have none.
#[test]
fn a_smooth_bodys_inviscid_lift_is_arbitrary_on_a_lopsided_mesh() {
    let mesh = Su2Mesh::generated("generate = 'cylinder', cells = 2000");
    let case = [
        "flow.mach = 0.1\nscheme.order = 2",
        "boundaries = { cylinder = 'slip-wall', farfield = 'far-field' }",
    ];
    assert!(!mesh.solve(&case).has("cl", 0.0, 1e-5).codes().contains(&"arbitrary-lift"));
    let lopsided = mesh.moved(|x, y| {
        let (radius, angle) = (x.hypot(y), y.atan2(x));
        let (sin, cos) = (angle + 0.2 * angle.cos()).sin_cos();
        [radius * cos, radius * sin]
    });
    lopsided.solve(&case).warns("arbitrary-lift", "symmetric");
}

/// A cylinder sheds vortices from Re 47, but not in a supersonic stream.
#[test]
fn a_cylinder_is_probably_unsteady_above_re_47() {
    let solve = |mach: f64, reynolds: f64| {
        let flow = format!("flow = {{ mach = {mach}, reynolds = {reynolds} }}");
        Flow::solve(&["mesh = { generate = 'cylinder', cells = 4000 }", &flow, HLLEM_2])
    };
    solve(0.2, 40.0).is_sound();
    solve(0.2, 60.0).warns("probably-unsteady", "time-accurate");
    solve(0.2, 100.0).warns("probably-unsteady", "time-accurate");
    assert!(!solve(1.5, 300.0).codes().contains(&"probably-unsteady"));
}

/// A sphere sheds vortices from Re 270.
#[test]
fn at_re_150_half_a_cylinder_in_3d_is_unsteady_and_a_sphere_is_not() {
    let solve = |mesh: &Su2Mesh, reynolds: f64| {
        let flow =
            format!("flow = {{ mach = 0.3, reynolds = {reynolds} }}\nforces.lift_axis = 'y'");
        mesh.solve(&[&flow, HLLEM_2, HALF, "ends = 'symmetry'"])
    };
    solve(&half_cylinder().extruded(1, 0.5), 150.0).warns("probably-unsteady", "reynolds");
    let sphere = Su2Mesh::annulus(56, [PI, 0.0], 10.0).revolved(0.1);
    solve(&sphere, 150.0).is_sound();
    solve(&sphere, 400.0).warns("probably-unsteady", "reynolds");
}

/// Swanson and Langer (2016) find this separated flow steady.
#[test]
fn the_laminar_aerofoil_at_mach_0_8_is_steady() {
    let mesh = "mesh = { generate = 'aerofoil', cells = 5000, wake_angle = 10 }";
    Flow::solve(&[mesh, "flow = { mach = 0.8, alpha = 10, reynolds = 500 }", HLLEM_2]).is_sound();
}

/// An aerofoil at 4° in a square tunnel.
fn tunnel() -> Su2Mesh {
    const HALF_WIDTH: f64 = 3.0;
    let (sin, cos) = 4_f64.to_radians().sin_cos();
    let squared = |x: f64, y: f64| {
        let [x, y] = [(x - 0.5) * cos + y * sin, y * cos - (x - 0.5) * sin];
        let radius = x.hypot(y);
        let stretch = 1.0 + (radius / HALF_WIDTH).powi(2) * (radius / x.abs().max(y.abs()) - 1.0);
        [x * stretch, y * stretch]
    };
    let side = |x: f64, y: f64| match (y.abs() < HALF_WIDTH - 1e-9, x < 0.0, y < 0.0) {
        (true, true, _) => "inlet",
        (true, false, _) => "outlet",
        (false, _, true) => "lower",
        (false, _, false) => "upper",
    };
    Su2Mesh::generated(&format!("generate = 'aerofoil', cells = 2500, far_field = {HALF_WIDTH}"))
        .moved(squared)
        .renamed("farfield", side)
}

/// A tunnel's walls turn the flow back, so they bear most of the opposite of the model's lift.
#[test]
fn a_tunnels_walls_cancel_the_models_lift_unless_they_are_left_out() {
    let walls = "[boundaries]\nairfoil = 'slip-wall'\nlower = 'slip-wall'\nupper = 'slip-wall'\n\
                 inlet = 'far-field'\noutlet = 'pressure-outlet'";
    let all = tunnel().solve(&["flow.mach = 0.4", HLLEM_2, walls]);
    all.warns("outer-walls-in-forces", "forces.boundaries = [\"airfoil\"]");
    // Thin-aerofoil theory, with the thickness and Prandtl and Glauert's factor.
    all.has_about("boundaries/airfoil/cl", 0.52, 0.1).has_between("cl", 0.0, 0.26);
    for key in ["cl", "cd", "cm", "cd_pressure"] {
        let shares =
            ["airfoil", "lower", "upper"].map(|wall| all.get(&format!("boundaries/{wall}/{key}")));
        all.has(key, shares.iter().sum(), 1e-12);
    }
    let model =
        tunnel().solve(&["flow.mach = 0.4\nforces.boundaries = ['airfoil']", HLLEM_2, walls]);
    model.is_sound().has("cl", all.get("boundaries/airfoil/cl"), 1e-9);
    assert_eq!(model.story.matches("not in the totals").count(), 2, "{}", model.story);
}

#[test]
fn init_makes_a_tunnels_sides_walls_and_counts_only_the_model() {
    let sandbox = Sandbox::new();
    sandbox.write("tunnel.su2", tunnel().text().unwrap());
    let case = sandbox.fcfv("init tunnel.su2").exits(0).stdout;
    for line in ["lower = \"slip-wall\"", "upper = \"slip-wall\"", "boundaries = [\"airfoil\"]"] {
        assert!(case.contains(line), "{case}");
    }
    sandbox.write("case.toml", case);
    assert_eq!(sandbox.fcfv("run case.toml --quiet --threads 1").exits(0).stderr, "");
    assert!(sandbox.read("results/case/report.html").contains("Forces on each wall"));
}

#[test]
fn a_body_in_two_parts_and_a_duct_in_several_have_no_outer_walls() {
    let sides = |_, y| if y > 0.0 { "upper" } else { "lower" };
    let body = Su2Mesh::generated("generate = 'aerofoil', cells = 2000").renamed("airfoil", sides);
    let walls = "boundaries = { upper = 'slip-wall', lower = 'slip-wall', farfield = 'far-field' }";
    body.solve(&["flow.mach = 0.5", HLLEM_2, walls]).is_sound();

    let part = |x: f64, _| if (x - 0.5).abs() < 0.25 { "middle" } else { "rest" };
    let duct = Su2Mesh::square(8).renamed("top", part).renamed("bottom", part);
    let walls = "boundaries = { middle = 'slip-wall', rest = 'slip-wall', left = 'far-field', right = 'far-field' }";
    duct.solve(&["flow.mach = 0.5", walls]).is_sound();
}

/// Dennis and Chang (1970) have 0.998 from pressure and 0.524 from friction at Re 40.
#[test]
fn a_third_of_a_cylinders_drag_is_friction() {
    let flow = "flow = { mach = 0.25, reynolds = 40 }\nforces.area = 0.5";
    let flow = Su2Mesh::annulus(80, [PI, 0.0], 15.0).solve(&[flow, HLLEM_2, HALF]);
    flow.has_about("cd_friction", 0.524, 0.1).has_about("cd_pressure", 0.998, 0.1);
    assert_close(flow.get("cd_friction") + flow.get("cd_pressure"), flow.get("cd"), 1e-12);
    flow.has("boundaries/bottom/cd_friction", flow.get("cd_friction"), 0.0).has("alpha", 0.0, 0.0);
}

#[test]
fn warnings_reach_the_terminal_and_the_top_of_every_page_with_their_points() {
    let sandbox = Sandbox::with_case(&AEROFOIL.replace("800", "2000"));
    for (command, page, label) in [
        ("run case.toml -q -j1 --out run", "run/report.html", ""),
        ("report run --out again", "again/report.html", ""),
        ("verify case.toml -q -j1 --out run", "run/verify.html", ""),
        ("sweep case.toml -q -j1 --vary scheme.order=1,2 --out sweep", "sweep/report.html", "1: "),
        ("report sweep", "sweep/report.html", "1: "),
        ("study case.toml -q -j1 --levels 2 --out study", "study/report.html", " cells: "),
        ("report study", "study/report.html", " cells: "),
        ("report run sweep --label mine --out both", "both/report.html", "mine: "),
    ] {
        let (stderr, page) = (sandbox.fcfv(command).exits(0).stderr, sandbox.read(page));
        for text in [&stderr, page.split("<h2>").next().unwrap()] {
            let said = format!("{label}this inviscid flow makes entropy");
            assert!(text.contains(&said) && text.contains("order = 2"), "{command}: {text}");
            assert!(!text.contains("2: this inviscid"), "{command}: {text}");
        }
    }
    assert_eq!(sandbox.column("sweep/sweep.csv", "warnings"), ["spurious-entropy", ""]);
    assert_eq!(sandbox.column("study/study.csv", "warnings")[0], "spurious-entropy");
    for table in ["sweep/sweep.csv", "study/study.csv"] {
        let [all, own] = ["total_steps", "newton_steps"].map(|key| sandbox.numbers(table, key));
        assert!(all.iter().zip(own).all(|(&all, own)| all >= own && own > 0.0));
    }
}

#[test]
fn the_library_has_the_warnings_and_reads_summaries_old_and_new() {
    let solution = fcfv::Case::parse(AEROFOIL).unwrap().solve().unwrap();
    let warnings = &solution.summary().warnings;
    assert_eq!(warnings[0].code.as_deref(), Some("spurious-entropy"));
    let text = serde_json::to_string(solution.summary()).unwrap();
    let read: fcfv::Summary = serde_json::from_str(&text).unwrap();
    assert_eq!(&read.warnings, warnings);
    assert_eq!(read.boundaries["airfoil"].forces().unwrap().cl, read.cl);

    let old = std::fs::read_to_string(repository("tests/data/result-v1/run.json")).unwrap();
    let old: serde_json::Value = serde_json::from_str(&old).unwrap();
    let old: fcfv::Summary = serde_json::from_value(old["summary"].clone()).unwrap();
    assert!(old.warnings.is_empty() && old.newton_steps > 0);
    assert_eq!(old.total_steps, old.newton_steps);
}
