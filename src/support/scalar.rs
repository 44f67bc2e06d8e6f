//! The numbers that the physics is written over: `f64` for values, dual numbers for derivatives.

use std::ops::Mul;

use num_dual::DualNum;

/// A real number, or one of num-dual's dual numbers.
///
/// It has the arithmetic operators (with an `f64` on the right too), comparisons, and `abs`,
/// `sqrt`, `exp`, `tanh` and the like. `S::from(2.0)` makes a constant.
pub trait Scalar: DualNum<Primitive = f64> + Copy + Send + Sync {
    /// The absolute value, with its derivative.
    #[inline(always)]
    fn abs(self) -> Self {
        self * 1_f64.copysign(self.re())
    }

    /// The larger of two numbers, with its derivative.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.re() < other.re() { other } else { self }
    }

    /// The smaller of two numbers, with its derivative.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self.re() > other.re() { other } else { self }
    }
}

impl<S: DualNum<Primitive = f64> + Copy + Send + Sync> Scalar for S {}

/// A scalar of the flow on geometry of the scalar `G`, which is `f64` unless the mesh moves.
pub(crate) trait Over<G>: Scalar + Mul<G, Output = Self> {
    fn of(geometry: G) -> Self;
}

impl<G, S: Scalar + Mul<G, Output = S> + From<G>> Over<G> for S {
    #[inline(always)]
    fn of(geometry: G) -> Self {
        geometry.into()
    }
}

/// Geometry in the flow's scalar.
#[inline(always)]
pub(crate) fn lifted<S: Over<G>, G: Copy, const K: usize>(values: [G; K]) -> [S; K] {
    array(|k| S::of(values[k]))
}

/// An array from its elements. Unlike `std::array::from_fn` it is always inlined, which the
/// vectorised loops need.
#[inline(always)]
pub(crate) fn array<T: Copy, const K: usize>(element: impl Fn(usize) -> T) -> [T; K] {
    let mut result = [element(0); K];
    for (k, slot) in result.iter_mut().enumerate().skip(1) {
        *slot = element(k);
    }
    result
}

/// The same with no loop, for an array whose elements have loops. The compiler would unroll such a nest too
/// late to keep it in registers, and then not vectorise the loop round it.
#[inline(always)]
pub(crate) fn unrolled<T: Copy, const K: usize>(element: impl Fn(usize) -> T) -> [T; K] {
    const { assert!(K <= 8) };
    let mut result = [element(0); K];
    macro_rules! set {
        ($($k:literal)*) => {$(
            if const { $k < K } {
                result[$k] = element($k);
            }
        )*};
    }
    set!(1 2 3 4 5 6 7);
    result
}

/// The scalar product of two vectors.
#[inline(always)]
pub(crate) fn dot<S, T, const D: usize>(a: &[S; D], b: &[T; D]) -> S
where
    S: Scalar + Mul<T, Output = S>,
    T: Copy,
{
    let mut sum = a[0] * b[0];
    for k in 1..D {
        sum += a[k] * b[k];
    }
    sum
}

/// A twice differentiable step, from 0 at `x` ≤ −1 to 1 at `x` ≥ 1.
#[inline(always)]
pub(crate) fn smooth_step<S: Scalar>(x: S) -> S {
    let x = x.max(S::from(-1.0)).min(S::from(1.0));
    let square = x * x;
    x * ((square * 3.0 - 10.0) * square + 15.0) / 16.0 + 0.5
}
