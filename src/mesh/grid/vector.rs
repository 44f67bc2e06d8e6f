//! Arithmetic on points, offsets and small matrices.

use crate::support::scalar::{Scalar, array, dot};

#[inline(always)]
pub(crate) fn difference<G: Scalar, const D: usize>(a: &[G; D], b: &[G; D]) -> [G; D] {
    array(|i| a[i] - b[i])
}

#[inline(always)]
pub(super) fn inner<G: Scalar, const D: usize>(a: &[G; D], b: &[G; D]) -> G {
    dot(a, b)
}

pub(super) fn distance<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    let between = difference(a, b);
    inner(&between, &between).sqrt()
}

/// A matrix, by rows, times a vector.
#[inline(always)]
pub(super) fn times<G: Scalar, const D: usize>(rows: &[[G; D]; D], vector: &[G; D]) -> [G; D] {
    array(|i| inner(&rows[i], vector))
}

/// The sum of a bᵀ over `pairs` of vectors.
pub(super) fn moments<G: Scalar, const D: usize>(
    pairs: impl Iterator<Item = ([G; D], [G; D])>,
) -> [[G; D]; D] {
    pairs.fold([[G::from(0.0); D]; D], |sum, (a, b)| array(|i| array(|j| sum[i][j] + a[i] * b[j])))
}

/// The transpose of a matrix's inverse, unless it is singular.
pub(super) fn inverse_transpose<G: Scalar, const D: usize>(m: &[[G; D]; D]) -> Option<[[G; D]; D]> {
    let at = |i: usize, j: usize| m[i % D][j % D];
    let cofactor = |i: usize, j: usize| match D {
        2 if i == j => at(i + 1, j + 1),
        2 => -at(i + 1, j + 1),
        _ => at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1),
    };
    let cofactors: [[G; D]; D] = array(|i| array(|j| cofactor(i, j)));
    let determinant = inner(&m[0], &cofactors[0]);
    (determinant.re() != 0.0).then(|| cofactors.map(|row| row.map(|entry| entry / determinant)))
}
