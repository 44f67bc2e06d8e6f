//! One solve from end to end: the start, the stages that lead to the case's own scheme, and the
//! results. Knows nothing of files.

mod advice;
#[cfg(feature = "bench")]
pub mod bench;
mod results;
mod sensitivities;
mod stages;
mod start;

use std::time::Instant;

use crate::Result;
use crate::machine::timings::Timings;
use crate::mesh::Mesh;
use crate::mesh::grid::Grid;
use crate::physics::flux::{AnyFlux, Hll, Hllem, LaxFriedrichs, Roe};
use crate::post::solution::{Controls, Solution};
use crate::scheme::Scheme;
use crate::scheme::settings::{FluxChoice, Order, Settings};
pub(crate) use start::{cold_start, from_saved};

/// Solves a flow. A solve that does not converge is no error: its summary says so.
pub(crate) fn solve(mesh: &Mesh, settings: &Settings, controls: Controls) -> Result<Solution> {
    // Parallel loops are much cheaper to start from one of the pool's own threads.
    rayon::scope(|_| match mesh.dimension() {
        2 => solve_in::<2, 4>(mesh, settings, &controls),
        _ => solve_in::<3, 5>(mesh, settings, &controls),
    })
}

fn solve_in<const D: usize, const N: usize>(
    mesh: &Mesh,
    settings: &Settings,
    controls: &Controls,
) -> Result<Solution> {
    let (began, mut timings) = (Instant::now(), Timings::default());
    let (grid, numbering) =
        timings.measure("set-up", || Grid::<D>::new(mesh, settings.flow.length));
    let scheme = timings.measure("set-up", || {
        Scheme::<D, N>::new(&grid, settings, settings.flux.build(), settings.order)
    });
    let mut stages = stages::Stages::new(controls, numbering, began, timings);
    let outcome = stages.solve(&scheme)?;
    Ok(results::gather(&scheme, outcome, stages))
}

/// Roughly the peak memory of a solve, in bytes.
pub(crate) fn memory_estimate(mesh: &Mesh, settings: &Settings) -> usize {
    let per_face = match (mesh.dimension(), settings.flow.reynolds.is_some()) {
        (2, false) => 1300,
        (2, true) => 2700,
        (_, false) => 1400,
        (_, true) => 5000,
    };
    // Second order adds its stencils and many more Krylov vectors.
    mesh.face_count() * (per_face + if settings.order == Order::Second { 2000 } else { 0 })
}

impl FluxChoice {
    pub(crate) fn build(&self) -> AnyFlux {
        match *self {
            Self::AllSpeed { is_viscous } => AnyFlux::all_speed(is_viscous),
            Self::LaxFriedrichs => AnyFlux::new(LaxFriedrichs),
            Self::Roe { entropy_fix } => AnyFlux::new(Roe { entropy_fix }),
            Self::Hll(speed) => AnyFlux::new(Hll(speed)),
            Self::Hllem(speed) => AnyFlux::new(Hllem(speed)),
            Self::Custom(ref flux) => flux.clone(),
        }
    }
}
