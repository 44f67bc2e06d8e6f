//! Equations, conditions and meshes that another crate brings to the library.
//!
//! All equations here have one scalar, since each count compiles the solver once more.

#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/boundary_condition.rs"]
mod boundary_condition;
#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/passive_scalar.rs"]
mod passive_scalar;

use std::process::ExitCode;

use boundary_condition::ParabolicInlet;
use fcfv::{
    Carried, Case, Cli, Conserved, Equations, ExactSolution, Fluid, Mesh, Parameters, Point,
    Primitive, Scalar,
};
use passive_scalar::Dye;

use crate::flow::{Flow, largest};
use crate::support::{AEROFOIL, Sandbox, assert_close, solved};

/// Upstream of the aerofoil.
pub const DYE: Dye = Dye { spot: [-0.2, 0.0], rate: 0.1 };

pub const VISCOUS: &str = "flow.reynolds=100";
pub const SCHEMES: [&str; 4] =
    ["scheme.order=1", "scheme.order=2", VISCOUS, "flow.reynolds=100 scheme.order=2"];

/// A scalar with these boundary values, and no source.
struct Tracer {
    free_stream: f64,
    wall: Option<f64>,
}

impl Equations for Tracer {
    const SCALARS: usize = 1;
    const HAS_SOURCES: bool = false;

    fn scalar(&self, _: usize) -> Carried {
        let mut tracer = Carried::new("tracer");
        (tracer.free_stream, tracer.wall) = (self.free_stream, self.wall);
        tracer
    }
}

/// A scalar that acts on the gas, and whose terms depend on all that they may.
pub struct Active;

impl Equations for Active {
    const SCALARS: usize = 1;

    fn scalar(&self, index: usize) -> Carried {
        Tracer { free_stream: 0.5, wall: Some(0.0) }.scalar(index)
    }

    fn viscosity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.viscosity * (fluid.scalar(0).powi(2) + 1.0)
    }

    fn conductivity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.conductivity * (fluid.density * fluid.scalar(0).powi(2) + 1.0)
    }

    fn diffusivity<S: Scalar>(&self, _: usize, fluid: &Fluid<S>) -> S {
        fluid.viscosity * (fluid.scalar(0) * 0.5).exp()
    }

    fn source<S: Scalar>(&self, point: &Point<S>) -> Conserved<S> {
        let (zero, weight) = (S::from(0.0), -point.fluid.density * point.fluid.scalar(0) * 0.01);
        let energy = weight * point.velocity[1];
        Conserved { density: zero, momentum: [zero, weight, zero], energy }
    }

    fn production<S: Scalar>(&self, _: usize, point: &Point<S>) -> S {
        let slopes = point.velocity_gradient[0][1]
            + point.temperature_gradient[1]
            + point.scalar_gradient(0)[0];
        (slopes * 0.1).tanh() * 0.1 - point.fluid.scalar(0).powi(3) * 0.01
    }
}

/// `settings` are `key=value`, between spaces.
pub fn case(text: &str, settings: &str) -> Case {
    let pairs = settings.split_whitespace().map(|setting| setting.split_once('=').unwrap());
    pairs.fold(Case::parse(text).unwrap(), |case, (key, value)| case.set(key, value))
}

pub fn with(equations: impl Equations, case: Case) -> Case {
    case.with_equations("mine", equations).set("flow.equations", "mine")
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    largest(a.iter().zip(b).map(|(a, b)| (a - b).abs()))
}

/// Runs a command on the sandbox's case, in a program that has these `equations`.
#[track_caller]
fn run(equations: impl Equations, sandbox: &Sandbox, command: &str, settings: &str, out: &str) {
    let path = |name: &str| sandbox.path(name).to_string_lossy().into_owned();
    let mut arguments = vec!["fcfv".to_owned()];
    arguments.extend(
        command.split(' ').map(|word| word.strip_prefix("./").map_or(word.to_owned(), path)),
    );
    arguments.extend([path("case.toml"), "--quiet".into(), "--out".into(), path(out)]);
    arguments.extend(settings.split_whitespace().map(|setting| format!("--set={setting}")));
    let status = Cli::new().equations("mine", equations).run_with(arguments);
    assert_eq!(status, ExitCode::SUCCESS, "{command} {settings}");
}

#[track_caller]
fn assert_verified(equations: impl Equations, settings: &str) {
    let sandbox = Sandbox::with_case(AEROFOIL);
    run(equations, &sandbox, "verify", &format!("flow.equations=mine {settings}"), "out");
    let record = sandbox.json("out/verify.json");
    assert!(record["passed"] == true && record["converged"] == true, "{settings}: {record}");
    assert_close(record["taylor_order"].as_f64().unwrap(), 2.0, 0.1);
}

