//! A mesh and its settings, made ready for the drivers. This is the one place where the dimension
//! and the number of unknowns become constants.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::assemble::settings::Settings;
use crate::assemble::{Scheme, Workspace};
use crate::linear::zeros;
use crate::mesh::Mesh;
use crate::mesh::grid::Numbering;
use crate::mesh::refine::Halved;
use crate::physics::equations::Equations;
use crate::post::solution::{Controls, FlowState};
use crate::solve::saved::{from_saved, in_grid_order, in_mesh_order, to_saved};
use crate::verify::{Request, Verification};
use crate::{Adjoint, Coefficient, Result, Solution, solve, verify};

/// Vectors hold the unknowns of each cell and then of each face, in the mesh's order.
pub(crate) trait Engine: Send + Sync {
    /// A solve that does not converge is no error: its summary says so.
    fn solve(&self, controls: &Controls) -> Result<Solution>;

    /// The adjoints at a converged `state` on the engine's `mesh`, at that state's incidence.
    fn adjoints(
        &self,
        mesh: &Mesh,
        state: &FlowState,
        of: &[Coefficient],
        controls: &Controls,
    ) -> Result<Vec<Adjoint>>;

    /// Solves, and checks the derivatives. A check that fails is no error.
    fn verify(&self, request: &Request) -> Result<Verification>;

    /// The errors of Cl, Cd and Cm, from a converged state and their adjoints.
    fn estimate(
        &self,
        known: (&FlowState, &[Adjoint; 3]),
        halved: Halved,
        controls: &Controls,
    ) -> Result<solve::Estimate>;

    /// The vector that a solve would take from a `saved` state, or else the cold start.
    fn vector(&self, saved: Option<&FlowState>) -> Result<Vec<f64>>;

    fn saved(&self, state: &[f64]) -> FlowState;

    /// R(`state`), or with a `change` its derivative along that.
    fn evaluate(&self, state: &[f64], change: Option<&[f64]>) -> Vec<f64>;
}

/// Makes an engine for equations with some number of scalars.
pub(crate) type Builder = fn(&Mesh, Settings) -> Box<dyn Engine>;

/// The solver is compiled for more scalars than the built-in equations have only in a program that
/// needs them.
pub(crate) fn builder<E: Equations>() -> Builder {
    if const { E::SCALARS == 0 } {
        for_gas
    } else if const { E::SCALARS == 1 } {
        for_one_scalar
    } else if const { E::SCALARS == 2 } {
        build::<6, 7>
    } else {
        build::<7, 8>
    }
}

#[inline(never)]
fn for_gas(mesh: &Mesh, settings: Settings) -> Box<dyn Engine> {
    build::<4, 5>(mesh, settings)
}

#[inline(never)]
fn for_one_scalar(mesh: &Mesh, settings: Settings) -> Box<dyn Engine> {
    build::<5, 6>(mesh, settings)
}

fn build<const PLANE: usize, const SOLID: usize>(
    mesh: &Mesh,
    settings: Settings,
) -> Box<dyn Engine> {
    match mesh.dimension() {
        2 => Box::new(on_pool(|| Prepared::<2, PLANE>::new(mesh, settings))),
        _ => Box::new(on_pool(|| Prepared::<3, SOLID>::new(mesh, settings))),
    }
}

/// Parallel loops are much cheaper to start from one of the pool's own threads.
fn on_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}

struct Prepared<const D: usize, const N: usize> {
    scheme: Scheme<D, N>,
    numbering: Arc<Numbering>,
    set_up: Duration,
}

impl<const D: usize, const N: usize> Prepared<D, N> {
    fn new(mesh: &Mesh, settings: Settings) -> Self {
        let began = Instant::now();
        let (scheme, numbering) = Scheme::on_mesh(mesh, settings);
        Self { scheme, numbering: numbering.into(), set_up: began.elapsed() }
    }
}

impl<const D: usize, const N: usize> Engine for Prepared<D, N> {
    fn solve(&self, controls: &Controls) -> Result<Solution> {
        let Self { scheme, numbering, set_up } = self;
        on_pool(|| match scheme.settings.time {
            None => solve::steady(scheme, numbering, controls, *set_up),
            Some(time) => solve::unsteady(scheme, time, numbering, controls, *set_up),
        })
    }

    fn adjoints(
        &self,
        mesh: &Mesh,
        state: &FlowState,
        of: &[Coefficient],
        controls: &Controls,
    ) -> Result<Vec<Adjoint>> {
        on_pool(|| {
            let turned = (state.alpha != self.scheme.settings.flow.alpha)
                .then(|| self.scheme.at_incidence(state.alpha));
            let scheme = turned.as_ref().unwrap_or(&self.scheme);
            let state = from_saved(scheme, &self.numbering, state)?;
            Ok(solve::adjoint::adjoints((scheme, mesh, &self.numbering), state, of, controls))
        })
    }

    fn verify(&self, request: &Request) -> Result<Verification> {
        let step = self.scheme.settings.time.map(|time| solve::first_step(&self.scheme, time));
        let (scheme, numbering) = (step.as_ref().unwrap_or(&self.scheme), &self.numbering);
        let solve = || on_pool(|| solve::steady(scheme, numbering, &request.controls, self.set_up));
        verify::verify(scheme, numbering, solve, request)
    }

    fn estimate(
        &self,
        known: (&FlowState, &[Adjoint; 3]),
        halved: Halved,
        controls: &Controls,
    ) -> Result<solve::Estimate> {
        on_pool(|| solve::estimate(&self.scheme, &self.numbering, known, halved, controls))
    }

    fn vector(&self, saved: Option<&FlowState>) -> Result<Vec<f64>> {
        let state = match saved {
            Some(saved) => from_saved(&self.scheme, &self.numbering, saved)?,
            None => solve::cold_start(&self.scheme),
        };
        Ok(in_mesh_order(&self.numbering, &state).into_flattened())
    }

    fn saved(&self, state: &[f64]) -> FlowState {
        let state = in_grid_order(&self.numbering, state.as_chunks::<N>().0);
        to_saved(&self.scheme.settings.flow, &self.numbering, &state)
    }

    fn evaluate(&self, state: &[f64], change: Option<&[f64]>) -> Vec<f64> {
        let (scheme, ordered) =
            (&self.scheme, |vector: &[f64]| in_grid_order(&self.numbering, vector.as_chunks().0));
        let state = ordered(state);
        let result = on_pool(|| {
            let Some(mut change) = change.map(ordered) else { return scheme.residual_of(&state) };
            let (units, mut product) = (scheme.weights.units, zeros(state.len()));
            change
                .iter_mut()
                .for_each(|change| *change = std::array::from_fn(|k| change[k] / units[k]));
            scheme.product(&scheme.at(&state), &change, &mut Workspace::new(), &mut product);
            product
        });
        in_mesh_order(&self.numbering, &result).into_flattened()
    }
}
