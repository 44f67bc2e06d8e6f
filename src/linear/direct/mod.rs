//! Complete factorisations, by faer.

mod analysis;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::lu::supernodal::{self, SupernodalLu};
use faer::{Conj, MatMut, Par};

use super::{Matrix, Real};
use crate::support::graph::Lists;
use analysis::Analysis;

/// Sparse LU with partial pivoting, in the precision `F` and on one thread so that a run repeats.
pub(crate) struct Direct<F> {
    analysis: Analysis,
    /// `None` if the matrix is singular.
    factors: Option<SupernodalLu<u32, F>>,
    /// The row of each pivot, and the reverse.
    pivots: [Vec<u32>; 2],
    /// The columns keep their order.
    columns: Vec<u32>,
    scratch: MemBuffer,
    vector: Vec<F>,
}

impl<F: Real> Direct<F> {
    /// Analyses the pattern. Call [`Self::factorise`] before use.
    pub fn new<T: Real, const N: usize>(matrix: &Matrix<T, N>) -> Self {
        let graph = Lists::build(matrix.rows(), |row, list| {
            list.extend(matrix.row(row).map(|(column, _)| column as u32))
        });
        let (analysis, size) = (Analysis::new(&graph, N), graph.len() * N);
        let scratch = supernodal::factorize_supernodal_numeric_lu_scratch::<u32, F>(
            &analysis.supernodes,
            Default::default(),
        )
        .or(supernodal::solve_in_place_scratch::<u32, F>(size, 1, Par::Seq));
        Self {
            analysis,
            factors: None,
            pivots: [vec![0; size], vec![0; size]],
            columns: (0..size as u32).collect(),
            scratch: MemBuffer::new(scratch),
            vector: vec![F::default(); size],
        }
    }

    pub fn factorise<T: Real, const N: usize>(&mut self, matrix: &Matrix<T, N>) {
        let Analysis { graph, places, scales, .. } = &self.analysis;
        let [mut by_columns, mut by_rows] =
            [(); 2].map(|()| vec![F::default(); graph.items().len() * N * N]);
        // Where the entries of a block are stored, among those of a row or a column of blocks.
        let slots = |line: u32, other: u32| {
            let (start, others) = (graph.start(line as usize) * N * N, graph.of(line as usize));
            let first = start + others.partition_point(|&it| it < other) * N;
            move |across: usize, along: usize| first + across * others.len() * N + along
        };
        for (row, &down) in places.iter().enumerate() {
            for (column, block) in matrix.row(row) {
                let (in_column, in_row) =
                    (slots(places[column], down), slots(down, places[column]));
                for (k, &value) in block.0.as_flattened().iter().enumerate() {
                    let value = F::of(value.wide() * scales[down as usize]);
                    (by_columns[in_column(k / N, k % N)], by_rows[in_row(k % N, k / N)]) =
                        (value, value);
                }
            }
        }
        self.factorise_values([&by_columns, &by_rows]);
    }

    /// Those of the matrix and of its transpose.
    fn factorise_values(&mut self, values: [&[F]; 2]) {
        let (mut factors, [forth, back]) =
            (self.factors.take().unwrap_or_default(), &mut self.pivots);
        let [matrix, transpose] =
            values.map(|it| SparseColMatRef::new(self.analysis.pattern.as_ref(), it));
        let is_regular = is_finite(values[0])
            && supernodal::factorize_supernodal_numeric_lu(
                forth,
                back,
                &mut factors,
                matrix,
                transpose,
                PermRef::new_checked(&self.columns, &self.columns, self.columns.len()),
                &self.analysis.supernodes,
                Par::Seq,
                MemStack::new(&mut self.scratch),
                Default::default(),
            )
            .is_ok();
        self.factors = is_regular.then_some(factors);
    }

    /// `x` = A⁻¹ `b`. A singular matrix gives zero, which leaves its unknowns to the Krylov method.
    pub fn solve<T: Real, const N: usize>(&mut self, b: &[[T; N]], x: &mut [[T; N]]) {
        let rows = self.analysis.order.iter().zip(&self.analysis.scales);
        for (own, (&row, &scale)) in self.vector.as_chunks_mut().0.iter_mut().zip(rows) {
            *own = b[row as usize].map(|value| F::of(value.wide() * scale));
        }
        self.solve_in_place();
        for (own, &row) in self.vector.as_chunks().0.iter().zip(&self.analysis.order) {
            x[row as usize] = own.map(|value| T::of(value.wide()));
        }
    }

    fn solve_in_place(&mut self) {
        let size = self.vector.len();
        if let Some(factors) = &self.factors {
            factors.solve_in_place_with_conj(
                PermRef::new_checked(&self.pivots[0], &self.pivots[1], size),
                PermRef::new_checked(&self.columns, &self.columns, size),
                Conj::No,
                MatMut::from_column_major_slice_mut(&mut self.vector, size, 1),
                Par::Seq,
                MemStack::new(&mut self.scratch),
            );
        }
        if self.factors.is_none() || !is_finite(&self.vector) {
            self.vector.fill(F::default());
        }
    }
}

fn is_finite<T: Real>(values: &[T]) -> bool {
    values.iter().all(|value| value.wide().is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::{Block, Layout, zeros};

    /// A ring of blocks, in which each row sees only the next: the right-hand side, moved on by one.
    fn assert_undoes_a_shift<T: Real>() {
        const COUNT: usize = 200;
        let graph = Lists::build(COUNT, |node, list| {
            list.extend([node + 1, node + COUNT - 1].map(|other| (other % COUNT) as u32))
        });
        let layout = Layout::for_threads(&graph);
        let mut matrix = Matrix::<T, 2>::new(&graph, &layout);
        let swap = Block([[0.0, 2.0], [4.0, 0.0]].map(|column| column.map(T::of)));
        matrix.assemble(|row| *row.at((row.index + 1) % COUNT) = swap);
        let b =
            Vec::from_iter((0..COUNT).map(|row| [4.0 * row as f64, -2.0 * row as f64].map(T::of)));
        let (mut direct, mut x) = (Direct::<T>::new(&matrix), zeros(COUNT));
        direct.factorise(&matrix);
        direct.solve(&b, &mut x);
        for row in 0..COUNT {
            assert_eq!(x[(row + 1) % COUNT].map(T::wide), [-(row as f64), row as f64]);
        }
    }

    #[test]
    fn a_matrix_with_nothing_on_its_diagonal_is_solved_in_either_precision() {
        assert_undoes_a_shift::<f32>();
        assert_undoes_a_shift::<f64>();
    }
}
