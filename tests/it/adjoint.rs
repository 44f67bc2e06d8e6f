//! The adjoint's derivatives, against central differences of whole solves and against symmetries.

use fastrand::Rng;
use fcfv::{Adjoint, Case, Coefficient, Mesh, Solver};

use crate::support::{Sandbox, assert_close};

const INVISCID: &str =
    "mesh = { generate = 'aerofoil', naca = '2412', cells = 1000, far_field = 10 }
    flow = { mach = 0.72, alpha = 2 }
    scheme.order = 2
    boundaries = { airfoil = 'slip-wall', farfield = { type = 'far-field', vortex = true } }";

const LAMINAR: &str = "mesh = { generate = 'aerofoil', naca = '2412', cells = 1000 }
    flow = { mach = 0.5, alpha = 3, reynolds = 300, length = 2 }
    scheme.order = 2
    boundaries = { airfoil = { type = 'isothermal-wall', temperature = 1.1 }, farfield = 'far-field' }";

const TURBULENT: &str = "mesh = { generate = 'aerofoil', naca = '2412', cells = 2000 }
    flow = { mach = 0.4, alpha = 3, reynolds = 1e6, turbulence = 'spalart-allmaras' }
    boundaries = { airfoil = 'adiabatic-wall', farfield = 'far-field' }";

/// A cube with a wall below, a plane of symmetry at its side, and a stream that comes down on the wall.
fn cube(shape: &str, flow: &str, wall: &str) -> String {
    format!(
        "mesh = {{ generate = 'cube', shape = '{shape}', divisions = 4, distorted = true }}
        flow = {{ mach = 0.4, alpha = -10{flow} }}
        scheme.order = 2
        forces.lift_axis = 'y'
        [boundaries]
        left = 'far-field'
        right = 'far-field'
        top = 'far-field'
        front = 'far-field'
        back = 'symmetry'
        bottom = '{wall}'"
    )
}

fn adjoints(case: &Case) -> (Mesh, fcfv::Solution, Vec<Adjoint>) {
    let problem = case.prepare().unwrap();
    let solution = problem.solve().unwrap();
    let adjoints = problem.adjoints(&solution, &Coefficient::ALL).unwrap();
    assert!(adjoints.iter().all(|it| it.converged));
    (problem.mesh().clone(), solution, adjoints)
}

fn tight(text: &str) -> Case {
    Case::parse(text).unwrap().set("solver.tolerance", 1e-13)
}

/// The derivative as each node moves by a `field`.
fn along(adjoint: &Adjoint, mesh: &Mesh, field: impl Fn([f64; 3]) -> [f64; 3]) -> f64 {
    let term = |(gradient, &node): (&[f64; 3], _)| {
        (0..3).map(|i| gradient[i] * field(node)[i]).sum::<f64>()
    };
    adjoint.by_nodes.iter().zip(mesh.nodes()).map(term).sum()
}

#[track_caller]
fn assert_matches_central_differences(case: Case) {
    let mesh = case.prepare().unwrap().mesh().clone();
    let (mut random, dimension) = (Rng::with_seed(7), mesh.dimension());
    let waves = [(); 3].map(|()| [(); 4].map(|()| 6.0 * random.f64() - 3.0));
    let field = |[x, y, z]: [f64; 3]| {
        let wave = |[a, b, c, phase]: [f64; 4]| (a * x + b * y + c * z + phase).sin();
        [0, 1, 2].map(|i| if i < dimension { wave(waves[i]) } else { 0.0 })
    };
    let moved = |mesh: &Mesh, step: f64| {
        let moved = |&node: &[f64; 3]| [0, 1, 2].map(|i| node[i] + step * field(node)[i]);
        case.clone()
            .with_mesh(mesh.with_nodes(&Vec::from_iter(mesh.nodes().iter().map(moved))).unwrap())
    };
    // A lattice has faces of equal area, and so lies on kinks of the scheme. Bending takes it off them.
    let (mesh, _, adjoints) = adjoints(&moved(&mesh, if dimension == 3 { 0.02 } else { 0.0 }));
    let mismatch = |step: f64| {
        let [ahead, behind] = [step, -step].map(|step| moved(&mesh, step).solve().unwrap());
        let each = adjoints.iter().map(|adjoint| {
            let [ahead, behind] = [&ahead, &behind].map(|it| adjoint.coefficient.of(it.summary()));
            (along(adjoint, &mesh, field) * 2.0 * step / (ahead - behind) - 1.0).abs()
        });
        each.max_by(f64::total_cmp).unwrap()
    };
    // A long step crosses kinks of the flux, and a short one meets round-off. A wrong derivative matches neither.
    let mismatches = [1e-7, 1e-6, 1e-5].into_iter().map(mismatch);
    assert!(mismatches.inspect(|it| println!("{it:.1e}")).any(|it| it < 1e-5));
}

#[test]
fn the_transonic_gradient_matches_central_differences() {
    assert_matches_central_differences(tight(INVISCID));
}

#[test]
fn the_papers_schemes_gradient_matches_central_differences() {
    for text in [INVISCID, LAMINAR] {
        assert_matches_central_differences(tight(text).set("scheme.order", 1));
    }
}