/// A channel of height 1, with so many cells `across` it and twice as many along it.
fn channel(across: u32, length: f64) -> Mesh {
    let (along, part) = (2 * across, |k: u32, of: u32| f64::from(k) / f64::from(of));
    let node = |i: u32, j: u32| j * (along + 1) + i;
    let places = |ni: u32, nj: u32| (0..nj).flat_map(move |j| (0..ni).map(move |i| (i, j)));
    let nodes =
        places(along + 1, across + 1).map(|(i, j)| [length * part(i, along), part(j, across)]);
    let cells = places(along, across)
        .map(|(i, j)| [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]);
    let end = |i| Vec::from_iter((0..across).map(|j| [node(i, j), node(i, j + 1)]));
    let side = |j| Vec::from_iter((0..along).map(|i| [node(i, j), node(i + 1, j)]));
    let boundaries =
        [("inlet", end(0)), ("outlet", end(along)), ("walls", side(0)), ("walls", side(across))];
    Mesh::from_arrays(nodes, cells, boundaries).unwrap()
}

const POISEUILLE_REYNOLDS: f64 = 50.0;

pub fn poiseuille(across: u32) -> Case {
    let text = "flow.mach = 0.02\nscheme.order = 2
        boundaries = { inlet = 'parabolic', outlet = 'pressure-outlet', walls = 'isothermal-wall' }";
    case(text, &format!("flow.reynolds={POISEUILLE_REYNOLDS}"))
        .with_boundary_condition("parabolic", ParabolicInlet { height: 1.0 })
        .with_mesh(channel(across, 2.0))
}

#[test]
fn the_passive_scalar_example_passes_verify() {
    SCHEMES.iter().for_each(|scheme| assert_verified(DYE, scheme));
}

#[test]
fn a_scalar_that_acts_on_the_gas_passes_verify() {
    SCHEMES.iter().for_each(|scheme| assert_verified(Active, scheme));
}

/// Eddies that are as viscous and as conductive as the gas itself.
struct EvenEddies;

impl Equations for EvenEddies {
    const HAS_SOURCES: bool = false;
    const IS_TURBULENT: bool = true;

    fn viscosity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.viscosity * 2.0
    }

    fn conductivity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.conductivity * 2.0
    }
}

#[test]
fn a_model_of_even_turbulence_is_laminar_flow_at_half_the_reynolds_number() {
    let at = |reynolds: u32| {
        case(AEROFOIL, &format!("mesh.cells=5000 scheme.order=2 flow.reynolds={reynolds}"))
    };
    let [laminar, turbulent] =
        [at(200), with(EvenEddies, at(400))].map(|it| solved(&it).summary().cd);
    assert_close(turbulent / laminar, 1.0, 0.02);
}

#[test]
fn a_uniform_scalar_stays_uniform() {
    for scheme in SCHEMES.into_iter().chain(["flow.mach=0.8 scheme.flux=roe"]) {
        let tracer = Tracer { free_stream: 0.3, wall: None };
        let found = solved(&with(tracer, case(AEROFOIL, scheme))).field("tracer").unwrap();
        assert_close(largest(found.iter().map(|value| (value - 0.3).abs())), 0.0, 1e-7);
    }
}

/// Viscous flow at order 1 is left out: there a scalar brings the stronger τᵈ with it.
#[test]
fn a_passive_scalar_leaves_the_gas_as_it_was() {
    for scheme in SCHEMES.into_iter().filter(|&scheme| scheme != VISCOUS) {
        let plain = case(AEROFOIL, scheme);
        let [without, dyed] = [solved(&plain), solved(&with(DYE, plain))];
        assert!(largest(dyed.field("dye").unwrap()) > 0.05);
        for name in without.field_names() {
            let [a, b] = [&without, &dyed].map(|solution| solution.field(name).unwrap());
            assert!(distance(&a, &b) < 1e-7, "{scheme}: {name} moved by {}", distance(&a, &b));
        }
    }
}

struct Waves;

impl Waves {
    fn tracer<S: Scalar>([x, y, _]: [S; 3]) -> S {
        (x * 2.0 + y * 3.0).sin() * 0.3 + 0.5
    }
}

