//! Limiters that act on each variable by itself, in the manner of Barth and Jespersen (1989).
//!
//! The default is another kind: see [`reconstruct::limiter`](crate::scheme::reconstruct::limiter).

use std::sync::Arc;

use super::number::{Compiled, Family, Number};
use super::scalar::Scalar;

/// A slope limiter. No derivative is needed.
///
/// It is asked about each primitive variable at each face of a cell, and the variable's gradient is
/// multiplied by the least of its answers.
///
/// ```
/// use fcfv::{Limiter, Scalar, Slope};
///
/// struct BarthJespersen;
///
/// impl Limiter for BarthJespersen {
///     fn factor<S: Scalar>(&self, slope: &Slope<S>) -> S {
///         if slope.change.re() > slope.room.re() { slope.room / slope.change } else { S::from(1.0) }
///     }
/// }
/// ```
pub trait Limiter: Send + Sync + 'static {
    /// 1 keeps the gradient, and 0 gives first order.
    fn factor<S: Scalar>(&self, slope: &Slope<S>) -> S;
}

/// What a [`Limiter`] sees, in the solver's units: ρ∞ = |v∞| = 1. A density or a pressure that is below 1
/// is its own unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Slope<S> {
    /// The size of the unlimited change from the cell's centroid to the face.
    pub change: S,
    /// How far the variable may go that way before it passes all the neighbours. It is not negative.
    pub room: S,
    /// The side of a square or a cube as large as the cell, over `flow.length`.
    pub cell_size: S,
}

impl<S: Scalar> Slope<S> {
    /// Venkatakrishnan's ε² = (5h)³. Changes well below ε are left alone, which keeps smooth extrema. Large
    /// cells stop at an ε of 0.2, or their pressures could turn negative.
    fn threshold(&self) -> S {
        let size = self.cell_size * 5.0;
        (size * size * size).min(S::from(0.04))
    }
}

pub(crate) struct Unlimited;

impl Limiter for Unlimited {
    fn factor<S: Scalar>(&self, _: &Slope<S>) -> S {
        S::from(1.0)
    }
}

/// Venkatakrishnan, J. Comput. Phys. 118 (1995) 120.
pub(crate) struct Venkatakrishnan;

impl Limiter for Venkatakrishnan {
    fn factor<S: Scalar>(&self, slope: &Slope<S>) -> S {
        let Slope { change, room, .. } = *slope;
        let both = room * (room + change) + slope.threshold();
        (both + room * change) / (both + change * change * 2.0)
    }
}

/// Van Albada, van Leer and Roberts, Astron. Astrophys. 108 (1982) 76. On a uniform line of cells,
/// `room` is the difference on one side, and four times `change` the sum of both.
pub(crate) struct VanAlbada;

impl Limiter for VanAlbada {
    fn factor<S: Scalar>(&self, slope: &Slope<S>) -> S {
        let ahead = slope.room.min(slope.change * 2.0);
        let behind = slope.change * 4.0 - ahead;
        (ahead * behind * 2.0 + slope.threshold())
            / (ahead * ahead + behind * behind + slope.threshold())
    }
}

pub(crate) trait Kernel<S>: Send + Sync {
    fn factor(&self, slope: &Slope<S>) -> S;
}

impl<S: Scalar, L: Limiter> Kernel<S> for L {
    fn factor(&self, slope: &Slope<S>) -> S {
        Limiter::factor(self, slope)
    }
}

struct Kernels;

impl Family for Kernels {
    type For<S: 'static> = dyn Kernel<S>;
}

/// Any of them behind one type.
#[derive(Clone)]
pub(crate) struct AnyLimiter(Compiled<Kernels>);

impl AnyLimiter {
    pub fn new(limiter: impl Limiter) -> Self {
        let limiter = Arc::new(limiter);
        Self(Compiled(limiter.clone() as Arc<dyn Kernel<_>>, limiter as Arc<dyn Kernel<_>>))
    }

    pub fn factor<S: Number>(&self, slope: &Slope<S>) -> S {
        S::pick(&self.0).factor(slope)
    }
}
