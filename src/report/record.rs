//! The saved result of any command: a run, a sweep or a study.

use std::path::Path;

use super::folder::read_list;
use super::saved::{Figures, RunRecord, read_record, record_name};
use super::study::StudyRecord;
use super::sweep::SweepRecord;
use super::{Description, Owner};
use crate::{Error, Result, Warning};

/// What an output folder holds.
pub(super) enum Record {
    Run(RunRecord),
    Sweep(SweepRecord),
    Study(StudyRecord),
}

impl Record {
    /// The record that was written last in `folder`.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let kinds = [Owner::Run, Owner::Sweep, Owner::Study];
        let listed = read_list(folder).into_iter().rev();
        let listed =
            listed.filter(|(owner, name)| kinds.contains(owner) && *name == record_name(*owner));
        let mut owners = listed.map(|(owner, _)| owner).chain(kinds);
        let help = "give the output folder of `fcfv run`, `fcfv sweep` or `fcfv study`";
        let refuse = |message| Err(Error::new(message).in_file(folder).help(help));
        match owners.find(|&owner| folder.join(record_name(owner)).is_file()) {
            Some(Owner::Sweep) => read_record(folder, Owner::Sweep).map(Self::Sweep),
            Some(Owner::Study) => read_record(folder, Owner::Study).map(Self::Study),
            Some(_) => read_record(folder, Owner::Run).map(Self::Run),
            None if folder.is_dir() => refuse("the folder holds no saved result"),
            None => refuse("there is no such folder"),
        }
    }

    pub(super) fn description(&self) -> &Description {
        match self {
            Self::Run(run) => &run.description,
            Self::Sweep(sweep) => &sweep.description,
            Self::Study(study) => &study.description,
        }
    }

    pub(super) fn description_mut(&mut self) -> &mut Description {
        match self {
            Self::Run(run) => &mut run.description,
            Self::Sweep(sweep) => &mut sweep.description,
            Self::Study(study) => &mut study.description,
        }
    }

    /// The warnings about its results, each with its point or its mesh.
    pub(super) fn warnings(&self) -> Vec<Warning> {
        let solves = match self {
            Self::Run(run) => return run.summary.warnings(),
            Self::Sweep(sweep) => sweep.solves(),
            Self::Study(study) => study.solves(),
        };
        let labelled = |(label, solve): (String, &Figures)| {
            solve.warnings().into_iter().map(move |warning| warning.about(&label))
        };
        solves.into_iter().flat_map(labelled).collect()
    }

    pub(super) fn study(&self) -> Option<&StudyRecord> {
        match self {
            Self::Study(study) => Some(study),
            _ => None,
        }
    }
}
