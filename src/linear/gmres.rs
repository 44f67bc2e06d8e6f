//! Flexible GMRES (Saad 1993), whose preconditioner may change from one iteration to the next.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::{Real, Space, zeros};
use crate::machine::parallel;
use crate::machine::simd::vectorised;

/// The number of entries that stay in the first-level cache while the basis streams past them.
const CHUNK: usize = 512;

/// A linear operator and its approximate inverse.
pub(crate) trait Operator<T: Copy, const N: usize> {
    fn multiply(&mut self, x: &[[T; N]], product: &mut [[T; N]]);

    /// A product need be right only in the rows that are owned. A preconditioner must set the ghosts too.
    fn space(&self) -> &Arc<Space> {
        Space::alone()
    }

    /// `b` has unit length. If `x` leaves no more than `enough` of it, GMRES is done.
    fn precondition(&mut self, b: &[[T; N]], x: &mut [[T; N]], _enough: f64) {
        x.copy_from_slice(b);
    }

    /// Whether it has done all the work that it may.
    fn is_spent(&self) -> bool {
        false
    }

    /// If not, the basis serves for the directions too.
    fn is_preconditioned(&self) -> bool {
        true
    }
}

/// When to stop iterating.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// The norm of the residual over that of the right-hand side.
    pub reduction: f64,
    pub iterations: usize,
}

impl Target {
    /// Whether a cycle gained so little that another is not worth its cost.
    pub fn is_stalled(self) -> bool {
        self.reduction > 0.9
    }
}

/// The Krylov vectors, which are allocated when first needed and then kept.
#[derive(Default)]
pub(crate) struct Gmres<T, const N: usize> {
    basis: Vec<Vec<[T; N]>>,
    /// The preconditioned basis, or nothing if there is no preconditioner.
    directions: Vec<Vec<[T; N]>>,
    /// The last cycle's solution, in terms of the directions.
    weights: Vec<f64>,
    /// What the last cycle left of its right-hand side, in terms of the basis.
    remainder: Vec<f64>,
}

impl<T: Real, const N: usize> Gmres<T, N> {
    /// Adds the solution for `b` to `x` in one cycle, and returns what it reached.
    pub fn cycle<U: Real>(
        &mut self,
        operator: &mut dyn Operator<T, N>,
        b: &[[U; N]],
        x: &mut [[U; N]],
        target: Target,
    ) -> Target {
        let reached = self.search(operator, b, target);
        self.add_solution(x);
        reached
    }

    /// Adds what the last search found to `x`.
    pub fn add_solution<U: Real>(&self, x: &mut [[U; N]]) {
        let directions = if self.directions.is_empty() { &self.basis } else { &self.directions };
        add_combination(directions, &self.weights, x);
    }

    /// A cycle without its last part, so that the solution needs no memory meanwhile.
    pub fn search<U: Real>(
        &mut self,
        operator: &mut dyn Operator<T, N>,
        b: &[[U; N]],
        target: Target,
    ) -> Target {
        let space = operator.space().clone();
        let size = space.norm(b);
        self.weights.clear();
        if size == 0.0 {
            return Target { reduction: 0.0, iterations: 0 };
        }
        let grow = |vectors: &mut Vec<Vec<[T; N]>>, count: usize| {
            vectors.resize_with(count.max(vectors.len()), || zeros(b.len()));
        };
        grow(&mut self.basis, 1);
        parallel::update(&mut self.basis[0], |i, v| {
            *v = b[i].map(|b| T::of(b.wide() * (1.0 / size)))
        });

        space.clear(&mut self.basis[0]);

        let mut least_squares = LeastSquares::new();
        while least_squares.columns.len() < target.iterations
            && least_squares.residual() > target.reduction
            && !operator.is_spent()
        {
            let j = least_squares.columns.len();
            if operator.is_preconditioned() {
                grow(&mut self.directions, j + 1);
                let enough = target.reduction / least_squares.residual();
                operator.precondition(&self.basis[j], &mut self.directions[j], enough);
            } else {
                self.directions.clear();
            }
            grow(&mut self.basis, j + 2);
            let (basis, next) = self.basis.split_at_mut(j + 1);
            operator.multiply(self.directions.get(j).unwrap_or(&basis[j]), &mut next[0]);
            let column = orthonormalise(&space, basis, &mut next[0]);
            if !least_squares.push(column) {
                break;
            }
        }

        self.weights.extend(&(least_squares.solve() * size));
        self.remainder = least_squares.remainder(size);
        Target { reduction: least_squares.residual(), iterations: self.weights.len() }
    }

    /// The residual that the last cycle left, without a product.
    pub fn last_residual(&self, residual: &mut [[T; N]]) {
        parallel::update(residual, |_, value| *value = [T::default(); N]);
        add_combination(&self.basis, &self.remainder, residual);
    }
}

fn add_combination<T: Real, U: Real, const N: usize>(
    vectors: &[Vec<[T; N]>],
    weights: &[f64],
    sum: &mut [[U; N]],
) {
    in_chunks(
        sum,
        #[inline(always)]
        |rows, sum| {
            for (vector, &weight) in vectors.iter().zip(weights) {
                for (sum, value) in sum.iter_mut().zip(vector[rows.clone()].as_flattened()) {
                    *sum += U::of(weight) * U::of(value.wide());
                }
            }
            0.0
        },
    );
}

/// The Hessenberg matrix, kept triangular by Givens rotations.
struct LeastSquares {
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    right_side: Vec<f64>,
}

impl LeastSquares {
    fn new() -> Self {
        Self { columns: Vec::new(), rotations: Vec::new(), right_side: vec![1.0] }
    }