#[test]
fn the_laminar_gradient_matches_central_differences() {
    assert_matches_central_differences(tight(LAMINAR));
}

#[test]
fn the_turbulent_gradient_matches_central_differences() {
    assert_matches_central_differences(tight(TURBULENT));
}

#[test]
fn gradients_in_space_match_central_differences() {
    assert_matches_central_differences(tight(&cube("tetrahedron", "", "slip-wall")));
    assert_matches_central_differences(tight(&cube(
        "hexahedron",
        ", reynolds = 50",
        "adiabatic-wall",
    )));
    let turbulent = ", reynolds = 5000, turbulence = 'spalart-allmaras'";
    assert_matches_central_differences(tight(&cube("prism", turbulent, "adiabatic-wall")));
}

#[test]
fn moving_the_whole_mesh_does_what_symmetry_says() {
    for text in [INVISCID, TURBULENT] {
        let (mesh, solution, adjoints) =
            adjoints(&tight(text).set("forces.moment_centre", "[0, 0]"));
        for adjoint in &adjoints {
            // Turning the body nose up raises the incidence.
            let turned = along(adjoint, &mesh, |[x, y, _]| [y, -x, 0.0]);
            assert_close(turned.to_radians(), adjoint.by_alpha, 1e-8);
        }
        for adjoint in &adjoints[..2] {
            assert_close(along(adjoint, &mesh, |_| [0.6, 0.8, 0.0]), 0.0, 1e-7);
            // Inviscid forces grow as the chord.
            if text == INVISCID {
                assert_close(
                    along(adjoint, &mesh, |node| node),
                    adjoint.coefficient.of(solution.summary()),
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn derivatives_by_the_stream_match_the_forward_ones_at_a_trimmed_incidence() {
    for text in [INVISCID, TURBULENT] {
        let case = tight(text).set("forces.sensitivities", true).set("flow.target_cl", 0.5);
        let (_, solution, adjoints) = adjoints(&case.set("solver.tolerance", 1e-11));
        let forward = solution.summary().sensitivities.unwrap();
        let by_alpha = [forward.dcl_dalpha, forward.dcd_dalpha, forward.dcm_dalpha];
        let by_mach = [forward.dcl_dmach, forward.dcd_dmach, forward.dcm_dmach];
        for (k, adjoint) in adjoints.iter().enumerate() {
            assert_close(adjoint.by_alpha, by_alpha[k], 1e-9);
            assert_close(adjoint.by_mach, by_mach[k], 1e-9 * by_mach[0].abs().max(1.0));
        }
    }
}

#[test]
fn a_solver_has_adjoints_only_of_what_it_has_solved() {
    let mut solver = Solver::new(Case::parse(INVISCID).unwrap()).unwrap();
    let refusal = |solver: &Solver| solver.adjoints(&[Coefficient::Cd]).unwrap_err().to_string();
    assert!(refusal(&solver).contains("needs a converged flow"));
    let solution = solver.solve().unwrap();
    assert!(solver.adjoints(&[Coefficient::Cd]).unwrap()[0].by_mach > 0.0);
    solver.set("flow.mach", 0.6).unwrap();
    assert!(refusal(&solver).contains("needs a converged flow"));
    let foreign = solver.problem().adjoints(&solution, &[Coefficient::Cd]).unwrap_err();
    assert!(foreign.to_string().contains("another mesh or free stream"));
}

#[test]
fn the_command_writes_the_gradient_the_fields_and_the_pictures() {
    let sandbox = Sandbox::with_case(INVISCID);
    sandbox.fcfv("adjoint case.toml --out out").exits(0);
    let column = |name: &str| sandbox.numbers("out/gradient.csv", name);
    let (x, y, by_x, by_y) = (column("x"), column("y"), column("dcd_dx"), column("dcd_dy"));
    let turned: f64 = (0..x.len()).map(|i| y[i] * by_x[i] - x[i] * by_y[i]).sum();
    assert_close(
        turned.to_radians(),
        sandbox.json("out/summary.json")["sensitivities"]["dcd_dalpha"].as_f64().unwrap(),
        1e-7,
    );
    assert!(column("dcm_dz").iter().all(|&value| value == 0.0));
    assert!(sandbox.read("out/solution.vtu").contains("adjoint_cl_momentum_y"));
    sandbox.fcfv("report out --out again").exits(0);
    assert!(sandbox.read("again/report.html").contains("To lower Cd"));
    // A later run's forces are not those of this gradient.
    sandbox.fcfv("run case.toml --out out --set flow.alpha=1").exits(0);
    assert!(!sandbox.path("out/gradient.csv").exists());
}

#[test]
fn a_flow_without_adjoints_is_refused_and_an_unconverged_one_is_kept() {
    let sandbox = Sandbox::with_case(INVISCID);
    sandbox.fcfv("adjoint case.toml --set time.end=1").refuses("time-accurate");
    sandbox.fcfv("adjoint case.toml --set boundaries.airfoil=far-field --set boundaries.farfield=far-field").refuses("no wall");
    sandbox.fcfv("adjoint case.toml --out out --set solver.max_steps=1").exits(1);
    assert!(
        sandbox.path("out/summary.json").exists() && !sandbox.path("out/gradient.csv").exists()
    );
}
