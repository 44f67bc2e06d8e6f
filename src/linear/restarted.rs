//! Solves with a matrix and its multigrid, by restarted GMRES.

use std::sync::Arc;

use super::{Gmres, Matrix, Multigrid, Operator, Real, Space, Target, zeros};
use crate::machine::parallel;

/// GMRES and its vectors.
#[derive(Default)]
pub(crate) struct Restarted<T, const N: usize> {
    /// To save memory: the iterations before a restart. The vectors are then freed after a solve.
    length: Option<usize>,
    gmres: Gmres<T, N>,
}

impl<T: Real, const N: usize> Restarted<T, N> {
    /// With no `length` it never restarts, and keeps its vectors from one solve to the next.
    pub fn new(length: Option<usize>) -> Self {
        Self { length, gmres: Gmres::default() }
    }

    /// Sets `x` to the solution for `b`, which is spoilt, and returns the number of iterations.
    pub fn solve(
        &mut self,
        mut operator: Preconditioned<T, N>,
        b: &mut [[T; N]],
        x: &mut [[T; N]],
        target: Target,
    ) -> usize {
        // The cycle is linear, so it can be applied once to the sum of the basis, which halves the vectors.
        let iterations = if self.length.is_some() {
            let mut sum = zeros(b.len());
            let iterations = self.iterate(
                &mut Composed { operator: &mut operator, scratch: x },
                b,
                &mut sum,
                target,
            );
            operator.precondition(&sum, x, 0.0);
            iterations
        } else {
            parallel::update(x, |_, x| *x = [T::default(); N]);
            self.iterate(&mut operator, b, x, target)
        };
        if self.length.is_some() {
            self.gmres = Gmres::default();
        }
        iterations
    }

    fn iterate(
        &mut self,
        operator: &mut dyn Operator<T, N>,
        b: &mut [[T; N]],
        x: &mut [[T; N]],
        target: Target,
    ) -> usize {
        let (mut spent, mut length) = (0, self.length.unwrap_or(target.iterations));
        let mut reduction = target.reduction;
        loop {
            let iterations = length.min(target.iterations - spent);
            let reached = self.gmres.cycle(operator, b, x, Target { reduction, iterations });
            spent += reached.iterations;
            if reached.iterations == 0
                || reached.reduction <= reduction
                || spent == target.iterations
            {
                return spent;
            }
            // GMRES gains little in its first few iterations, so short cycles can stall.
            if reached.is_stalled() {
                length *= 2;
            }
            reduction /= reached.reduction;
            self.gmres.last_residual(b);
        }
    }
}

type Product<'a, T, const N: usize> = dyn FnMut(&[[T; N]], &mut [[T; N]]) + 'a;

/// An operator, with the multigrid of a matrix that is the same or like it.
pub(crate) struct Preconditioned<'a, T, const N: usize> {
    matrix: &'a Matrix<T, N>,
    multigrid: &'a mut Multigrid<T, N>,
    /// The operator, if it is not the matrix.
    pub instead: Option<&'a mut Product<'a, T, N>>,
}

impl<'a, T, const N: usize> Preconditioned<'a, T, N> {
    pub fn new(matrix: &'a Matrix<T, N>, multigrid: &'a mut Multigrid<T, N>) -> Self {
        Self { matrix, multigrid, instead: None }
    }
}

impl<T: Real, const N: usize> Operator<T, N> for Preconditioned<'_, T, N> {
    fn multiply(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        match &mut self.instead {
            Some(multiply) => multiply(x, product),
            None => self.matrix.residual(None, x, product),
        }
    }

    fn space(&self) -> &Arc<Space> {
        &self.matrix.space
    }

    fn precondition(&mut self, b: &[[T; N]], x: &mut [[T; N]], _: f64) {
        self.multigrid.apply(self.matrix, b, x);
    }
}

/// An operator times its preconditioner.
struct Composed<'a, T, const N: usize> {
    operator: &'a mut dyn Operator<T, N>,
    scratch: &'a mut [[T; N]],
}

impl<T: Real, const N: usize> Operator<T, N> for Composed<'_, T, N> {
    fn multiply(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        self.operator.precondition(x, self.scratch, 0.0);
        self.operator.multiply(self.scratch, product);
    }

    fn space(&self) -> &Arc<Space> {
        self.operator.space()
    }

    fn is_preconditioned(&self) -> bool {
        false
    }
}
