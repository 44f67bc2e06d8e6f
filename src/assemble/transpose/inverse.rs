//! Solves with the transpose of the Jacobian's blocks: each step of the condensation transposed, in the
//! opposite order.

use crate::assemble::blocks::Blocks;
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
    blocks: Blocks<T, N>,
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
        let (mut blocks, faces) = match system {
            System::Faces(mut system, mut blocks) => {
                parallel::update(&mut blocks.cells, |_, block| flip(block));
                parallel::update(&mut system.cell_by_trace, |_, block| flip(block));
                system.borders.iter_mut().flat_map(|border| &mut border.matrix).for_each(flip);
                (blocks, Some(system))
            }
            System::Cells(system) => {
                drop(system);
                let mut blocks = Blocks::new(scheme);
                blocks.differentiate(scheme, at, fields);
                parallel::update(&mut blocks.by_trace, |_, face| {
                    face.global = face.global.inverse().transposed();
                    face.local.iter_mut().for_each(flip);
                });
                blocks.cells = Vec::new();
                (blocks, None)
            }
        };
        parallel::update(&mut blocks.global_by_cell, |_, pair| pair.iter_mut().for_each(flip));
        let mut multigrid = Multigrid::new(&matrix, &sizes, strength);
        multigrid.update(&matrix);
        let whole = zeros(scheme.unknowns());
        Self { blocks, faces, layout, sizes, matrix, multigrid, gmres, whole, condensed: [b, x] }
    }

    /// Takes from each cell what the traces put in its row.
    fn subtract_traces<const D: usize>(&mut self, grid: &Grid<D>) {
        let (cells, traces) = self.whole.split_at_mut(grid.cells.len());
        parallel::update(cells, |cell, rest| {
            for &side in grid.sides.of(cell) {
                let (face, own) = (side as usize / 2, side as usize % 2);
                self.blocks.global_by_cell[face][own].subtract_from(rest, &traces[face]);
            }
        });
    }

    fn reduce<const D: usize>(&mut self, grid: &Grid<D>) {
        let (cells, traces) = self.whole.split_at_mut(grid.cells.len());
        let Some(system) = &self.faces else {
            parallel::update(traces, |face, b| *b = self.blocks.by_trace[face].global.apply(b));
            return self.subtract_traces(grid);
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
                let (blocks, own, mut rest) =
                    (&self.blocks.by_trace[face], &grid.faces[face], [T::default(); N]);
                for (cell, block) in
                    std::iter::once(own.left()).chain(own.right()).zip(&blocks.local)
                {
                    block.subtract_from(&mut rest, &cells[cell]);
                }
                blocks.global.subtract_from(x, &rest.map(|value| -value));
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
        self.subtract_traces(grid);
        parallel::update(&mut self.whole[..grid.cells.len()], |cell, x| {
            *x = self.blocks.cells[cell].apply(x)
        });
    }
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
