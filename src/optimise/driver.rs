//! Starts a search or resumes one, and keeps its files up to date.

use std::path::Path;
use std::time::Instant;

use super::designs::{Designs, Flow};
use super::journal::{self, Journal, Trial};
use super::search::{Search, figures};
use crate::assemble::settings::Solver;
use crate::post::FreeStream;
use crate::post::solution::Controls;
use crate::report::optimisation::{self, End, Optimisation, Wall};
use crate::report::restart::{self, Fingerprint, Start};
use crate::report::{self, OutputFolder, Owner};
use crate::{Problem, Result, Solution, Summary, Warning};

/// A saved design must give its drag again to this many times the solver's tolerance. A flux in a
/// program of the user's may have changed under the same name.
const SAME_DRAG: f64 = 1e4;

/// A search that is ready to begin.
pub(crate) struct Optimiser<'a> {
    designs: Designs,
    /// What to resume, and its folder.
    earlier: Option<(Journal, &'a Path)>,
}

/// The best design, with the flow round it.
pub(crate) struct Outcome {
    pub problem: Problem,
    pub solution: Solution,
    /// `None` if there was no flow to begin from.
    pub optimisation: Option<Optimisation>,
    /// Whether its files were written.
    pub saved: Result<()>,
}

impl<'a> Optimiser<'a> {
    /// It resumes from the folder `restart`, or is refused.
    pub(crate) fn new(designs: Designs, restart: Option<&'a Path>) -> Result<Self> {
        let read = |path: &'a Path| match Journal::read(path, &designs) {
            Ok(journal) => Ok((journal, path)),
            Err(error) => {
                Err(error.help("leave out --restart, to begin with the case's own shape"))
            }
        };
        Ok(Self { earlier: restart.map(read).transpose()?, designs })
    }

    /// Without a restart it resumes from its own `folder`, if that holds this case. A search that has ended stays so.
    pub(crate) fn look_in(&mut self, folder: &'a Path) -> Option<Warning> {
        if self.earlier.is_some() || !folder.join(journal::FILE_NAME).exists() {
            return None;
        }
        match Journal::read(folder, &self.designs) {
            Ok(journal) => self.earlier = Some((journal, folder)),
            Err(error) => {
                return Some(
                    error.into_warning(
                        "not-resumed",
                        "the optimisation in the folder is not resumed",
                    ),
                );
            }
        }
        None
    }

    /// The `controls` show the progress of the first flow, and `say` that of the search.
    pub(crate) fn run(
        self,
        folder: &OutputFolder,
        controls: &Controls,
        say: &dyn Fn(&str),
    ) -> Result<Outcome> {
        let (Self { designs, earlier }, began) = (self, Instant::now());
        let mut resumed = None;
        if let Some((journal, path)) = earlier {
            say(&format!("resuming after iteration {}", journal.iterations().len() - 1));
            resumed = resume(&designs, journal, path, controls)?;
            if resumed.is_none() {
                say("the saved design does not give its drag again, so the search starts afresh");
            }
        }
        let (journal, best) = match resumed {
            Some(resumed) => resumed,
            None => {
                let (problem, solution) =
                    (designs.first.clone(), designs.first.engine().solve(controls)?);
                if !solution.summary.converged {
                    return Ok(Outcome { problem, solution, optimisation: None, saved: Ok(()) });
                }
                let first = Flow { problem, solution };
                (begin(&designs, &first, began), first)
            }
        };
        if !best.solution.summary.converged {
            let Flow { problem, solution } = best;
            return Ok(Outcome { problem, solution, optimisation: None, saved: Ok(()) });
        }

        let times = journal.trials.iter().filter_map(|trial| Some(trial.figures?.seconds));
        let clock = (Instant::now(), times.fold(0.0, f64::max));
        let controls = &Controls { progress: None, ..controls.clone() };
        let mut search = Search { designs: &designs, controls, journal, best, other: None, clock };
        let mut has_failed = false;
        let mut listener = |search: &Search, trial: Option<Result<&Summary, &str>>| {
            let saved = save(search, folder);
            trial.inspect(|&trial| say(&line(&search.journal, trial)));
            if let Some(error) = saved.err().filter(|_| !std::mem::replace(&mut has_failed, true)) {
                say(&format!("the search goes on, but was not saved: {error}"));
            }
        };
        let first = (search.journal.trials.len() == 1).then_some(&search.best.solution.summary);
        listener(&search, first.map(Ok));
        search.run(&mut listener);

        let (saved, optimisation) = (save(&search, folder), Some(record(&search)));
        let Flow { problem, mut solution } = search.best;
        solution.summary.warnings.extend(spurious_gain(&problem, &search.journal.first_wall));
        Ok(Outcome { problem, solution, optimisation, saved })
    }
}

