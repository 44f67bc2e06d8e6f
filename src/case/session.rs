//! A case that is solved again and again.

use std::fmt;
use std::sync::Arc;

use super::definition::Case;
use super::mesh_source::MeshCache;
use super::problem::Problem;
use crate::engine::Engine;
use crate::post::solution::{Controls, FlowState};
use crate::{Adjoint, Coefficient, Error, Result, Solution};

/// A solver that keeps its mesh and its state between solves, and lets you at its equations.
///
/// ```
/// let case = fcfv::Case::parse("mesh = { generate = 'aerofoil', cells = 1000 } \n flow.mach = 0.5")?;
/// let mut solver = fcfv::Solver::new(case)?;
/// for alpha in [1.0, 1.5] {
///     solver.set("flow.alpha", alpha)?;
///     assert!(solver.solve()?.summary().converged);
/// }
/// let residual = solver.residual(&solver.state()?)?;
/// assert!(residual.iter().all(|equation| equation.abs() < 1e-9));
/// # Ok::<(), fcfv::Error>(())
/// ```
///
/// A *vector* has [`width`](Self::width) numbers for each cell, in the mesh's order, and then for each
/// face. In a state they are ρ, ρv, ρE and each scalar's ρφ, in the solver's units.
#[derive(Clone)]
pub struct Solver {
    case: Case,
    meshes: MeshCache,
    problem: Problem,
    engine: Arc<dyn Engine>,
    has_moved: bool,
    /// `None` before a cold start.
    state: Option<FlowState>,
    /// Whether that solves the case as it now stands.
    is_solved: bool,
}

impl Solver {
    /// # Errors
    /// Those of [`Case::prepare`].
    pub fn new(case: Case) -> Result<Self> {
        let mut meshes = MeshCache::default();
        let problem = case.prepare_with(&mut meshes)?;
        Ok(Self {
            engine: problem.engine().into(),
            case,
            meshes,
            problem,
            has_moved: false,
            state: None,
            is_solved: false,
        })
    }

    /// The checked case as it now stands, with its mesh and its warnings.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Changes a key, as [`Case::set`] does. The state stays, unless the mesh changes.
    ///
    /// # Errors
    /// Those of [`Case::prepare`], or that a new mesh would undo [`move_nodes`](Self::move_nodes).
    /// The solver is then as it was.
    pub fn set(&mut self, key: &str, value: impl fmt::Display) -> Result<()> {
        let (case, mut meshes) = (self.case.clone().set(key, value), self.meshes.clone());
        let problem = case.prepare_with(&mut meshes)?;
        if !Arc::ptr_eq(&problem.mesh, &self.problem.mesh) {
            if self.has_moved {
                return Err(Error::new(format!(
                    "{key} makes a new mesh, which would lose the moved nodes"
                ))
                .help("make a new solver, from the case or from the case with the moved mesh"));
            }
            self.reset();
        }
        self.adopt(case, meshes, problem);
        Ok(())
    }

    /// Puts the mesh's [nodes](crate::Mesh::nodes) in new places, as a change of shape does. The
    /// cells, the boundaries' conditions and the state stay.
    ///
    /// # Errors
    /// Those of [`Mesh::with_nodes`](crate::Mesh::with_nodes) and [`Case::prepare`]. The solver is
    /// then as it was.
    pub fn move_nodes(&mut self, nodes: &[[f64; 3]]) -> Result<()> {
        let mesh = Arc::new(self.problem.mesh.with_nodes(nodes)?);
        let (mut case, mut meshes) = (self.case.clone(), self.meshes.clone());
        // The case keeps its generator, which gives the boundaries their default conditions.
        meshes.replace(&mesh);
        case.mesh = case.mesh.and(Some(mesh));
        let problem = case.prepare_with(&mut meshes)?;
        self.adopt(case, meshes, problem);
        self.has_moved = true;
        Ok(())
    }

    fn adopt(&mut self, case: Case, meshes: MeshCache, problem: Problem) {
        (self.engine, self.is_solved) = (problem.engine().into(), false);
        (self.case, self.meshes, self.problem) = (case, meshes, problem);
    }

