//! The argmin problem: the scheme's residual, and Jacobian-free solves with its Jacobian.

use std::time::Instant;

use num_dual::Dual64;

use super::products::Products;
use crate::linear::{Gmres, Strength, Target, add_scaled, norm, zeros};
use crate::parallel;
use crate::scheme::{Condensed, Couplings, Fields, Kept, Linearisation, Scheme, Workspace};
use crate::settings::Jacobian;
use crate::timings::Timings;

/// The most that a cycle of GMRES gains in single precision. Further cycles refine its result.
const CYCLE_REDUCTION: f64 = 1e-4;

/// The most Jacobian-free iterations in a cycle.
const RESTART: usize = 40;

/// The most in a step: at first order, at second order, and with a tolerance that the user chose.
const STEP_ITERATIONS: [usize; 3] = [4, 80, 600];

/// A new complete factorisation is allowed at least so many, since they are cheap with it. The system
/// is then so badly conditioned that blocks in single precision miss some of its modes.
const DIRECT_ITERATIONS: usize = 20;

/// A linear solve has failed if it leaves more than this of the residual, and is slow if it takes
/// more multigrid cycles than this for a factor of ten.
const FAILED_REDUCTION: f64 = 0.5;
const SLOW_CYCLES: [f64; 2] = [40.0, 80.0];

/// With fewer cycles than this for each product, the blocks are solved well, and a slow solve comes
/// from what they leave out at second order. No stronger preconditioner would help.
const FEW_CYCLES: usize = 8;

/// A complete factorisation is made again once a step takes more cycles than this.
const STALE_CYCLES: usize = 40;

/// The loosest tolerance of a solve that has one.
const DIRECT_REDUCTION: f64 = 1e-2;

/// On more cells than this a first-order solve is frugal: it frees what it can between its phases,
/// and its condensed solve restarts after `FRUGAL_RESTART` iterations, until that proves slow.
const LARGE_GRID: usize = 50_000;
const FRUGAL_RESTART: usize = 12;

/// The most cells for which a direct solve is affordable, in 2D and in 3D, and the bytes that it
/// then takes for each.
const DIRECT_CELLS: [usize; 2] = [1_100_000, 15_000];
const DIRECT_BYTES: [usize; 2] = [10_000, 100_000];

/// Cl and Cd of a state, for the history.
type Coefficients<'a, const D: usize, const N: usize> =
    dyn Fn(&[[f64; N]], &Fields<f64, D, N>) -> [f64; 2] + 'a;

/// How the linear solve of a step went.
pub(super) struct LinearSolve<const N: usize> {
    pub solution: Vec<[f64; N]>,
    pub iterations: usize,
    pub failed: bool,
}

/// The unknowns to condense onto, and the preconditioner to begin with.
pub(crate) fn first_choice<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
) -> (Kept, Strength) {
    // Fill in the face system costs far more in 3D.
    match (scheme.is_viscous(), D) {
        (true, 2) => (Kept::Faces, Strength::Fill(2)),
        (true, _) => (Kept::Faces, Strength::Fill(0)),
        (false, _) => (Kept::Cells, Strength::Lean),
    }
}

/// A scheme, with the memory that solving it takes.
pub(crate) struct Equations<'a, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<'a, D, N>,
    /// As of the last call of `evaluate`.
    pub residual: Vec<[f64; N]>,
    /// The pseudo-time term of each unknown: the Jacobian has this much more on its diagonal.
    pub rates: Vec<f32>,
    /// What the residual is to equal, if not zero.
    pub(super) source: Vec<[f64; N]>,
    pub timings: Timings,
    /// Multigrid cycles so far.
    cycles: usize,
    coefficients: &'a Coefficients<'a, D, N>,
    pub(super) jacobian: Jacobian,
    strength: Strength,
    is_factorised: bool,
    /// Whether the factorisation is that of the present blocks.
    is_fresh: bool,
    is_frugal: bool,
    values: Workspace<f64, D, N>,
    derivatives: Workspace<Dual64, D, N>,
    condensed: Condensed<f32, N>,
    gmres: Gmres<f32, N>,
}

