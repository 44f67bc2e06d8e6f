//! The Jacobian as GMRES sees it: Jacobian-free products, preconditioned by the condensed blocks.

use std::time::Instant;

use crate::linear::{Operator, Real, Target, add_scaled, norm, zeros};
use crate::parallel;
use crate::scheme::{Condensed, Couplings, Workspace};

/// The most multigrid cycles between two products.
const INNER_CYCLES: usize = 60;

/// The most that they are asked to gain at first order, where single precision is the limit, and at
/// second order, where the blocks are only a part of the Jacobian.
const INNER_REDUCTION: [f64; 2] = [1e-4, 0.3];

pub(super) struct Products<'a, const D: usize, const N: usize> {
    pub exact: Couplings<'a, D, N>,
    pub rates: &'a [f32],
    /// For finite differences: the residual at the state, and room to evaluate another.
    pub differences: Option<(Vec<[f64; N]>, &'a mut Workspace<f64, D, N>)>,
    pub condensed: &'a mut Condensed<f32, N>,
    /// Whether a product frees its workspace.
    pub is_frugal: bool,
    pub cycles: usize,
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

    fn precondition(&mut self, b: &[[f32; N]], x: &mut [[f32; N]], enough: f64) {
        let (began, least) =
            (Instant::now(), INNER_REDUCTION[usize::from(self.exact.scheme.is_second_order())]);
        let target = Target { reduction: (0.9 * enough).max(least), iterations: INNER_CYCLES };
        self.cycles += self.condensed.solve(&mut self.exact, b, x, target);
        self.seconds[1] += began.elapsed().as_secs_f64();
    }
}
