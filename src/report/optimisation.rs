//! What an optimisation adds to the run of its best design: its record and its files.

use std::io::Write;

use serde::{Deserialize, Serialize};

use super::Owner;
use super::files::tables::{self, Cell};
use super::folder::Batch;
use crate::post::solution::WallFace;
use crate::post::{Curve, Surface};
use crate::{Mesh, Result};

/// The best design, as a mesh and as coordinates.
pub(crate) const SHAPE_FILES: [&str; 2] = ["mesh.su2", "aerofoil.dat"];

/// It is saved in `run.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Optimisation {
    pub end: End,
    /// The first design, and each that was better than all before it.
    pub iterations: Vec<Iteration>,
    /// The new designs that were tried, and those of them whose mesh or flow failed.
    pub trials: usize,
    pub failures: usize,
    pub holds_lift: bool,
    /// Before and after.
    pub walls: [Wall; 2],
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum End {
    Converged,
    MaxIterations,
    /// The drag stopped falling while meshes, flows or adjoints failed.
    Stalled,
    Interrupted,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Iteration {
    pub cl: f64,
    pub cd: f64,
    pub cm: f64,
    /// In mesh units.
    pub area: f64,
    /// Since the search began.
    pub seconds: f64,
    pub alpha: f64,
}

/// An aerofoil and its pressure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Wall {
    pub(super) outline: Curve,
    pub(super) cp: Curve,
    /// Whether each point of that is on the lower side.
    pub(super) lower: Vec<bool>,
}

impl Wall {
    pub(crate) fn new(mesh: &Mesh, faces: &[WallFace]) -> Self {
        let curves = Surface::new(mesh, faces).curves();
        curves.map_or_else(Self::default, |it| Self {
            outline: it.outline,
            cp: it.cp,
            lower: it.lower,
        })
    }

    pub(crate) fn falls_below(&self, cp: f64) -> bool {
        self.cp.iter().any(|point| point[1] < cp)
    }
}

/// Adds the table, and the best design's `mesh` and `section`.
pub(crate) fn stage(
    batch: &Batch,
    optimisation: &Optimisation,
    mesh: &Mesh,
    section: &[[f64; 2]],
) -> Result<()> {
    let rows = optimisation.iterations.iter().zip(0..).map(|(row, number)| {
        let figures = [row.cl, row.cd, row.cm, row.area, row.seconds, row.alpha];
        [Cell::Count(number)].into_iter().chain(figures.map(Cell::Number))
    });
    let header = ["iteration", "cl", "cd", "cm", "area", "seconds", "alpha"];
    batch.write(Owner::Optimise, "optimise.csv", |out| tables::write(out, header, rows))?;
    batch.write(Owner::Optimise, SHAPE_FILES[0], |out| mesh.write_su2(out))?;
    batch.write(Owner::Optimise, SHAPE_FILES[1], |out| {
        writeln!(out, "Aerofoil optimised by fcfv")?;
        section.iter().try_for_each(|[x, y]| writeln!(out, "{x:20.12e} {y:20.12e}"))
    })
}

impl Optimisation {
    /// The first design and the best.
    pub(crate) fn ends(&self) -> Option<[Iteration; 2]> {
        Some([*self.iterations.first()?, *self.iterations.last()?])
    }

    /// How it ended and what it gained, as sentences.
    pub(crate) fn verdict(&self) -> String {
        let Self { trials, failures, .. } = self;
        let fall = self.ends().map_or(0.0, |[first, best]| (first.cd - best.cd) / first.cd.abs());
        let end = match self.end {
            End::Converged => "The optimisation has converged",
            End::MaxIterations => "The optimisation has reached optimise.max_iterations",
            End::Stalled => "The optimisation has stalled where meshes, flows or adjoints fail",
            End::Interrupted => "The optimisation was interrupted",
        };
        let failed =
            if *failures > 0 { format!(", of which {failures} failed") } else { String::new() };
        format!(
            "{end}. The drag fell by {:.1}% in {} iterations, with {trials} designs tried{failed}.",
            100.0 * fall,
            self.iterations.len().saturating_sub(1),
        )
    }
}