    /// Solves from the present state, which the result then replaces, converged or not.
    ///
    /// # Errors
    /// Those of [`Problem::solve`].
    pub fn solve(&mut self) -> Result<Solution> {
        self.solve_with(Controls::default())
    }

    pub(crate) fn solve_with(&mut self, controls: Controls<'_>) -> Result<Solution> {
        let solution = self.engine.solve(&Controls { start: self.state.as_ref(), ..controls })?;
        (self.state, self.is_solved) = (Some(solution.state.clone()), solution.summary.converged);
        Ok(solution)
    }

    /// [`Problem::adjoints`] of the last solve.
    ///
    /// # Errors
    /// Likewise, or if the case or the state has changed since.
    pub fn adjoints(&self, of: &[Coefficient]) -> Result<Vec<Adjoint>> {
        let state = self.state.as_ref().filter(|_| self.is_solved);
        self.problem.adjoints_by(&*self.engine, state, of, &Controls::default())
    }

    /// Makes the next solve a cold start.
    pub fn reset(&mut self) {
        self.state = None;
    }

    /// The number of unknowns in each cell and on each face.
    pub fn width(&self) -> usize {
        self.problem.mesh.dimension() + 2 + self.problem.settings.flow.equations.scalars.len()
    }

    /// The last solve's state, carried over to the present free stream. Before any, uniform flow
    /// with a guess at its boundary layers.
    ///
    /// # Errors
    /// If the kept state no longer fits the mesh.
    pub fn state(&self) -> Result<Vec<f64>> {
        self.engine.vector(self.state.as_ref())
    }

    /// Makes the next solve start from `state`.
    ///
    /// # Errors
    /// As for [`residual`](Self::residual).
    pub fn set_state(&mut self, state: &[f64]) -> Result<()> {
        self.check_state(state)?;
        (self.state, self.is_solved) = (Some(self.engine.saved(state)), false);
        Ok(())
    }

    /// R(`state`): the local equations of each cell and the global ones of each face, weighted as
    /// Newton has them. A solution makes it zero.
    ///
    /// # Errors
    /// If `state` has the wrong length, a value that is not finite, or a density or a pressure that is
    /// not positive.
    pub fn residual(&self, state: &[f64]) -> Result<Vec<f64>> {
        self.check_state(state)?;
        Ok(self.engine.evaluate(state, None))
    }

    /// J·`change`: the exact derivative of R(`state` + h `change`) by h, from dual numbers.
    ///
    /// # Errors
    /// As for [`residual`](Self::residual), or if `change` has the wrong length or is not finite.
    pub fn product(&self, state: &[f64], change: &[f64]) -> Result<Vec<f64>> {
        self.check_state(state)?;
        self.check("change", change)?;
        Ok(self.engine.evaluate(state, Some(change)))
    }

    fn check(&self, name: &str, vector: &[f64]) -> Result<()> {
        let (width, cells, faces) =
            (self.width(), self.problem.mesh.cell_count(), self.problem.mesh.face_count());
        if vector.len() != width * (cells + faces) {
            let message = format!(
                "the {name} has {} numbers, and needs {}",
                vector.len(),
                width * (cells + faces)
            );
            return Err(Error::new(message)
                .help(format!("give {width} for each of {cells} cells and {faces} faces")));
        }
        match vector.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::new(format!("the {name} is not finite at index {index}"))),
            None => Ok(()),
        }
    }

    fn check_state(&self, state: &[f64]) -> Result<()> {
        self.check("state", state)?;
        let energy = self.problem.mesh.dimension() + 1;
        let is_physical = |u: &[f64]| {
            u[0] > 0.0 && 2.0 * u[0] * u[energy] > u[1..energy].iter().map(|m| m * m).sum()
        };
        match state.chunks(self.width()).position(|unknown| !is_physical(unknown)) {
            Some(row) => Err(Error::new(format!(
                "row {row} of the state has a density or a pressure that is not positive"
            ))
            .help("a row holds density, momentum and total energy, not velocity and pressure")),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("problem", &self.problem).finish_non_exhaustive()
    }
}
