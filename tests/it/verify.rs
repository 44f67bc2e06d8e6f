//! `fcfv verify` passes what is right, and fails what is wrong.

use std::process::ExitCode;

use fcfv::{Cli, Conserved, Face, Flux, PerWave, Scalar, States};
use serde_json::Value;

use crate::support::{AEROFOIL, Sandbox, assert_close};

const RECORD: &str = "results/case/verify.json";

/// Uniform flow along the cells' edges, where every face sits on a kink or has no jump.
const UNIFORM: &str =
    "[mesh]\ngenerate = 'square'\nshape = 'quadrilateral'\ndivisions = 6\n[flow]\nmach = 0.5\n";

/// Verifies a case with the program, which must pass it. `settings` are separated by spaces.
#[track_caller]
fn passes(case: &str, settings: &str) -> Value {
    let sandbox = Sandbox::with_case(case);
    let settings = settings.split_whitespace().map(|s| format!(" --set {s}"));
    let arguments = format!("verify case.toml -q{}", settings.collect::<String>());
    sandbox.fcfv(&arguments).exits(0);
    let record = sandbox.json(RECORD);
    assert_eq!(record["passed"], true);
    assert_close(number(&record, "taylor_order"), 2.0, 0.1);
    assert!(number(&record, "jacobian_mismatch") < 1e-10);
    assert!(number(&record, "condensation_mismatch") < 1e-10);
    record
}

/// Verifies a case with a user's flux. Gives the exit status, the record and the page.
pub fn verify_with(flux: impl Flux, case: &str) -> (ExitCode, Value, String) {
    let sandbox = Sandbox::with_case(case);
    let [case, out] = ["case.toml", "results/case"].map(|name| sandbox.path(name));
    let words = "fcfv verify --quiet --set scheme.flux=mine --out".split(' ');
    let arguments = words.map(Into::into).chain([out, case]);
    let status = Cli::new().flux("mine", flux).run_with(arguments);
    (status, sandbox.json(RECORD), sandbox.read("results/case/verify.html"))
}

#[track_caller]
fn fails(flux: impl Flux, case: &str) -> (Value, String) {
    let (status, record, page) = verify_with(flux, case);
    assert_eq!(status, ExitCode::from(1));
    assert_eq!(record["passed"], false);
    (record, page)
}

#[track_caller]
fn number(record: &Value, key: &str) -> f64 {
    (record[key].as_f64()).unwrap_or_else(|| panic!("no {key} in {record}"))
}

#[test]
fn newton_is_quadratic_with_exact_products_and_slower_with_frozen_ones() {
    for flux in ["lax-friedrichs", "roe", "hll", "hllem"] {
        let record = passes(AEROFOIL, &format!("scheme.flux={flux}"));
        assert!(number(&record, "newton_order") >= 1.8);
        let frozen = record["frozen_steps"].as_f64().unwrap_or(f64::INFINITY);
        assert!(frozen > number(&record, "exact_steps"), "{record}");
    }
}

#[test]
fn both_orders_pass_from_low_to_high_mach_number() {
    for settings in [
        "flow.mach=0.01",
        "flow.mach=0.8 scheme.order=2",
        "flow.mach=4 scheme.flux=lax-friedrichs",
        "flow.reynolds=100",
    ] {
        passes(AEROFOIL, settings);
    }
}

#[test]
fn every_boundary_condition_passes_in_two_and_three_dimensions() {
    let channel = "[flow]\nmach = 0.3\nreynolds = 20\n[boundaries]\nright = 'pressure-outlet'\n\
                   bottom = { type = 'isothermal-wall', temperature = 1.1 }\n";
    for order in [1, 2] {
        let plane = "mesh.generate=square mesh.divisions=6 boundaries.top=slip-wall";
        passes(channel, &format!("{plane} scheme.order={order}"));
        let solid = "mesh.generate=cube mesh.divisions=2 boundaries.top=adiabatic-wall \
                     boundaries.front=symmetry";
        passes(channel, &format!("{solid} scheme.order={order}"));
    }
    passes(
        "mesh.generate = 'square'\nmesh.divisions = 6\nflow.mach = 0.15",
        "flow.exact=couette flow.reynolds=10",
    );
}

#[test]
fn a_mesh_too_large_to_factorise_passes() {
    let cube = "mesh.generate = 'cube'\nmesh.divisions = 6\nflow.mach = 0.5\nflow.alpha = 5";
    passes(cube, "boundaries.back=slip-wall");
}

#[test]
fn kinks_are_counted_and_are_no_errors() {
    // |vn| has a kink, or τ its floor, on the 6 × 7 faces that lie along the flow.
    let record = passes(UNIFORM, "scheme.flux=lax-friedrichs");
    assert_eq!(record["kinked_faces"], 42);
    assert_eq!(record["floored_faces"], 0);
    assert_eq!(passes(UNIFORM, "scheme.flux=hllem")["floored_faces"], 42);

    let smooth = "'sqrt(vn^2 + c^2) * 1.5'";
    let formulas = format!("[fluxes.smooth]\nslow = {smooth}\nshear = {smooth}\nfast = {smooth}");
    let record = passes(&format!("{UNIFORM}{formulas}"), "scheme.flux=smooth");
    assert_eq!(record["kinked_faces"], 0);
}

