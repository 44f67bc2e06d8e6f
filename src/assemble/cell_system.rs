//! Condensation onto the cells. An inviscid face is coupled only to its two cells, so it can be
//! eliminated, which leaves a smaller and better conditioned system than the paper's.
//!
//! Each face is eliminated as soon as it is differentiated, and only its own inverse block is kept.
//! Its couplings to the cells are applied by dual-number products, which take no longer than reading
//! them from memory would.

use num_dual::Dual64;

use super::derivatives::{Derivatives, FaceLanes};
use super::packet::packets;
use super::{Fields, Linearisation, Scheme, Workspace};
use crate::linear::{Block, Entry, Layout, Matrix, Real, add_scaled, filled};
use crate::machine::parallel::{self, pieces};
use crate::machine::simd::vectorised_into;
use crate::mesh::grid::Grid;
use crate::support::graph::{Lists, tidy};

pub(super) struct CellSystem<T, const N: usize> {
    /// The inverse of each global equation's derivative by its trace.
    pivots: Vec<Block<T, N>>,
    /// For each interior face: where its left cell's row meets its right cell, and the reverse.
    entries: Vec<Option<[Entry; 2]>>,
    /// Each boundary face's term in its cell's own block.
    pub boundary: Vec<Block<T, N>>,
}

/// Which cells are coupled, and the area that each one's equation was divided by.
pub(super) fn graph<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> (Lists, Vec<f64>) {
    let grid = &*scheme.grid;
    let graph = Lists::build(grid.cells.len(), |cell, list| {
        list.extend(grid.neighbours(cell).map(|other| other as u32));
        tidy(list, cell);
    });
    (graph, scheme.metrics.divisors.clone())
}

impl<T: Real, const N: usize> CellSystem<T, N> {
    pub fn new<const D: usize>(grid: &Grid<D>, layout: &Layout, matrix: &Matrix<T, N>) -> Self {
        let entries = |face: usize| {
            let [left, right] = grid.faces[face].cells().map(|cell| layout.rows[cell] as usize);
            Some([matrix.entry(left, right)?, matrix.entry(right, left)?])
        };
        let faces = grid.faces.len();
        Self {
            pivots: filled(faces),
            entries: parallel::collect(faces, entries),
            boundary: Vec::new(),
        }
    }

    /// Differentiates the scheme and assembles the Schur complement, at the states that it `reconstructs` or at
    /// the cells' own.
    pub fn condense<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        (at, reconstructs): (&Linearisation<D, N>, bool),
        fields: &Fields<f64, D, N>,
        rates: &[f32],
        layout: &Layout,
        matrix: &mut Matrix<T, N>,
    ) {
        let (grid, entries) = (&*scheme.grid, &self.entries);
        let (cell_rates, face_rates) = rates.split_at(grid.cells.len());
        let sums = matrix.restart();
        let own = |cell: usize| Entry::diagonal(layout.rows[cell]);
        let pivots = pieces(&mut self.pivots, grid.parts.iter().map(|part| part.faces.len()));
        let found = parallel::map(grid.parts.iter().zip(pivots), |(part, pivots)| {
            let (mut blocks, mut exports, mut boundary) =
                (Derivatives::<T, D, N>::new(), Vec::new(), Vec::new());
            for cell in part.cells.clone() {
                let mut block = scheme.inertia_block(cell, at.state, cell_rates[cell]);
                scheme.differentiate_storage(cell, &at.state[cell], &mut block);
                if scheme.has_sources() {
                    scheme.differentiate_source(
                        &at.model,
                        (cell, &at.state[cell], fields),
                        &mut block,
                        &mut [],
                    );
                }
                // SAFETY: the cell is this part's own.
                unsafe { sums.add(own(cell), &block) };
            }
            for faces in packets(part.faces.clone()) {
                blocks.find(scheme, at, fields, &Vec::from_iter(faces.clone()), reconstructs);
                eliminate_traces(&mut blocks, &face_rates[faces.clone()]);
                for (lane, index) in faces.enumerate() {
                    let [left, right] = grid.faces[index].cells();
                    pivots[index - part.faces.start] = blocks.global_by_trace.block(lane);
                    // SAFETY: a part adds only to the diagonal blocks of its own cells, and to the
                    // blocks between two cells of which the first is its own.
                    unsafe {
                        sums.add(own(left), &blocks.local_by_cell[0].block(lane));
                        let Some([forth, back]) = entries[index] else {
                            boundary.push(blocks.local_by_cell[0].block(lane));
                            continue;
                        };
                        sums.add(forth, &blocks.global_by_cell[0].block(lane));
                        sums.add(back, &blocks.global_by_cell[1].block(lane));
                        match right < part.cells.end {
                            true => sums.add(own(right), &blocks.local_by_cell[1].block(lane)),
                            false => exports.push((right, blocks.local_by_cell[1].block(lane))),
                        }
                    }
                }
            }
            (exports, boundary)
        });
        self.boundary.clear();
        for (exports, boundary) in found {
            // SAFETY: the other threads have finished.
            exports.iter().for_each(|(cell, block)| unsafe { sums.add(own(*cell), block) });
            self.boundary.extend(boundary);
        }
    }

    /// The condensed right-hand side of `b`. `x` and `scratch` are overwritten.
    pub fn reduce<const D: usize>(
        &self,
        couplings: &mut Couplings<D, N>,
        layout: &Layout,
        b: &[[T; N]],
        x: &mut [[T; N]],
        reduced: &mut [[T; N]],
        scratch: &mut [[T; N]],
    ) {
        let (cells, traces) = x.split_at_mut(reduced.len());
        parallel::update(cells, |_, x| *x = [T::default(); N]);
        parallel::update(traces, |face, x| *x = self.pivots[face].apply(&b[cells.len() + face]));
        // The faces' part of `b` is small, so first order is good enough for it.
        couplings.apply(x, scratch, false);
        parallel::update(reduced, |row, reduced| {
            let cell = layout.nodes[row] as usize;
            *reduced = less(&b[cell], &scratch[cell]);
        });
    }

    /// The solution `x` for `b`, from the condensed one.
    pub fn restore<const D: usize>(
        &self,
        (couplings, reconstructs): (&mut Couplings<D, N>, bool),
        layout: &Layout,
        b: &[[T; N]],
        solution: &[[T; N]],
        x: &mut [[T; N]],
        scratch: &mut [[T; N]],
    ) {
        parallel::update(scratch, |cell, x| *x = solution[layout.rows[cell] as usize]);
        couplings.apply(scratch, x, reconstructs);
        parallel::update(x, |i, x| {
            *x = match i.checked_sub(solution.len()) {
                Some(face) => self.pivots[face].apply(&less(&b[i], x)),
                None => scratch[i],
            }
        });
    }
}

