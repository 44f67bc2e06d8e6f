//! `fcfv report`.

use std::path::PathBuf;

use super::session::{Formats, Overrides, report_line};
use super::{Status, console};
use crate::Case;
use crate::report::{self, Redraw, Reference};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  fcfv report results/wing --reference tunnel.csv --credit \"AGARD AR-138\"
  fcfv report results/wing --set plots.streamlines=true --format pdf
  fcfv report results/roe results/hllem --out results/both";

/// Draw the report again from saved results; several are overlaid
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Output folders of run, sweep or study
    #[arg(required = true, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folders: Vec<PathBuf>,

    /// Where to write [default: the folder itself, or results/comparison for several]
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,

    /// The report's title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// A folder's name in legends (repeatable, in the folders' order)
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,

    /// Overlay data from a CSV or Tecplot point file (repeatable)
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    reference: Vec<PathBuf>,

    /// Whose data a reference is (repeatable, in the references' order)
    #[arg(long, value_name = "TEXT")]
    credit: Vec<String>,

    /// Take the plots section of this case file in place of the saved one
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    case: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,

    #[command(flatten)]
    formats: Formats,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let misuses = [
            (
                self.label.len() > self.folders.len(),
                "there are more labels than folders",
                "give one --label for each folder",
            ),
            (
                self.credit.len() > self.reference.len(),
                "there are more credits than references",
                "give one --credit for each --reference",
            ),
        ];
        Error::gather(
            misuses
                .into_iter()
                .filter(|misuse| misuse.0)
                .map(|(_, message, help)| Error::new(message).help(help)),
        )?;
        let plots = match &self.case {
            Some(path) => Some(self.overrides.apply(Case::read(path)?).plots()?),
            None if self.overrides.is_empty() => None,
            None => Some(self.overrides.change_plots(report::saved_plots(&self.folders[0])?)?),
        };
        let mut credits = self.credit.into_iter();
        let reference = |file| Reference { file, credit: credits.next(), ..Reference::default() };
        let request = Redraw {
            out: self.out.unwrap_or_else(|| match &self.folders[..] {
                [only] => only.clone(),
                _ => PathBuf::from("results").join("comparison"),
            }),
            folders: self.folders,
            title: self.title,
            labels: self.label,
            plots,
            pdf: self.formats.has_pdf(),
            references: self.reference.into_iter().map(reference).collect(),
        };
        report::redraw(&request)?.into_iter().for_each(console::note);
        console::print(report_line(&request.out))?;
        Ok(Status::Done)
    }
}
