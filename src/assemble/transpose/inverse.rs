//! Solves with the transpose of the Jacobian's blocks: each step of the condensation transposed, in the
//! opposite order.

use crate::assemble::condensed::{Condensed, System};
use crate::assemble::face_system::{ELIMINATED, FaceSystem};
use crate::assemble::{Fields, Linearisation, Preconditioner, Scheme};
use crate::linear::{
    Block, Layout, Matrix, Multigrid, Preconditioned, Real, Restarted, Strength, Target, zeros,
};
use crate::machine::parallel;
use crate::mesh::grid::Grid;

/// An approximate inverse of W⁻¹JᵀW, in either precision.
pub(crate) trait Inverse<const D: usize, const N: usize>: Send + Sync {
    /// Returns the number of multigrid cycles.
    fn solve(
        &mut self,
        scheme: &Scheme<D, N>,
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize;
}

impl<const N: usize> Preconditioner<N> {
    /// The transpose of what it has assembled `at` a state with these `fields`.
    pub fn transposed<const D: usize>(
        self,
        scheme: &Scheme<D, N>,
        at: (&Linearisation<D, N>, &Fields<f64, D, N>),
        strength: Strength,
    ) -> Box<dyn Inverse<D, N>> {
        match self {
            Self::Single(condensed) => Box::new(Transposed::new(*condensed, scheme, at, strength)),
            Self::Double(condensed, _) => {
                Box::new(Transposed::new(*condensed, scheme, at, strength))
            }
        }
    }
}

/// Every block here is transposed, and every pivot inverted.
struct Transposed<T, const N: usize> {
    global_by_cell: Vec<[Block<T, N>; 2]>,
    /// If the cells are kept, for each face: its own equation by its trace, and those of its two cells.
    by_trace: Vec<(Block<T, N>, [Block<T, N>; 2])>,
    /// `None` if the cells are kept.
    faces: Option<FaceSystem<T, N>>,
    layout: Layout,
    /// W, for each row of the matrix.
    sizes: Vec<f64>,
    matrix: Matrix<T, N>,
    multigrid: Multigrid<T, N>,
    gmres: Restarted<T, N>,
    /// A right-hand side for Jᵀ, which becomes its solution.
    whole: Vec<[T; N]>,
    condensed: [Vec<[T; N]>; 2],
}

impl<T: Real, const N: usize> Transposed<T, N> {
    fn new<const D: usize>(
        forward: Condensed<T, N>,
        scheme: &Scheme<D, N>,
        (at, fields): (&Linearisation<D, N>, &Fields<f64, D, N>),
        strength: Strength,
    ) -> Self {
        let Condensed { system, layout, matrix, areas: sizes, gmres, b, x, .. } = forward;
        let matrix = { matrix }.transposed(&sizes);
        let flip = |block: &mut Block<T, N>| *block = block.transposed();
        let (mut global_by_cell, by_trace, faces) = match system {
            System::Faces(mut system) => {
                parallel::update(&mut system.pivots, |_, block| flip(block));
                parallel::update(&mut system.cell_by_trace, |_, block| flip(block));
                system.borders.iter_mut().flat_map(|border| &mut border.matrix).for_each(flip);
                (std::mem::take(&mut system.global_by_cell), Vec::new(), Some(system))
            }
            System::Cells(system) => {
                drop(system);
                let kept = scheme.map_faces(at, fields, |face| {
                    let local = face.local_by_trace.map(|block| block.transposed());
                    (face.global_by_cell, (face.global_by_trace.inverse().transposed(), local))
                });
                let (global_by_cell, by_trace) = kept.into_iter().unzip();
                (global_by_cell, by_trace, None)
            }
        };
        parallel::update(&mut global_by_cell, |_, pair| pair.iter_mut().for_each(flip));
        let mut multigrid = Multigrid::new(&matrix, &sizes, strength);
        multigrid.update(&matrix);
        let whole = zeros(scheme.unknowns());
        Self {
            global_by_cell,
            by_trace,
            faces,
            layout,
            sizes,
            matrix,
            multigrid,
            gmres,
            whole,
            condensed: [b, x],
        }
    }

