//! What a run's folder and page gain from `fcfv adapt`.

use std::path::Path;

use super::cycles::{Adaptation, Cycle};
use super::figures::{self, Scene};
use super::files::tables;
use super::folder::Batch;
use super::page::{Page, words};
use super::plot::{Axis, Chart, Plot, Series, Style};
use super::{Owner, Warnings};
use crate::post::GAP;
use crate::{Mesh, Result};

/// The page shows the first mesh, the last, and some between them.
const MESHES_SHOWN: usize = 4;

fn mesh_file(cycle: usize) -> String {
    format!("mesh-{:02}.su2", cycle + 1)
}

impl Adaptation {
    /// Adds the table and the last `mesh` to `batch`, and keeps the earlier meshes.
    pub(super) fn stage(&self, batch: &mut Batch, mesh: &Mesh) -> Result<()> {
        batch.write(Owner::Adapt, "mesh.su2", |out| mesh.write_su2(out))?;
        let Some(last) = self.cycles.len().checked_sub(1) else { return Ok(()) };
        (0..last).for_each(|cycle| batch.keep(Owner::Adapt, &mesh_file(cycle)));
        batch.write(Owner::Adapt, &mesh_file(last), |out| mesh.write_su2(out))?;
        batch.write(Owner::Adapt, "adapt.csv", |out| tables::write_history(out, &self.cycles))
    }

    /// The `scene` is that of the last mesh, and the others are in `folder`.
    pub(super) fn show(
        &self,
        page: &mut Page,
        folder: &Path,
        scene: &Scene,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Some(last) = self.cycles.last() else { return Ok(()) };
        let (name, tolerance) = (self.name(), words::number(self.tolerance));
        page.heading("The adaptation");
        if self.is_met() {
            page.success(&format!("The estimated error of {name} is within the tolerance of {tolerance} on {} cells, and the mesh before agrees.", words::number(last.cells as f64)));
        }
        page.plots(self.chart()?);
        let row = |cycle: &Cycle| {
            let forces = [("cl", cycle.cl), ("cd", cycle.cd), ("cm", cycle.cm)];
            let mut row = vec![words::number(cycle.cells as f64)];
            row.extend(forces.map(|(key, value)| words::coefficient(key, value)));
            row.extend([words::power(cycle.error_estimate, 1), format!("{:.1}", cycle.seconds)]);
            row
        };
        let header =
            ["Cells", "Cl", "Cd", "Cm", &format!("Estimated error of {name}"), "Seconds so far"];
        page.table(&header, &Vec::from_iter(self.cycles.iter().map(row)));

        let (last, mut pictures) = (self.cycles.len() - 1, Vec::new());
        let mut shown =
            Vec::from_iter((0..MESHES_SHOWN).map(|k| (k * last).div_ceil(MESHES_SHOWN - 1)));
        shown.dedup();
        for cycle in shown {
            let stem = format!("mesh-{:02}", cycle + 1);
            let title = format!(
                "Mesh {}: {} cells",
                cycle + 1,
                words::number(self.cycles[cycle].cells as f64)
            );
            match (cycle < last).then(|| Mesh::read(folder.join(mesh_file(cycle)))).transpose() {
                Ok(mesh) => pictures.push(figures::mesh_picture(
                    scene,
                    mesh.as_ref().unwrap_or(scene.flow.field.mesh),
                    &stem,
                    &title,
                )?),
                Err(error) => warnings.push(format!("an earlier mesh is not drawn\n{error}")),
            }
        }
        page.heading("The meshes");
        page.plots(pictures);
        Ok(())
    }

    fn chart(&self) -> Result<Option<Plot>> {
        let name = self.name();
        let points = |y: &dyn Fn(&Cycle) -> f64| {
            Vec::from_iter(self.cycles.iter().map(|cycle| [cycle.cells as f64, y(cycle)]))
        };
        let bar = |cycle: &Cycle| {
            let end =
                |sign: f64| [cycle.cells as f64, self.value(cycle) + sign * cycle.error_estimate];
            [end(-1.0), end(1.0), GAP]
        };
        let mut values = Chart::new(Axis::log("cells"), Axis::coefficient(&name));
        values.series = vec![
            Series::new("computed", Style::LineAndMarkers(0), points(&|cycle| self.value(cycle))),
            Series::new(
                "± estimated error",
                Style::Solid,
                self.cycles.iter().flat_map(bar).collect(),
            ),
            Series::new(
                "computed + estimated error",
                Style::Markers(0),
                points(&|cycle| self.value(cycle) + cycle.error_estimate),
            ),
        ];
        let mut errors =
            Chart::new(Axis::log("cells"), Axis::log(&format!("|estimated error of {name}|")));
        errors.series = vec![Series::new(
            "estimated error",
            Style::LineAndMarkers(1),
            points(&|cycle| cycle.error_estimate.abs()),
        )];
        errors.levels.push(("tolerance".into(), self.tolerance));
        Plot::charts(
            "adapt",
            &format!("{name} and its estimated error against the cells"),
            vec![values, errors],
        )
    }
}
