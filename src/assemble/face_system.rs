//! Condensation onto the faces, as in the paper's appendix C.
//!
//! Each cell's state and mixed variables are eliminated, and then its boundary faces, which belong
//! to no other cell. Every row that remains is a conservation law, as multigrid needs.

use std::ops::Range;

use super::front::Front;
use super::local_problem::Local;
use super::{Fields, Linearisation, Scheme};
use crate::linear::{Block, Entry, Layout, Matrix, Real, filled};
use crate::machine::parallel::{self, pieces};
use crate::mesh::grid::{Grid, Part};
use crate::support::graph::{Lists, tidy};

/// In place of a node, for a face that has none.
pub(super) const ELIMINATED: u32 = u32::MAX;

pub(super) struct FaceSystem<T, const N: usize> {
    /// The face of each node of the matrix, and the reverse.
    pub faces: Vec<u32>,
    pub nodes: Vec<u32>,
    /// The inverse of each local equation's derivative by its cell.
    pub pivots: Vec<Block<T, N>>,
    /// Each global equation by its left and its right cell.
    pub global_by_cell: Vec<[Block<T, N>; 2]>,
    /// For each of the cells' sides in turn: minus the derivative of the cell's state by the trace.
    pub cell_by_trace: Vec<Block<T, N>>,
    /// The cells that have a boundary face, in order.
    pub borders: Vec<Border<T, N>>,
}

/// A cell's matrix among its faces, after Gaussian elimination of those on the boundary.
pub(super) struct Border<T, const N: usize> {
    cell: usize,
    /// Places among the cell's sides, with those on the boundary first.
    pub order: Vec<usize>,
    pub eliminated: usize,
    /// By rows, in that order. The pivots are inverted.
    pub matrix: Vec<Block<T, N>>,
}

impl<T: Real, const N: usize> FaceSystem<T, N> {
    pub fn new<const D: usize>(scheme: &Scheme<D, N>) -> Self {
        let grid = &*scheme.grid;
        let faces: Vec<u32> = (0..grid.faces.len() as u32)
            .filter(|&face| grid.faces[face as usize].right().is_some())
            .collect();
        let mut nodes = vec![ELIMINATED; grid.faces.len()];
        faces.iter().zip(0..).for_each(|(&face, node)| nodes[face as usize] = node);
        let mut cells: Vec<_> =
            grid.boundary_faces().map(|(face, _)| grid.faces[face].left()).collect();
        cells.dedup();
        let border = |cell: usize| {
            let sides = grid.sides.of(cell);
            let (mut order, kept): (Vec<_>, Vec<_>) =
                (0..sides.len()).partition(|&place| grid.across(sides[place]).1.is_none());
            let eliminated = order.len();
            order.extend(kept);
            Border { cell, order, eliminated, matrix: vec![Block::default(); sides.len().pow(2)] }
        };
        let sides = grid.sides.items().len();
        Self {
            faces,
            nodes,
            pivots: filled(grid.cells.len()),
            global_by_cell: filled(grid.faces.len()),
            cell_by_trace: filled(sides),
            borders: cells.into_iter().map(border).collect(),
        }
    }

    /// Which faces are coupled, and what each one's equation was divided by.
    pub fn graph<const D: usize>(&self, scheme: &Scheme<D, N>) -> (Lists, Vec<f64>) {
        let grid = &*scheme.grid;
        let graph = Lists::build(self.faces.len(), |node, list| {
            for cell in grid.faces[self.faces[node] as usize].cells() {
                list.extend(grid.sides.of(cell).iter().map(|&side| self.nodes[side as usize / 2]));
            }
            list.retain(|&node| node != ELIMINATED);
            tidy(list, node);
        });
        let divisor = |face: usize| scheme.area(face) / scheme.global_weight(face);
        (graph, self.faces.iter().map(|&face| divisor(face as usize)).collect())
    }

