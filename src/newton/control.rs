//! How each step sets up the next: the CFL number, the forcing term, and the preconditioner's age.

/// Beyond this CFL number the pseudo-time term is dropped, and the steps are pure Newton.
const PURE_NEWTON: f64 = 1e12;

/// Above this CFL number the pseudo-time term does little. So a short step or a failed linear solve
/// brings it down to this at once, and blocks that were made above it may be kept.
const HIGH_CFL: f64 = 1e3;

/// Below this CFL number no step is worth trying.
const LEAST_CFL: f64 = 1e-4;

/// The tightest tolerance of a linear solve, and the loosest with exact blocks and without. Exact
/// blocks are made in every step, and a rough solve would waste them.
const TIGHTEST_FORCING: f64 = 1e-4;
const LOOSEST_FORCING: (f64, f64) = (0.02, 0.2);

/// A step this large, in units of the limits on a step, is still far from the solution.
pub(super) const LARGE_STEP: f64 = 0.1;

/// A step may raise the unsteady residual by this factor. A shock cannot cross a cell without
/// raising it, so asking for a fall makes the shock crawl.
const ALLOWED_RISE: f64 = 3.0;

/// However small the residual was, a shock may still have cells to cross. So a step may always
/// reach this part of the cold start's residual.
const PASSAGE: f64 = 0.05;

/// Newton is circling a kink if so many steps find no better state. It then goes back to a low CFL
/// number, and its caution rises by this factor, up to this limit.
const WANDERING_STEPS: usize = 15;
const MORE_CAUTION: (f64, f64) = (4.0, 64.0);

/// Below this part of the cold start's residual, a Newton that has circled must gain in every step.
const TAIL: f64 = 1e-4;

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
    /// How far the state has moved since the blocks were made.
    drift: f64,
}

impl Control {
    pub fn new(cfl: f64) -> Self {
        Self { cfl, last: (f64::INFINITY, 1.0), caution: 1.0, drift: f64::INFINITY }
    }

    /// The CFL number of the pseudo-time term.
    pub fn effective_cfl(&self) -> f64 {
        if self.cfl < PURE_NEWTON { self.cfl } else { f64::INFINITY }
    }

    /// The tolerance of the next linear solve: Eisenstat and Walker's second forcing term.
    pub fn forcing(&self, has_exact_blocks: bool) -> f64 {
        let loosest = if has_exact_blocks { LOOSEST_FORCING.0 } else { LOOSEST_FORCING.1 };
        match self.last {
            (size, _) if size > LARGE_STEP => loosest,
            (_, reduction) => (0.9 * reduction.powi(2)).clamp(TIGHTEST_FORCING, loosest),
        }
    }

    /// The largest unsteady residual to accept after `norm`. `cold` is the cold start's.
    pub fn allowed(&self, norm: f64, cold: f64) -> f64 {
        if self.caution > 1.0 && norm < TAIL * cold {
            return norm;
        }
        (norm * (1.0 + (ALLOWED_RISE - 1.0) / self.caution.sqrt()))
            .max(PASSAGE * cold / self.caution)
    }

    /// Takes shorter steps from now on, if the best state was too many `steps` ago.
    pub fn notice_wandering(&mut self, steps: usize) {
        if steps > 0 && steps.is_multiple_of(WANDERING_STEPS) {
            self.caution = (self.caution * MORE_CAUTION.0).min(MORE_CAUTION.1);
            self.cfl = self.cfl.min(0.1 * HIGH_CFL);
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.cfl < LEAST_CFL
    }

    pub fn blocks_are_stale(&self) -> bool {
        self.drift > 2.0 * LARGE_STEP
    }

    pub fn blocks_were_made(&mut self) {
        self.drift = if self.cfl < HIGH_CFL { f64::INFINITY } else { 0.0 };
    }

    pub fn learn(&mut self, step: &Taken) {
        let is_troubled = step.linear_solve_failed || step.length < 0.5;
        self.cfl = match step.length {
            0.0 => (0.1 * self.cfl).min(HIGH_CFL),
            _ if is_troubled => (0.5 * self.cfl).min(HIGH_CFL),
            // Growing at least as fast as the residual falls keeps the tail quadratic.
            1.0 if step.unsteady_reduction < 0.3 => self.cfl * step.reduction.recip().max(10.0),
            1.0 if step.unsteady_reduction < 1.0 => self.cfl * 2.0,
            _ => self.cfl,
        }
        .min(PURE_NEWTON);
        self.last = (step.size, step.reduction);
        self.drift += if is_troubled || step.length < 1.0 { f64::INFINITY } else { step.size };
    }
}
