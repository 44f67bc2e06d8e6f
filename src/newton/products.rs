//! The Jacobian as GMRES sees it: Jacobian-free products, preconditioned by the condensed blocks.

use std::time::Instant;

use crate::linear::{Operator, Real, Target, add_scaled, norm, zeros};
use crate::machine::parallel;
use crate::scheme::{Couplings, Preconditioner, Workspace};

/// What the multigrid cycles between two products aim at. With exact blocks single precision is the
/// limit. Inexact ones are worth only a rough solve.
const EXACT: Target = Target { reduction: 1e-4, iterations: 100 };
const ROUGH: Target = Target { reduction: 0.3, iterations: 30 };

pub(super) struct Products<'a, const D: usize, const N: usize> {
    pub exact: Couplings<'a, D, N>,
    pub rates: &'a [f32],
    /// For finite differences: the residual at the state, and room to evaluate another.
    pub differences: Option<(Vec<[f64; N]>, &'a mut Workspace<f64, D, N>)>,
    pub condensed: &'a mut Preconditioner<N>,
    /// Whether a product frees its workspace.
    pub is_frugal: bool,
    pub cycles_left: usize,
    /// Spent on products and on preconditioning.
    pub seconds: [f64; 2],
}

impl<const D: usize, const N: usize> Products<'_, D, N> {
    pub fn product<T: Real>(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        let (began, Couplings { scheme, at, work }) = (Instant::now(), &mut self.exact);
        match &mut self.differences {
            None => scheme.product(at, x, work, product),
            Some((residual, work)) => {
                let step = (f64::EPSILON * x.len() as f64).sqrt() / norm(x).max(f64::MIN_POSITIVE);
                let mut beside = zeros(x.len());
                scheme.residual(&scheme.moved(at.state, x, step), work, &mut beside);
                for ((product, beside), residual) in
                    product.iter_mut().zip(&beside).zip(residual.iter())
                {
                    *product = std::array::from_fn(|k| T::of((beside[k] - residual[k]) / step));
                }
            }
        }
        if self.is_frugal {
            work.clear();
        }
        let rates = self.rates;
        parallel::update(product, |i, product| add_scaled(product, T::of(rates[i].into()), &x[i]));
        self.seconds[0] += began.elapsed().as_secs_f64();
    }
}

impl<const D: usize, const N: usize> Operator<f32, N> for Products<'_, D, N> {
    fn multiply(&mut self, x: &[[f32; N]], product: &mut [[f32; N]]) {
        self.product(x, product);
    }

    fn is_spent(&self) -> bool {
        self.cycles_left == 0
    }

    fn precondition(&mut self, b: &[[f32; N]], x: &mut [[f32; N]], enough: f64) {
        let began = Instant::now();
        let most = if self.exact.scheme.has_exact_blocks() { EXACT } else { ROUGH };
        let target = Target {
            reduction: (0.9 * enough).max(most.reduction),
            iterations: most.iterations.min(self.cycles_left),
        };
        self.cycles_left -= self.condensed.solve(&mut self.exact, b, x, target);
        self.seconds[1] += began.elapsed().as_secs_f64();
    }
}
