//! Which preconditioner a scheme gets. That depends on the case alone, so a run repeats.

use crate::linear::Strength;
use crate::scheme::{Kept, Preconditioner, Scheme};

/// Blocks in single precision may lose the flow along thin cells above the first
/// [`Scheme::stiffness`], and always do above the second.
const STIFF: (f64, f64) = (1e5, 3e9);

/// A flux is stiff if it damps sound this many times faster than the flow moves.
const STIFF_FLUX: f64 = 5.0;

/// The most cells on which a direct solve is affordable: in inviscid and in viscous flow, each in 2D
/// and in 3D. It then takes about 3 GB.
const DIRECT_CELLS: [[usize; 2]; 2] = [[100_000, 15_000], [20_000, 2_000]];

/// On more cells than this, a solve with exact blocks is frugal: it frees what it can between its
/// phases.
const LARGE_GRID: usize = 50_000;

/// The iterations after which a solve with exact blocks restarts: usually, and if it is frugal.
const RESTART: (usize, usize) = (40, 12);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Choice {
    pub kept: Kept,
    pub strength: Strength,
    pub is_frugal: bool,
    is_double: bool,
}

impl Choice {
    pub fn first<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Self {
        // Fill in the face system costs far more in 3D.
        let (kept, strength) = match scheme.is_viscous() {
            true => (Kept::Faces, Strength::Fill(u8::from(D == 2))),
            false => (Kept::Cells, Strength::Lean),
        };
        let is_frugal = scheme.grid.cells.len() > LARGE_GRID && scheme.has_exact_blocks();
        // The cell system is small enough to afford double precision as soon as that may help.
        let is_double = scheme.stiffness() > if scheme.is_viscous() { STIFF.1 } else { STIFF.0 };
        Self { kept, strength, is_frugal, is_double }
    }

    /// What to use once multigrid has hardly gained in all the cycles of a step, if the cause is
    /// one that another preconditioner cures.
    pub fn next<const D: usize, const N: usize>(self, scheme: &Scheme<D, N>) -> Self {
        // On simplices, a flux that damps slow flow at the speed of sound leaves only fields free
        // that have no jump of normal velocity. Groups of cells cannot represent those.
        let scales = scheme.model.scales;
        let is_locked = scales.wave_speed > STIFF_FLUX * scales.velocity;
        if !self.is_double && scheme.stiffness() > STIFF.0 {
            Self { is_double: true, ..self }
        } else if is_locked
            && scheme.grid.cells.len() <= DIRECT_CELLS[usize::from(scheme.is_viscous())][D - 2]
        {
            Self { is_double: true, strength: Strength::Direct, ..self }
        } else {
            self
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
        // Solves with inexact blocks are a cycle or two long, and need no restart.
        let length = if self.is_frugal { RESTART.1 } else { RESTART.0 };
        preconditioner.restart_after(scheme.has_exact_blocks().then_some(length));
        preconditioner
    }
}
