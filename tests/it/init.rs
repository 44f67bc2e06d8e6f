//! `fcfv init`: conditions from names and shapes, and SU2's configurations.

use crate::su2_mesh::Su2Mesh;
use crate::support::{AEROFOIL, Outcome, Sandbox, assert_close, is_present, repository};

fn init(mesh: &Su2Mesh) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("mesh.su2", mesh.text().unwrap());
    sandbox.fcfv("init mesh.su2").exits(0)
}

#[track_caller]
fn assert_lines(case: &str, lines: &[&str]) {
    for line in lines {
        assert!(case.lines().any(|own| own.starts_with(line)), "{line}\n{case}");
    }
}

#[test]
fn walls_with_no_telling_name_are_found_by_their_shape() {
    use std::f64::consts::PI;
    // The front of a cylinder reaches the end of the domain, and its upper half stands on a plane.
    for (angles, ends) in [([1.5 * PI, 0.5 * PI], "far-field"), ([PI, 0.0], "symmetry")] {
        let Outcome { stdout, stderr, .. } = init(&Su2Mesh::annulus(12, angles, 3.0));
        let [left, right] = ["left", "right"].map(|name| format!("{name} = \"{ends}\""));
        assert_lines(&stdout, &["bottom = \"slip-wall\"", "top = \"far-field\"", &left, &right]);
        assert_eq!(stderr, "");
    }
    let plate = Su2Mesh::grid(&[0.0, 0.5, 1.0], &[0.0, 0.001, 0.5, 1.0], ["a", "b", "c", "d"]);
    assert_lines(&init(&plate).stdout, &["c = \"slip-wall\"", "d = \"far-field\""]);
}

#[test]
fn a_mesh_with_no_wall_gets_a_warning() {
    assert!(init(&Su2Mesh::square(4)).stderr.contains("no boundary has the name or the shape"));
}

#[test]
fn the_names_in_nasas_maps_get_their_usual_conditions() {
    let names = ["subsonic_inflow_pt", "back_pressure", "viscous_solid", "farfield_riem"];
    let mesh = Su2Mesh::grid(&[-2.0, -1.0, 0.0, 1.0], &[0.0, 1.0], names);
    let name = |x: f64, _| ["tangency", "symmetry_z_strong", "viscous_solid"][(x + 2.0) as usize];
    assert_lines(
        &init(&mesh.renamed("viscous_solid", name)).stdout,
        &[
            "mach = 0.2",
            "reynolds = ",
            "turbulence = \"spalart-allmaras\"",
            "subsonic_inflow_pt = { type = \"total-inlet\", total_pressure = 1.02828, total_temperature = 1.008 }",
            "back_pressure = { type = \"pressure-outlet\"",
            "viscous_solid = \"adiabatic-wall\"",
            "farfield_riem = \"far-field\"",
            "tangency = \"slip-wall\"",
            "symmetry_z_strong = \"symmetry\"",
        ],
    );
}

#[test]
fn periodic_boundaries_pair_with_those_opposite() {
    let names = ["periodic_1", "periodic_3", "periodic_2", "periodic_4"];
    let case = init(&Su2Mesh::grid(&[0.0, 1.0, 2.0], &[0.0, 1.0, 2.0], names)).stdout;
    let case: toml::Table = case.parse().unwrap();
    let pair = |(name, condition): (&String, &toml::Value)| {
        let mut pair = [name.as_str(), condition["to"].as_str().unwrap()];
        pair.sort_unstable();
        pair.join(" ")
    };
    let mut pairs = Vec::from_iter(case["boundaries"].as_table().unwrap().iter().map(pair));
    pairs.sort();
    assert_eq!(pairs, ["periodic_1 periodic_3", "periodic_2 periodic_4"]);
}

#[test]
fn a_configuration_saved_on_windows_solves_as_the_case_that_it_stands_for() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.fcfv("run case.toml --set scheme.flux=roe").exits(0);
    sandbox.write("su2/grids/.keep", "");
    sandbox.fcfv("mesh case.toml --out su2/grids/naca.su2").exits(0);
    let config = "\u{feff}% 2°\nSOLVER= EULER\nMACH_NUMBER= 0.5\nAOA= 2\nMUSCL_FLOW= NO\n\
        CONV_NUM_METHOD_FLOW= ROE\nMARKER_EULER= ( airfoil, flap )\nMARKER_FAR= ( farfield )\n\
        MARKER_MONITORING= ( airfoil )\nREF_AREA= 0\nREF_ORIGIN_MOMENT_X= 0.25\n\
        MESH_FILENAME= grids\\naca.su2\n";
    let bytes: Vec<_> =
        config.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.write("su2/NACA.CFG", bytes);
    let converted = sandbox.fcfv("init su2/NACA.CFG").exits(0);
    assert!(converted.stderr.contains("\"flap\" is not in the mesh"), "{}", converted.stderr);
    sandbox.write("naca.toml", converted.stdout);
    sandbox.fcfv("run naca.toml").exits(0);
    for key in ["cl", "cd", "cm"] {
        assert_close(
            sandbox.figure("results/naca", key),
            sandbox.figure("results/case", key),
            1e-8,
        );
    }
    sandbox.write("huge.cfg", "%\n".repeat(1 << 20));
    sandbox.fcfv("init huge.cfg").refuses("at most 1 MB");
}

#[test]
fn the_peers_configurations_lose_only_their_limiters() {
    let (peer, meshes) = (repository("../shared/peer"), repository("../shared/meshes"));
    if !is_present("../shared/peer", peer.exists()) {
        return;
    }
    let sandbox = Sandbox::new();
    for name in ["cylinder-2", "naca0012-inviscid-1", "flat-plate-137x97-turbulent"] {
        let mut command = sandbox.command("init");
        command.arg(peer.join(name).with_extension("cfg")).current_dir(&meshes);
        let Outcome { stdout, stderr, .. } = Outcome::of(&mut command).exits(0);
        let mut losses = stderr.lines().filter(|line| line.starts_with("    "));
        assert!(losses.all(|line| line.contains("SLOPE_LIMITER_FLOW")), "{stderr}");
        assert!(!stderr.contains("the mesh") && stdout.contains("[boundaries]"), "{stderr}");
    }
}
