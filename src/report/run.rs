//! The files of one solve.

use std::io::Write;
use std::path::Path;

use super::cycles::Adaptation;
use super::figures::{self, Curves, Scene};
use super::files::{SOLUTION, tables, vtu};
use super::folder::Batch;
use super::optimisation::Optimisation;
use super::page::Page;
use super::plot::OWN_LABEL;
use super::saved::{self, Figures, RunRecord, SavedRun};
use super::{Description, OutputFolder, Owner, Series, Warnings, reference};
use crate::Result;
use crate::mesh::Mesh;
use crate::post::solution::{Clock, FlowState, Solution};
use crate::post::{Field, Flow, Surface};
use crate::report::restart::{self, Fingerprint, Start};
use crate::support::tuning::TUNING;

/// Writes a solve's results, restart file, plots and page in place of an earlier run's.
pub(crate) fn write_run(
    folder: &OutputFolder,
    description: &Description,
    mesh: &Mesh,
    solution: &Solution,
) -> Result<Warnings> {
    write(folder, description, mesh, solution, (None, None))
}

/// Likewise, with the `optimisation` that led to its shape.
pub(crate) fn write_optimised(
    folder: &OutputFolder,
    description: &Description,
    mesh: &Mesh,
    solution: &Solution,
    optimisation: Option<Optimisation>,
) -> Result<Warnings> {
    write(folder, description, mesh, solution, (optimisation, None))
}

/// Likewise, with the `adaptation` that led to its mesh.
pub(crate) fn write_adapted(
    folder: &OutputFolder,
    description: &Description,
    mesh: &Mesh,
    solution: &Solution,
    adaptation: &Adaptation,
) -> Result<Warnings> {
    write(folder, description, mesh, solution, (None, Some(adaptation.clone())))
}

fn write(
    folder: &OutputFolder,
    description: &Description,
    mesh: &Mesh,
    solution: &Solution,
    (optimisation, adaptation): (Option<Optimisation>, Option<Adaptation>),
) -> Result<Warnings> {
    let state = &solution.state;
    let field = Field { mesh, gamma: state.gamma, cells: &state.cells };
    let mut surface = Surface::new(mesh, &solution.surface);
    surface
        .pushes
        .iter_mut()
        .zip(&solution.gradients)
        .for_each(|(own, it)| own.clone_from(&it.by_walls));
    let run = SavedRun {
        record: RunRecord {
            description: description.clone(),
            gamma: state.gamma,
            wall_faces: solution.surface.len(),
            tuning: serde_json::json!(TUNING),
            summary: Figures::of(&solution.summary),
            optimisation: optimisation.map(Box::new),
            adaptation: adaptation.map(Box::new),
        },
        history: solution.history.clone(),
        time_steps: solution.time_steps().to_vec(),
        surface,
    };
    let flow =
        Flow { field, more: solution.more_fields().collect(), stream: run.record.free_stream() };
    let (mut batch, series) = (folder.batch(), series(folder.path(), &run));
    series.keep(&mut batch);
    let mut replaced = vec![Owner::Run, Owner::Report];
    if let Some(adaptation) = &run.record.adaptation {
        adaptation.stage(&mut batch, mesh)?;
        replaced.push(Owner::Adapt);
    }
    let results = || {
        batch.write(Owner::Run, SOLUTION, |out| {
            vtu::write_field(out, &field, &Vec::from_iter(solution.more_fields()))
        })?;
        if !solution.surface.is_empty() {
            batch.write(Owner::Run, saved::SURFACE, |out| vtu::write_surface(out, &run.surface))?;
        }
        batch.write(Owner::Run, saved::HISTORY, |out| tables::write_history(out, &run.history))?;
        if run.record.is_in_time() {
            batch.write(Owner::Run, saved::TIME, |out| {
                tables::write_history(out, &run.time_steps)
            })?;
        }
        batch.write(Owner::Run, "surface.csv", |out| {
            tables::SurfaceTable::new(mesh, &solution.surface).write(out)
        })?;
        if !solution.gradients.is_empty() {
            batch.write(Owner::Run, "gradient.csv", |out| {
                tables::write_gradients(out, mesh, &solution.gradients)
            })?;
        }
        batch.write(Owner::Run, "summary.json", |out| saved::write_json(out, &solution.summary))?;
        saved::write_record(&batch, Owner::Run, &run.record)
    };
    // The restart file mostly waits for the disk, so it does not take one of rayon's threads.
    let (restart, (warnings, results)) = std::thread::scope(|scope| {
        let restart = scope.spawn(|| stage_restart(&batch, &Fingerprint::of(mesh), state));
        let rest = rayon::join(|| draw(&batch, folder.path(), &run, &flow), results);
        (restart.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), rest)
    });
    let warnings = restart.and(results).and(warnings)?;
    batch.commit(&replaced)?;
    Ok(warnings)
}

