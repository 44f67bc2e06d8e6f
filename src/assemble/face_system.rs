//! Condensation onto the faces, as in the paper's appendix C.
//!
//! Each cell's state and mixed variables are eliminated, and then its boundary faces, which belong
//! to no other cell. Every row that remains is a conservation law, as multigrid needs.

use num_dual::Dual64;

use super::Scheme;
use super::blocks::Blocks;
use super::seams::turned_block;
use crate::linear::{Block, Layout, Matrix, Real, add_scaled, filled, zeros};
use crate::machine::parallel::{self, pieces};
use crate::machine::simd::vectorised;
use crate::mesh::grid::Grid;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::support::graph::{Lists, tidy};
use crate::support::lens::Plain;

/// In place of a node, for a face that has none.
pub(super) const ELIMINATED: u32 = u32::MAX;

pub(super) struct FaceSystem<T, const N: usize> {
    /// The face of each node of the matrix, and the reverse.
    pub faces: Vec<u32>,
    pub nodes: Vec<u32>,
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

    /// Assembles the Schur complement, and inverts the cells' own blocks.
    pub fn condense<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        state: &[[f64; N]],
        blocks: &mut Blocks<T, N>,
        layout: &Layout,
        matrix: &mut Matrix<T, N>,
    ) {
        let grid = &*scheme.grid;
        let mixed_by_trace = self.solve_local_problems(scheme, state, blocks);
        let found = (&*blocks, mixed_by_trace.as_slice());
        let mut borders = std::mem::take(&mut self.borders);
        parallel::update(&mut borders, |_, border| self.eliminate(scheme, found, border));
        self.borders = borders;

        matrix.assemble(
            #[inline(always)]
            |row| {
                let face = self.faces[layout.nodes[row.index] as usize] as usize;
                *row.at(row.index) = blocks.by_trace[face].global;
                for (own, cell) in grid.faces[face].cells().into_iter().enumerate() {
                    let (side, sides) = ((2 * face + own) as u32, grid.sides.of(cell));
                    let node = |side: u32| self.nodes[side as usize / 2];
                    let border = match sides.iter().any(|&side| node(side) == ELIMINATED) {
                        true => self.borders.binary_search_by_key(&cell, |border| border.cell).ok(),
                        false => None,
                    };
                    for (place, &other) in
                        sides.iter().enumerate().filter(|&(_, &other)| node(other) != ELIMINATED)
                    {
                        let entry = match border {
                            Some(border) => self.borders[border].entry(sides, side, other),
                            None => self.entry(scheme, found, side, grid.sides.start(cell) + place),
                        };
                        row.at(layout.rows[node(other) as usize] as usize)
                            .add_scaled(T::of(1.0), &entry);
                    }
                }
            },
        );
    }

    /// Finds how each cell's state follows its traces. Returns how its mixed variables do: for each of the
    /// cells' sides in turn and each variable, its derivatives by the side's trace.
    fn solve_local_problems<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        state: &[[f64; N]],
        blocks: &mut Blocks<T, N>,
    ) -> Vec<[T; N]> {
        let (grid, count) = (&*scheme.grid, scheme.mixed_per_face() / 2);
        let mut mixed_by_trace = zeros(self.cell_by_trace.len() * count);
        let sides = || {
            grid.parts
                .iter()
                .map(|part| grid.sides.start(part.cells.end) - grid.sides.start(part.cells.start))
        };
        parallel::update_vectorised(
            &mut blocks.cells,
            #[inline(always)]
            |_, pivot| *pivot = pivot.inverse(),
        );
        let mixed = pieces(&mut mixed_by_trace, sides().map(|sides| sides * count));
        let parts = grid.parts.iter().zip(pieces(&mut self.cell_by_trace, sides()).zip(mixed));
        parallel::map(parts, |(part, (cell_by_trace, mixed_by_trace))| {
            vectorised(
                #[inline(always)]
                || {
                    let first = grid.sides.start(part.cells.start);
                    for cell in part.cells.clone() {
                        let local_by_mixed = blocks.local_by_mixed(scheme, cell);
                        for (&side, index) in
                            grid.sides.of(cell).iter().zip(grid.sides.start(cell) - first..)
                        {
                            let face = side as usize / 2;
                            let mut local_by_trace = blocks.by_trace[face].local[side as usize % 2];
                            if count > 0 {
                                let mixed = &mut mixed_by_trace[index * count..]
                                    [..Mixed::<f64, D, N>::COUNT];
                                scheme.differentiate_mixed(
                                    cell,
                                    side,
                                    &state[grid.cells.len() + face],
                                    mixed,
                                );
                                local_by_trace.add_scaled(
                                    T::of(1.0),
                                    &chained(local_by_mixed.as_flattened(), mixed),
                                );
                            }
                            cell_by_trace[index] = blocks.cells[cell].times(&local_by_trace);
                        }
                    }
                },
            );
        });
        mixed_by_trace
    }

    /// A cell's term in the derivative of the global equation on its `side` by the trace of another,
    /// which has `index` among all the cells' sides.
    #[inline(always)]
    fn entry<const D: usize>(
        &self,
        scheme: &Scheme<D, N>,
        (blocks, mixed_by_trace): (&Blocks<T, N>, &[[T; N]]),
        side: u32,
        index: usize,
    ) -> Block<T, N> {
        let (face, mut entry) = (side as usize / 2, Block::default());
        entry.subtract_product(
            &blocks.global_by_cell[face][side as usize % 2],
            &self.cell_by_trace[index],
        );
        if scheme.is_viscous() {
            let count = Mixed::<f64, D, N>::COUNT;
            let source = side as usize + usize::from(self.nodes[face] == ELIMINATED);
            let (outer, inner) = (
                &blocks.by_mixed[source * count..][..count],
                &mixed_by_trace[index * count..][..count],
            );
            entry.add_scaled(
                T::of(-scheme.global_weight(face)),
                &scheme.chained_at_face(side, outer, inner),
            );
        }
        entry
    }

    fn eliminate<const D: usize>(
        &self,
        scheme: &Scheme<D, N>,
        found @ (blocks, _): (&Blocks<T, N>, &[[T; N]]),
        border: &mut Border<T, N>,
    ) {
        let (sides, first) =
            (scheme.grid.sides.of(border.cell), scheme.grid.sides.start(border.cell));
        let (size, matrix) = (sides.len(), &mut border.matrix);
        for (k, entry) in matrix.iter_mut().enumerate() {
            *entry = self.entry(
                scheme,
                found,
                sides[border.order[k / size]],
                first + border.order[k % size],
            );
        }
        for pivot in 0..border.eliminated {
            let mut inverse = blocks.by_trace[sides[border.order[pivot]] as usize / 2].global;
            inverse.add_scaled(T::of(1.0), &matrix[pivot * size + pivot]);
            inverse = inverse.inverse();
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
    }

    /// The condensed right-hand side of `b`. Leaves in `x` what `restore` needs.
    pub fn reduce<const D: usize>(
        &self,
        grid: &Grid<D>,
        blocks: &Blocks<T, N>,
        layout: &Layout,
        b: &[[T; N]],
        x: &mut [[T; N]],
        reduced: &mut [[T; N]],
    ) {
        let ((local, global), (cells, traces)) =
            (b.split_at(grid.cells.len()), x.split_at_mut(grid.cells.len()));
        parallel::update(cells, |cell, x| *x = blocks.cells[cell].apply(&local[cell]));
        parallel::update(traces, |face, x| {
            let (mut sum, by_cell, face) =
                (global[face], &blocks.global_by_cell[face], &grid.faces[face]);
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

    fn entry(&self, sides: &[u32], row: u32, column: u32) -> Block<T, N> {
        let place =
            |side: u32| self.order.iter().take_while(|&&place| sides[place] != side).count();
        self.matrix[place(row) * sides.len() + place(column)]
    }
}

/// The chain rule through the mixed variables: the sum of each one's column of `outer` times its row
/// of `inner`.
#[inline(always)]
pub(super) fn chained<T: Real, const N: usize>(outer: &[[T; N]], inner: &[[T; N]]) -> Block<T, N> {
    let mut sum = Block::default();
    for (outer, inner) in outer.iter().zip(inner) {
        for (column, &derivative) in sum.0.iter_mut().zip(inner) {
            add_scaled(column, derivative, outer);
        }
    }
    sum
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// [`chained`] for the flux on a `side`, as its face sees that.
    #[inline(always)]
    pub(super) fn chained_at_face<T: Real>(
        &self,
        side: u32,
        outer: &[[T; N]],
        inner: &[[T; N]],
    ) -> Block<T, N> {
        match self.grid.motion_across(side - side % 2) {
            Some(motion) if side % 2 == 1 => turned_block(&chained(outer, inner), motion),
            _ => chained(outer, inner),
        }
    }

    /// The derivatives of each of a cell's mixed variables by the trace on one of its sides.
    #[inline(always)]
    pub(super) fn differentiate_mixed<T: Real>(
        &self,
        cell: usize,
        side: u32,
        trace: &[f64; N],
        rows: &mut [[T; N]],
    ) {
        for k in 0..N {
            let seeded =
                State(array(|j| Dual64::new(trace[j], f64::from(j == k) * self.weights.units[k])));
            let term = self.mixed_term(&Plain, cell, side, &seeded);
            for (m, row) in rows.iter_mut().enumerate() {
                row[k] = T::of(term.get(m).eps);
            }
        }
    }
}
