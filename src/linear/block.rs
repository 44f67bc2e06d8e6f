//! Small dense blocks.

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use nalgebra::SMatrix;

/// The precision in which matrices and Krylov vectors are stored.
pub(crate) trait Real:
    Copy
    + Default
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        f64::from(self)
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }
}

/// `sum` += `factor` · `vector`
#[inline(always)]
pub(crate) fn add_scaled<T: Real, const N: usize>(sum: &mut [T; N], factor: T, vector: &[T; N]) {
    for k in 0..N {
        sum[k] += factor * vector[k];
    }
}

/// A square matrix, by columns. Its products are written out so that they inline and vectorise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<T, const N: usize>(pub [[T; N]; N]);

impl<T: Real, const N: usize> Default for Block<T, N> {
    #[inline(always)]
    fn default() -> Self {
        Self([[T::default(); N]; N])
    }
}

impl<T: Real, const N: usize> Block<T, N> {
    #[inline(always)]
    pub fn apply(&self, x: &[T; N]) -> [T; N] {
        let mut y = self.0[0];
        for value in &mut y {
            *value = *value * x[0];
        }
        for column in 1..N {
            add_scaled(&mut y, x[column], &self.0[column]);
        }
        y
    }

    /// `y` −= `self` · `x`
    #[inline(always)]
    pub fn subtract_from(&self, y: &mut [T; N], x: &[T; N]) {
        let product = self.apply(x);
        for k in 0..N {
            y[k] -= product[k];
        }
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        let mut product = *other;
        for column in &mut product.0 {
            *column = self.apply(column);
        }
        product
    }

    /// `self` −= `a` · `b`
    #[inline(always)]
    pub fn subtract_product(&mut self, a: &Self, b: &Self) {
        let mut result = *self;
        for column in 0..N {
            a.subtract_from(&mut result.0[column], &b.0[column]);
        }
        *self = result;
    }

    /// `self` += `factor` · `other`
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: T, other: &Self) {
        for column in 0..N {
            add_scaled(&mut self.0[column], factor, &other.0[column]);
        }
    }

    #[inline(always)]
    pub fn add_to_diagonal(&mut self, value: T) {
        for k in 0..N {
            self.0[k][k] += value;
        }
    }

    pub fn norm(&self) -> f64 {
        self.0
            .as_flattened()
            .iter()
            .map(|value| value.wide().powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The inverse, worked out in double precision. That of a singular block is zero, which leaves
    /// its unknowns to the Krylov method.
    #[inline(always)]
    pub fn inverse(&self) -> Self {
        let wide = SMatrix::<f64, N, N>::from_fn(|row, column| self.0[column][row].wide());
        wide.try_inverse().map_or_else(Self::default, |inverse| {
            Self(inverse.data.0.map(|column| column.map(T::of)))
        })
    }
}
