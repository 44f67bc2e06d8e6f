//! Flows that are followed in time.

use std::f64::consts::{PI, TAU};

use fcfv::{Case, Solver};

use crate::flow::largest;
use crate::support::{Sandbox, assert_close, repository, solved};

const PERIODIC: &str = "boundaries = { left = { type = 'periodic', to = 'right' }, bottom = { type = 'periodic', to = 'top' } }";

fn sod() -> String {
    std::fs::read_to_string(repository("cases/sod.toml")).unwrap()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

/// An isentropic vortex in the middle of a periodic box, which the stream carries along x.
fn vortex(divisions: usize, step: f64) -> String {
    let bell = "exp(0.5 - 50 * ((x - 0.5)^2 + (y - 0.5)^2))";
    let cooling = format!("(1 - 0.05 * {bell}^2)");
    format!(
        "mesh = {{ generate = 'square', shape = 'quadrilateral', divisions = {divisions} }}
        flow.mach = 1\n{PERIODIC}\ntime = {{ end = 0.1, step = {step} }}
        initial.density = '{cooling}^2.5'
        initial.pressure = '{cooling}^3.5 / gamma'
        initial.velocity = ['1 - 5 * (y - 0.5) * {bell}', '5 * (x - 0.5) * {bell}']"
    )
}

#[test]
fn sods_tube_is_within_0_003_of_the_exact_density_with_fixed_steps_and_chosen_ones() {
    // The waves' speeds and the plateaus are Toro's.
    let exact =
        Vec::from_iter((0..400).map(|cell| match ((f64::from(cell) + 0.5) / 400.0 - 0.5) / 0.2 {
            ..-1.18322 => 1.0,
            speed @ ..-0.07027 => ((5.0 - speed / 1.18322) / 6.0).powi(5),
            ..0.92745 => 0.42632,
            ..1.75216 => 0.26557,
            _ => 0.125,
        }));
    for step in ["0.0005", ""] {
        let density =
            solved(&Case::parse(&sod()).unwrap().set("time.step", step)).field("density").unwrap();
        assert!(distance(&density, &exact) < 0.003, "{}", distance(&density, &exact));
    }
}

#[test]
fn a_vortex_has_order_2_in_space_and_time_together() {
    let [coarse, fine] = [32, 64].map(|divisions| {
        let case = Case::parse(&vortex(divisions, 0.32 / divisions as f64)).unwrap();
        let exact = case.prepare().unwrap().mesh().cell_centroids().into_iter().map(|[x, y, _]| {
            (1.0 - 0.05 * (1.0 - 100.0 * ((x - 0.6).powi(2) + (y - 0.5).powi(2))).exp()).powf(2.5)
        });
        distance(&solved(&case).field("density").unwrap(), &Vec::from_iter(exact))
    });
    assert!((coarse / fine).log2() > 1.9, "{coarse} {fine}");
}

#[test]
fn a_study_of_the_time_step_finds_each_methods_order() {
    let sandbox = Sandbox::with_case(&vortex(16, 0.005));
    for (method, order) in [("bdf1", 1.0), ("bdf2", 2.0)] {
        sandbox
            .fcfv(&format!("study case.toml -q -j 1 --refine time --set time.method={method}"))
            .exits(0);
        assert_close(
            sandbox.column("results/case/study.csv", "order_density")[2].parse().unwrap(),
            order,
            0.1,
        );
        assert_eq!(sandbox.numbers("results/case/study.csv", "h"), [0.005, 0.0025, 0.00125]);
    }
    sandbox.fcfv("study case.toml --refine time --set time.step=").refuses("no time step");
}

#[test]
fn mass_and_energy_are_conserved_to_round_off_however_roughly_the_steps_are_solved() {
    let changes: [&[(&str, &str)]; 4] = [
        &[],
        &[("scheme.flux", "slau2"), ("flow.reynolds", "100")],
        &[(
            "boundaries",
            "{ left = 'slip-wall', right = 'slip-wall', bottom = 'symmetry', top = 'symmetry' }",
        )],
        &[
            ("flow.reynolds", "100"),
            (
                "boundaries",
                "{ left = 'adiabatic-wall', right = 'adiabatic-wall', bottom = 'symmetry', top = 'slip-wall' }",
            ),
        ],
    ];
    for changes in changes {
        let case = Case::parse(&vortex(12, 0.02))
            .unwrap()
            .set("mesh.shape", "triangle")
            .set("solver.tolerance", 0.1);
        let mut solver =
            Solver::new(changes.iter().fold(case, |case, (key, value)| case.set(key, value)))
                .unwrap();
        let totals = |solver: &Solver| {
            let (state, volumes) =
                (solver.state().unwrap(), solver.problem().mesh().cell_volumes());
            [0, 3].map(|k| {
                state.chunks(4).zip(&volumes).map(|(row, volume)| row[k] * volume).sum::<f64>()
            })
        };
        let before = totals(&solver);
        assert!(solver.solve().unwrap().summary().converged);
        totals(&solver)
            .into_iter()
            .zip(before)
            .for_each(|(after, before)| assert_close(after, before, 1e-13));
    }
}

#[test]
fn a_wall_that_swings_drags_the_gas_as_stokes_says() {
    // Stokes's second problem with ν = 0.01 and ω = 2π, at its second swing.
    let k = (PI / 0.01).sqrt();
    let case = format!(
        "mesh = {{ generate = 'square', shape = 'quadrilateral', divisions = 8 }}
        flow = {{ mach = 0.05, reynolds = 100, viscosity = 'constant' }}
        boundaries.left = {{ type = 'periodic', to = 'right' }}
        boundaries.bottom = {{ type = 'isothermal-wall', velocity = ['cos(2 * pi * t)', 0] }}
        boundaries.top = 'symmetry'
        initial.velocity = ['exp(-{k} * y) * cos({k} * y)', 0]
        time.end = 1.25"
    );
    let node = |i: u32, j: u32| 4 * j + i;
    let nodes =
        (0..=80).flat_map(|j| (0..4).map(move |i| [0.005 * f64::from(i), 0.005 * f64::from(j)]));
    let cells = (0..80).flat_map(|j| {
        (0..3).map(move |i| [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)])
    });
    let (side, end) = (
        |i| Vec::from_iter((0..80).map(|j| [node(i, j), node(i, j + 1)])),
        |j| Vec::from_iter((0..3).map(|i| [node(i, j), node(i + 1, j)])),
    );
    let mesh = fcfv::Mesh::from_arrays(
        nodes,
        cells,
        [("left", side(0)), ("right", side(3)), ("bottom", end(0)), ("top", end(80))],
    )
    .unwrap();
    let exact = Vec::from_iter(
        mesh.cell_centroids().iter().map(|&[_, y, _]| (-k * y).exp() * (1.25 * TAU - k * y).cos()),
    );
    let found = solved(&Case::parse(&case).unwrap().with_mesh(mesh)).field("velocity-x").unwrap();
    assert!(largest(found.iter().zip(exact).map(|(found, exact)| (found - exact).abs())) < 0.005);
}

