//! The argmin problem: the scheme's residual, and Jacobian-free solves with its Jacobian.

use std::time::Instant;

use num_dual::Dual64;

use super::choice::Choice;
use super::products::Products;
use crate::linear::{Gmres, Strength, Target, add_scaled, norm, zeros};
use crate::machine::parallel;
use crate::machine::timings::Timings;
use crate::scheme::settings::Jacobian;
use crate::scheme::{Couplings, Fields, Linearisation, Preconditioner, Scheme, Workspace};

/// The most that a cycle of GMRES gains in single precision. Further cycles refine its result.
const CYCLE_REDUCTION: f64 = 1e-4;

/// The most Jacobian-free iterations in a cycle.
const RESTART: usize = 40;

/// The most in a step: with exact blocks, and without.
const STEP_ITERATIONS: [usize; 2] = [4, 80];

/// The most multigrid cycles in a step. A system that needs more is cheaper to change, by a lower
/// CFL number, than to solve.
const STEP_CYCLES: usize = 200;

/// A tolerance that the user chose is worth this many times the work.
const INSISTENCE: usize = 10;

/// A linear solve has failed if it leaves more than this of the residual.
const FAILED_REDUCTION: f64 = 0.5;

/// The preconditioner is at fault if all the cycles of a step leave more than this.
const POOR_REDUCTION: f64 = 0.1;

/// A complete factorisation is kept while a step takes no more work than this with it.
const STALE_WORK: f64 = 30.0;

/// Making the blocks takes about as long as so many multigrid cycles, or products.
const BLOCKS_WORK: f64 = 10.0;

/// Cl and Cd of a state, for the history.
type Coefficients<'a, const D: usize, const N: usize> =
    dyn Fn(&[[f64; N]], &Fields<f64, D, N>) -> [f64; 2] + 'a;

/// How the linear solve of a step went.
pub(super) struct LinearSolve<const N: usize> {
    pub solution: Vec<[f64; N]>,
    pub iterations: usize,
    pub failed: bool,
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
    /// The work so far, in multigrid cycles. Unlike the time, it repeats.
    pub work: f64,
    /// Newton steps so far, with those on patches.
    pub steps: usize,
    coefficients: &'a Coefficients<'a, D, N>,
    pub(super) jacobian: Jacobian,
    choice: Choice,
    /// Whether `condensed` must be made anew for `choice`.
    pub(super) has_changed: bool,
    /// The work of the last linear solve, if there was one with this preconditioner.
    last_work: Option<f64>,
    values: Workspace<f64, D, N>,
    derivatives: Workspace<Dual64, D, N>,
    condensed: Preconditioner<N>,
    gmres: Gmres<f32, N>,
}

impl<'a, const D: usize, const N: usize> Equations<'a, D, N> {
    pub fn new(
        scheme: &'a Scheme<'a, D, N>,
        jacobian: Jacobian,
        coefficients: &'a Coefficients<'a, D, N>,
    ) -> Self {
        let (choice, mut timings) = (Choice::first(scheme), Timings::default());
        let condensed = timings.measure("set-up", || choice.build(scheme));
        Self {
            scheme,
            residual: zeros(scheme.unknowns()),
            rates: vec![0.0; scheme.unknowns()],
            source: Vec::new(),
            timings,
            work: 0.0,
            steps: 0,
            coefficients,
            jacobian,
            choice,
            has_changed: false,
            last_work: None,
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
        if std::mem::take(&mut self.has_changed) {
            (self.condensed, self.last_work) = (self.choice.build(self.scheme), None);
        }
        self.work += BLOCKS_WORK;
        self.timings.measure("blocks", || {
            self.condensed.assemble(self.scheme, &at, &self.values.fields, &self.rates)
        });
        let Choice { strength, is_frugal, .. } = self.choice;
        if is_frugal {
            self.condensed.shrink();
        }
        if strength != Strength::Direct || self.last_work.is_none_or(|work| work > STALE_WORK) {
            self.timings.measure("factorisation", || self.condensed.factorise(strength));
        }
        if is_frugal && self.last_work.is_none() {
            crate::machine::memory::give_back();
        }
    }

    /// Solves for Newton's update. If `insist`, the tolerance is worth many iterations.
    pub(super) fn solve_for_step(
        &mut self,
        state: &[[f64; N]],
        reduction: f64,
        insist: bool,
    ) -> LinearSolve<N> {
        let (factor, before) = (if insist { INSISTENCE } else { 1 }, self.work);
        let iterations = factor * STEP_ITERATIONS[usize::from(!self.scheme.has_exact_blocks())];
        let (solution, reached) =
            self.solve(state, Target { reduction, iterations }, factor * STEP_CYCLES);
        self.steps += 1;
        let work = *self.last_work.insert(self.work - before);
        if work >= STEP_CYCLES as f64 && reached.reduction > POOR_REDUCTION.max(reduction) {
            let next = self.choice.next(self.scheme);
            self.has_changed |= std::mem::replace(&mut self.choice, next) != next;
        }
        let failed = reached.reduction > FAILED_REDUCTION.max(reduction);
        LinearSolve { solution, iterations: reached.iterations, failed }
    }

    /// Solves J x = `residual` by flexible GMRES on Jacobian-free products, with at most so many
    /// multigrid `cycles`. Returns x, and what it reached.
    pub fn solve(
        &mut self,
        state: &[[f64; N]],
        target: Target,
        cycles: usize,
    ) -> (Vec<[f64; N]>, Target) {
        if self.choice.is_frugal {
            self.values.shrink();
        }
        let (began, at, b) = (Instant::now(), self.linearisation(state), &self.residual);
        let mut operator = Products {
            exact: Couplings { scheme: self.scheme, at, work: &mut self.derivatives },
            rates: &self.rates,
            differences: (self.jacobian == Jacobian::FiniteDifference)
                .then(|| (b.clone(), &mut self.values)),
            condensed: &mut self.condensed,
            is_frugal: self.choice.is_frugal,
            cycles_left: cycles,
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
                || operator.cycles_left == 0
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
        self.work += (cycles - operator.cycles_left + reached.iterations) as f64;
        self.timings.add("products", products);
        self.timings.add("preconditioner", preconditioner);
        self.timings
            .add("orthogonalisation", began.elapsed().as_secs_f64() - products - preconditioner);
        if self.choice.is_frugal {
            self.gmres = Gmres::default();
        }
        (solution.unwrap_or_default(), reached)
    }
}
