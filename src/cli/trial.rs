//! `fcfv trial`.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::session::Flags;
use super::{Status, console};
use crate::case::Registry;
use crate::machine::parallel;
use crate::report::trial::{self as report, Scorecard};
use crate::trial::{Bench, TESTS};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  fcfv trial roe hllc all-speed
  fcfv trial mine hllc --case fluxes.toml
  fcfv trial roe --set scheme.entropy_fix=0";

/// Put fluxes through the standard tests, and write a scorecard
///
/// The exit status is 0 whatever the scores.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The fluxes, by the names that scheme.flux takes
    #[arg(required = true, value_name = "FLUX", value_delimiter = ',')]
    fluxes: Vec<String>,

    /// A file whose `[fluxes]` and `[scheme]` to use
    #[arg(long, value_hint = clap::ValueHint::FilePath)]
    case: Option<PathBuf>,

    #[command(flatten)]
    flags: Flags,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.flags.execute(self.case.as_deref(), registry, |session, case| {
            let mut names = self.fluxes.clone();
            names.retain({
                let mut seen = std::collections::HashSet::new();
                move |name| seen.insert(name.clone())
            });
            let bench = |name: &String| Bench {
                case: case.clone().set_by("", "scheme.flux", name),
                interrupt: session.interrupt(),
            };
            let benches = Vec::from_iter(names.iter().map(bench));
            let check = |bench: &Bench| {
                session.prepare(&bench.case("mesh.generate = 'square' \n flow.mach = 0.5", 2)?)
            };
            Error::gather(benches.iter().map(check).filter_map(Result::err))
                .map_err(Error::without_repeats)?;
            let folder = session.open_folder()?;

            // The cases are too small to share out, so each thread takes whole ones.
            let jobs = Mutex::new(
                (0..names.len())
                    .flat_map(|flux| (0..TESTS.len()).rev().map(move |test| (flux, test))),
            );
            let next = || {
                jobs.lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .next()
                    .filter(|_| !session.is_interrupted())
            };
            let mut scores = parallel::each_alone(|| {
                let (flux, test) = next()?;
                session.say(&format!("{}: {}", names[flux], TESTS[test].0.what));
                Some(((flux, test), TESTS[test].1(&benches[flux])))
            })
            .map_err(|cause| Error::new(format!("cannot start the threads: {cause}")))?;
            if session.is_interrupted() {
                return Ok(Status::Interrupted);
            }
            scores.sort_by_key(|(job, _)| *job);
            let scores = scores.into_iter().map(|(_, score)| score).collect::<Result<_>>()?;
            let card =
                Scorecard { fluxes: names, tests: TESTS.map(|test| test.0).to_vec(), scores };
            let saved = session.write(|| report::write(&folder, &card));
            console::print(
                [console::table(&card.table())]
                    .into_iter()
                    .chain(card.faults())
                    .collect::<Vec<_>>()
                    .join("\n"),
            )?;
            saved?;
            console::print(format!("report: {}", folder.path().join(report::PAGE).display()))?;
            Ok(Status::Done)
        })
    }
}
