//! `fcfv sweep`.

mod values;

use super::run::{OUTCOME, outcome, tell_faults};
use super::session::{Options, Session, report_line};
use super::{Status, console};
use crate::case::Registry;
use crate::report::restart::{self, Fingerprint, Start};
use crate::report::{self, Description, OutputFolder, Owner, Sweep, SweepPoint};
use crate::{Case, Error, Result, Summary};
use values::{Grid, Variation};

/// Checking ends after this many points at fault, since the rest would say the same.
const MAX_FAULTY_POINTS: usize = 8;

const EXAMPLES: &str = "\
Examples:
  fcfv sweep wing.toml --vary scheme.flux=lax-friedrichs,roe,hll,hllem --cold
  fcfv sweep wing.toml --vary flow.mach=0.5,0.7 --vary flow.alpha=-2:6:1";

/// Solve once for each value of some keys, and compare
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// A key and its values, as KEY=A,B,C or KEY=START:STOP:STEP (repeat it for every combination)
    #[arg(long, required = true, value_name = "KEY=VALUES", value_parser = Variation::parse)]
    vary: Vec<Variation>,

    /// Start every point cold rather than from its neighbour, to compare their convergence
    #[arg(long)]
    cold: bool,
}

/// A converged point, from which others on its mesh can start.
struct Seed {
    point: usize,
    mesh: Fingerprint,
    folder: OutputFolder,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        let grid = Grid::new(&self.vary)?;
        self.options.execute(registry, |session, case| {
            let description = check(session, &case, &grid)?;
            let description = Description { title: case.title(&grid.keys()), ..description };
            let varies_incidence =
                grid.keys().iter().any(|key| key.eq_ignore_ascii_case("flow.alpha"));
            if varies_incidence && description.setting("flow.target_cl").is_some() {
                return Err(Error::new(
                    "flow.alpha cannot be varied, as flow.target_cl decides it",
                )
                .help("vary flow.target_cl, or remove it with --set flow.target_cl="));
            }
            let folder = session.open_folder()?;
            let mut sweep = Sweep { description, keys: grid.keys(), points: Vec::new() };
            let (mut seeds, mut status) = (Vec::new(), Status::Done);
            for point in 0..grid.len() {
                let values = grid.values(point);
                if session.is_interrupted() {
                    status = Status::Interrupted;
                    sweep.points.push(SweepPoint {
                        values,
                        outcome: Err("not run".to_owned()),
                        folder: None,
                    });
                    continue;
                }
                let label = grid.label(point);
                session.say(&format!("point {} of {}: {label}", point + 1, grid.len()));
                let solved =
                    folder.subfolder(Owner::Sweep, point, &values.join("_")).and_then(|folder| {
                        Ok((self.solve(session, &case, &grid, point, &folder, &mut seeds)?, folder))
                    });
                let (outcome, folder) = match solved {
                    Ok((summary, folder)) => (Ok(summary), Some(folder)),
                    Err(error) => (Err(error.to_string()), None),
                };
                match &outcome {
                    Ok(summary) => tell_faults(&label, summary),
                    Err(why) => console::note(format!("{label}: {why}")),
                }
                status = status.max(outcome.as_ref().map_or(Status::Failed, Status::of));
                sweep.points.push(SweepPoint { values, outcome, folder });
            }
            let saved = session.write(|| report::write_sweep(&folder, &sweep));
            console::print(table(&sweep))?;
            saved?;
            console::print(report_line(folder.path()))?;
            Ok(status)
        })
    }

    /// Solves and saves one point: from the nearest seed, and cold if there is none or that fails.
    fn solve(
        &self,
        session: &mut Session<'_>,
        case: &Case,
        grid: &Grid<'_>,
        point: usize,
        folder: &OutputFolder,
        seeds: &mut Vec<Seed>,
    ) -> Result<Summary> {
        let problem = session.prepare(&grid.apply(case, point))?;
        let mesh = Fingerprint::of(&problem.mesh);
        let seed = seeds
            .iter()
            .rev()
            .filter(|seed| seed.mesh == mesh)
            .min_by_key(|seed| grid.distance(seed.point, point));
        // States wait on disk, so that a long sweep needs no more memory than one solve.
        let start = match seed.map(|seed| restart::load(seed.folder.path(), &problem.mesh)) {
            Some(Ok(Start::Own(state))) if problem.settings.time.is_none() => Some(state),
            _ => None,
        };
        let solution = session.solve_from_guess(&problem, start, folder)?;
        session.save(&problem, &solution, folder)?;
        if solution.summary.converged && !self.cold {
            seeds.push(Seed { point, mesh, folder: folder.clone() });
        }
        Ok(solution.summary)
    }
}

/// Checks every point before any is solved, and describes the first.
fn check(session: &mut Session<'_>, case: &Case, grid: &Grid<'_>) -> Result<Description> {
    let mut describe =
        |point| session.prepare(&grid.apply(case, point)).map(|problem| problem.description);
    let first = describe(0);
    let others = (1..grid.len()).filter_map(|point| describe(point).err());
    let faults = first.clone().err().into_iter().chain(others).take(MAX_FAULTY_POINTS);
    Error::gather(faults).map_err(Error::without_repeats)?;
    first
}

fn table(sweep: &Sweep) -> String {
    let mut header = sweep.keys.clone();
    header.extend([" Cl", " Cd", " Cm"].into_iter().chain(OUTCOME).map(String::from));
    let row = |point: &SweepPoint| {
        let figures = match &point.outcome {
            Ok(summary) => {
                [[summary.cl, summary.cd, summary.cm].map(console::coefficient), outcome(summary)]
                    .concat()
            }
            Err(why) => ["", "", "", "", "", why.lines().next().unwrap_or_default()]
                .map(String::from)
                .to_vec(),
        };
        [&point.values[..], &figures].concat()
    };
    console::table(&[header].into_iter().chain(sweep.points.iter().map(row)).collect::<Vec<_>>())
}
