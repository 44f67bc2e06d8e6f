//! `optimise.json`: every design that was tried.
//!
//! The optimiser asks the same questions when it gets the same answers. So a search resumes by running
//! it again from the start, on the answers kept here, and loses nothing that it had learnt.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::designs::{Designs, Gradient};
use crate::case::OptimisePlan;
use crate::report::optimisation::{End, Iteration, Wall};
use crate::support::text;
use crate::{Error, Result};

pub(super) const FILE_NAME: &str = "optimise.json";

/// So many trials in a row must together gain the tolerance.
const PATIENCE: usize = 8;

/// Variables that differ by less than this are the same design.
const SAME_DESIGN: f64 = 1e-12;

#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    /// All that the answers depend on, as keys and values.
    pub case: Vec<(String, String)>,
    /// `None` while it runs, and so after a kill.
    pub end: Option<End>,
    /// The first is the case's own shape.
    pub trials: Vec<Trial>,
    pub first_wall: Wall,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Trial {
    pub variables: Vec<f64>,
    /// `None` if its mesh or its flow failed.
    pub figures: Option<Iteration>,
    pub gradient: Option<Gradient>,
}

impl Trial {
    pub fn cd(&self) -> Option<f64> {
        self.figures.map(|figures| figures.cd)
    }
}

impl Journal {
    pub fn case_of(designs: &Designs) -> Vec<(String, String)> {
        let mut case = designs.first.description.settings.clone();
        let is_means = |key: &str| key.starts_with("solver.") && key != "solver.tolerance";
        case.retain(|(key, _)| !is_means(key) && !key.starts_with("mesh."));
        let nodes = bytemuck::cast_slice(designs.first.mesh.nodes());
        case.push(("the mesh".into(), format!("{:08x}", crc32fast::hash(nodes))));
        case.push(("fcfv's version".into(), env!("CARGO_PKG_VERSION").into()));
        case
    }

    /// The journal in `folder`, if it is whole and belongs to these `designs`.
    pub fn read(folder: &Path, designs: &Designs) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let refuse = |message: String| Error::new(message).in_file(&path);
        let damaged = |cause: String| refuse(format!("the saved optimisation is damaged: {cause}"));
        let journal: Self = serde_json::from_str(&text::read(&path)?)
            .map_err(|cause| damaged(cause.to_string()))?;
        let (saved, own) = (&journal.case, &Self::case_of(designs));
        let mut keys = own.iter().chain(saved);
        if let Some((key, _)) = keys.find(|key| !(own.contains(key) && saved.contains(key))) {
            return Err(refuse(format!(
                "the saved optimisation is of another case: {key} differs"
            )));
        }
        let fits = |trial: &Trial| {
            let slopes = trial.gradient.iter().flat_map(|gradient| [&gradient.cd, &gradient.alpha]);
            slopes.chain([&trial.variables]).all(|list| list.len() == designs.plan.variables)
        };
        match journal.trials.first().and_then(Trial::cd).is_some()
            && journal.trials.iter().all(fits)
        {
            true => Ok(journal),
            false => Err(damaged("its trials do not fit the case".into())),
        }
    }

    pub fn find(&self, variables: &[f64]) -> Option<usize> {
        self.trials.iter().position(|trial| {
            trial.variables.iter().zip(variables).all(|(a, b)| (a - b).abs() < SAME_DESIGN)
        })
    }

    /// The trials that were better than all before them, each with its place.
    pub fn iterations(&self) -> Vec<(usize, Iteration)> {
        let mut found: Vec<(usize, Iteration)> = Vec::new();
        for (place, trial) in self.trials.iter().enumerate() {
            let is_better = |it: &Iteration| found.last().is_none_or(|(_, best)| it.cd < best.cd);
            let better = trial.figures.filter(is_better);
            found.extend(better.map(|figures| (place, figures)));
        }
        found
    }

    pub fn first(&self) -> Iteration {
        self.iterations()[0].1
    }

    pub fn best(&self) -> (usize, Iteration) {
        let iterations = self.iterations();
        iterations[iterations.len() - 1]
    }

    /// Why there should be no further trial.
    pub fn verdict(&self, plan: &OptimisePlan) -> Option<End> {
        let earlier = &self.trials[..self.trials.len().saturating_sub(PATIENCE)];
        let before = earlier.iter().filter_map(Trial::cd).fold(f64::INFINITY, f64::min);
        if before - self.best().1.cd <= plan.tolerance * self.first().cd.abs() {
            return Some(self.standstill());
        }
        (self.iterations().len() > plan.max_iterations).then_some(End::MaxIterations)
    }

    /// What it means that the drag falls no further.
    pub fn standstill(&self) -> End {
        let is_sound = |trial: &Trial| {
            trial.figures.is_some() && trial.gradient.as_ref().is_none_or(|it| it.converged)
        };
        let last = &self.trials[self.trials.len().saturating_sub(PATIENCE)..];
        // Backing off makes every other trial a sound one, even where no step can be taken.
        match 3 * last.iter().filter(|trial| is_sound(trial)).count() > 2 * last.len() {
            true => End::Converged,
            false => End::Stalled,
        }
    }
}