impl<'a, const D: usize, const N: usize> Equations<'a, D, N> {
    pub fn new(
        scheme: &'a Scheme<'a, D, N>,
        jacobian: Jacobian,
        coefficients: &'a Coefficients<'a, D, N>,
    ) -> Self {
        let (kept, strength) = first_choice(scheme);
        let mut timings = Timings::default();
        let mut condensed = timings.measure("set-up", || Condensed::new(scheme, kept));
        let is_frugal = scheme.grid.cells.len() > LARGE_GRID && !scheme.is_second_order();
        condensed.restart_after(is_frugal.then_some(FRUGAL_RESTART));
        Self {
            scheme,
            residual: zeros(scheme.unknowns()),
            rates: vec![0.0; scheme.unknowns()],
            source: Vec::new(),
            timings,
            cycles: 0,
            coefficients,
            jacobian,
            strength,
            is_factorised: false,
            is_fresh: false,
            is_frugal,
            values: Workspace::new(scheme),
            derivatives: Workspace::new(scheme),
            condensed,
            gmres: Gmres::default(),
        }
    }

    /// Sets `residual`, and returns its norm.
    pub fn evaluate(&mut self, state: &[[f64; N]]) -> f64 {
        self.timings.measure("residuals", || {
            self.scheme.residual(state, &mut self.values, &mut self.residual);
            for (residual, source) in self.residual.iter_mut().zip(&self.source) {
                add_scaled(residual, -1.0, source);
            }
            norm(&self.residual)
        })
    }

    /// Like `evaluate`, and gives the norm's round-off floor too: a few times what the residual
    /// changes by when every unknown changes in its last bits.
    pub(super) fn evaluate_with_floor(&mut self, state: &[[f64; N]]) -> (f64, f64) {
        let jolted = parallel::collect(state.len(), |i| {
            let mut random = fastrand::Rng::with_seed(i as u64);
            state[i].map(|value| value * (1.0 + 4.0 * f64::EPSILON * (random.f64() - 0.5)))
        });
        self.evaluate(&jolted);
        let beside = std::mem::replace(&mut self.residual, jolted);
        let (size, residual) = (self.evaluate(state), &self.residual);
        let square = |i: usize| (0..N).map(|k| (beside[i][k] - residual[i][k]).powi(2)).sum();
        (size, 4.0 * parallel::sum(state.len(), square).sqrt())
    }

    /// Cl and Cd of `state`, which must be the last that was evaluated.
    pub(super) fn coefficients(&self, state: &[[f64; N]]) -> [f64; 2] {
        (self.coefficients)(state, &self.values.fields)
    }

