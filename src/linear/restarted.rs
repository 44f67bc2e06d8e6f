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
        matrix: &Matrix<T, N>,
        multigrid: &mut Multigrid<T, N>,
        b: &mut [[T; N]],
        x: &mut [[T; N]],
        target: Target,
    ) -> usize {
        // The cycle is linear, so it can be applied once to the sum of the basis, which halves the vectors.
        let iterations = if self.length.is_some() {
            let mut sum = zeros(b.len());
            let iterations =
                self.iterate(&mut Composed { matrix, multigrid, scratch: x }, b, &mut sum, target);
            multigrid.apply(matrix, &sum, x);
            iterations
        } else {
            parallel::update(x, |_, x| *x = [T::default(); N]);
            self.iterate(&mut (matrix, multigrid), b, x, target)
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

/// A matrix times its multigrid cycle, with no further preconditioner.
struct Composed<'a, T, const N: usize> {
    matrix: &'a Matrix<T, N>,
    multigrid: &'a mut Multigrid<T, N>,
    scratch: &'a mut [[T; N]],
}

impl<T: Real, const N: usize> Operator<T, N> for Composed<'_, T, N> {
    fn multiply(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        self.multigrid.apply(self.matrix, x, self.scratch);
        self.matrix.residual(None, self.scratch, product);
    }

    fn space(&self) -> &Arc<Space> {
        &self.matrix.space
    }

    fn is_preconditioned(&self) -> bool {
        false
    }
}