/// D'Alembert's paradox leaves such a flow no drag to lose.
fn spurious_gain(problem: &Problem, first: &Wall) -> Option<Warning> {
    let flow = &problem.settings.flow;
    let stream =
        FreeStream { mach: flow.mach, alpha: flow.alpha, gamma: flow.gamma, length: flow.length };
    let is_subsonic = flow.mach < 1.0 && !first.falls_below(stream.sonic_cp());
    (flow.reynolds.is_none() && is_subsonic).then(|| {
        Warning::coded(
            "spurious-gain",
            "the first flow is inviscid and has no shock, so its drag is only the mesh's error, and so is the gain".into(),
            "set flow.reynolds, or a higher flow.mach",
        )
    })
}

fn wall(flow: &Flow) -> Wall {
    let forces = &flow.problem.settings.forces;
    let mut faces = flow.solution.surface.clone();
    faces.retain(|face| {
        forces.boundaries.contains(&face.boundary) && !forces.outer_walls.contains(&face.boundary)
    });
    Wall::new(&flow.problem.mesh, &faces)
}

fn begin(designs: &Designs, first: &Flow, began: Instant) -> Journal {
    let trial = Trial {
        variables: vec![0.0; designs.plan.variables],
        figures: Some(figures(designs, first, began.elapsed().as_secs_f64())),
        gradient: None,
    };
    Journal {
        case: Journal::case_of(designs),
        end: None,
        trials: vec![trial],
        first_wall: wall(first),
    }
}

/// Solves the best design again, from the restart file if that is its own. `None` if it is not as saved.
fn resume(
    designs: &Designs,
    journal: Journal,
    folder: &Path,
    controls: &Controls,
) -> Result<Option<(Journal, Flow)>> {
    let (place, best) = journal.best();
    let Some(mut problem) = designs.problem(&journal.trials[place].variables, journal.first().cl)
    else {
        return Ok(None);
    };
    problem.settings.flow.alpha = best.alpha;
    let start = match restart::load(folder, &problem.mesh) {
        Ok(Start::Own(state)) => Some(state),
        _ => None,
    };
    let solution =
        problem.engine().solve(&Controls { start: start.as_ref(), ..controls.clone() })?;
    let tolerance = problem.settings.solver.tolerance.max(Solver::default().tolerance);
    let is_same =
        solution.summary.converged && (solution.summary.cd - best.cd).abs() < SAME_DRAG * tolerance;
    let resumed =
        (Journal { end: journal.verdict(&designs.plan), ..journal }, Flow { problem, solution });
    Ok((is_same || controls.is_interrupted()).then_some(resumed))
}

fn record(search: &Search) -> Optimisation {
    let Search { journal, best, designs, .. } = search;
    Optimisation {
        end: journal.end.unwrap_or(End::Interrupted),
        iterations: journal.iterations().into_iter().map(|(_, figures)| figures).collect(),
        trials: journal.trials.len() - 1,
        failures: journal.trials.iter().filter(|trial| trial.figures.is_none()).count(),
        holds_lift: designs.plan.holds_lift,
        walls: [journal.first_wall.clone(), wall(best)],
    }
}

/// All that a kill would otherwise lose.
fn save(search: &Search, folder: &OutputFolder) -> Result<()> {
    let Flow { problem, solution } = &search.best;
    let (batch, section) = (folder.batch(), search.designs.deformation.section_in(&problem.mesh));
    optimisation::stage(&batch, &record(search), &problem.mesh, &section)?;
    report::stage_restart(&batch, &Fingerprint::of(&problem.mesh), &solution.state)?;
    batch.write(Owner::Optimise, journal::FILE_NAME, |out| {
        Ok(serde_json::to_writer(out, &search.journal)?)
    })?;
    batch.commit(&[])
}

fn line(journal: &Journal, trial: Result<&Summary, &str>) -> String {
    let iterations = journal.iterations();
    let name = match journal.best().0 + 1 == journal.trials.len() {
        true => format!("iteration {:>3}", iterations.len() - 1),
        false => "  turned down".to_owned(),
    };
    match trial {
        Ok(Summary { cl, cd, cm, alpha, newton_steps, .. }) => format!(
            "{name}  Cd {cd:.6}  Cl {cl:.4}  Cm {cm:7.4}  α {alpha:6.3}°  {newton_steps:>2} Newton steps"
        ),
        Err(fault) => format!("{name}  {fault}"),
    }
}