    fn reduce<const D: usize>(&mut self, grid: &Grid<D>) {
        let (cells, traces) = self.whole.split_at_mut(grid.cells.len());
        let Some(system) = &self.faces else {
            parallel::update(traces, |face, b| *b = self.by_trace[face].0.apply(b));
            return subtract_traces(grid, &self.global_by_cell, cells, traces);
        };
        parallel::update(traces, |face, rest| {
            let own = &grid.faces[face];
            for (cell, side) in
                std::iter::once(own.left()).chain(own.right()).zip(2 * face as u32..)
            {
                let place = grid.sides.of(cell).iter().take_while(|&&other| other != side).count();
                system.cell_by_trace[grid.sides.start(cell) + place]
                    .subtract_from(rest, &cells[cell]);
            }
        });
        for border in &system.borders {
            let (size, face) = (border.order.len(), border.faces(grid));
            for pivot in 0..border.eliminated {
                let value = border.matrix[pivot * size + pivot].apply(&traces[face(pivot)]);
                traces[face(pivot)] = value;
                for column in pivot + 1..size {
                    border.matrix[pivot * size + column]
                        .subtract_from(&mut traces[face(column)], &value);
                }
            }
        }
    }

    fn restore<const D: usize>(&mut self, grid: &Grid<D>) {
        let (cells, traces) = self.whole.split_at_mut(grid.cells.len());
        let Some(system) = &self.faces else {
            return parallel::update(traces, |face, x| {
                let ((pivot, local), own, mut rest) =
                    (&self.by_trace[face], &grid.faces[face], [T::default(); N]);
                for (cell, block) in std::iter::once(own.left()).chain(own.right()).zip(local) {
                    block.subtract_from(&mut rest, &cells[cell]);
                }
                pivot.subtract_from(x, &rest.map(|value| -value));
            });
        };
        for border in &system.borders {
            let (size, face) = (border.order.len(), border.faces(grid));
            for pivot in (0..border.eliminated).rev() {
                for row in pivot + 1..size {
                    let value = traces[face(row)];
                    border.matrix[row * size + pivot]
                        .subtract_from(&mut traces[face(pivot)], &value);
                }
            }
        }
        subtract_traces(grid, &self.global_by_cell, cells, traces);
        parallel::update(cells, |cell, x| *x = system.pivots[cell].apply(x));
    }
}

/// Takes from each of the `cells` what the `traces` put in its row.
fn subtract_traces<T: Real, const D: usize, const N: usize>(
    grid: &Grid<D>,
    global_by_cell: &[[Block<T, N>; 2]],
    cells: &mut [[T; N]],
    traces: &[[T; N]],
) {
    parallel::update(cells, |cell, rest| {
        for &side in grid.sides.of(cell) {
            let (face, own) = (side as usize / 2, side as usize % 2);
            global_by_cell[face][own].subtract_from(rest, &traces[face]);
        }
    });
}

impl<T: Real, const D: usize, const N: usize> Inverse<D, N> for Transposed<T, N> {
    fn solve(
        &mut self,
        scheme: &Scheme<D, N>,
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize {
        let (grid, cells) = (&*scheme.grid, scheme.grid.cells.len());
        let scaled = |row: &[T; N], factor: f64| row.map(|value| value * T::of(factor));
        parallel::update(&mut self.whole, |i, own| {
            *own = scaled(&b[i].map(|b| T::of(b.into())), scheme.size(i))
        });
        self.reduce(grid);

        let Self { faces, layout, sizes, whole, condensed: [reduced, solution], .. } = self;
        parallel::update(reduced, |row, reduced| {
            let node = layout.nodes[row] as usize;
            let unknown = faces.as_ref().map_or(node, |system| cells + system.faces[node] as usize);
            *reduced = scaled(&whole[unknown], sizes[row].recip());
        });
        let reduction =
            (target.reduction * scheme.space.norm(b) / self.matrix.space.norm(reduced)).min(0.5);
        let cycles = self.gmres.solve(
            Preconditioned::new(&self.matrix, &mut self.multigrid),
            reduced,
            solution,
            Target { reduction, ..target },
        );
        let kept = if faces.is_some() { &mut whole[cells..] } else { &mut whole[..cells] };
        parallel::update(kept, |index, x| {
            let node = faces.as_ref().map_or(index as u32, |system| system.nodes[index]);
            if node != ELIMINATED {
                let row = layout.rows[node as usize] as usize;
                *x = scaled(&solution[row], sizes[row]);
            }
        });

        self.restore(grid);
        let whole = &self.whole;
        parallel::update(x, |i, x| {
            *x = scaled(&whole[i], scheme.size(i).recip()).map(|x| x.wide() as f32)
        });
        cycles
    }
}
