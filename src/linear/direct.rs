//! Complete factorisations of small matrices, by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par};

use super::{Matrix, Real};

/// Sparse LU with partial pivoting, in double precision and on one thread, so that a run repeats.
///
/// It factorises the transpose, whose columns are the matrix's rows.
pub(crate) struct Direct {
    pattern: SymbolicSparseColMat<usize>,
    symbolic: SymbolicLu<usize>,
    /// `None` if the matrix is singular.
    factors: Option<NumericLu<usize, f64>>,
    scratch: MemBuffer,
    vector: Vec<f64>,
}

impl Direct {
    /// Analyses the pattern. Call [`Self::factorise`] before use.
    pub fn new<T: Real, const N: usize>(matrix: &Matrix<T, N>) -> Self {
        let (size, mut starts, mut columns) = (matrix.rows() * N, vec![0], Vec::new());
        for row in 0..size {
            columns
                .extend(matrix.row(row / N).flat_map(|(column, _)| column * N..(column + 1) * N));
            starts.push(columns.len());
        }
        Self::analyse(SymbolicSparseColMat::new_checked(size, size, starts, None, columns))
    }

    fn analyse(pattern: SymbolicSparseColMat<usize>) -> Self {
        let symbolic = factorize_symbolic_lu(pattern.as_ref(), Default::default())
            .expect("a small matrix's pattern fits in memory");
        let scratch = symbolic
            .factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default())
            .or(symbolic.solve_transpose_in_place_scratch::<f64>(1, Par::Seq));
        Self {
            pattern,
            symbolic,
            factors: None,
            scratch: MemBuffer::new(scratch),
            vector: Vec::new(),
        }
    }

    pub fn factorise<T: Real, const N: usize>(&mut self, matrix: &Matrix<T, N>) {
        let entries = |row: usize| {
            let blocks = matrix.row(row / N);
            blocks.flat_map(move |(_, block)| block.0.map(|column| column[row % N].wide()))
        };
        self.factorise_values(&Vec::from_iter((0..matrix.rows() * N).flat_map(entries)));
    }

    fn factorise_values(&mut self, values: &[f64]) {
        let mut factors = self.factors.take().unwrap_or_default();
        let is_regular = values.iter().all(|value| value.is_finite())
            && (self.symbolic)
                .factorize_numeric_lu(
                    &mut factors,
                    SparseColMatRef::new(self.pattern.as_ref(), values),
                    Par::Seq,
                    MemStack::new(&mut self.scratch),
                    Default::default(),
                )
                .is_ok();
        self.factors = is_regular.then_some(factors);
    }

    /// `x` = A⁻¹ `b`. A singular matrix gives zero, which leaves its unknowns to the Krylov method.
    pub fn solve<T: Real, const N: usize>(&mut self, b: &[[T; N]], x: &mut [[T; N]]) {
        self.vector.clear();
        self.vector.extend(b.as_flattened().iter().map(|value| value.wide()));
        self.solve_in_place();
        x.as_flattened_mut().iter_mut().zip(&self.vector).for_each(|(x, &value)| *x = T::of(value));
    }

    fn solve_in_place(&mut self) {
        let size = self.vector.len();
        if let Some(factors) = &self.factors {
            LuRef::new_unchecked(&self.symbolic, factors).solve_transpose_in_place_with_conj(
                Conj::No,
                MatMut::from_column_major_slice_mut(&mut self.vector, size, 1),
                Par::Seq,
                MemStack::new(&mut self.scratch),
            );
        }
        if self.factors.is_none() || !self.vector.iter().all(|value| value.is_finite()) {
            self.vector.fill(0.0);
        }
    }
}