/// Replaces the restart file alone, during a solve.
pub(crate) fn save_checkpoint(
    folder: &OutputFolder,
    mesh: &Fingerprint,
    state: &FlowState,
) -> Result<()> {
    let batch = folder.batch();
    stage_restart(&batch, mesh, state)?;
    batch.commit(&[])
}

/// Whether the run in `folder` is the one that has this `clock`.
pub(crate) fn has_reached(folder: &Path, mesh: &Mesh, clock: &Clock) -> bool {
    matches!(restart::load(folder, mesh), Ok(Start::Own(own)) if own.clock.as_ref() == Some(clock))
}

pub(crate) fn stage_restart(batch: &Batch, mesh: &Fingerprint, state: &FlowState) -> Result<()> {
    batch.write(Owner::Run, restart::FILE_NAME, |out| {
        restart::write(out, mesh, state)?;
        out.flush()?;
        out.get_ref().sync_data()
    })
}

/// A steady run has none, whatever an earlier one left in its folder.
fn series(folder: &Path, run: &SavedRun) -> Series {
    Series::read(folder, run.record.summary.number("time"))
}

/// Adds the plots and the page of the run in `folder` to `batch`.
pub(super) fn draw(batch: &Batch, folder: &Path, run: &SavedRun, flow: &Flow) -> Result<Warnings> {
    let RunRecord { description, summary, .. } = &run.record;
    let plots = &description.plots;
    let mut warnings = Warnings::new();
    let references = reference::load(&plots.references, &mut warnings);
    let scene = Scene::new(flow, &run.surface, description.lift_axis, plots);
    let (runs, mut undrawn) =
        ([Curves::new(OWN_LABEL.into(), run, plots, Some(&scene))], Warnings::new());
    let (pictures, (charts, convergence)) = rayon::join(
        || figures::pictures(&scene, summary.converged(), &mut undrawn),
        || (figures::charts(&runs, plots, &references, &mut warnings), figures::convergence(&runs)),
    );
    let (pictures, charts) = (pictures?, charts?);
    warnings.extend(reference::left_out(&references));
    warnings.extend(undrawn);
    if pictures.iter().all(|picture| picture.name() != "mach") {
        warnings.push("the field is not drawn: the window or the slice misses the mesh".into());
    }

    let states = series(folder, run).0.into_iter().map(|(time, name)| (time, folder.join(name)));
    let film = figures::animation(&scene, &run.record, &Vec::from_iter(states));
    let film = film.unwrap_or_else(|error| {
        warnings.push(format!("there is no animation\n{error}"));
        None
    });

    let mut page = Page::new(&description.title);
    if let Some(optimisation) = &run.record.optimisation {
        optimisation.show(&mut page, run.record.free_stream())?;
        page.heading("The new aerofoil");
    }
    page.answer(description, summary, &warnings, run.surface.spans(flow.field.mesh));
    if let Some(adaptation) = &run.record.adaptation {
        adaptation.show(&mut page, folder, &scene, &mut warnings)?;
    }
    if run.record.is_in_time() {
        page.heading("In time");
        page.plots(film.into_iter().chain(figures::histories(&runs)?));
    }
    let pushes = figures::pushes(&scene)?;
    if !pushes.is_empty() {
        page.heading("Where to push the surface");
        page.plots(pushes);
    }
    page.heading(if run.record.is_in_time() { "The flow at the end" } else { "The flow" });
    page.plots(charts.into_iter().chain(pictures));
    page.heading("The solve");
    page.plots(convergence?);
    page.details(summary);
    page.settings(&description.settings);
    page.write(batch, Owner::Report, saved::PAGE)?;
    Ok(warnings)
}
