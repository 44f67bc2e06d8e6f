//! `fcfv mesh`.

use std::path::{Path, PathBuf};

use super::session::Overrides;
use super::{Status, console};
use crate::Case;
use crate::case::{MeshSource, has_extension};
use crate::{Error, Mesh, Result, report};

const EXAMPLES: &str = "\
Examples:
  fcfv mesh wing.msh
  fcfv mesh naca.toml --set mesh.cells=90000 --out naca.su2";

/// Describe a mesh file or a case's mesh, and convert it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// A mesh (SU2, Gmsh, CGNS or Plot3D), a Gmsh script (.geo) or a case file (.toml)
    #[arg(value_hint = clap::ValueHint::FilePath)]
    input: PathBuf,

    /// Write the mesh to this .su2 or .vtu file
    #[arg(short, long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    out: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,
}

type Writer = fn(&Mesh, &Path) -> Result<()>;

impl Arguments {
    pub fn execute(&self) -> Result<Status> {
        let writer = self.out.as_deref().map(|path| self.writer(path)).transpose()?;
        let source = if has_extension(&self.input, "toml") {
            self.overrides.apply(Case::read(&self.input)?).mesh_source()?
        } else if self.overrides.is_empty() {
            MeshSource::at(self.input.clone())
        } else {
            return Err(Error::new("--set changes a case file, and this is a mesh")
                .in_file(&self.input)
                .help("leave out --set"));
        };
        let mesh = source.load().map_err(|error| error.in_file(&self.input))?;
        console::print(mesh.describe().trim_end())?;
        if let Some((write, path)) = writer.zip(self.out.as_deref()) {
            write(&mesh, path)?;
            console::print(format!("wrote {}", path.display()))?;
        }
        Ok(Status::Done)
    }

    fn writer(&self, path: &Path) -> Result<Writer> {
        let refuse = |message, help| Err(Error::new(message).in_file(path).help(help));
        if path
            .canonicalize()
            .is_ok_and(|path| self.input.canonicalize().is_ok_and(|input| input == path))
        {
            refuse("this would overwrite the input", "give --out another name")
        } else if has_extension(path, "su2") {
            Ok(write_su2)
        } else if has_extension(path, "vtu") {
            Ok(|mesh, path| report::write_mesh_vtu(path, mesh))
        } else {
            refuse("a mesh cannot be written in this format", "end the name in .su2 or .vtu")
        }
    }
}

fn write_su2(mesh: &Mesh, path: &Path) -> Result<()> {
    report::write_atomically(path, |file| mesh.write_su2(file))?;
    let names = mesh.boundary_names().iter().zip(mesh.su2_names());
    names.filter(|(old, new)| *old != new).try_for_each(|(old, new)| {
        console::print(format!("note: SU2 cannot take the name {old:?}, so it is written as {new}"))
    })
}
