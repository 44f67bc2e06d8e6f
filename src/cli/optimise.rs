//! `fcfv optimise`.

use std::path::PathBuf;

use super::session::{Options, report_line, spare_input};
use super::{Status, console};
use crate::case::Registry;
use crate::optimise::{Designs, Optimiser, Outcome};
use crate::report::optimisation::{End, Iteration, Optimisation, SHAPE_FILES};
use crate::{Result, report};

const EXAMPLES: &str = "\
Examples:
  fcfv init --example naca0012-optimise > naca.toml
  fcfv optimise naca.toml
  fcfv optimise naca.toml --set optimise.variables=30 --set flow.target_cl=0.5

After an interruption, the same command resumes.";

/// Change an aerofoil's shape for least drag, at fixed lift and area
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// Resume this case's optimisation from another folder [default: the output folder]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    restart: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.options.execute(registry, |session, case| {
            let first = session.prepare(&case)?;
            let designs = Designs::new(first.clone(), case.optimise_plan()?)?;
            let mut optimiser = Optimiser::new(designs, self.restart.as_deref())?;
            let folder = session.open_folder()?;
            spare_input(&case, folder.path(), |name| SHAPE_FILES.contains(&name))?;
            optimiser.look_in(folder.path()).iter().for_each(console::note);
            let (title, cells) = (&first.description.title, first.mesh.cell_count());
            session.say(&format!("{title}: {cells} cells"));
            let Outcome { problem, solution, optimisation, saved } =
                session.watch("optimisation", &first, |controls, say| {
                    optimiser.run(&folder, &controls, say)
                })?;

            let summary = solution.summary();
            if optimisation.is_none() && session.is_interrupted() {
                console::note(
                    "interrupted before the first flow was solved; the folder is as it was",
                );
                return Ok(Status::Interrupted);
            }
            // Each is tried whatever becomes of the other, so that the answer is never lost.
            let written = session.write(|| {
                let (description, mesh) = (&problem.description, &problem.mesh);
                report::write_optimised(&folder, description, mesh, &solution, optimisation.clone())
            });
            console::print(optimisation.as_ref().map_or_else(
                || {
                    format!(
                        "Nothing was optimised: the first flow did NOT converge ({}).",
                        summary.stop_reason
                    )
                },
                result,
            ))?;
            summary.warnings.iter().for_each(console::note);
            saved.and(written)?;
            console::print(report_line(folder.path()))?;
            summary.diagnosis.iter().for_each(console::note);
            Ok(match optimisation.map(|it| it.end) {
                Some(End::Converged | End::MaxIterations) => Status::Done,
                Some(End::Stalled) | None => Status::Failed,
                Some(End::Interrupted) => {
                    let but = if self.restart.is_some() { ", without --restart" } else { "" };
                    console::note(format!("to go on, give the same command again{but}"));
                    Status::Interrupted
                }
            })
        })
    }
}

fn result(optimisation: &Optimisation) -> String {
    let mut rows =
        vec![["", " Cl", " Cd", " Cm", " α, degrees", " area"].map(String::from).to_vec()];
    for (name, design) in
        ["before", "after"].into_iter().zip(optimisation.ends().into_iter().flatten())
    {
        let Iteration { cl, cd, cm, alpha, area, .. } = design;
        let figures = [cl, cd, cm, alpha, area].map(console::coefficient);
        rows.push([name.to_owned()].into_iter().chain(figures).collect());
    }
    format!("{}\n{}", optimisation.verdict(), console::table(&rows))
}
