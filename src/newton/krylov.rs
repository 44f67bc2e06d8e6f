//! The linear solve of a step: flexible GMRES on Jacobian-free products.

use std::sync::Arc;
use std::time::Instant;

use super::problem::Problem;
use super::system::{Fidelity, System};
use crate::linear::{Gmres, Operator, Real, Space, Target, add_scaled, zeros};
use crate::machine::parallel;
use crate::support::tuning::TUNING;

/// What a linear solve found.
pub(crate) struct Solved<const N: usize> {
    pub solution: Vec<[f64; N]>,
    pub reached: Target,
    /// The preconditioner's iterations.
    pub cycles: usize,
}

/// The Jacobian as GMRES sees it.
struct Products<'a, S, const N: usize> {
    system: &'a mut S,
    state: &'a [[f64; N]],
    rates: &'a [f32],
    /// For finite differences: the system's residual at the state.
    base: Option<Vec<[f64; N]>>,
    cycles_left: usize,
    /// Spent on products and on preconditioning.
    seconds: [f64; 2],
}

impl<S: System<N>, const N: usize> Products<'_, S, N> {
    fn product<T: Real>(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        let (began, state, rates, units) =
            (Instant::now(), self.state, self.rates, self.system.units());
        match &self.base {
            None => self.system.product(state, x, product),
            Some(base) => {
                let space = self.system.space();
                let step = (f64::EPSILON * space.count(x.len()) as f64).sqrt()
                    / space.norm(x).max(f64::MIN_POSITIVE);
                let moved = |i: usize| {
                    std::array::from_fn(|k| state[i][k] + step * x[i][k].wide() * units[k])
                };
                let mut beside = zeros(x.len());
                self.system.residual(&parallel::collect(x.len(), moved), &mut beside);
                parallel::update(product, |i, product| {
                    *product = std::array::from_fn(|k| T::of((beside[i][k] - base[i][k]) / step));
                });
            }
        }
        let system = &*self.system;
        parallel::update(product, |i, product| {
            // Most products are in the tail, where the term is too small for its form to matter.
            let inertia = match rates[i] < TUNING.precision.powi(2) as f32 {
                true => x[i],
                false => system.inertia(i, &state[i], x[i].map(T::wide)).map(T::of),
            };
            add_scaled(product, T::of(rates[i].into()), &inertia);
        });
        self.seconds[0] += began.elapsed().as_secs_f64();
    }
}

impl<S: System<N>, const N: usize> Operator<f32, N> for Products<'_, S, N> {
    fn multiply(&mut self, x: &[[f32; N]], product: &mut [[f32; N]]) {
        self.product(x, product);
    }

    fn space(&self) -> &Arc<Space> {
        self.system.space()
    }

    fn is_spent(&self) -> bool {
        self.cycles_left == 0
    }

    fn precondition(&mut self, b: &[[f32; N]], x: &mut [[f32; N]], enough: f64) {
        let began = Instant::now();
        let fidelity = self.system.fidelity();
        let iterations = match fidelity {
            Fidelity::Rough => TUNING.restart[0],
            _ => TUNING.step_work / 2,
        };
        let target = Target {
            reduction: fidelity.reduction().max(0.9 * enough),
            iterations: iterations.min(self.cycles_left),
        };
        let b = self.system.space().filled(b);
        self.cycles_left -= self.system.precondition(self.state, &b, x, target);
        self.system.space().fill(x);
        self.seconds[1] += began.elapsed().as_secs_f64();
    }
}

impl<S: System<N>, const N: usize> Problem<S, N> {
    /// Solves (J + `rates`) x = `residual`, with at most so many of the preconditioner's `cycles`.
    /// Each cycle of GMRES is in single precision, and the next refines it.
    pub fn solve(&mut self, state: &[[f64; N]], target: Target, cycles: usize) -> Solved<N> {
        let (began, b, system) = (Instant::now(), &self.residual, &mut self.system);
        let base = self.by_differences.then(|| {
            let mut base = zeros(b.len());
            system.residual(state, &mut base);
            base
        });
        let mut operator = Products {
            system,
            state,
            rates: &self.rates,
            base,
            cycles_left: cycles,
            seconds: [0.0; 2],
        };
        let (mut solution, mut left) = (None, None::<Vec<[f64; N]>>);
        let mut reached = Target { reduction: 1.0, iterations: 0 };
        // The vectors are much of the memory, so cycles are short while that does no harm. A stiff system
        // would stall, unless it is too large to have the choice.
        let is_large = operator.space().count(b.len()) > 10 * TUNING.large_grid;
        let is_long = operator.system.is_stiff() && !is_large && !operator.system.is_frugal();
        let mut length = TUNING.restart[0] / if is_long { 1 } else { 2 };
        loop {
            let next = Target {
                reduction: (target.reduction / reached.reduction).max(TUNING.precision),
                iterations: (target.iterations - reached.iterations).min(length),
            };
            let cycle = self.gmres.search(&mut operator, left.as_ref().unwrap_or(b), next);
            let x = solution.get_or_insert_with(|| zeros(b.len()));
            self.gmres.add_solution(x);

            reached.reduction *= cycle.reduction;
            reached.iterations += cycle.iterations;
            if reached.reduction <= target.reduction
                || reached.iterations >= target.iterations
                || operator.is_spent()
                || cycle.is_stalled() && length == TUNING.restart[0]
            {
                break;
            }
            if cycle.reduction > 0.5 {
                length = TUNING.restart[0];
            }
            let left = left.get_or_insert_with(|| zeros(x.len()));
            operator.product(x, left);
            parallel::update(left, |i, left| *left = std::array::from_fn(|k| b[i][k] - left[k]));
            reached.reduction = operator.space().norm(left) / operator.space().norm(b);
        }

        let ([products, preconditioner], cycles) =
            (operator.seconds, cycles - operator.cycles_left);
        self.work += (cycles + reached.iterations) as f64;
        self.timings.add("products", products);
        self.timings.add("preconditioner", preconditioner);
        self.timings
            .add("orthogonalisation", began.elapsed().as_secs_f64() - products - preconditioner);
        if self.system.is_frugal() {
            self.gmres = Gmres::default();
        }
        Solved { solution: solution.unwrap_or_default(), reached, cycles }
    }
}
