//! `fcfv adapt`.

mod marks;

use std::time::Instant;

use super::run::{result, tell_faults};
use super::session::{Options, Session, report_line, spare_input};
use super::{Status, console};
use crate::case::Registry;
use crate::mesh::refine::Refinable;
use crate::report::cycles::{Adaptation, Cycle};
use crate::report::{self, OutputFolder};
use crate::{Coefficient, Error, Problem, Result, Solution};

const EXAMPLES: &str = "\
Examples:
  fcfv adapt wing.toml --output cd --tolerance 1e-4
  fcfv adapt wing.toml --output cl --tolerance 0.002 --set solver.memory_limit=8";

/// Refine the mesh until the estimated error of a force is under a tolerance
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// The coefficient whose error counts
    #[arg(long, value_name = "NAME", default_value = "cd", ignore_case = true, value_parser = ["cl", "cd", "cm"])]
    output: String,

    /// The error that it may have; one count of drag is 1e-4
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = positive)]
    tolerance: f64,

    /// Stop before a mesh with more cells than this [default: as many as fit in memory]
    #[arg(long, value_name = "N")]
    max_cells: Option<usize>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("write a number above 0, as in 1e-4")
}

/// A mesh with its solution.
struct Level {
    problem: Problem,
    mesh: Refinable,
    solution: Solution,
}

/// Why the tolerance was not met.
enum Stop {
    Interrupted,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

struct Adapter<'a, 'b> {
    session: &'a mut Session<'b>,
    folder: OutputFolder,
    output: usize,
    max_cells: usize,
    began: Instant,
    record: Adaptation,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.options.execute(registry, |session, case| {
            let is_named = |it: &Coefficient| it.name().eq_ignore_ascii_case(&self.output);
            let output = Coefficient::ALL.iter().position(is_named).unwrap_or_default();
            let (began, problem) = (Instant::now(), session.prepare(&case)?);
            check(&problem, Coefficient::ALL[output])?;
            let (mesh, folder) = (problem.refinable()?, session.open_folder()?);
            spare_input(&case, folder.path(), |name| {
                name.starts_with("mesh") && name.ends_with(".su2")
            })?;
            session.say(&format!(
                "{}: {} cells",
                problem.description.title,
                problem.mesh.cell_count()
            ));
            let solution = session.solve(&problem, None, &folder)?;
            let record = Adaptation::new(Coefficient::ALL[output].name(), self.tolerance);
            let max_cells = self.max_cells.unwrap_or(usize::MAX);
            let mut adapter = Adapter { session, folder, output, max_cells, began, record };
            let mut level = Level { problem, mesh, solution };
            let stop = adapter.adapt(&mut level).err();
            adapter.finish(level, stop)
        })
    }
}

fn check(problem: &Problem, output: Coefficient) -> Result<()> {
    let (settings, refuse) =
        (&problem.settings, |message: &str, help| Err(Error::new(message).help(help)));
    problem.allows_adjoints()?;
    if output == Coefficient::Cl && settings.flow.target_cl.is_some() {
        return refuse(
            "with flow.target_cl the lift has no error",
            "use --output cd or cm, or give flow.alpha instead",
        );
    }
    if output != Coefficient::Cd && settings.flow.is_axisymmetric {
        return refuse("an axisymmetric flow has only a drag", "use --output cd");
    }
    problem.afford_estimate()
}

impl Adapter<'_, '_> {
    /// Refines until the tolerance is met. `level` stays the last that has an estimate, if any has.
    fn adapt(&mut self, level: &mut Level) -> Result<(), Stop> {
        let mut shares = self.assess(level)?;
        while !self.record.is_met() {
            self.save(level)?;
            let mut finer = self.refine(level, &shares)?;
            shares = self.assess(&mut finer)?;
            *level = finer;
        }
        Ok(())
    }

