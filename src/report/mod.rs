//! Everything that is written to an output folder: tables, VTU files, plots and the page.
//!
//! It uses `post` for what to show, and knows nothing of how a flow was solved.
//!
//! - `folder` replaces files atomically and remembers which are fcfv's.
//! - `files` holds the formats, `plot` draws, `figures` decides what is drawn, and `page` words it.
//! - `run`, `sweep`, `study`, `verify`, `trial` and `redraw` are the entry points, one for each command.

mod adaptation;
pub(crate) mod cycles;
mod figures;
mod files;
mod folder;
pub(crate) mod optimisation;
mod options;
pub(crate) mod page;
pub(crate) mod plot;
mod record;
mod redraw;
mod reference;
pub(crate) mod restart;
mod run;
mod saved;
mod series;
mod study;
mod sweep;
pub(crate) mod trial;
pub(crate) mod verify;

#[cfg(feature = "python")]
pub(crate) use files::tables::SurfaceTable;
pub(crate) use files::vtu::write_mesh_vtu;
pub(crate) use folder::{OutputFolder, Owner, write_atomically};
pub(crate) use options::{Cut, Description, FieldPicture, Line, PlotSettings, Reference, Window};
pub(crate) use redraw::{Redraw, redraw, saved_plots};
pub(crate) use reference::check_references;
pub(crate) use run::{
    has_reached, save_checkpoint, stage_restart, write_adapted, write_optimised, write_run,
};
pub(crate) use series::Series;
pub(crate) use study::{Study, StudyLevel, write_study};
pub(crate) use sweep::{Sweep, SweepPoint, write_sweep};

pub(crate) use crate::post::Quantity;

/// What the user should hear of although the files were written, such as a missing reference.
pub(crate) type Warnings = Vec<String>;

#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
mod tests;
