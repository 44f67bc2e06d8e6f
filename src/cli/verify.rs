//! `fcfv verify`.

use super::session::Options;
use super::{Status, console};
use crate::Result;
use crate::case::Registry;
use crate::report::verify as report;
use crate::verify::{Request, tightened};

const EXAMPLES: &str = "\
Examples:
  fcfv verify wing.toml
  fcfv verify wing.toml --set scheme.flux=roe --matrix";

/// Check a case's derivatives, its flux and Newton's order of convergence
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    options: Options,

    /// Also write the condensed matrix as Matrix Market, with a picture of its sparsity
    #[arg(long)]
    matrix: bool,
}

impl Arguments {
    pub fn execute(&self, registry: &Registry) -> Result<Status> {
        self.options.execute(registry, |session, case| {
            let problem = session.prepare(&case)?;
            let folder = session.open_folder()?;
            let found = session.watch("solve and checks", &problem, |controls, announce| {
                let request =
                    Request { controls, mesh: Some(&problem.mesh), matrix: self.matrix, announce };
                (problem.builder)(&problem.mesh, tightened(&problem.settings)).verify(&request)
            })?;
            // Each is tried whatever becomes of the other, so that the answer is never lost.
            let saved = session.write(|| report::write(&folder, &problem.description, &found));
            let (status, verdict) = match found.passed() {
                _ if found.interrupted => (Status::Interrupted, "INTERRUPTED"),
                true => (Status::Done, "passed"),
                false => (Status::Failed, "FAILED"),
            };
            let mut lines = vec![console::table(&report::table(&found)), String::new()];
            lines.extend(found.notes().into_iter().chain(found.failures()));
            lines.push(format!("verification {verdict}"));
            console::print(lines.join("\n"))?;
            found.warnings().iter().for_each(console::note);
            saved?;
            let page = folder.path().join(report::PAGE);
            console::print(format!("report: {}", page.display()))?;
            Ok(status)
        })
    }
}
