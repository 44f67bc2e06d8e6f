//! The curves of one run, which are all that an overlay keeps of it.

use std::path::Path;

use super::scene::Profile;
use super::{FAILED, Scene};
use crate::Result;
use crate::post::solution::{Step, TimeStep};
use crate::post::{Section, Station, Surface};
use crate::report::saved::{RunRecord, SavedField, SavedRun, read_record};
use crate::report::{Owner, PlotSettings};

/// The stations of a 3D surface for which the case names none.
const DEFAULT_SECTIONS: [f64; 3] = [0.25, 0.5, 0.75];

pub(crate) struct Curves {
    pub label: String,
    pub(in crate::report) record: RunRecord,
    pub(super) history: Vec<Step>,
    pub(super) time_steps: Vec<TimeStep>,
    /// The walls of a 2D flow, or the sections of a 3D surface: `None` for one that misses it.
    pub(super) walls: Vec<(Option<Station>, Option<Section>)>,
    pub(super) cuts: Vec<Profile>,
}

impl Curves {
    pub(in crate::report) fn new(
        label: String,
        run: &SavedRun,
        plots: &PlotSettings,
        scene: Option<&Scene>,
    ) -> Self {
        let cuts = scene.iter().flat_map(|scene| plots.cuts.iter().map(|cut| scene.profile(cut)));
        Self {
            label,
            record: run.record.clone(),
            history: run.history.clone(),
            time_steps: run.time_steps.clone(),
            walls: walls(&run.surface, 3 - run.record.description.lift_axis, plots),
            cuts: cuts.collect(),
        }
    }

    /// From an output folder. The field is read only if there are cuts to take.
    pub(crate) fn load(label: String, folder: &Path, plots: &PlotSettings) -> Result<Self> {
        let run = SavedRun::read(folder, read_record(folder, Owner::Run)?)?;
        if plots.cuts.is_empty() {
            return Ok(Self::new(label, &run, plots, None));
        }
        let saved = SavedField::read(folder, run.record.gamma)?;
        let flow = saved.flow(&run.record);
        let scene = Scene::new(&flow, &run.surface, run.record.description.lift_axis, plots);
        Ok(Self::new(label, &run, plots, Some(&scene)))
    }

    pub(super) fn legend(&self) -> String {
        if self.record.summary.converged() {
            self.label.clone()
        } else {
            format!("{} ({FAILED})", self.label)
        }
    }
}

fn walls(
    surface: &Surface,
    axis: usize,
    plots: &PlotSettings,
) -> Vec<(Option<Station>, Option<Section>)> {
    let Some([root, tip]) = surface.root_and_tip(axis) else {
        return Vec::new();
    };
    if !surface.is_3d() {
        return vec![(None, surface.curves())];
    }
    let span = plots.span.unwrap_or((tip - root).abs());
    let fractions = if plots.sections.is_empty() { &DEFAULT_SECTIONS[..] } else { &plots.sections };
    let section = |&fraction: &f64| {
        let position = root + fraction * span.copysign(tip - root);
        (Some(Station { axis, fraction, position, span }), surface.section(axis, position))
    };
    fractions.iter().map(section).collect()
}