    fn linearisation<'s>(&self, state: &'s [[f64; N]]) -> Linearisation<'s, D, N> {
        Linearisation { frozen: self.jacobian == Jacobian::Frozen, ..self.scheme.at(state) }
    }

    /// Makes the preconditioner for `state`, which must be the last that was evaluated.
    pub fn linearise(&mut self, state: &[[f64; N]]) {
        let at = self.linearisation(state);
        self.timings.measure("blocks", || {
            self.condensed.assemble(self.scheme, &at, &self.values.fields, &self.rates)
        });
        if self.is_frugal {
            self.condensed.shrink();
        }
        // A complete factorisation is dear, and serves GMRES until a solve proves slow.
        self.is_fresh = !(self.is_factorised && self.strength == Strength::Direct);
        if self.is_fresh {
            self.timings.measure("factorisation", || self.condensed.factorise(self.strength));
        }
        if !std::mem::replace(&mut self.is_factorised, true) && self.is_frugal {
            crate::memory::give_back();
        }
    }

    /// Chooses a stronger preconditioner for the next linearisation, if there is one. A second
    /// failure calls for a direct solve at once: at low Mach numbers no fill is enough.
    pub fn strengthen(&mut self, failed: bool) -> bool {
        let cells = self.scheme.grid.cells.len();
        let fits = crate::memory::available()
            .is_none_or(|bytes| (cells * DIRECT_BYTES[D - 2]) as u64 <= bytes);
        let (direct, again) =
            (fits && cells <= DIRECT_CELLS[D - 2], self.strength != first_choice(self.scheme).1);
        let was_frugal = std::mem::take(&mut self.is_frugal);
        self.condensed.restart_after(None);
        self.is_factorised = false;
        self.strength = match self.strength {
            Strength::Fill(2) if was_frugal => Strength::Fill(2),
            Strength::Fill(level) if direct && (level >= 2 || failed && again) => Strength::Direct,
            Strength::Fill(level) if level < 2 => Strength::Fill(level + 1),
            Strength::Lean => Strength::Fill(2),
            _ => return false,
        };
        true
    }

    /// Solves for Newton's update, and strengthens the preconditioner if that went badly. If
    /// `insist`, the tolerance is worth many iterations.
    pub(super) fn solve_for_step(
        &mut self,
        state: &[[f64; N]],
        reduction: f64,
        insist: bool,
    ) -> LinearSolve<N> {
        let (order, cycles) = (usize::from(self.scheme.is_second_order()), self.cycles);
        let mut target =
            Target { reduction, iterations: STEP_ITERATIONS[if insist { 2 } else { order }] };
        if self.strength == Strength::Direct {
            // Accuracy is then cheap, and keeps nearly free modes from drifting.
            target.reduction = reduction.min(DIRECT_REDUCTION);
            if self.is_fresh {
                target.iterations = target.iterations.max(DIRECT_ITERATIONS);
            }
        }
        let (solution, reached) = self.solve(state, target);
        let cycles = self.cycles - cycles;
        self.is_factorised &= cycles <= STALE_CYCLES;
        let failed = reached.reduction > FAILED_REDUCTION.max(reduction);
        let is_slow = cycles as f64 > SLOW_CYCLES[order] * (-reached.reduction.log10()).max(1.0);
        if failed || is_slow && cycles >= FEW_CYCLES * reached.iterations {
            self.strengthen(failed);
        }
        LinearSolve { solution, iterations: reached.iterations, failed }
    }

    /// Solves J x = `residual` by flexible GMRES on Jacobian-free products. Returns x, and what it
    /// reached.
    pub fn solve(&mut self, state: &[[f64; N]], target: Target) -> (Vec<[f64; N]>, Target) {
        if self.is_frugal {
            self.values.shrink();
        }
        let (began, at, b) = (Instant::now(), self.linearisation(state), &self.residual);
        let mut operator = Products {
            exact: Couplings { scheme: self.scheme, at, work: &mut self.derivatives },
            rates: &self.rates,
            differences: (self.jacobian == Jacobian::FiniteDifference)
                .then(|| (b.clone(), &mut self.values)),
            condensed: &mut self.condensed,
            is_frugal: self.is_frugal,
            cycles: 0,
            seconds: [0.0; 2],
        };
        let mut solution = None;
        let mut reached = Target { reduction: 1.0, iterations: 0 };
        let mut left: Option<Vec<[f64; N]>> = None;
        loop {
            let next = Target {
                reduction: (target.reduction / reached.reduction).max(CYCLE_REDUCTION),
                iterations: (target.iterations - reached.iterations).min(RESTART),
            };
            let cycle = self.gmres.search(&mut operator, left.as_ref().unwrap_or(b), next);
            let x = solution.get_or_insert_with(|| zeros(b.len()));
            self.gmres.add_solution(x);
            reached.reduction *= cycle.reduction;
            reached.iterations += cycle.iterations;
            if reached.reduction <= target.reduction
                || reached.iterations >= target.iterations
                || cycle.is_stalled()
            {
                break;
            }
            // The true residual, in double precision.
            let left = left.get_or_insert_with(|| zeros(x.len()));
            operator.product(x, left);
            parallel::update(left, |i, left| *left = std::array::from_fn(|k| b[i][k] - left[k]));
            reached.reduction = norm(left) / norm(b);
        }

        let [products, preconditioner] = operator.seconds;
        self.cycles += operator.cycles;
        self.timings.add("products", products);
        self.timings.add("preconditioner", preconditioner);
        self.timings
            .add("orthogonalisation", began.elapsed().as_secs_f64() - products - preconditioner);
        if self.is_frugal {
            self.gmres = Gmres::default();
        }
        (solution.unwrap_or_default(), reached)
    }
}