impl ExactSolution for Waves {
    fn state<S: Scalar>(&self, [x, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
        Primitive {
            density: (x - y * 2.0).cos() * 0.1 + 1.0,
            velocity: [(x + y).sin() * 0.2 + 0.8, (x * 2.0 - y).cos() * 0.1 + 0.5, S::from(0.0)],
            pressure: ((x * y).sin() * 0.05 + 1.0) / (flow.gamma * flow.mach * flow.mach),
        }
    }

    fn scalar<S: Scalar>(&self, _: usize, point: [S; 3], _: &Parameters) -> Option<S> {
        Some(Self::tracer(point))
    }
}

#[test]
fn a_manufactured_scalar_converges_at_second_order() {
    let text = "mesh.generate = 'square'\nflow = { mach = 0.5, exact = 'waves' }\nscheme.order = 2";
    let open =
        ["left", "right", "bottom", "top"].map(|side| format!("boundaries.{side}=far-field"));
    for flow in [&open.join(" ")[..], "flow.reynolds=20"] {
        let [coarse, fine] = [10, 20].map(|divisions| {
            let case = with(Active, case(text, flow).set("mesh.divisions", divisions))
                .with_exact_solution("waves", Waves);
            let points = case.prepare().unwrap().mesh().cell_centroids();
            let found = solved(&case).field("tracer").unwrap();
            let squares = found.iter().zip(points).map(|(it, at)| (it - Waves::tracer(at)).powi(2));
            (squares.sum::<f64>() / found.len() as f64).sqrt()
        });
        assert!((coarse / fine).log2() > 1.8, "{flow}: errors {coarse} and {fine}");
    }
}

#[test]
fn the_dye_that_is_released_in_a_channel_leaves_it() {
    const ACROSS: u32 = 12;
    let supersonic = "flow.mach = 2
        boundaries = { inlet = 'far-field', outlet = 'far-field', walls = 'slip-wall' }";
    // The first is exact but for the spot's tails. In the second a cell's state is not its face's.
    for (case, tolerance) in
        [(case(supersonic, "").with_mesh(channel(ACROSS, 2.0)), 1e-5), (poiseuille(ACROSS), 0.01)]
    {
        let solution = solved(&with(Dye { spot: [0.7, 0.5], rate: 0.1 }, case));
        let fields = ["density", "velocity-x", "dye"].map(|name| solution.field(name).unwrap());
        let last = (1..=ACROSS).map(|row| (row * 2 * ACROSS - 1) as usize);
        let outflow: f64 = last.map(|cell| fields.iter().map(|it| it[cell]).product::<f64>()).sum();
        assert_close(outflow / f64::from(ACROSS), 0.1, 0.1 * tolerance);
    }
}

/// Far down a channel, what a scalar lacks of the walls' value falls as exp(−Nu x/Pe), where Graetz's
/// Nu is 7.541 on twice the height.
#[test]
fn a_scalar_nears_its_value_on_the_walls_at_graetzs_rate() {
    const ACROSS: u32 = 12;
    let case = poiseuille(ACROSS).with_mesh(channel(ACROSS, 12.0));
    let found = solved(&with(Tracer { free_stream: 0.0, wall: Some(1.0) }, case)).field("tracer");
    let lack = |column: u32| 1.0 - found.as_ref().unwrap()[(ACROSS * ACROSS + column) as usize];
    let nusselt = (lack(8) / lack(18)).ln() / 5.0 * POISEUILLE_REYNOLDS;
    assert_close(nusselt, 7.541, 0.02 * 7.541);
}

#[test]
fn a_restart_keeps_its_scalars_and_may_gain_or_lose_them() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let dyed = "flow.equations=mine";
    run(DYE, &sandbox, "run", "", "plain");
    run(DYE, &sandbox, "run", dyed, "dyed");
    run(DYE, &sandbox, "run --restart ./dyed", dyed, "again");
    run(DYE, &sandbox, "run --restart ./plain", dyed, "out");
    sandbox.fcfv("run case.toml -q --restart dyed --out lost").exits(0);

    let version = |folder: &str| sandbox.snapshot(folder)["restart.fcfv"][8];
    assert_eq!(["plain", "dyed", "lost"].map(version), [1, 2, 1]);
    assert_eq!(sandbox.figure("again", "newton_steps"), 0.0);
    assert!(sandbox.figure("lost", "newton_steps") <= 1.0);
    assert_close(sandbox.figure("lost", "cl"), sandbox.figure("plain", "cl"), 1e-8);
    let cold = solved(&with(DYE, case(AEROFOIL, ""))).field("dye").unwrap();
    assert!(distance(&Flow::written_in(sandbox).field("dye"), &cold) < 1e-6);
}

#[test]
fn an_inlet_with_a_profile_gives_poiseuille_flow() {
    let (case, friction) = (poiseuille(16), 12.0 / POISEUILLE_REYNOLDS);
    let (problem, solution) = (case.prepare().unwrap(), solved(&case));
    let points = problem.mesh().cell_centroids();
    let profile: Vec<_> = points.iter().map(|[_, y, _]| 6.0 * y * (1.0 - y)).collect();
    assert_close(distance(&solution.field("velocity-x").unwrap(), &profile), 0.0, 0.02);

    assert_eq!(solution.surface().len(), 2 * 32);
    for face in solution.surface().iter().filter(|face| (0.3..1.7).contains(&face.position[0])) {
        assert_eq!(problem.mesh().boundary_names()[face.boundary], "walls");
        assert_close(face.cf.unwrap(), friction, 0.02 * friction);
        assert_close(face.cp, 2.0 * friction * (2.0 - face.position[0]), 0.02 * 4.0 * friction);
    }
}