#[test]
fn only_hllem_and_roe_without_its_fix_hold_contacts_and_shear_layers() {
    // At rest Lax–Friedrichs and HLL damp every wave by c, and Roe by δ, against c = 1/M = 2.
    for (settings, leak) in [
        ("scheme.flux=lax-friedrichs", 1.0),
        ("scheme.flux=hll", 1.0),
        ("scheme.flux=roe scheme.entropy_fix=0.2", 0.1),
        ("scheme.flux=roe scheme.entropy_fix=0", 0.0),
        ("scheme.flux=hllem", 0.0),
    ] {
        let record = passes(UNIFORM, &format!("{settings} flow.alpha=20"));
        assert_close(number(&record, "contact_leak"), leak, 0.05 * leak + 1e-6);
        assert_close(number(&record, "shear_leak"), leak, 0.05 * leak + 1e-6);
    }
}

/// Lax–Friedrichs, without this part of the derivative of the shear waves' τ.
struct Forgetful(f64);

impl Flux for Forgetful {
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        let tau = face.trace.spectral_radius();
        PerWave { shear: tau * (1.0 - self.0) + tau.re() * self.0, ..PerWave::uniform(tau) }
    }
}

#[test]
fn a_dropped_derivative_fails_and_is_named() {
    let (record, page) = fails(Forgetful(1.0), AEROFOIL);
    assert_close(number(&record, "taylor_order"), 1.0, 0.1);
    assert!(record["newton_order"].as_f64() < Some(1.8), "{record}");
    let (tau, flux) = (&record["faults"][0], &record["faults"][1]);
    assert_eq!(
        [&tau["term"], &tau["equation"], &tau["by"]],
        ["stabilisation τ", "shear waves", "the trace"]
    );
    assert_eq!(flux["term"], "numerical flux");
    assert!(page.contains(&format!("in the {} equation", flux["equation"].as_str().unwrap())));
    assert!(page.contains(&format!("on face {} ", flux["face"])));
}

#[test]
fn dropping_a_hundred_thousandth_of_a_derivative_fails_even_in_uniform_flow() {
    let (record, _) = fails(Forgetful(1e-5), UNIFORM);
    assert_eq!(record["faults"][0]["equation"], "shear waves");
}

/// Lax–Friedrichs in the general form, with a flaw.
enum Flawed {
    /// On faces across x, the energy flux forgets that a term depends on the cell.
    Energy,
    Inconsistent,
    /// It damps more along x than along y.
    Anisotropic,
}

impl Flux for Flawed {
    fn hybrid<S: Scalar>(&self, states: &States<S>) -> Option<Conserved<S>> {
        let (jump, tau) = (states.cell - states.trace, states.face().trace.spectral_radius());
        let mut flux = states.gas.euler_flux(&states.trace, &states.normal) + jump * tau;
        match self {
            Self::Energy if states.normal[0].abs() > 0.5 => {
                flux.energy += (-states.trace.energy + states.cell.energy.re()) * 0.01;
            }
            Self::Energy => flux.energy += jump.energy * 0.01,
            Self::Inconsistent => {
                flux.momentum = [0, 1, 2]
                    .map(|i| flux.momentum[i] + states.face().trace.p * 1e-6 * states.normal[i])
            }
            Self::Anisotropic => flux = flux + jump * tau * states.normal[0].powi(2),
        }
        Some(flux)
    }
}

#[test]
fn a_fault_of_the_general_form_is_traced_to_its_equation_and_faces() {
    let (record, _) = fails(Flawed::Energy, UNIFORM);
    let fault = &record["faults"][0];
    assert_eq!(
        [&fault["term"], &fault["equation"], &fault["by"]],
        ["numerical flux", "energy", "the cell's state"]
    );
    assert_eq!(fault["faces"], 42);
    let line = 6.0 * fault["position"][0].as_f64().unwrap();
    assert_close(line, line.round(), 1e-9);
}

#[test]
fn an_inconsistent_flux_and_an_anisotropic_one_fail_those_checks_alone() {
    let (record, _) = fails(Flawed::Inconsistent, UNIFORM);
    assert_eq!(record["failed"], serde_json::json!(["consistency of the flux"]));
    let (record, _) = fails(Flawed::Anisotropic, UNIFORM);
    assert_eq!(record["failed"], serde_json::json!(["rotational invariance"]));
}

#[test]
fn a_case_that_does_not_converge_fails_with_no_order() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let outcome = sandbox.fcfv("verify case.toml --set solver.max_steps=1").exits(1);
    assert!(outcome.stdout.contains("did not converge"));
    let record = sandbox.json(RECORD);
    assert_eq!(record["newton_order"], Value::Null);
    assert_eq!(record["failed"], serde_json::json!(["order of Newton"]));
}

#[test]
fn the_matrix_is_written_on_request_and_a_run_s_files_are_left_alone() {
    let sandbox = Sandbox::with_case(UNIFORM);
    sandbox.fcfv("run case.toml").exits(0);
    let run = sandbox.snapshot("results/case");
    sandbox.fcfv("verify case.toml --matrix").exits(0);
    let path = sandbox.path("results/case/matrix.mtx");
    let matrix: sprs::TriMat<f64> = sprs::io::read_matrix_market(&path).unwrap();
    // A 4 × 4 block for each of 36 cells, and two for each of 60 interior faces.
    assert_eq!((matrix.shape(), matrix.nnz()), ((144, 144), 16 * (36 + 2 * 60)));
    let files = sandbox.snapshot("results/case");
    for name in ["sparsity.png", "taylor.svg", "finite-differences.svg", "newton-order.svg"] {
        assert!(files.contains_key(name), "{name}");
    }
    assert!(run.iter().all(|(name, bytes)| files[name] == *bytes));

    sandbox.fcfv("verify case.toml").exits(0);
    assert!(!path.exists());
}
