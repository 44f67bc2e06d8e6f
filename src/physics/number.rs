//! The two scalars that the solver evaluates, and parts of the physics that are compiled for both.
//!
//! A flux, a condition or a set of equations is called through `dyn`, so the rest of the solver is
//! compiled once for all of them. Fluxes are called on many faces at once, which makes the call free.

use std::sync::Arc;

use num_dual::Dual64;

use super::scalar::Scalar;
use crate::machine::ranks::Ranks;

/// A kind of part: its trait object for each scalar.
pub(crate) trait Family {
    type For<S: 'static>: ?Sized;
}

/// A part, for values and for derivatives.
pub(crate) struct Compiled<F: Family>(pub Arc<F::For<f64>>, pub Arc<F::For<Dual64>>);

impl<F: Family> Clone for Compiled<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

/// Values, or values with one derivative.
pub(crate) trait Number: Scalar + 'static {
    fn pick<F: Family>(part: &Compiled<F>) -> &F::For<Self>;

    /// A plain number drops the `derivative`.
    fn from_parts(value: f64, derivative: f64) -> Self;

    fn derivative(self) -> Option<f64>;

    /// What an evaluation in this scalar is for: the value, or the derivative.
    #[inline(always)]
    fn result(self) -> f64 {
        self.derivative().unwrap_or(self.re())
    }

    /// Its sum over the `ranks`.
    fn summed(self, ranks: Ranks) -> Self;
}

impl Number for f64 {
    fn pick<F: Family>(part: &Compiled<F>) -> &F::For<Self> {
        &part.0
    }

    #[inline(always)]
    fn from_parts(value: f64, _: f64) -> Self {
        value
    }

    #[inline(always)]
    fn derivative(self) -> Option<f64> {
        None
    }

    fn summed(self, ranks: Ranks) -> Self {
        ranks.sum(self)
    }
}

impl Number for Dual64 {
    fn pick<F: Family>(part: &Compiled<F>) -> &F::For<Self> {
        &part.1
    }

    #[inline(always)]
    fn from_parts(value: f64, derivative: f64) -> Self {
        Self::new(value, derivative)
    }

    #[inline(always)]
    fn derivative(self) -> Option<f64> {
        Some(self.eps)
    }

    fn summed(self, ranks: Ranks) -> Self {
        let mut parts = [self.re, self.eps];
        ranks.add_up(&mut parts);
        Self::new(parts[0], parts[1])
    }
}
