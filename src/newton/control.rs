//! How each step sets up the next: the CFL number, the forcing term, and the preconditioner's age.

use super::plan::{Footing, Plan};
use super::system::{Fidelity, PseudoTime};
use crate::support::tuning::TUNING;

/// Here the pseudo-time term is lost in round-off, and the steps are pure Newton.
const PURE_NEWTON: f64 = 1e12;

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
    /// How often Newton has circled, up to three times.
    circles: i32,
    /// How far the state has moved since the preconditioner was made.
    pub drift: f64,
}

impl Control {
    pub fn new(plan: &Plan) -> Self {
        let last = if plan.footing == Footing::Unknown { (f64::INFINITY, 1.0) } else { (0.0, 0.0) };
        let drift = if plan.footing == Footing::Linearised { 0.0 } else { f64::INFINITY };
        Self { cfl: plan.cfl, last, circles: 0, drift }
    }

    pub fn pseudo_time(&self) -> PseudoTime {
        let cfl = if self.cfl < PURE_NEWTON { self.cfl } else { f64::INFINITY };
        PseudoTime { cfl, caution: 4_f64.powi(self.circles) }
    }

    /// The tolerance of the next linear solve: Eisenstat and Walker's second forcing term.
    pub fn forcing(&self, fidelity: Fidelity) -> f64 {
        let loosest = TUNING.forcing[usize::from(fidelity == Fidelity::Rough)];
        match self.last {
            (size, _) if size > TUNING.large_step => loosest,
            (_, reduction) => (0.9 * reduction.powi(2)).clamp(TUNING.precision, loosest),
        }
    }

    /// The largest unsteady residual to accept after `norm`. `cold` is the cold start's. In the tail,
    /// a Newton that has circled must gain in every step.
    pub fn allowed(&self, norm: f64, cold: f64) -> f64 {
        if self.circles > 0 && norm < TUNING.tail * cold {
            return norm;
        }
        let caution = self.pseudo_time().caution;
        (norm * (1.0 + (TUNING.allowed_rise - 1.0) / caution.sqrt()))
            .max(TUNING.passage * cold / caution)
    }

    /// Takes shorter steps from now on, if the best state was too many `steps` ago.
    pub fn notice_wandering(&mut self, steps: usize) {
        if steps > 0 && steps.is_multiple_of(TUNING.wandering_steps) {
            self.circles = (self.circles + 1).min(3);
            self.cfl = self.cfl.min(0.1 * TUNING.warm_cfl);
        }
    }

    /// Whether the time step is so short that single precision no longer sees the Jacobian.
    pub fn has_given_up(&self) -> bool {
        self.cfl < TUNING.precision
    }

    pub fn has_linearised(&mut self) {
        self.drift = if self.cfl < TUNING.warm_cfl { f64::INFINITY } else { 0.0 };
    }

    pub fn learn(&mut self, step: &Taken) {
        let is_troubled = step.linear_solve_failed || step.length < 0.5;
        self.cfl = match step.length {
            0.0 => (0.1 * self.cfl).min(TUNING.warm_cfl),
            _ if is_troubled => (0.5 * self.cfl).min(TUNING.warm_cfl),
            // Growing at least as fast as the residual falls keeps the tail quadratic.
            1.0 if step.unsteady_reduction < TUNING.rough => {
                self.cfl * step.reduction.recip().max(10.0)
            }
            1.0 if step.unsteady_reduction < 1.0 => self.cfl * 2.0,
            _ => self.cfl,
        }
        .min(PURE_NEWTON);
        self.last = (step.size, step.reduction);
        self.drift += if is_troubled || step.length < 1.0 { f64::INFINITY } else { step.size };
    }
}