    /// Differentiates the scheme, adds the pseudo-time `rates`, and assembles the Schur complement.
    pub fn condense<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        rates: &[f32],
        layout: &Layout,
        matrix: &mut Matrix<T, N>,
    ) {
        let (grid, sums, nodes) = (&*scheme.grid, matrix.restart(), &self.nodes);
        let row = |side: u32| layout.rows.get(nodes[side as usize / 2] as usize).copied();
        let lengths = |length: fn(&Grid<D>, &Part) -> usize| {
            grid.parts.iter().map(move |it| length(grid, it))
        };
        let borders = grid.parts.iter().map(|part| within(&self.borders, &part.cells));
        let borders = Vec::from_iter(borders);
        let kept = pieces(&mut self.pivots, lengths(|_, part| part.cells.len()))
            .zip(pieces(&mut self.global_by_cell, lengths(|_, part| part.faces.len())))
            .zip(pieces(&mut self.cell_by_trace, lengths(sides_of)))
            .zip(pieces(&mut self.borders, borders.into_iter()));
        let exports = parallel::map(grid.parts.iter().zip(kept), |(part, kept)| {
            let (((pivots, global_by_cell), mut cell_by_trace), borders) = kept;
            let (mut front, mut local) = (Front::new(scheme, part), Local::default());
            let (mut borders, mut exports) = (borders.iter_mut().peekable(), Vec::new());
            for (cell, pivot) in part.cells.clone().zip(pivots) {
                front.advance(at, fields, cell);
                let sides = grid.sides.of(cell);
                for face in sides.iter().filter(|&side| side % 2 == 0).map(|&it| it as usize / 2) {
                    global_by_cell[face - part.faces.start] = front.face(face).global_by_cell;
                }
                let by_trace = cell_by_trace.split_off_mut(..sides.len()).unwrap_or_default();
                *pivot = local.solve(scheme, (at, fields, rates), (cell, &front), by_trace);
                if let Some(border) = borders.next_if(|border| border.cell == cell) {
                    border.eliminate(&mut local.matrix);
                }
                for (&own, blocks) in sides.iter().zip(local.matrix.chunks_exact(sides.len())) {
                    for (&other, block) in sides.iter().zip(blocks) {
                        let Some((down, across)) = row(own).zip(row(other)) else { continue };
                        let entry = sums.entry(down as usize, across as usize);
                        let entry = entry.unwrap_or(Entry::diagonal(down));
                        match part.faces.contains(&(own as usize / 2)) {
                            // SAFETY: a part adds only to the rows of its own faces.
                            true => unsafe { sums.add(entry, block) },
                            false => exports.push((entry, *block)),
                        }
                    }
                }
            }
            exports
        });
        // SAFETY: the other threads have finished.
        exports.iter().flatten().for_each(|(entry, block)| unsafe { sums.add(*entry, block) });
    }

    /// The condensed right-hand side of `b`. Leaves in `x` what `restore` needs.
    pub fn reduce<const D: usize>(
        &self,
        grid: &Grid<D>,
        layout: &Layout,
        b: &[[T; N]],
        x: &mut [[T; N]],
        reduced: &mut [[T; N]],
    ) {
        let ((local, global), (cells, traces)) =
            (b.split_at(grid.cells.len()), x.split_at_mut(grid.cells.len()));
        parallel::update(cells, |cell, x| *x = self.pivots[cell].apply(&local[cell]));
        parallel::update(traces, |face, x| {
            let (mut sum, by_cell, face) =
                (global[face], &self.global_by_cell[face], &grid.faces[face]);
            by_cell[0].subtract_from(&mut sum, &cells[face.left()]);
            if let Some(right) = face.right() {
                by_cell[1].subtract_from(&mut sum, &cells[right]);
            }
            *x = sum;
        });
        for border in &self.borders {
            let (size, face) = (border.order.len(), border.faces(grid));
            for pivot in 0..border.eliminated {
                let value = traces[face(pivot)];
                (pivot + 1..size).for_each(|row| {
                    border.matrix[row * size + pivot].subtract_from(&mut traces[face(row)], &value)
                });
            }
        }
        parallel::update(reduced, |row, reduced| {
            *reduced = traces[self.faces[layout.nodes[row] as usize] as usize]
        });
    }

    /// Completes `x` from the condensed solution.
    pub fn restore<const D: usize>(
        &self,
        grid: &Grid<D>,
        layout: &Layout,
        solution: &[[T; N]],
        x: &mut [[T; N]],
    ) {
        let (cells, traces) = x.split_at_mut(grid.cells.len());
        parallel::update(traces, |face, x| {
            if self.nodes[face] != ELIMINATED {
                *x = solution[layout.rows[self.nodes[face] as usize] as usize];
            }
        });
        for border in &self.borders {
            let (size, face) = (border.order.len(), border.faces(grid));
            for pivot in (0..border.eliminated).rev() {
                let mut sum = traces[face(pivot)];
                (pivot + 1..size).for_each(|column| {
                    border.matrix[pivot * size + column]
                        .subtract_from(&mut sum, &traces[face(column)])
                });
                traces[face(pivot)] = border.matrix[pivot * size + pivot].apply(&sum);
            }
        }
        parallel::update(cells, |cell, x| {
            for (&side, block) in
                grid.sides.of(cell).iter().zip(&self.cell_by_trace[grid.sides.span(cell)])
            {
                block.subtract_from(x, &traces[side as usize / 2]);
            }
        });
    }
}

impl<T: Real, const N: usize> Border<T, N> {
    /// The face of each row.
    pub fn faces<const D: usize>(&self, grid: &Grid<D>) -> impl Fn(usize) -> usize {
        let sides = grid.sides.of(self.cell);
        move |row| sides[self.order[row]] as usize / 2
    }

    /// Eliminates the boundary's faces from the cell's `local` matrix.
    fn eliminate(&mut self, local: &mut [Block<T, N>]) {
        let (size, matrix) = (self.order.len(), &mut self.matrix);
        let place = |k: usize| self.order[k / size] * size + self.order[k % size];
        matrix.iter_mut().enumerate().for_each(|(k, entry)| *entry = local[place(k)]);
        for pivot in 0..self.eliminated {
            let inverse = matrix[pivot * size + pivot].inverse();
            matrix[pivot * size + pivot] = inverse;
            for row in pivot + 1..size {
                let factor = matrix[row * size + pivot].times(&inverse);
                matrix[row * size + pivot] = factor;
                for column in pivot + 1..size {
                    let above = matrix[pivot * size + column];
                    matrix[row * size + column].subtract_product(&factor, &above);
                }
            }
        }
        matrix.iter().enumerate().for_each(|(k, entry)| local[place(k)] = *entry);
    }
}

/// How many of the `borders` are among these `cells`.
fn within<T, const N: usize>(borders: &[Border<T, N>], cells: &Range<usize>) -> usize {
    borders.iter().filter(|border| cells.contains(&border.cell)).count()
}

fn sides_of<const D: usize>(grid: &Grid<D>, part: &Part) -> usize {
    grid.sides.start(part.cells.end) - grid.sides.start(part.cells.start)
}
