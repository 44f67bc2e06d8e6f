//! `fcfv study`.

mod in_time;

use std::path::PathBuf;
use std::sync::Arc;

use super::run::{OUTCOME, named_errors, outcome, tell_faults};
use super::session::{Options, Session, report_line};
use super::{Status, console};
use crate::assemble::settings::Order;
use crate::case::{LEVELS, Refine, Registry, StudyPlan};
use crate::post::richardson::{self, Limit};
use crate::post::solution::FlowState;
use crate::report::{self, Description, OutputFolder, Owner, Study, StudyLevel};
use crate::{Case, Error, Mesh, Problem, Result, Summary, Warning};

const DEFAULT_LEVELS: usize = 3;

const EXAMPLES: &str = "\
Examples:
  fcfv study ringleb.toml --levels 4
  fcfv study wing.toml --meshes coarse.su2 medium.su2 fine.su2
  fcfv study vortex.toml --refine time";

/// Solve on a series of meshes or time steps, and give errors and observed orders
///
/// Without an exact solution, the forces are extrapolated to a cell size of zero.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// The number of meshes: the case's own, then each with half the cell size [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(*LEVELS.start() as i64..=*LEVELS.end() as i64))]
    levels: Option<u8>,

    /// Solve on these mesh files instead
    #[arg(long, value_name = "FILE", num_args = 1.., value_hint = clap::ValueHint::FilePath)]
    meshes: Vec<PathBuf>,

    /// What to halve from each level to the next [default: mesh]
    #[arg(long, value_name = "WHAT", ignore_case = true)]
    refine: Option<Refine>,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.options.execute(registry, |session, case| {
            // Where `[study]` is at fault, the rest of the case may be too.
            let mut plan = case.study().map_err(|error| case.prepare().err().unwrap_or(error))?;
            plan.refine = self.refine.unwrap_or(plan.refine);
            let mut problems = match plan.refine {
                Refine::Time => {
                    let levels =
                        self.levels.map(usize::from).or(plan.levels).unwrap_or(DEFAULT_LEVELS);
                    vec![session.prepare(&case)?; levels + 1]
                }
                _ => self.prepare(session, &case, &plan)?,
            };
            if plan.refine != Refine::Mesh {
                in_time::halve_steps(&mut problems)?;
            }
            let folder = session.open_folder()?;
            let (description, settings) =
                (problems[0].description.clone(), problems[0].settings.clone());
            let in_time = settings.time.filter(|_| plan.refine == Refine::Time);
            let order = if in_time.map_or(settings.order, |it| it.order) == Order::First {
                1.0
            } else {
                2.0
            };
            if in_time.is_none() && settings.flow.exact.is_none() && settings.forces.boundaries.is_empty() {
                let help = "a study of meshes needs a wall or flow.exact; compare the levels' fields, or use --refine time";
                console::note(Warning::new("this study has neither forces nor errors to measure", help));
            }
            let (levels, status) = solve(session, problems, &folder, in_time.map(|_| order))?;
            let limits = levels[0]
                .summary
                .errors
                .is_none()
                .then(|| [0, 1, 2].map(|index| limit(&levels, index, order)));
            let extrapolated = limits.map_or([None; 3], |limits| limits.map(Limit::value));
            let description = Description { title: case.title(&[]), ..description };
            let study = Study { description, levels, extrapolated, is_in_time: in_time.is_some() };
            let saved = session.write(|| report::write_study(&folder, &study));
            console::print(table(&study))?;
            for (name, limit) in ["Cl", "Cd", "Cm"].into_iter().zip(limits.into_iter().flatten()) {
                let value = limit.value().map_or(" unknown".to_owned(), console::coefficient);
                console::print(format!("{name} at h = 0: {value} ({})", limit.caveat(order)))?;
            }
            saved?;
            console::print(report_line(folder.path()))?;
            Ok(status)
        })
    }

    /// The case on each mesh, from coarse to fine. There are at least two.
    fn prepare(
        &self,
        session: &mut Session<'_>,
        case: &Case,
        plan: &StudyPlan,
    ) -> Result<Vec<Problem>> {
        let files = if self.meshes.is_empty() { &plan.meshes } else { &self.meshes };
        let levels = self.levels.map(usize::from);
        let mut problems = Vec::new();
        // The finest generated mesh is first, so that one too large is refused before any is made.
        for level in
            (0..levels.or(plan.levels).unwrap_or(DEFAULT_LEVELS)).rev().filter(|_| files.is_empty())
        {
            let problem = session.prepare(&case.refined(level))?;
            if problem.generator.is_none() {
                return Err(Error::new("a mesh from a file cannot be refined")
                    .help("list a series of mesh files, with --meshes or as meshes under [study], or use mesh.generate"));
            }
            problems.push(problem);
        }
        for file in files {
            problems.push(session.prepare(&case.clone().set_by(
                "--set ",
                "mesh.file",
                &file.to_string_lossy(),
            ))?);
        }
        problems.sort_by_key(|problem| problem.mesh.cell_count());
        problems.truncate(levels.unwrap_or(usize::MAX));
        let is_finer = |pair: &[Problem]| {
            let (coarse, fine) = (&pair[0].mesh, &pair[1].mesh);
            coarse.dimension() == fine.dimension()
                && coarse.cell_count() < fine.cell_count()
                && cell_size(fine) < cell_size(coarse)
        };
        if problems.len() < 2 || !problems.windows(2).all(is_finer) {
            return Err(Error::new(
                "a study needs two or more meshes of one domain, each finer than the last",
            )
            .help("check the list of meshes with `fcfv mesh`"));
        }
        Ok(problems)
    }
}