    fn residual(&self) -> f64 {
        self.right_side[self.columns.len()].abs()
    }

    /// Adds a column, unless it is useless.
    fn push(&mut self, mut column: Vec<f64>) -> bool {
        let j = self.columns.len();
        for (i, (cos, sin)) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let length = column[j].hypot(column[j + 1]);
        if !length.is_normal() {
            return false;
        }
        let (cos, sin) = (column[j] / length, column[j + 1] / length);
        column[j] = length;
        self.right_side.push(-sin * self.right_side[j]);
        self.right_side[j] *= cos;
        self.rotations.push((cos, sin));
        self.columns.push(column);
        true
    }

    /// The residual of the least-squares problem, for a right-hand side of this size.
    fn remainder(&self, size: f64) -> Vec<f64> {
        let mut remainder = vec![0.0; self.columns.len()];
        remainder.push(self.right_side[self.columns.len()] * size);
        for (i, (cos, sin)) in self.rotations.iter().enumerate().rev() {
            (remainder[i], remainder[i + 1]) = (-sin * remainder[i + 1], cos * remainder[i + 1]);
        }
        remainder
    }

    fn solve(&self) -> DVector<f64> {
        let size = self.columns.len();
        let triangle =
            DMatrix::from_fn(size, size, |i, j| if i <= j { self.columns[j][i] } else { 0.0 });
        triangle
            .solve_upper_triangular_unchecked(&DVector::from_column_slice(&self.right_side[..size]))
    }
}

/// Makes `w` a unit vector orthogonal to the basis, and returns its coefficients and its length.
///
/// Classical Gram–Schmidt reads each vector only twice. It is repeated if most of `w` cancels.
fn orthonormalise<T: Real, const N: usize>(
    space: &Space,
    basis: &[Vec<[T; N]>],
    w: &mut [[T; N]],
) -> Vec<f64> {
    const CANCELLED: f64 = 0.05;
    let (count, mut length) = (basis.len(), 0.0);
    let mut column = vec![0.0; count];
    space.clear(w);
    for _ in 0..2 {
        let mut sums = dots(basis, w);
        space.ranks.add_up(&mut sums);
        let square = in_chunks(
            w,
            #[inline(always)]
            |rows, w| {
                for (v, &projection) in basis.iter().zip(&sums) {
                    let projection = T::of(projection);
                    for (w, &v) in w.iter_mut().zip(v[rows.clone()].as_flattened()) {
                        *w -= projection * v;
                    }
                }
                dot(w, w)
            },
        );
        length = space.ranks.sum(square).sqrt();
        column.iter_mut().zip(&sums).for_each(|(total, projection)| *total += projection);
        if length > CANCELLED * sums[count].sqrt() {
            break;
        }
    }
    let factor = T::of(if length > 0.0 { length.recip() } else { 0.0 });
    parallel::split(w, |_, w| w.as_flattened_mut().iter_mut().for_each(|w| *w *= factor));
    column.push(length);
    column
}

fn chunks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(CHUNK).map(move |start| start..rows.end.min(start + CHUNK))
}

/// Does `work` on each chunk, and sums what it returns.
fn in_chunks<T: Real, const N: usize>(
    vector: &mut [[T; N]],
    work: impl Fn(Range<usize>, &mut [T]) -> f64 + Sync,
) -> f64 {
    let sums = parallel::split(vector, |share, vector| {
        vectorised(
            #[inline(always)]
            || {
                let mut sum = 0.0;
                for (rows, chunk) in chunks(share).zip(vector.chunks_mut(CHUNK)) {
                    sum += work(rows, chunk.as_flattened_mut());
                }
                sum
            },
        )
    });
    sums.iter().sum()
}

/// The products of `w` with each vector of the basis, and last with itself.
fn dots<T: Real, const N: usize>(basis: &[Vec<[T; N]>], w: &[[T; N]]) -> Vec<f64> {
    let partial = parallel::map(parallel::shares(w.len()), |share| {
        let mut sums = vec![0.0; basis.len() + 1];
        vectorised(
            #[inline(always)]
            || {
                for rows in chunks(share) {
                    for (i, sum) in sums.iter_mut().enumerate() {
                        let v = basis.get(i).map_or(w, Vec::as_slice);
                        *sum += dot(v[rows.clone()].as_flattened(), w[rows.clone()].as_flattened());
                    }
                }
            },
        );
        sums
    });
    (0..=basis.len()).map(|i| partial.iter().map(|sums| sums[i]).sum()).collect()
}

#[inline(always)]
fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<32>(), b.as_chunks::<32>());
    let mut sums = [T::quad(&[T::default(); 4]); 8];
    for (a, b) in a.iter().zip(b) {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = *sum + T::quad(&a[4 * k..]) * T::quad(&b[4 * k..]);
        }
    }
    let sum: [T; 4] = sums[1..].iter().fold(sums[0], |total, &sum| total + sum).into();
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b);
    sum.into_iter().chain(rest).map(Real::wide).sum()
}

/// The Euclidean norm.
pub(crate) fn norm<T: Real, const N: usize>(vector: &[[T; N]]) -> f64 {
    dots(&[], vector)[0].sqrt()
}

impl Space {
    /// The same, over all the ranks.
    pub fn norm<T: Real, const N: usize>(&self, vector: &[[T; N]]) -> f64 {
        if self.ranks.is_alone() {
            return norm(vector);
        }
        self.sum(vector.len(), |row| vector[row].iter().map(|value| value.wide().powi(2)).sum())
            .sqrt()
    }
}
