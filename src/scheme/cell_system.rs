//! Condensation onto the cells. An inviscid face is coupled only to its two cells, so it can be
//! eliminated, which leaves a smaller and better conditioned system than the paper's.

use super::Blocks;
use crate::graph::{Lists, tidy};
use crate::linear::{Layout, Matrix, Real};
use crate::mesh::grid::Grid;
use crate::parallel;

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
    parallel::update_vectorised(
        &mut blocks.faces,
        #[inline(always)]
        |_, face| {
            face.global_by_trace = face.global_by_trace.inverse();
            for block in &mut face.global_by_cell {
                *block = face.global_by_trace.times(block);
            }
        },
    );
    matrix.assemble(
        #[inline(always)]
        |row| {
            let cell = layout.nodes[row.index] as usize;
            let mut diagonal = blocks.cells[cell];
            for &side in grid.sides.of(cell) {
                let ((face, other), own) = (grid.across(side), side as usize % 2);
                let face = &blocks.faces[face];
                diagonal.subtract_product(&face.local_by_trace[own], &face.global_by_cell[own]);
                if let Some(other) = other {
                    row.at(layout.rows[other] as usize)
                        .subtract_product(&face.local_by_trace[own], &face.global_by_cell[1 - own]);
                }
            }
            *row.at(row.index) = diagonal;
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
    parallel::update(traces, |face, x| {
        *x = blocks.faces[face].global_by_trace.apply(&global[face])
    });
    parallel::update(reduced, |row, reduced| {
        let cell = layout.nodes[row] as usize;
        let mut sum = local[cell];
        for &side in grid.sides.of(cell) {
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
    parallel::update(cells, |cell, x| *x = solution[layout.rows[cell] as usize]);
    parallel::update(traces, |face, x| {
        let (blocks, face) = (&blocks.faces[face], &grid.faces[face]);
        blocks.global_by_cell[0].subtract_from(x, &cells[face.left()]);
        if let Some(right) = face.right() {
            blocks.global_by_cell[1].subtract_from(x, &cells[right]);
        }
    });
}
