//! The errors of a problem's forces, and the same problem on finer meshes.

use super::Problem;
use super::solver::afford;
use crate::mesh::generate::Generator;
use crate::mesh::refine::Refinable;
use crate::post::solution::Controls;
use crate::solve::{self, Estimate};
use crate::{Adjoint, Coefficient, Error, Result, Solution};

/// An adjoint with this residual errs by less than it does from being interpolated.
const ROUGH: f64 = 1e-3;

impl Problem {
    /// Its mesh, whose walls will follow their true shapes if it is a built-in one.
    pub(crate) fn refinable(&self) -> Result<Refinable> {
        let curves = self.generator.as_ref().map_or(Ok(Vec::new()), Generator::curves)?;
        Ok(Refinable::new(self.mesh.clone(), &self.settings.periodic, curves))
    }

    /// The same case on a refinement of its mesh.
    pub(crate) fn on_refined(&self, finer: &Refinable) -> Self {
        let mut problem = Self { mesh: finer.mesh.clone(), ..self.clone() };
        problem.settings.periodic.clone_from(&finer.periodic);
        problem
    }

    /// Refuses an estimate of the errors that would not fit in memory.
    pub(crate) fn afford_estimate(&self) -> Result<()> {
        let job = format!("an error estimate on {} cells", self.mesh.cell_count());
        afford(self.memory_limit, solve::estimate_memory(&self.mesh, &self.settings) as u64, &job)
    }

    /// Adjoints that are good enough for an estimate.
    pub(crate) fn rough_adjoints(
        &self,
        solution: &Solution,
        controls: &Controls,
    ) -> Result<Vec<Adjoint>> {
        let mut rough = self.clone();
        rough.settings.solver.tolerance = ROUGH.max(self.settings.solver.tolerance);
        rough.adjoints_with(solution, &Coefficient::ALL, controls)
    }

    /// The errors of Cl, Cd and Cm in a converged `solution` on its `mesh`, from their three `adjoints`.
    /// After an interrupt they are worthless.
    pub(crate) fn estimate(
        &self,
        mesh: &Refinable,
        solution: &Solution,
        adjoints: &[Adjoint],
        controls: &Controls,
    ) -> Result<Estimate> {
        let is_solved = |adjoint: &Adjoint| adjoint.converged || adjoint.residual <= ROUGH;
        let all = <&[Adjoint; 3]>::try_from(adjoints).ok().filter(|all| all.iter().all(is_solved));
        let adjoints = all.ok_or_else(|| Error::new("an adjoint did not converge"))?;
        let mut settings = self.settings.clone();
        settings.flow.alpha = solution.summary.alpha;
        let (halved, known) = (mesh.halved()?, (&solution.state, adjoints));
        let estimate = (self.builder)(&self.mesh, settings).estimate(known, halved, controls)?;
        match estimate.errors.iter().chain(estimate.shares.iter().flatten()).all(|x| x.is_finite())
        {
            true => Ok(estimate),
            false => Err(Error::new("the flow has no finite residual on the halved mesh")),
        }
    }
}
