//! How each step sets up the next: the CFL number, the forcing term, and the preconditioner's age.

use super::Pace;
use crate::physics::model::Scales;
use crate::scheme::Scheme;

/// Beyond this CFL number the pseudo-time term is dropped, and the steps are pure Newton.
const PURE_NEWTON: f64 = 1e12;

/// A short step brings the CFL number down to this at once, since any more acts like infinity.
const CFL_AFTER_SHORT_STEP: f64 = 1e5;

/// Below this CFL number no step is worth trying.
const LEAST_CFL: f64 = 1e-4;

/// The tightest tolerance of a linear solve.
const TIGHTEST_FORCING: f64 = 1e-4;

/// Below this Mach number an inviscid flow is slow.
const SLOW_MACH: f64 = 0.25;

/// The blocks may be kept until the steps since add up to this, if their CFL number was at least
/// `LASTING_CFL`.
const GREATEST_DRIFT: f64 = 0.2;
const LASTING_CFL: f64 = 1e3;

/// A step may raise the unsteady residual by this factor. A shock cannot cross a cell without
/// raising it, so asking for a fall makes the shock crawl.
const ALLOWED_RISE: f64 = 3.0;

/// However small the residual was, a shock may still have cells to cross. So a step may always
/// reach this part of the cold start's residual.
const PASSAGE: f64 = 0.05;

/// After so many steps with no new best state, Newton goes back to the best and takes more care:
/// sooner if the residual is above the passage, and later if it may be a shock on its way.
const WANDERING_STEPS: (usize, usize) = (12, 30);

/// A retreat multiplies the caution by this, up to `GREATEST_CAUTION`, and starts again from no
/// more than `CFL_AFTER_RETREAT`.
const MORE_CAUTION: f64 = 4.0;
const GREATEST_CAUTION: f64 = 64.0;
const CFL_AFTER_RETREAT: f64 = 100.0;

/// When to solve roughly, and how roughly.
struct Forcing {
    loosest: f64,
    /// A step this large, in units of the limits on a step, is still far from the solution. Solving
    /// the next one accurately would be wasted.
    large_step: f64,
}

impl Forcing {
    fn of<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Self {
        let Scales { velocity, wave_speed, .. } = scheme.model.scales;
        if scheme.is_second_order() {
            Self { loosest: 0.2, large_step: 0.1 }
        } else if !scheme.is_viscous() && velocity < SLOW_MACH * (wave_speed - velocity) {
            // The limits are far above the flow's own speed. And little holds the circulation round
            // a smooth body, so accurate solves far from the solution let it run away.
            Self { loosest: 0.2, large_step: 0.01 }
        } else {
            // The blocks cost ten multigrid cycles, and a rougher solve would waste them.
            Self { loosest: 0.05, large_step: 0.1 }
        }
    }
}

/// What a step did.
pub(super) struct Taken {
    /// The part of the update that was taken; 0 if none.
    pub length: f64,
    /// The largest change asked for, in units of the limits on a step.
    pub size: f64,
    /// The residual after the step over that before it: steady, and with the pseudo-time term.
    pub reduction: f64,
    pub unsteady_reduction: f64,
    pub linear_solve_failed: bool,
}

pub(super) struct Control {
    pub cfl: f64,
    /// The size of the last step, and the part of the residual that it left.
    last: (f64, f64),
    /// A factor on the pseudo-time terms that follow the local residual.
    pub caution: f64,
    pub pace: Pace,
    /// How far the state has moved since the blocks were made.
    drift: f64,
}

impl Control {
    pub fn new(cfl: f64, pace: Pace) -> Self {
        Self { cfl, pace, last: (f64::INFINITY, 1.0), caution: 1.0, drift: f64::INFINITY }
    }

    /// The CFL number of the pseudo-time term.
    pub fn effective_cfl(&self) -> f64 {
        if self.cfl < PURE_NEWTON { self.cfl } else { f64::INFINITY }
    }

    /// The tolerance of the next linear solve: Eisenstat and Walker's second forcing term.
    pub fn forcing<const D: usize, const N: usize>(&self, scheme: &Scheme<D, N>) -> f64 {
        let (Forcing { loosest, large_step }, (size, reduction)) = (Forcing::of(scheme), self.last);
        match size > large_step {
            true => loosest,
            false => (0.9 * reduction.powi(2)).clamp(TIGHTEST_FORCING, loosest),
        }
    }

    /// The largest unsteady residual to accept after `norm`. `cold` is the cold start's.
    pub fn allowed(&self, norm: f64, cold: f64) -> f64 {
        self.passage(cold).max(norm * (1.0 + (ALLOWED_RISE - 1.0) / self.caution.sqrt()))
    }

    fn passage(&self, cold: f64) -> f64 {
        PASSAGE * cold / self.caution
    }

    /// Prepares to go on more slowly from the best state, if that was `steps` ago and Newton seems
    /// lost, and if it can be any slower.
    pub fn retreat(&mut self, steps: usize, norm: f64, cold: f64) -> bool {
        let patience =
            if norm > self.passage(cold) { WANDERING_STEPS.0 } else { WANDERING_STEPS.1 };
        let can =
            steps >= patience && self.pace != Pace::Marching && self.caution < GREATEST_CAUTION;
        if can {
            *self = Self {
                caution: self.caution * MORE_CAUTION,
                ..Self::new(self.cfl.min(CFL_AFTER_RETREAT), self.pace)
            };
        }
        can
    }

    pub fn has_given_up(&self) -> bool {
        self.cfl < LEAST_CFL
    }

    pub fn blocks_are_stale(&self) -> bool {
        self.drift > GREATEST_DRIFT
    }

    pub fn blocks_were_made(&mut self) {
        self.drift = if self.cfl < LASTING_CFL { f64::INFINITY } else { 0.0 };
    }

    pub fn learn(&mut self, step: &Taken) {
        let growth = match step.length {
            0.0 => 0.1,
            _ if step.linear_solve_failed => 0.5,
            // Growing at least as fast as the residual falls keeps the tail quadratic.
            1.0 if step.unsteady_reduction < 0.3 => step.reduction.recip().max(10.0),
            1.0 if step.unsteady_reduction < 1.0 => 2.0,
            0.5.. => 1.0,
            _ => 0.5,
        };
        let ceiling = if step.length < 0.5 { CFL_AFTER_SHORT_STEP } else { PURE_NEWTON };
        self.cfl = (self.cfl * growth).min(ceiling);

        self.last = (step.size, step.reduction);
        self.drift +=
            if step.linear_solve_failed || step.length < 1.0 { f64::INFINITY } else { step.size };
    }
}
