//! Solves with the Jacobian's blocks: condense, solve the smaller system, and restore the rest.

use super::face_system::FaceSystem;
use super::{Blocks, Fields, Linearisation, Scheme, cell_system};
use crate::linear::{Gmres, Layout, Matrix, Multigrid, Real, Strength, Target, norm, zeros};

/// The unknowns that condensation keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kept {
    /// For inviscid flow only.
    Cells,
    Faces,
}

/// The condensed Jacobian and its preconditioner.
pub(crate) struct Condensed<T, const N: usize> {
    blocks: Blocks<T, N>,
    /// `None` if the cells are kept.
    face_system: Option<FaceSystem<T, N>>,
    layout: Layout,
    matrix: Matrix<T, N>,
    /// The area that each row was divided by.
    areas: Vec<f64>,
    multigrid: Option<(Strength, Multigrid<T, N>)>,
    gmres: Gmres<T, N>,
    b: Vec<[T; N]>,
    x: Vec<[T; N]>,
}

impl<T: Real, const N: usize> Condensed<T, N> {
    pub fn new<const D: usize>(scheme: &Scheme<D, N>, kept: Kept) -> Self {
        let face_system = (kept == Kept::Faces).then(|| FaceSystem::new(scheme));
        let (graph, areas) = match &face_system {
            Some(system) => system.graph(scheme.grid),
            None => cell_system::graph(scheme.grid),
        };
        let layout = Layout::for_threads(&graph);
        Self {
            blocks: Blocks::new(scheme),
            face_system,
            matrix: Matrix::new(&graph, &layout),
            areas: layout
                .nodes
                .iter()
                .map(|&node| areas[node as usize])
                .collect(),
            layout,
            multigrid: None,
            gmres: Gmres::default(),
            b: zeros(graph.len()),
            x: zeros(graph.len()),
        }
    }

    /// Differentiates the scheme, adds the pseudo-time `rates` to the diagonal, and condenses.
    /// `fields` must be up to date with the state.
    pub fn assemble<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        rates: &[f32],
    ) {
        let Self {
            blocks,
            layout,
            matrix,
            ..
        } = self;
        blocks.differentiate(scheme, at, fields);
        blocks.add_to_diagonal(rates);
        match &mut self.face_system {
            Some(system) => system.condense(scheme, at.state, blocks, layout, matrix),
            None => cell_system::condense(scheme.grid, blocks, layout, matrix),
        }
    }

    /// Prepares the preconditioner for the assembled matrix.
    pub fn factorise(&mut self, strength: Strength) {
        self.multigrid.take_if(|(built, _)| *built != strength);
        let build = || {
            (
                strength,
                Multigrid::new(&self.matrix, &self.areas, strength),
            )
        };
        self.multigrid
            .get_or_insert_with(build)
            .1
            .update(&self.matrix);
    }

    pub fn matrix(&self) -> &Matrix<T, N> {
        &self.matrix
    }

    /// `x` ≈ J⁻¹ `b`, by GMRES on the condensed system, or by one multigrid cycle if there is no
    /// target. Returns the number of cycles.
    pub fn solve<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        b: &[[T; N]],
        x: &mut [[T; N]],
        target: Option<Target>,
    ) -> usize {
        let grid = scheme.grid;
        let Self {
            blocks,
            layout,
            matrix,
            ..
        } = self;
        match &self.face_system {
            Some(system) => system.reduce(grid, blocks, layout, b, x, &mut self.b),
            None => cell_system::reduce(grid, blocks, layout, b, x, &mut self.b),
        }
        let (mut cycles, restart) = (1, crate::t!("IRESTART", 30) as usize);
        match (&mut self.multigrid, target) {
            (Some((_, multigrid)), Some(target)) => {
                self.x.fill([T::default(); N]);
                // What the condensed solve leaves is the whole residual, so it is measured against `b`.
                let target = Target {
                    reduction: (target.reduction * norm(b) / norm(&self.b)).min(0.5),
                    ..target
                };
                let (mut left, size) = (target, norm(&self.b));
                loop {
                    let reached = self.gmres.cycle(
                        &mut (&*matrix, &mut *multigrid),
                        &self.b,
                        &mut self.x,
                        Target {
                            iterations: left.iterations.min(restart),
                            ..left
                        },
                    );
                    left.iterations -= reached.iterations;
                    if reached.reduction <= left.reduction
                        || left.iterations == 0
                        || reached.reduction > 0.9
                    {
                        break;
                    }
                    self.gmres.last_residual(&mut self.b);
                    left.reduction = target.reduction * size / norm(&self.b);
                }
                cycles = target.iterations - left.iterations;
            }
            (Some((_, multigrid)), None) => multigrid.apply(matrix, &self.b, &mut self.x),
            (None, _) => self.x.copy_from_slice(&self.b),
        }
        match &self.face_system {
            Some(system) => system.restore(grid, layout, &self.x, x),
            None => cell_system::restore(grid, blocks, layout, &self.x, x),
        }
        cycles
    }
}
