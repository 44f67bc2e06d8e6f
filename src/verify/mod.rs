//! Evidence that Newton's derivatives are exact. Knows nothing of files or plots.
//!
//! A wrong derivative of τ is multiplied by U − Û, so it hides in smooth flow. The checks therefore
//! add random jumps to the solution.

mod blocks;
mod faces;
mod flux;
mod order;
mod taylor;
mod verdict;

pub(crate) use blocks::{Condensation, CondensedMatrix};
pub(crate) use faces::Derivatives;
pub(crate) use flux::FluxProperties;
pub(crate) use order::NewtonRuns;
pub(crate) use taylor::{Sample, Taylor};
pub(crate) use verdict::{Verdict, kept_name};

use std::sync::atomic::Ordering;

use crate::linear::zeros;
use crate::mesh::Mesh;
use crate::mesh::grid::Grid;
use crate::physics::gas::Primitive;
use crate::post::solution::Controls;
use crate::scheme::settings::{Jacobian, Settings};
use crate::scheme::{Scheme, Workspace};
use crate::{Result, StopReason, Summary, solve};

/// The sizes of the added jumps, relative to density, pressure and the speed of sound. The small
/// ones keep a flux on the branches that it takes in the solution.
const SMALL_JUMPS: f64 = 1e-3;
const LARGE_JUMPS: f64 = 0.3;

/// The checks need a solution at least this good.
const LOOSEST_TOLERANCE: f64 = 1e-8;

/// What the checks measured.
pub(crate) struct Verification {
    /// Of the case's own solve.
    pub summary: Summary,
    pub second_order: bool,
    pub flux: FluxProperties,
    pub taylor: Taylor,
    pub derivatives: Derivatives,
    /// The assembled blocks against the Jacobian-free product.
    pub jacobian_mismatch: f64,
    pub condensations: Vec<Condensation>,
    /// `None` without a solution to converge to.
    pub newton: Option<NewtonRuns>,
    pub matrix: Option<CondensedMatrix>,
    pub interrupted: bool,
}

/// How the caller asks for and watches the checks.
pub(crate) struct Request<'a> {
    pub controls: Controls<'a>,
    /// Whether to keep the condensed matrix of the solution.
    pub matrix: bool,
    /// Hears of each check as it begins.
    pub announce: &'a (dyn Fn(&str) + Sync),
}

/// Solves a flow, and checks its derivatives. A check that fails is no error.
pub(crate) fn verify(mesh: &Mesh, settings: &Settings, request: &Request) -> Result<Verification> {
    let mut settings = settings.clone();
    settings.solver.jacobian = Jacobian::Exact;
    settings.solver.tolerance = settings.solver.tolerance.min(LOOSEST_TOLERANCE);
    settings.forces.sensitivities = false;
    match mesh.dimension() {
        2 => verify_in::<2, 4>(mesh, &settings, request),
        _ => verify_in::<3, 5>(mesh, &settings, request),
    }
}

fn verify_in<const D: usize, const N: usize>(
    mesh: &Mesh,
    settings: &Settings,
    request: &Request,
) -> Result<Verification> {
    let Request { controls, announce, .. } = request;
    let solution = solve::solve(mesh, settings, controls.clone())?;
    let (grid, numbering) = Grid::<D>::new(mesh, settings.flow.length);
    let scheme = Scheme::<D, N>::new(&grid, settings, settings.flux.build(), settings.order);
    let summary = solution.summary;
    // What a failed solve leaves may be too near a vacuum to take differences at.
    let state = match summary.converged {
        true => solve::from_saved(&scheme, &numbering, &solution.state)?,
        false => solve::cold_start(&scheme),
    };
    let [near, far] = [SMALL_JUMPS, LARGE_JUMPS].map(|size| with_jumps(&scheme, &state, size));

    announce("checking the derivatives against differences");
    let flux = FluxProperties::of::<D>(&scheme.flux, &scheme.model);
    let taylor = Taylor::at(&scheme, &far);
    let derivatives = Derivatives::check(&scheme, &numbering, &state, [&near, &far], flux.general);
    announce("checking the blocks and their condensation");
    let jacobian_mismatch = blocks::jacobian_mismatch(&scheme, &far);
    let condensations = blocks::condensations(&scheme, &near);
    let matrix = request.matrix.then(|| CondensedMatrix::at(&scheme, &state));
    let interrupted = || {
        summary.stop_reason == StopReason::Interrupted
            || (controls.interrupt.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed))
    };
    let newton = (summary.converged && !interrupted())
        .then(|| NewtonRuns::towards(&scheme, &state, request));
    Ok(Verification {
        interrupted: interrupted(),
        summary,
        second_order: scheme.is_second_order(),
        flux,
        taylor,
        derivatives,
        jacobian_mismatch,
        condensations,
        newton: newton.filter(|runs| !runs.interrupted),
        matrix,
    })
}

/// A random number between −1 and 1.
fn signed(random: &mut fastrand::Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

/// A random change of every unknown, the same in every run.
fn random_change<const N: usize>(unknowns: usize) -> Vec<[f64; N]> {
    let mut random = fastrand::Rng::with_seed(1);
    let change = |_| std::array::from_fn(|_| signed(&mut random));
    (0..unknowns).map(change).collect()
}

fn with_jumps<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    size: f64,
) -> Vec<[f64; N]> {
    let (gas, mut random) = (scheme.model.gas, fastrand::Rng::with_seed(2));
    let shaken = |state: &[f64; N]| {
        let (w, mut jump) = (scheme.primitive(state), || size * signed(&mut random));
        let c = gas.sound_speed(&w);
        let shaken = Primitive {
            density: w.density * (1.0 + jump()),
            velocity: w.velocity.map(|v| v + c * jump()),
            pressure: w.pressure * (1.0 + jump()),
        };
        gas.conserved(&shaken).to_array()
    };
    state.iter().map(shaken).collect()
}

fn residual<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Vec<[f64; N]> {
    let mut residual = zeros(state.len());
    scheme.residual(state, &mut Workspace::new(scheme), &mut residual);
    residual
}

/// The Jacobian-free product that Newton uses.
fn product<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    change: &[[f64; N]],
) -> Vec<[f64; N]> {
    let (mut product, mut work) = (zeros(state.len()), Workspace::new(scheme));
    scheme.product(&scheme.at(state), change, &mut work, &mut product);
    product
}

/// The Euclidean distance between two vectors.
fn distance<const N: usize>(a: &[[f64; N]], b: &[[f64; N]]) -> f64 {
    let pairs = a.as_flattened().iter().zip(b.as_flattened());
    pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The largest of some errors. Unlike `f64::max`, it does not pass over a NaN.
pub(crate) fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    let errors = errors.into_iter().map(f64::abs);
    errors.max_by(f64::total_cmp).unwrap_or(0.0)
}
