//! `fcfv init`: a case for a mesh (`template`), or for an SU2 configuration (`su2`).

mod guess;
mod shape;
mod su2;
mod template;
mod write;

use std::path::PathBuf;

use super::{Status, console, examples};
use crate::Result;
use crate::case::{MeshSource, has_extension};

const EXAMPLES: &str = "\
Examples:
  fcfv init wing.su2 > wing.toml
  fcfv init wing.cfg > wing.toml
  fcfv init --example naca0012-transonic > naca.toml
  fcfv init --flux hllc >> naca.toml";

/// Print a case file for a mesh or an SU2 configuration, or one of the shipped cases or fluxes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    /// A mesh, or an SU2 configuration (.cfg)
    #[arg(value_hint = clap::ValueHint::FilePath, conflicts_with = "example")]
    file: Option<PathBuf>,

    /// Print this shipped case; without a name, list them
    #[arg(long, value_name = "NAME", num_args = 0..=1)]
    example: Option<Option<String>>,

    /// Print this shipped flux as formulas, to add to a case and edit
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "example"])]
    flux: Option<String>,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        if let Some(name) = &self.flux {
            // The blank line parts it from a case that it is appended to.
            return console::print(format!("\n{}", examples::find_flux(name)?.trim_end()))
                .map(|()| Status::Done);
        }
        let (text, warnings) = match (self.file, self.example.flatten()) {
            (Some(path), _) if has_extension(&path, "cfg") => su2::convert(&path)?,
            (Some(path), _) => template::case(&path, &MeshSource::at(path.clone()).load()?)?,
            (None, Some(name)) => (examples::find(&name)?.to_owned(), Vec::new()),
            (None, None) => (examples::list(), Vec::new()),
        };
        console::print(text.trim_end())?;
        warnings.iter().for_each(console::note);
        Ok(Status::Done)
    }
}
