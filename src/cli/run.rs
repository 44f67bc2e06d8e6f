//! `fcfv run`.

use std::path::PathBuf;

use super::session::{Options, Session, report_line};
use super::{Status, console, job};
use crate::assemble::settings::Settings;
use crate::case::Registry;
use crate::report::restart::{self, Start};
use crate::{Errors, Problem, Result, Solution, Summary};

const EXAMPLES: &str = "\
Examples:
  fcfv run wing.toml
  fcfv run wing.toml --set flow.alpha=2 --set scheme.flux=roe --out results/roe
  fcfv run wing.toml --set scheme.order=2 --restart results/wing";

/// Solve a case, and write its results and report
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// Start from an earlier result of any mesh, flux, order, Mach number or incidence
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    restart: Option<PathBuf>,
}

/// What another command does besides a run.
pub(super) trait Sequel: Sync {
    /// Refuses a problem before it is solved.
    fn check(&self, _: &Problem) -> Result<()> {
        Ok(())
    }

    /// Adds to a solution before it is saved, and says how that went.
    fn extend(&self, _: &mut Session, _: &Problem, _: &mut Solution) -> Result<Status> {
        Ok(Status::Done)
    }
}

impl Sequel for () {}

impl Arguments {
    pub fn execute(&self, registry: &Registry, sequel: &dyn Sequel) -> Result<Status> {
        self.options.execute(registry, |session, case| {
            let problem = session.prepare(&case)?;
            sequel.check(&problem)?;
            let start =
                self.restart.as_ref().map(|path| restart::load(path, &problem.mesh)).transpose();
            let start = job::agree(session.ranks, start)?;
            let folder = session.open_folder()?;
            let (mesh, title) = (problem.mesh(), &problem.description.title);
            session.say(&format!(
                "{title}: {} cells, {} faces",
                mesh.cell_count(),
                mesh.face_count()
            ));
            let mut solution = match start {
                None => session.solve(&problem, None, &folder)?,
                Some(Start::Own(state)) => session.solve(&problem, Some(&state), &folder)?,
                Some(Start::Foreign(state, mesh)) => {
                    console::note(format!(
                        "the restart is from another mesh, of {} cells, and is interpolated",
                        mesh.cell_count()
                    ));
                    let start = problem.interpolated(&state, &mesh);
                    drop((state, mesh));
                    match problem.settings.time {
                        Some(_) => session.solve(&problem, Some(&start), &folder)?,
                        None => session.solve_from_guess(&problem, Some(start), &folder)?,
                    }
                }
            };
            let extended = sequel.extend(session, &problem, &mut solution);
            // Each is tried whatever becomes of the other, so that the answer is never lost.
            let saved = session.save(&problem, &solution, &folder);
            let summary = solution.summary();
            console::print(result(summary, &problem.settings))?;
            summary.warnings.iter().for_each(console::note);
            saved?;
            console::print(report_line(folder.path()))?;
            let status = match Status::of(summary) {
                Status::Done => extended?,
                unsolved => unsolved,
            };
            if let Some(diagnosis) = &summary.diagnosis {
                console::note(diagnosis);
            }
            if status == Status::Interrupted {
                console::note(format!("to go on, add --restart {}", folder.path().display()));
            }
            Ok(status)
        })
    }
}

/// The headings of the last columns in a table of solves.
pub(super) const OUTCOME: [&str; 3] = ["steps", "in all", "result"];

/// What a solve cost, how it ended and what is wrong with it.
pub(super) fn outcome(summary: &Summary) -> [String; 3] {
    let codes = summary.warnings.iter().filter_map(|warning| warning.code.clone());
    let result: Vec<_> = [verdict(summary)].into_iter().chain(codes).collect();
    [summary.newton_steps.to_string(), summary.total_steps.to_string(), result.join(", ")]
}

/// Tells what is wrong with one of several solves.
pub(super) fn tell_faults(label: &str, summary: &Summary) {
    summary.diagnosis.iter().for_each(|why| console::note(format!("{label}: {why}")));
    summary.warnings.iter().for_each(|warning| console::note(warning.about(label)));
}

