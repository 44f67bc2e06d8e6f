//! Condensation onto the cells. An inviscid face is coupled only to its two cells, so it can be
//! eliminated, which leaves a smaller and better conditioned system than the paper's.

use rayon::prelude::*;

use super::Blocks;
use crate::graph::{Lists, tidy};
use crate::linear::{CHUNK, Layout, Matrix, Real};
use crate::mesh::grid::Grid;
use crate::simd::vectorised;

/// Which cells are coupled, and the area that each one's equation was divided by.
pub(super) fn graph<const D: usize>(grid: &Grid<D>) -> (Lists, Vec<f64>) {
    let graph = Lists::build(grid.cells.len(), |cell, list| {
        list.extend(grid.neighbours(cell).map(|other| other as u32));
        tidy(list, cell);
    });
    (graph, grid.cells.iter().map(|cell| cell.surface).collect())
}

/// Assembles the Schur complement. Each face's blocks become the solution of its equation: its own
/// is inverted, and those of its cells are multiplied by that inverse.
pub(super) fn condense<T: Real, const D: usize, const N: usize>(
    grid: &Grid<D>,
    blocks: &mut Blocks<T, N>,
    layout: &Layout,
    matrix: &mut Matrix<T, N>,
) {
    blocks.faces.par_chunks_mut(CHUNK).for_each(|faces| {
        vectorised(
            #[inline(always)]
            || {
                for face in faces {
                    face.global_by_trace = face.global_by_trace.inverse();
                    for block in &mut face.global_by_cell {
                        *block = face.global_by_trace.times(block);
                    }
                }
            },
        );
    });
    matrix.assemble(
        #[inline(always)]
        |row| {
            let cell = layout.nodes[row.index] as usize;
            *row.diagonal = blocks.cells[cell];
            for &side in grid.sides.of(cell) {
                let ((face, other), own) = (grid.across(side), side as usize % 2);
                let face = &blocks.faces[face];
                row.diagonal
                    .subtract_product(&face.local_by_trace[own], &face.global_by_cell[own]);
                if let Some(block) = other.and_then(|other| row.get(layout.rows[other] as usize)) {
                    block
                        .subtract_product(&face.local_by_trace[own], &face.global_by_cell[1 - own]);
                }
            }
        },
    );
}

/// The condensed right-hand side of `b`. Leaves in `x` what `restore` needs.
pub(super) fn reduce<T: Real, const D: usize, const N: usize>(
    grid: &Grid<D>,
    blocks: &Blocks<T, N>,
    layout: &Layout,
    b: &[[T; N]],
    x: &mut [[T; N]],
    reduced: &mut [[T; N]],
) {
    let (local, global) = b.split_at(grid.cells.len());
    let traces = &mut x[grid.cells.len()..];
    (&mut *traces, &blocks.faces, global)
        .into_par_iter()
        .with_min_len(CHUNK)
        .for_each(|(x, face, b)| *x = face.global_by_trace.apply(b));
    reduced
        .par_iter_mut()
        .zip(&layout.nodes)
        .with_min_len(CHUNK)
        .for_each(|(reduced, &cell)| {
            let mut sum = local[cell as usize];
            for &side in grid.sides.of(cell as usize) {
                let (face, own) = (side as usize / 2, side as usize % 2);
                blocks.faces[face].local_by_trace[own].subtract_from(&mut sum, &traces[face]);
            }
            *reduced = sum;
        });
}

/// Completes `x` from the condensed solution.
pub(super) fn restore<T: Real, const D: usize, const N: usize>(
    grid: &Grid<D>,
    blocks: &Blocks<T, N>,
    layout: &Layout,
    solution: &[[T; N]],
    x: &mut [[T; N]],
) {
    let (cells, traces) = x.split_at_mut(grid.cells.len());
    cells
        .par_iter_mut()
        .zip(&layout.rows)
        .with_min_len(4 * CHUNK)
        .for_each(|(x, &row)| *x = solution[row as usize]);
    (traces, &blocks.faces, &grid.faces)
        .into_par_iter()
        .with_min_len(CHUNK)
        .for_each(|(x, blocks, face)| {
            blocks.global_by_cell[0].subtract_from(x, &cells[face.left()]);
            if let Some(right) = face.right() {
                blocks.global_by_cell[1].subtract_from(x, &cells[right]);
            }
        });
}
