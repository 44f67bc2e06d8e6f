//! `[study]`: the meshes of a convergence study.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::document::{Field, Section};

/// The number of meshes in a study.
pub(crate) const LEVELS: RangeInclusive<usize> = 2..=12;

/// What halves from one level to the next.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Refine {
    /// The cell size
    Mesh,
    /// The time step
    Time,
    /// Both together
    Both,
}

pub(crate) struct StudyPlan {
    pub refine: Refine,
    pub levels: Option<usize>,
    /// Empty to refine the case's own mesh.
    pub meshes: Vec<PathBuf>,
}

impl StudyPlan {
    pub(super) fn read(section: &Section<'_, '_>) -> Self {
        Self {
            refine: section
                .field("refine")
                .choice(&[("mesh", Refine::Mesh), ("time", Refine::Time), ("both", Refine::Both)])
                .unwrap_or(Refine::Mesh),
            levels: section.field("levels").count(LEVELS),
            // Only a study needs the files to exist.
            meshes: section.field("meshes").each(Field::path).unwrap_or_default(),
        }
    }
}