#[inline(always)]
fn less<T: Real, const N: usize>(a: &[T; N], b: &[T; N]) -> [T; N] {
    let mut rest = *a;
    add_scaled(&mut rest, T::of(-1.0), b);
    rest
}

/// What it takes to multiply by the Jacobian that the blocks belong to.
pub(crate) struct Couplings<'a, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<D, N>,
    pub at: Linearisation<'a, D, N>,
    pub work: &'a mut Workspace<Dual64, D, N>,
}

impl<const D: usize, const N: usize> Couplings<'_, D, N> {
    fn apply<T: Real>(&mut self, x: &[[T; N]], product: &mut [[T; N]], reconstruct: bool) {
        self.scheme.product(&Linearisation { reconstruct, ..self.at }, x, self.work, product);
    }
}

/// Turns a packet's blocks into its terms of the Schur complement. `global_by_trace` becomes its
/// inverse, `local_by_cell` each cell's term by itself, and `global_by_cell` that by the other cell.
#[inline(never)]
fn eliminate_traces<T: Real, const D: usize, const N: usize>(
    blocks: &mut Derivatives<T, D, N>,
    rates: &[f32],
) {
    vectorised_into(
        blocks,
        #[inline(always)]
        |blocks| {
            for k in 0..N {
                let diagonal = blocks.global_by_trace.0[k][k].iter_mut();
                diagonal.zip(rates).for_each(|(entry, &rate)| *entry += T::of(rate.into()));
            }
            blocks.global_by_trace.invert();
            let mut trace_by_cell = [FaceLanes::zero(); 2];
            for (trace_by_cell, global_by_cell) in
                trace_by_cell.iter_mut().zip(&blocks.global_by_cell)
            {
                trace_by_cell.subtract_product(&blocks.global_by_trace, global_by_cell);
                trace_by_cell
                    .0
                    .as_flattened_mut()
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|entry| *entry = -*entry);
            }
            for side in 0..2 {
                blocks.local_by_cell[side]
                    .subtract_product(&blocks.local_by_trace[side], &trace_by_cell[side]);
                blocks.global_by_cell[side] = blocks.local_by_other[side];
                blocks.global_by_cell[side]
                    .subtract_product(&blocks.local_by_trace[side], &trace_by_cell[1 - side]);
            }
        },
    );
}
