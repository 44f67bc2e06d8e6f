//! Solves with the Jacobian's blocks: condense, solve the smaller system, and restore the rest.

use super::cell_system::{self, CellSystem, Couplings};
use super::extension::{Extension, Linearised};
use super::face_system::FaceSystem;
use super::{Fields, Linearisation, Scheme};
use crate::linear::{
    Layout, Matrix, Multigrid, Preconditioned, Real, Restarted, Strength, Target, zeros,
};

/// The unknowns that condensation keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kept {
    /// For inviscid flow only.
    Cells,
    Faces,
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The solver's own way comes first.
    pub fn ways_to_condense(&self) -> &'static [Kept] {
        match (self.is_viscous(), self.is_cell_centred()) {
            (true, _) => &[Kept::Faces],
            (_, true) => &[Kept::Cells],
            _ => &[Kept::Cells, Kept::Faces],
        }
    }
}

pub(super) enum System<T, const N: usize> {
    Cells(CellSystem<T, N>),
    Faces(FaceSystem<T, N>),
}

/// The condensed Jacobian and its preconditioner.
pub(crate) struct Condensed<T, const N: usize> {
    pub(super) system: System<T, N>,
    extension: Option<Extension<T, N>>,
    pub(super) layout: Layout,
    pub(super) matrix: Matrix<T, N>,
    /// What each row was divided by: an area, or a multiple of one.
    pub(super) areas: Vec<f64>,
    multigrid: Option<(Strength, Multigrid<T, N>)>,
    pub(super) gmres: Restarted<T, N>,
    pub(super) b: Vec<[T; N]>,
    pub(super) x: Vec<[T; N]>,
}

impl<T: Real, const N: usize> Condensed<T, N> {
    pub fn new<const D: usize>(scheme: &Scheme<D, N>, kept: Kept) -> Self {
        let faces = (kept == Kept::Faces).then(|| FaceSystem::new(scheme));
        let (graph, areas) = match &faces {
            Some(system) => system.graph(scheme),
            None => cell_system::graph(scheme),
        };
        let layout = Layout::for_threads(&graph);
        let mut matrix = Matrix::new(&graph, &layout);
        matrix.space = scheme.space.of_rows(layout.nodes.iter().map(|&node| match &faces {
            Some(system) => scheme.grid.cells.len() + system.faces[node as usize] as usize,
            None => node as usize,
        }));
        Self {
            system: match faces {
                Some(system) => System::Faces(system),
                None => System::Cells(CellSystem::new(&*scheme.grid, &layout, &matrix)),
            },
            matrix,
            areas: layout.nodes.iter().map(|&node| areas[node as usize]).collect(),
            layout,
            extension: None,
            multigrid: None,
            gmres: Restarted::new(None),
            b: zeros(graph.len()),
            x: zeros(graph.len()),
        }
    }

    /// Takes in the reconstruction, if the scheme has one and the cells are kept.
    pub fn extend<const D: usize>(&mut self, scheme: &Scheme<D, N>) {
        if let System::Cells(_) = self.system {
            self.extension = Extension::new(scheme, &self.layout, &self.matrix);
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
        if let Some(extension) = &mut self.extension {
            extension.linearise(scheme, &self.layout, at.state, fields);
        }
        match &mut self.system {
            System::Cells(system) => {
                let at = (at, self.extension.is_some());
                system.condense(scheme, at, fields, rates, &self.layout, &mut self.matrix)
            }
            System::Faces(system) => {
                system.condense(scheme, at, fields, rates, &self.layout, &mut self.matrix)
            }
        }
    }

    /// Saves memory by restarting GMRES after so many iterations, or with `None` never.
    pub fn restart_after(&mut self, iterations: Option<usize>) {
        self.gmres = Restarted::new(iterations);
    }

    /// Prepares the preconditioner for the assembled matrix.
    pub fn factorise(&mut self, strength: Strength) {
        self.multigrid.take_if(|(built, _)| *built != strength);
        let build = || (strength, Multigrid::new(&self.matrix, &self.areas, strength));
        self.multigrid.get_or_insert_with(build).1.update(&self.matrix);
    }

    pub fn matrix(&self) -> &Matrix<T, N> {
        &self.matrix
    }

    /// `x` ≈ J⁻¹ `b`, by GMRES on the condensed system once it is factorised. Returns the number of
    /// multigrid cycles.
    pub fn solve<const D: usize>(
        &mut self,
        couplings: &mut Couplings<D, N>,
        b: &[[T; N]],
        x: &mut [[T; N]],
        target: Target,
    ) -> usize {
        let (grid, layout) = (&*couplings.scheme.grid, &self.layout);
        match &mut self.system {
            System::Cells(system) => {
                system.reduce(couplings, layout, b, x, &mut self.b, &mut self.x)
            }
            System::Faces(system) => system.reduce(grid, layout, b, x, &mut self.b),
        }
        // What the condensed solve leaves is the whole residual, so it is measured against `b`.
        let ratio = couplings.scheme.space.norm(b) / self.matrix.space.norm(&self.b);
        let reduction = (target.reduction * ratio).min(0.5);
        let (_, multigrid) = self.multigrid.as_mut().expect("it is factorised before a solve");
        let (scheme, matrix) = (couplings.scheme, &self.matrix);
        let boundary = match &self.system {
            System::Cells(system) => &system.boundary[..],
            System::Faces(_) => &[],
        };
        let at = Linearised { scheme, layout, matrix, boundary };
        let mut extended = self.extension.as_mut().map(|extension| {
            move |x: &[[T; N]], product: &mut [[T; N]]| extension.multiply(at, x, product)
        });
        let mut operator = Preconditioned::new(matrix, multigrid);
        operator.instead = extended.as_mut().map(|multiply| multiply as _);
        let target = Target { reduction, ..target };
        let cycles = self.gmres.solve(operator, &mut self.b, &mut self.x, target);
        match &mut self.system {
            System::Cells(system) => {
                let couplings = (couplings, self.extension.is_some());
                system.restore(couplings, &self.layout, b, &self.x, x, &mut self.b)
            }
            System::Faces(system) => system.restore(grid, &self.layout, &self.x, x),
        }
        cycles
    }
}
