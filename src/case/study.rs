//! `[study]`: the meshes of a convergence study.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::document::{Field, Section};

/// The number of meshes in a study.
pub(crate) const LEVELS: RangeInclusive<usize> = 2..=12;

pub(crate) struct StudyPlan {
    pub levels: Option<usize>,
    /// Empty to refine the case's own mesh.
    pub meshes: Vec<PathBuf>,
}

impl StudyPlan {
    pub(super) fn read(section: &Section<'_, '_>) -> Self {
        Self {
            levels: section.field("levels").count(LEVELS),
            // Only a study needs the files to exist.
            meshes: section.field("meshes").each(Field::path).unwrap_or_default(),
        }
    }
}
