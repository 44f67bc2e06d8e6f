//! What Newton needs of a system of equations R(x) = 0.

use std::sync::Arc;

use argmin::core::KV;

use crate::linear::{Real, Space, Target};
use crate::machine::timings::Timings;
use crate::support::tuning::TUNING;

/// How long the next step in pseudo-time is.
#[derive(Clone, Copy)]
pub(crate) struct PseudoTime {
    /// Infinite for pure Newton.
    pub cfl: f64,
    /// A factor on whatever else shortens it: 1, or more once Newton has circled.
    pub caution: f64,
}

/// How like J the operator is that the preconditioner inverts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fidelity {
    /// The same, but for round-off.
    Exact,
    /// Within a few hundredths of it.
    Close,
    /// Too unlike it to be worth inverting well, or making in every step.
    Rough,
}

impl Fidelity {
    /// The least part of its residual that is worth asking the preconditioner to leave.
    pub(super) fn reduction(self) -> f64 {
        match self {
            Self::Exact => TUNING.precision,
            Self::Close => TUNING.close,
            Self::Rough => TUNING.rough,
        }
    }

    /// How far the state may move before the preconditioner is made anew.
    pub(super) fn drift(self) -> f64 {
        match self {
            Self::Exact => 0.0,
            Self::Close => TUNING.close,
            Self::Rough => 2.0 * TUNING.large_step,
        }
    }
}

/// Equations in blocks of `N`. A *state* is in the system's own units. Residuals and *changes* are
/// scaled, so that the Jacobian's diagonal is about 1.
pub(crate) trait System<const N: usize>: Sync {
    /// The number of blocks.
    fn len(&self) -> usize;

    /// Whose the blocks are. What a system is given has its ghosts filled. What it gives back need be
    /// right only where it is owned, but for the next state.
    fn space(&self) -> &Arc<Space> {
        Space::alone()
    }

    /// A change of 1 is this much of each unknown.
    fn units(&self) -> [f64; N];

    fn residual(&mut self, state: &[[f64; N]], out: &mut [[f64; N]]);

    /// J·`change`, with J the Jacobian at `state`.
    fn product<T: Real>(&mut self, state: &[[f64; N]], change: &[[T; N]], out: &mut [[T; N]]);

    /// The mass matrix of a `block` with this `state`, times a `change`.
    fn inertia(&self, _block: usize, _state: &[f64; N], change: [f64; N]) -> [f64; N] {
        change
    }

    /// Sets the inverse of each block's time step. J has that times the mass matrix more.
    fn set_rates(
        &self,
        state: &[[f64; N]],
        residual: &[[f64; N]],
        time: PseudoTime,
        rates: &mut [f32],
    );

    /// Makes the preconditioner at `state`, whose residual was the last that was asked for. Returns about
    /// what that took, as [work](crate::support::tuning::Tuning).
    fn linearise(&mut self, state: &[[f64; N]], rates: &[f32], timings: &mut Timings) -> usize;

    fn fidelity(&self) -> Fidelity;

    /// `x` ≈ J⁻¹ `b`. Returns the iterations that this took.
    fn precondition(
        &mut self,
        state: &[[f64; N]],
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize;

    /// Turns `step`, the solution of J·x = R, into the next state, held to what is admissible.
    /// Returns the largest change asked for, in units of those limits.
    fn advance(&self, state: &[[f64; N]], step: &mut [[f64; N]]) -> f64;

    /// Hears that a linear solve gained little with all the work that it may do. Returns whether that has changed
    /// the preconditioner, which must then be made anew.
    fn strengthen(&mut self) -> bool {
        false
    }

    /// Whether its solutions often lie near kinks, across which whole steps could hop for ever.
    fn has_kinks(&self) -> bool {
        false
    }

    /// Whether it has modes so slow that only long cycles of GMRES find them.
    fn is_stiff(&self) -> bool {
        false
    }

    /// Whether memory should be freed between steps.
    fn is_frugal(&self) -> bool {
        false
    }

    /// Figures for the observers, at the last state whose `residual` was asked for.
    fn figures(&self, _state: &[[f64; N]], _residual: &[[f64; N]]) -> KV {
        KV::new()
    }
}
