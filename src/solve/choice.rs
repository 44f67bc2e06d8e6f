//! Which preconditioner a scheme gets. That depends on the case alone, so a run repeats.

use crate::assemble::settings::{Order, Settings};
use crate::assemble::{Kept, Preconditioner, Scheme};
use crate::linear::Strength;
use crate::mesh::Mesh;
use crate::newton::Fidelity;
use crate::support::tuning::TUNING;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Choice {
    pub kept: Kept,
    pub strength: Strength,
    pub fidelity: Fidelity,
    /// Whether the solve frees what it can between its phases.
    pub is_frugal: bool,
    is_double: bool,
}

impl Choice {
    pub fn first<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Self {
        match is_extended(&scheme.settings) {
            true => Self::new(scheme, Fidelity::Close),
            false => Self::of_blocks(scheme),
        }
    }

    /// One that leaves out the reconstruction.
    pub fn of_blocks<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Self {
        Self::new(scheme, if scheme.has_exact_blocks() { Fidelity::Exact } else { Fidelity::Rough })
    }

    fn new<const D: usize, const N: usize>(scheme: &Scheme<D, N>, fidelity: Fidelity) -> Self {
        // Fill in the face system costs far more in 3D.
        let (kept, strength) = match scheme.is_viscous() {
            true if D == 3 && scheme.settings.flow.equations.has_sources => {
                (Kept::Faces, Strength::Shifted)
            }
            true => (Kept::Faces, Strength::Fill(u8::from(D == 2))),
            false => (Kept::Cells, Strength::Lean),
        };
        let is_frugal = scheme.extent.cells > TUNING.large_grid && fidelity != Fidelity::Rough;
        // The cell system is small enough to afford double precision as soon as that may help.
        let is_double = scheme.stiffness() > TUNING.stiff[usize::from(scheme.is_viscous())];
        Self { kept, strength, fidelity, is_frugal, is_double }
    }

    /// What to use once multigrid has hardly gained in all the cycles of a step, if the cause is
    /// one that another preconditioner cures.
    pub fn next<const D: usize, const N: usize>(self, scheme: &Scheme<D, N>) -> Self {
        // On simplices, a flux that damps flow below Mach 0.25 at the speed of sound leaves only
        // fields free that have no jump of normal velocity.
        // Groups of cells cannot represent those.
        let scales = scheme.model.scales;
        let is_locked = scales.velocity < 0.25 * (scales.wave_speed - scales.velocity);
        let is_direct = self.strength == Strength::Direct;
        let is_affordable = |is_double: bool| {
            let most = TUNING.direct_cells[usize::from(scheme.is_viscous())][D - 2];
            scheme.extent.cells * (1 + usize::from(is_double)) <= most
        };
        if !self.is_double
            && (scheme.stiffness() > TUNING.stiff[0] || is_direct && is_affordable(true))
        {
            Self { is_double: true, ..self }
        } else if is_locked && is_affordable(self.is_double) {
            Self { strength: Strength::Direct, ..self }
        } else {
            self
        }
    }

    /// About what it takes to make. Counting that also makes a run of very cheap steps stall in the end.
    pub fn work(self) -> usize {
        match self.strength {
            Strength::Direct => TUNING.restart[0],
            _ => TUNING.step_work / (2 * TUNING.patience),
        }
    }

    pub(super) fn build<const D: usize, const N: usize>(
        self,
        scheme: &Scheme<D, N>,
    ) -> Preconditioner<N> {
        let mut preconditioner = match self.is_double {
            true => Preconditioner::double(scheme, self.kept),
            false => Preconditioner::single(scheme, self.kept),
        };
        preconditioner.restart_after(match self.fidelity {
            Fidelity::Exact => Some(TUNING.restart[usize::from(self.is_frugal)]),
            // The outer iterations make up for what these lose.
            Fidelity::Close => Some(TUNING.restart[0] / 2),
            // Its solves are a cycle or two long.
            Fidelity::Rough => None,
        });
        if self.fidelity == Fidelity::Close {
            preconditioner.extend(scheme);
        }
        preconditioner
    }
}

/// Whether the preconditioner takes in the reconstruction. A time step is too easy to repay that, and a
/// limiter of each variable has too many derivatives to store.
fn is_extended(settings: &Settings) -> bool {
    settings.order == Order::Second
        && settings.flow.reynolds.is_none()
        && settings.time.is_none()
        && settings.limiter.is_none()
}

/// Roughly the peak memory of a solve on this machine, in bytes.
pub(crate) fn memory_estimate(mesh: &Mesh, settings: &Settings) -> usize {
    let per_face = match (mesh.dimension(), settings.flow.reynolds.is_some()) {
        (2, false) => 1300,
        (2, true) => 2700,
        (_, false) => 1400,
        (_, true) => 5000,
    };
    // Second order adds its stencils and more Krylov vectors. Blocks grow as the square of the
    // number of unknowns.
    let (gas, scalars) = (mesh.dimension() + 2, settings.flow.equations.scalars.len());
    let per_face = match settings.order {
        Order::First => per_face,
        Order::Second => per_face + if is_extended(settings) { 1100 } else { 2000 },
    };
    let (solver, job) = (per_face * (gas + scalars).pow(2) / gas.pow(2), settings.ranks.job());
    // Each of several ranks also holds the whole mesh and its results.
    let whole = if job.count > 1 { 700 } else { 0 };
    mesh.face_count() * job.here * (solver / job.count + whole)
}