#[test]
fn a_restart_goes_on_as_if_the_run_had_never_stopped() {
    let sandbox = Sandbox::with_case(&vortex(12, 0.01));
    let run = |more: &str| {
        sandbox.fcfv(&format!(
            "run case.toml -q -j 1 --set solver.tolerance=1e-11 --set time.write_every=0.02 {more}"
        ))
    };
    run("--out whole").exits(0);
    run("--out out --set time.end=0.04").exits(0);
    run("--out out --restart out").exits(0);
    for folder in ["whole", "out"] {
        assert_eq!(sandbox.read(&format!("{folder}/solution.pvd")).matches("<DataSet").count(), 6);
        assert_eq!(sandbox.numbers(&format!("{folder}/time.csv"), "time").len(), 10);
        assert!(sandbox.path(&format!("{folder}/solution-0005.vtu")).is_file());
    }
    assert_close(
        sandbox.figure("out", "min_density"),
        sandbox.figure("whole", "min_density"),
        1e-11,
    );
    run("--out out --restart out").refuses("raise time.end");

    // A redrawn page is still animated, and a steady run leaves none of the series.
    sandbox.fcfv("report out --out again").exits(0);
    assert!(sandbox.snapshot("again")["animation.png"].windows(4).any(|chunk| chunk == b"acTL"));
    sandbox.fcfv("run case.toml -q --out out --set time= --set initial=").exits(0);
    assert!(
        sandbox
            .snapshot("out")
            .keys()
            .all(|name| !name.starts_with("solution-") && name != "time.csv")
    );
}

#[test]
fn a_cylinder_at_re_100_sheds_at_williamsons_frequency() {
    // On this coarse mesh. The gallery has the case as it is shipped.
    let case = Case::read(repository("cases/cylinder-shedding.toml")).unwrap();
    let solution = solved(&case.set("mesh.cells", 3000).set("time.step", 0.1).set("time.end", 70));
    assert_close(solution.summary().strouhal.unwrap(), 0.165, 0.05 * 0.165);
    assert_close(solution.summary().mean_cd.unwrap(), 1.33, 0.03 * 1.33);
}

#[test]
fn the_derivatives_of_a_time_step_are_exact() {
    let sandbox = Sandbox::with_case(&vortex(8, 0.05));
    for change in ["scheme.order=2", "scheme.flux=hllc", "flow.reynolds=100"] {
        sandbox.fcfv(&format!("verify case.toml -q -j 1 --set {change}")).exits(0);
    }
}

#[test]
fn a_flow_that_cannot_go_on_keeps_its_last_state_and_says_when_it_failed() {
    let sandbox = Sandbox::with_case(&sod());
    let apart = "initial={density=1,pressure=0.4,velocity=['2*sign(x-0.5)',0]}";
    let said = sandbox
        .fcfv(&format!(
            "run case.toml -q -j 1 --set scheme={{flux='roe-1981',order=1}} --set {apart}"
        ))
        .exits(1);
    assert!(said.stderr.contains("step from time"), "{}", said.stderr);
    assert!(
        sandbox.figure("results/case", "time") < 0.2
            && sandbox.figure("results/case", "min_pressure") > 0.0
    );
}

#[test]
fn senseless_times_and_states_are_refused_with_their_cause() {
    let sandbox = Sandbox::with_case(&sod());
    for (change, cause) in [
        ("time.end=", "time.end is missing"),
        ("time.step=0", "greater than 0"),
        ("time.step=1e-12", "time steps"),
        ("time.method=rk4", "bdf2"),
        ("initial.density=0.5-x", "at (0.50125, "),
        ("initial.velocity=[1]", "2 components"),
        ("flow.target_cl=1", "steady flow"),
        ("forces.sensitivities=true", "steady flow"),
    ] {
        sandbox.fcfv(&format!("run case.toml --set {change}")).refuses(cause);
    }
}

#[test]
fn a_blast_has_toros_plateau_whatever_the_free_stream() {
    let case = Case::parse(&sod())
        .unwrap()
        .set("time", "{ end = 0.012, step = 4e-5 }")
        .set("mesh.cells", 200);
    let case = case.set("initial", "{ velocity = [0, 0], pressure = 'if(x < 0.5, 1000, 0.01)' }");
    for mach in [1.0, 0.03] {
        assert_close(
            solved(&case.clone().set("flow.mach", mach)).field("pressure").unwrap()[110],
            460.894,
            5.0,
        );
    }
}