/// Solves each level. A steady one starts from the last. With an `order_in_time` the levels differ in their
/// steps, and each but the last gets its errors from the next.
fn solve(
    session: &mut Session<'_>,
    problems: Vec<Problem>,
    folder: &OutputFolder,
    order_in_time: Option<f64>,
) -> Result<(Vec<StudyLevel>, Status)> {
    let (count, mut levels, mut status) = (problems.len(), Vec::<StudyLevel>::new(), Status::Done);
    let mut last: Option<(FlowState, Arc<Mesh>)> = None;
    for (index, problem) in problems.into_iter().enumerate() {
        if index > 0 && session.is_interrupted() {
            return Ok((levels, Status::Interrupted));
        }
        let (cells, time) = (problem.mesh.cell_count(), problem.settings.time);
        let (h, kind, label) = match order_in_time.and(time.and_then(|it| it.step)) {
            Some(step) => (step, "run", format!("steps of {step}")),
            None => (cell_size(&problem.mesh), "mesh", format!("{cells} cells")),
        };
        session.say(&format!("{kind} {} of {count}: {label}", index + 1));
        let folder = folder.subfolder(Owner::Study, index, &label.replace(' ', "-"))?;
        let start = last
            .take_if(|_| time.is_none())
            .map(|(state, mesh)| problem.interpolated(&state, &mesh));
        let solution = session.solve_from_guess(&problem, start, &folder)?;
        session.save(&problem, &solution, &folder)?;
        tell_faults(&label, &solution.summary);
        status = status.max(Status::of(&solution.summary));
        if let (Some(order), Some(level)) = (order_in_time, levels.last_mut()) {
            let earlier = last.as_ref().filter(|_| solution.summary.converged);
            level.summary.errors =
                earlier.map(|(state, mesh)| in_time::errors(mesh, [state, &solution.state], order));
        }
        last = solution.summary.converged.then_some((solution.state, problem.mesh));
        if order_in_time.is_none() || index + 1 < count {
            levels.push(StudyLevel { h, summary: solution.summary, folder: Some(folder) });
        }
    }
    Ok((levels, status))
}

/// The side of a square or a cube as large as the mean cell.
fn cell_size(mesh: &Mesh) -> f64 {
    let volume: f64 = mesh.cell_ids().map(|cell| mesh.cell_geometry(cell).volume).sum();
    (volume / mesh.cell_count() as f64).powf(1.0 / mesh.dimension() as f64)
}

fn coefficients(summary: &Summary) -> [f64; 3] {
    [summary.cl, summary.cd, summary.cm]
}

fn limit(levels: &[StudyLevel], coefficient: usize, order: f64) -> Limit {
    let converged = levels.iter().filter(|level| level.summary.converged);
    let samples: Vec<_> =
        converged.map(|level| (level.h, coefficients(&level.summary)[coefficient])).collect();
    richardson::extrapolate(&samples, order)
}

fn table(Study { levels, is_in_time, .. }: &Study) -> String {
    let errors = |level: &StudyLevel| level.summary.errors.as_ref().map(named_errors);
    let mut header = vec!["cells", if *is_in_time { "time step" } else { "h" }];
    match errors(&levels[0]) {
        Some(errors) => header.extend(errors.iter().flat_map(|&(name, _)| [name, "order"])),
        None => header.extend([" Cl", " Cd", " Cm"]),
    }
    header.extend(OUTCOME);
    let mut rows = vec![header.into_iter().map(String::from).collect()];
    for (index, level) in levels.iter().enumerate() {
        let summary = &level.summary;
        let mut row = vec![summary.cells.to_string(), format!("{:.3e}", level.h)];
        let coarser =
            levels[..index].last().filter(|coarser| coarser.summary.converged && summary.converged);
        for (column, (_, error)) in errors(level).into_iter().flatten().enumerate() {
            let order = coarser.and_then(|coarser| {
                Some((errors(coarser)?.get(column)?.1 / error).ln() / (coarser.h / level.h).ln())
            });
            row.extend([
                format!("{error:.3e}"),
                order
                    .filter(|order| order.is_finite())
                    .map_or(String::new(), |order| format!("{order:.2}")),
            ]);
        }
        if summary.errors.is_none() {
            row.extend(coefficients(summary).map(console::coefficient));
        }
        row.extend(outcome(summary));
        rows.push(row);
    }
    console::table(&rows)
}