/// Whether and why a solve ended, in a few words.
fn verdict(summary: &Summary) -> String {
    if summary.converged {
        "converged".to_owned()
    } else {
        format!("NOT converged ({})", summary.stop_reason)
    }
}

/// The errors that the flow has, with their names.
pub(super) fn named_errors(errors: &Errors) -> Vec<(&'static str, f64)> {
    let mut named =
        vec![("density", errors.density), ("momentum", errors.momentum), ("energy", errors.energy)];
    named.extend(errors.stress.map(|error| ("stress", error)));
    named.extend(errors.heat_flux.map(|error| ("heat flux", error)));
    named
}

pub(super) fn result(summary: &Summary, settings: &Settings) -> String {
    let Summary { residual, newton_steps, total_steps, krylov_iterations, seconds, .. } = summary;
    let mut rows = Vec::new();
    if !settings.forces.boundaries.is_empty() {
        for (name, value) in [("Cl", summary.cl), ("Cd", summary.cd), ("Cm", summary.cm)] {
            rows.push(vec![name.to_owned(), console::coefficient(value)]);
        }
    }
    if let Some(of) = summary.error_estimate {
        for (row, error) in rows.iter_mut().zip([of.cl, of.cd, of.cm]) {
            row.push(format!("estimated error {error:+.1e}"));
        }
    }
    if let Some(of) = summary.sensitivities {
        let derivatives = [
            (of.dcl_dalpha, of.dcl_dmach),
            (of.dcd_dalpha, of.dcd_dmach),
            (of.dcm_dalpha, of.dcm_dmach),
        ];
        for (row, (by_alpha, by_mach)) in rows.iter_mut().zip(derivatives) {
            row.extend([
                format!("d/dα {} per degree", console::coefficient(by_alpha)),
                format!("d/dM {}", console::coefficient(by_mach)),
            ]);
        }
    }
    let more = [
        ("α, degrees", settings.flow.target_cl.map(|_| summary.alpha)),
        ("Strouhal number", summary.strouhal),
        ("mean Cl", summary.mean_cl),
        ("mean Cd", summary.mean_cd),
        ("r.m.s. Cl", summary.rms_cl),
    ];
    rows.extend(
        more.into_iter()
            .filter_map(|(name, value)| Some(vec![name.to_owned(), console::coefficient(value?)])),
    );
    let flows = Vec::from_iter(
        summary.boundaries.iter().filter_map(|(name, it)| Some((name, it.mass_flow()?))),
    );
    for (name, flow) in flows.iter().filter(|_| flows.len() > 1) {
        rows.push(vec![
            format!("mass flow out of {}", console::printable(name)),
            console::coefficient(*flow),
        ]);
    }
    for (name, error) in summary.errors.iter().flat_map(named_errors) {
        rows.push(vec![format!("error in {name}"), format!(" {error:.4e}")]);
    }
    let headline = format!(
        "{}: {} and {krylov_iterations} Krylov iterations, in {seconds:.2} s",
        verdict(summary),
        match summary.time {
            None => format!(
                "residual {residual:.1e} after {newton_steps} Newton steps ({total_steps} in all)"
            ),
            Some(time) => format!("time {} after {total_steps} Newton steps", time as f32),
        }
    );
    let tolerance = settings.solver.tolerance;
    let floor = match summary.converged && summary.time.is_none() && *residual > tolerance {
        true => format!(
            "That is as far as round-off allows, though the tolerance is {tolerance:.0e}.\n"
        ),
        false => String::new(),
    };
    format!("{headline}\n{floor}{}\n\n{}", console::table(&rows), shares(summary))
        .trim_end()
        .to_owned()
}

/// Each wall's share of the forces, if there are several.
fn shares(summary: &Summary) -> String {
    let mut rows = vec![["wall", " Cl", " Cd", " Cm"].map(String::from).to_vec()];
    for (name, boundary) in &summary.boundaries {
        if let Some(wall) = boundary.forces() {
            let mut row = vec![console::printable(name)];
            row.extend([wall.cl, wall.cd, wall.cm].map(console::coefficient));
            row.extend((!wall.counted).then(|| "not in the totals".to_owned()));
            rows.push(row);
        }
    }
    if rows.len() > 2 { console::table(&rows) } else { String::new() }
}
