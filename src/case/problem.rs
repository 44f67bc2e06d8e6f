//! A checked case with its mesh, and solving it into an output folder.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::assemble::settings::Settings;
use crate::engine::{Builder, Engine};
use crate::mesh::generate::Generator;
use crate::post::solution::{Checkpoint, Clock, Controls, FlowState};
use crate::post::transfer::interpolate;
use crate::report::restart::Fingerprint;
use crate::report::{self, Description, OutputFolder, Series};
use crate::{Mesh, Result, Solution, Warning};

/// A [`Case`](crate::Case) that has been checked, with its mesh.
#[derive(Clone)]
pub struct Problem {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) settings: Settings,
    pub(crate) description: Description,
    /// What made the mesh, if it is a built-in one.
    pub(crate) generator: Option<Generator>,
    pub(crate) builder: Builder,
    pub(super) checkpoint_interval: Duration,
    /// In bytes.
    pub(super) memory_limit: Option<u64>,
    pub(super) warnings: Vec<Warning>,
}

impl Problem {
    /// What looks like a slip in the case. Warnings about a result are in its
    /// [`Summary`](crate::Summary). The library never prints.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Solves from a cold start, on rayon's current thread pool, and writes nothing.
    ///
    /// # Errors
    /// If the solve cannot start. One that does not converge is no error: its
    /// [`Summary`](crate::Summary) says so.
    pub fn solve(&self) -> Result<Solution> {
        self.engine().solve(&Controls::default())
    }

    pub(crate) fn engine(&self) -> Box<dyn Engine> {
        (self.builder)(&self.mesh, self.settings.clone())
    }

    /// A `state` on another mesh, as a start on this one.
    pub(crate) fn interpolated(&self, state: &FlowState, mesh: &Mesh) -> FlowState {
        interpolate(state, [mesh, &self.mesh], &self.settings.no_slip_faces(&self.mesh))
    }

    /// Solves, and fills `folder` as `fcfv run` does: tables, fields, restart file, plots and
    /// `report.html`. Also returns the warnings that arose in writing them.
    ///
    /// # Errors
    /// Those of [`solve`](Self::solve), or that the folder cannot be written, which is tried
    /// before the solve.
    pub fn solve_into(&self, folder: impl AsRef<Path>) -> Result<(Solution, Vec<Warning>)> {
        self.solve_writing(&OutputFolder::open(folder.as_ref())?, Controls::default())
    }

    pub(crate) fn solve_writing(
        &self,
        folder: &OutputFolder,
        controls: Controls<'_>,
    ) -> Result<(Solution, Vec<Warning>)> {
        let (solution, unsaved) = self.solve_saving(folder, controls)?;
        let warnings = report::write_run(folder, &self.description, &self.mesh, &solution)?;
        Ok((solution, warnings.into_iter().map(Warning::plain).chain(unsaved).collect()))
    }

    /// Solves with a restart file in `folder` at intervals. Failing to write one is a warning.
    pub(crate) fn solve_saving(
        &self,
        folder: &OutputFolder,
        controls: Controls<'_>,
    ) -> Result<(Solution, Option<Warning>)> {
        if !self.settings.ranks.is_first() {
            // The others take part in gathering each state that is saved.
            let ignore: Checkpoint = Arc::new(|_| {});
            let checkpoint = Some((self.checkpoint_interval, ignore.clone()));
            return Ok((
                self.engine().solve(&Controls { checkpoint, frame: Some(ignore), ..controls })?,
                None,
            ));
        }
        // A flow that goes on in its own folder keeps the states that it has saved.
        let clock = controls.start.and_then(|start| start.clock.as_ref());
        let is_own = |clock: &&Clock| report::has_reached(folder.path(), &self.mesh, clock);
        let series = clock
            .filter(is_own)
            .map(|clock| Series::read(folder.path(), clock.time))
            .unwrap_or_default();
        let failure = Arc::new(OnceLock::new());
        let (mesh, folder, first_failure) = (self.mesh.clone(), folder.clone(), failure.clone());
        let fingerprint = OnceLock::new();
        let (series, home, own, unsaved) =
            (Mutex::new(series), folder.clone(), mesh.clone(), failure.clone());
        let frame = move |state: &FlowState| {
            let added =
                series.lock().unwrap_or_else(PoisonError::into_inner).add(&home, &own, state);
            _ = added.map_err(|error| unsaved.set(error));
        };
        let save = move |state: &FlowState| {
            if let Err(error) = report::save_checkpoint(
                &folder,
                fingerprint.get_or_init(|| Fingerprint::of(&mesh)),
                state,
            ) {
                _ = first_failure.set(error);
            }
        };
        let controls = Controls {
            checkpoint: Some((self.checkpoint_interval, Arc::new(save))),
            frame: Some(Arc::new(frame)),
            ..controls
        };
        let solution = self.engine().solve(&controls)?;
        let warning = failure.get().map(|error| {
            Warning::plain(format!("a state was not saved during the solve\n{error}"))
        });
        Ok((solution, warning))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("mesh", &self.mesh)
            .field("settings", &self.description.settings)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
