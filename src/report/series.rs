//! The states of a flow in time: a VTU file each, listed in `solution.pvd` for ParaView.

use std::io::Write;
use std::path::Path;

use super::files::vtu;
use super::folder::{Batch, is_plain};
use super::{OutputFolder, Owner};
use crate::Result;
use crate::mesh::Mesh;
use crate::post::Field;
use crate::post::solution::FlowState;

const LIST: &str = "solution.pvd";

/// Each state's time and file.
#[derive(Clone, Default)]
pub(crate) struct Series(pub(super) Vec<(f64, String)>);

impl Series {
    /// The states in a folder up to the time `until`.
    pub fn read(folder: &Path, until: f64) -> Self {
        let entry = |line: &str| {
            let value = |key: &str| Some(line.split_once(key)?.1.split_once('"')?.0);
            let (time, name) = (value("timestep=\"")?.parse().ok()?, value("file=\"")?);
            (time <= until && is_plain(name) && folder.join(name).is_file())
                .then(|| (time, name.to_owned()))
        };
        Self(
            std::fs::read_to_string(folder.join(LIST))
                .unwrap_or_default()
                .lines()
                .filter_map(entry)
                .collect(),
        )
    }

    /// Writes one more state at once, so that it can be looked at while the run goes on.
    pub fn add(&mut self, folder: &OutputFolder, mesh: &Mesh, state: &FlowState) -> Result<()> {
        let time = state.clock.as_ref().map_or(0.0, |clock| clock.time);
        if self.0.last().is_some_and(|last| last.0 == time) {
            return Ok(());
        }
        let (name, batch) = (format!("solution-{:04}.vtu", self.0.len()), folder.batch());
        let scalars = state
            .scalars
            .iter()
            .map(|(name, values)| (name.as_str(), &values[..mesh.cell_count()]));
        let field = Field { mesh, gamma: state.gamma, cells: &state.cells };
        batch.write(Owner::Run, &name, |out| {
            vtu::write_field(out, &field, &Vec::from_iter(scalars))
        })?;
        let mut longer = self.clone();
        longer.0.push((time, name));
        batch.write(Owner::Run, LIST, |out| {
            writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
            for (time, name) in &longer.0 {
                writeln!(out, "<DataSet timestep=\"{time}\" file=\"{name}\"/>")?;
            }
            writeln!(out, "</Collection>\n</VTKFile>")
        })?;
        batch.commit(&[]).map(|()| *self = longer)
    }

    /// Counts its files among those of a run.
    pub(super) fn keep(&self, batch: &mut Batch) {
        for (_, name) in &self.0 {
            batch.keep(Owner::Run, name);
        }
        if !self.0.is_empty() {
            batch.keep(Owner::Run, LIST);
        }
    }
}
