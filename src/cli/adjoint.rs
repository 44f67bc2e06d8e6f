//! `fcfv adjoint`.

use super::run::{self, Sequel};
use super::session::Session;
use super::{Status, console};
use crate::case::Registry;
use crate::machine::ranks::Ranks;
use crate::{Adjoint, Coefficient, Problem, Result, Solution};

const EXAMPLES: &str = "\
Examples:
  fcfv adjoint wing.toml
  fcfv adjoint wing.toml --restart results/wing";

/// Solve a case, and find how its forces change with every node of the mesh
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    run: run::Arguments,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.run.execute(registry, self)
    }
}

impl Sequel for Arguments {
    fn check(&self, problem: &Problem) -> Result<()> {
        problem.allows_adjoints()
    }

    fn extend(
        &self,
        session: &mut Session,
        problem: &Problem,
        solution: &mut Solution,
    ) -> Result<Status> {
        if !solution.summary.converged {
            console::note("the flow has not converged, so it has no adjoints");
            return Ok(Status::Failed);
        }
        session.say("solving the adjoints of Cl, Cd and Cm");
        let adjoints = session.watch("adjoints", problem, |controls, _| {
            problem.adjoints_with(solution, &Coefficient::ALL, &controls)
        })?;
        let Some(adjoints) =
            <&[Adjoint; 3]>::try_from(&adjoints[..]).ok().filter(|_| !session.is_interrupted())
        else {
            console::note("the adjoints were interrupted, so only the flow is saved");
            return Ok(Status::Interrupted);
        };
        for Adjoint { coefficient, residual, krylov_iterations, .. } in adjoints {
            session.say(&format!(
                "adjoint of {coefficient}: residual {residual:.1e} after {krylov_iterations} Krylov iterations"
            ));
        }
        solution.add_adjoints(&problem.mesh, adjoints);
        session.say("estimating the errors on the halved mesh");
        // The first rank makes it alone.
        let (mut alone, is_first) = (problem.clone(), session.ranks.is_first());
        alone.settings.ranks = Ranks::ALONE;
        let estimate = is_first.then(|| {
            session.watch("error estimate", problem, |controls, _| {
                alone.afford_estimate()?;
                alone.estimate(&alone.refinable()?, solution, adjoints, &controls)
            })
        });
        let summary = &mut solution.summary;
        match estimate {
            _ if session.is_interrupted() => return Ok(Status::Interrupted),
            None => {}
            Some(Ok(estimate)) => estimate.add_to(summary),
            Some(Err(error)) => summary
                .warnings
                .push(error.into_warning("no-error-estimate", "the error estimate is left out")),
        }
        Ok(if adjoints.iter().all(|it| it.converged) { Status::Done } else { Status::Failed })
    }
}
