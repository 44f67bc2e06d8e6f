//! The adjoints of a problem, and the problems that have none.

use super::problem::Problem;
use crate::engine::Engine;
use crate::post::solution::{Controls, FlowState};
use crate::{Adjoint, Coefficient, Error, Result, Solution};

impl Problem {
    /// The derivatives of some coefficients of this problem's `solution`, by every node of the mesh and by
    /// the flow's parameters. Each takes one linear solve, however many nodes there are.
    ///
    /// ```
    /// use fcfv::Coefficient;
    ///
    /// let text = "mesh = { generate = 'aerofoil', cells = 1000 } \n flow = { mach = 0.5, alpha = 2 }";
    /// let problem = fcfv::Case::parse(text)?.prepare()?;
    /// let lift = &problem.adjoints(&problem.solve()?, &[Coefficient::Cl])?[0];
    /// assert!(lift.converged && lift.by_alpha > 0.0);
    /// assert_eq!(lift.by_nodes.len(), problem.mesh().nodes().len());
    /// # Ok::<(), fcfv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the flow is time-accurate or has no wall, or the solution is unconverged or another problem's. An
    /// adjoint that does not converge is no error: it says so.
    pub fn adjoints(&self, solution: &Solution, of: &[Coefficient]) -> Result<Vec<Adjoint>> {
        self.adjoints_with(solution, of, &Controls::default())
    }

    /// The same, until the `controls` interrupt it.
    pub(crate) fn adjoints_with(
        &self,
        solution: &Solution,
        of: &[Coefficient],
        controls: &Controls,
    ) -> Result<Vec<Adjoint>> {
        let state = Some(&solution.state).filter(|_| solution.summary.converged);
        self.adjoints_by(&*self.engine(), state, of, controls)
    }

    /// With its own `engine`, at a `state` if that has converged.
    pub(super) fn adjoints_by(
        &self,
        engine: &dyn Engine,
        state: Option<&FlowState>,
        of: &[Coefficient],
        controls: &Controls,
    ) -> Result<Vec<Adjoint>> {
        self.allows_adjoints()?;
        let (flow, cells) =
            (&self.settings.flow, self.mesh.cell_count() * (self.mesh.dimension() + 2));
        let Some(state) = state else {
            return Err(Error::new("an adjoint needs a converged flow")
                .help("solve the flow first, until it converges"));
        };
        let is_own = (state.mach, state.gamma, state.cells.len()) == (flow.mach, flow.gamma, cells)
            && (state.alpha == flow.alpha || flow.target_cl.is_some());
        if !is_own {
            return Err(Error::new("the solution belongs to another mesh or free stream")
                .help("solve this problem first"));
        }
        engine.adjoints(&self.mesh, state, of, controls)
    }

    /// Refuses a problem that can have none, before it is solved.
    pub(crate) fn allows_adjoints(&self) -> Result<()> {
        let (message, help) = if self.settings.time.is_some() {
            (
                "a time-accurate flow has no adjoint here",
                "remove [time] to solve for the steady flow",
            )
        } else if self.settings.flow.exact.is_some() {
            ("a flow with an exact solution has no adjoint here", "remove flow.exact")
        } else if self.settings.forces.boundaries.is_empty() {
            (
                "the case has no wall, so there is no force to differentiate",
                "give a boundary a wall's condition in [boundaries]",
            )
        } else {
            return Ok(());
        };
        Err(Error::new(message).help(help))
    }
}
