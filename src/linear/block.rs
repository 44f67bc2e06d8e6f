//! Small dense blocks.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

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
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + faer::traits::RealField
{
    /// Four of them in a vector register.
    type Quad: Copy
        + Sync
        + Add<Output = Self::Quad>
        + Sub<Output = Self::Quad>
        + Mul<Output = Self::Quad>
        + From<[Self; 4]>
        + Into<[Self; 4]>;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;

    /// The first four of `values`.
    #[inline(always)]
    fn quad(values: &[Self]) -> Self::Quad {
        [values[0], values[1], values[2], values[3]].into()
    }
}

impl Real for f32 {
    type Quad = wide::f32x4;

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
    type Quad = wide::f64x4;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }
}

/// A small vector, held in registers. The compiler does not find this form for itself.
#[derive(Clone, Copy)]
pub(super) struct Column<T: Real, const N: usize> {
    /// The first four numbers, if there are so many.
    head: T::Quad,
    /// The rest, in their own places.
    tail: [T; N],
}

impl<T: Real, const N: usize> Column<T, N> {
    const HEAD: usize = if N >= 4 { 4 } else { 0 };

    #[inline(always)]
    pub fn load(values: &[T; N]) -> Self {
        Self {
            head: if N >= 4 { T::quad(values) } else { [T::default(); 4].into() },
            tail: *values,
        }
    }

    #[inline(always)]
    pub fn store(mut self) -> [T; N] {
        self.tail[..Self::HEAD].copy_from_slice(&self.head.into()[..Self::HEAD]);
        self.tail
    }

    #[inline(always)]
    fn with(mut self, head: T::Quad, tail: impl Fn(T, usize) -> T) -> Self {
        (Self::HEAD..N).for_each(|k| self.tail[k] = tail(self.tail[k], k));
        Self { head, ..self }
    }
}

impl<T: Real, const N: usize> Add for Column<T, N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(self.head + other.head, |own, k| own + other.tail[k])
    }
}

impl<T: Real, const N: usize> Sub for Column<T, N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(self.head - other.head, |own, k| own - other.tail[k])
    }
}

impl<T: Real, const N: usize> Mul<T> for Column<T, N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        self.with(self.head * [factor; 4].into(), |own, _| own * factor)
    }
}

/// `sum` += `factor` · `vector`
#[inline(always)]
pub(crate) fn add_scaled<T: Real, const N: usize>(sum: &mut [T; N], factor: T, vector: &[T; N]) {
    *sum = (Column::load(sum) + Column::load(vector) * factor).store();
}

/// A square matrix, by columns.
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
    pub(super) fn product(&self, x: &[T; N]) -> Column<T, N> {
        let term = |k: usize| Column::load(&self.0[k]) * x[k];
        let mut sum = if N >= 4 { (term(0) + term(1)) + (term(2) + term(3)) } else { term(0) };
        for k in Column::<T, N>::HEAD.max(1)..N {
            sum = sum + term(k);
        }
        sum
    }

    #[inline(always)]
    pub fn apply(&self, x: &[T; N]) -> [T; N] {
        self.product(x).store()
    }

    /// `y` −= `self` · `x`
    #[inline(always)]
    pub fn subtract_from(&self, y: &mut [T; N], x: &[T; N]) {
        *y = (Column::load(y) - self.product(x)).store();
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for column in 0..N {
            product.0[column] = self.apply(&other.0[column]);
        }
        product
    }

    /// In another precision.
    #[inline(always)]
    pub(super) fn to<U: Real>(self) -> Block<U, N> {
        let mut other = Block::default();
        for (other, own) in other.0.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            *other = U::of(own.wide());
        }
        other
    }

    #[inline(always)]
    pub fn transposed(&self) -> Self {
        Self(std::array::from_fn(|j| std::array::from_fn(|i| self.0[i][j])))
    }

    /// `self` −= `a` · `b`
    #[inline(always)]
    pub fn subtract_product(&mut self, a: &Self, b: &Self) {
        for column in 0..N {
            a.subtract_from(&mut self.0[column], &b.0[column]);
        }
    }

    /// `self` += `factor` · `other`
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: T, other: &Self) {
        for column in 0..N {
            add_scaled(&mut self.0[column], factor, &other.0[column]);
        }
    }

    #[inline(always)]
    #[cfg(test)]
    pub fn add_to_diagonal(&mut self, value: T) {
        for k in 0..N {
            self.0[k][k] += value;
        }
    }

    pub fn norm(&self) -> f64 {
        let square =
            |column: &[T; N]| column.iter().fold(T::default(), |sum, &value| sum + value * value);
        self.0.iter().map(|column| square(column).wide()).sum::<f64>().sqrt()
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