    /// Estimates the errors, and gives each cell's share in that of the output.
    fn assess(&mut self, Level { problem, mesh, solution }: &mut Level) -> Result<Vec<f64>, Stop> {
        let cells = solution.summary.cells;
        if self.session.is_interrupted() {
            return Err(Stop::Interrupted);
        }
        if !solution.summary.converged {
            if !self.record.cycles.is_empty() {
                tell_faults(&format!("{cells} cells"), &solution.summary);
            }
            return Err(Error::new(format!("the flow on {cells} cells did not converge")).into());
        }
        let adjoints = self.session.watch("adjoints", problem, |controls, _| {
            problem.rough_adjoints(solution, &controls)
        })?;
        let estimate = self.session.watch("error estimate", problem, |controls, _| {
            problem.estimate(mesh, solution, &adjoints, &controls)
        });
        if self.session.is_interrupted() {
            return Err(Stop::Interrupted);
        }
        let mut estimate = estimate?;
        let (summary, error_estimate) = (&mut solution.summary, estimate.errors[self.output]);
        estimate.add_to(summary);
        let seconds = self.began.elapsed().as_secs_f64();
        self.record.cycles.push(Cycle {
            cells,
            cl: summary.cl,
            cd: summary.cd,
            cm: summary.cm,
            error_estimate,
            seconds,
        });
        let value = Coefficient::ALL[self.output].of(summary);
        self.session.say(&format!(
            "{cells} cells: {} = {value:.6}, estimated error {error_estimate:+.2e}",
            self.record.name()
        ));
        Ok(std::mem::take(&mut estimate.shares[self.output]))
    }

    /// The next mesh, solved from this one.
    fn refine(&mut self, level: &Level, shares: &[f64]) -> Result<Level, Stop> {
        let mesh = self
            .session
            .watch("refinement", &level.problem, |_, _| level.mesh.refined(&marks::mark(shares)))?;
        let (problem, cells) = (level.problem.on_refined(&mesh), mesh.mesh.cell_count());
        if cells > self.max_cells {
            let message =
                format!("the next mesh has {cells} cells, and --max-cells is {}", self.max_cells);
            return Err(Error::new(message).help("raise the limit or the tolerance").into());
        }
        problem.afford_estimate()?;
        let start = problem.interpolated(&level.solution.state, &level.problem.mesh);
        let solution = self.session.solve_from_guess(&problem, Some(start), &self.folder)?;
        Ok(Level { problem, mesh, solution })
    }

    fn save(&mut self, Level { problem, solution, .. }: &Level) -> Result<()> {
        let (folder, record) = (&self.folder, &self.record);
        self.session.write(|| {
            report::write_adapted(folder, &problem.description, &problem.mesh, solution, record)
        })
    }

    fn finish(&mut self, mut level: Level, stop: Option<Stop>) -> Result<Status> {
        let (status, cause) = match stop {
            None => (Status::Done, None),
            Some(Stop::Interrupted) => {
                (Status::Interrupted, Some(Error::new("it was interrupted")))
            }
            Some(Stop::Failed(error)) => (Status::Failed, Some(error)),
        };
        let effect = "the adaptation stopped short of its tolerance";
        level
            .solution
            .summary
            .warnings
            .extend(cause.map(|it| it.into_warning("tolerance-not-met", effect)));
        // Each is tried whatever becomes of the other, so that the answer is never lost.
        let (saved, summary) = (self.save(&level), &level.solution.summary);
        if !self.record.cycles.is_empty() {
            console::print(format!("{}\n", self.table()))?;
        }
        console::print(result(summary, &level.problem.settings))?;
        summary.warnings.iter().for_each(console::note);
        summary.diagnosis.iter().for_each(console::note);
        saved?;
        console::print(report_line(self.folder.path()))?;
        Ok(status)
    }

    fn table(&self) -> String {
        let mut rows = vec![["cells", " Cl", " Cd", " Cm"].map(String::from).to_vec()];
        rows[0].extend([format!("error of {}", self.record.name()), "seconds".to_owned()]);
        for cycle in &self.record.cycles {
            let mut row = vec![cycle.cells.to_string()];
            row.extend([cycle.cl, cycle.cd, cycle.cm].map(console::coefficient));
            row.extend([format!("{:+.2e}", cycle.error_estimate), format!("{:.1}", cycle.seconds)]);
            rows.push(row);
        }
        console::table(&rows)
    }
}
