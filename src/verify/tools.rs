//! What the checks have in common.

use crate::assemble::{Scheme, Workspace};
use crate::linear::zeros;
use crate::mesh::Mesh;
use crate::physics::gas::Primitive;
use crate::physics::state::State;
use crate::post::solution::Controls;

/// How the caller asks for and watches the checks.
pub(crate) struct Request<'a> {
    pub controls: Controls<'a>,
    /// That of the case, if the adjoint's transposes are to be checked too.
    pub mesh: Option<&'a Mesh>,
    /// Whether to keep the condensed matrix of the solution.
    pub matrix: bool,
    /// Hears of each check as it begins.
    pub announce: &'a (dyn Fn(&str) + Sync),
}

/// A random number between −1 and 1.
pub(super) fn signed(random: &mut fastrand::Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

/// A random change of every unknown, the same in every run.
pub(super) fn random_change<const N: usize>(unknowns: usize) -> Vec<[f64; N]> {
    let mut random = fastrand::Rng::with_seed(1);
    let change = |_| std::array::from_fn(|_| signed(&mut random));
    (0..unknowns).map(change).collect()
}

pub(super) fn with_jumps<const D: usize, const N: usize>(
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
        let (shaken, own) = (gas.conserved(&shaken), State::<f64, D, N>(*state));
        let mut shaken = own.with_gas(shaken).0;
        (D + 2..N)
            .for_each(|k| shaken[k] += (shaken[k].abs() + size * scheme.weights.units[k]) * jump());
        shaken
    };
    state.iter().map(shaken).collect()
}

/// The Jacobian-free product that Newton uses.
pub(super) fn product<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    change: &[[f64; N]],
) -> Vec<[f64; N]> {
    let (mut product, mut work) = (zeros(state.len()), Workspace::new());
    scheme.product(&scheme.at(state), change, &mut work, &mut product);
    product
}

/// The Euclidean distance between two vectors.
pub(super) fn distance<const N: usize>(a: &[[f64; N]], b: &[[f64; N]]) -> f64 {
    let pairs = a.as_flattened().iter().zip(b.as_flattened());
    pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The largest of some errors. Unlike `f64::max`, it does not pass over a NaN.
pub(crate) fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    let errors = errors.into_iter().map(f64::abs);
    errors.max_by(f64::total_cmp).unwrap_or(0.0)
}
