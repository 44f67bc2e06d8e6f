//! One rank's share of a scheme: its own cells, with enough ghosts round them to work out their equations.
//!
//! It is a scheme like any other. A face belongs to the rank of its left cell, and an unknown's name is
//! its place in the whole grid.

use std::sync::{LazyLock, OnceLock};

use super::build::metrics;
use super::circulation::Vortex;
use super::scheme::Scheme;
use crate::linear::Space;
use crate::mesh::grid::Numbering;

/// A face takes the gradient of the cell beyond it, which may be fitted to cells three faces further on.
const RINGS: usize = 4;

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// What this rank solves. That is the scheme itself in one process, or on a tiny grid.
    pub fn share(&self) -> &Self {
        self.share.get_or_init(|| self.cut_share().map(Box::new)).as_deref().unwrap_or(self)
    }

    pub fn into_share(self) -> Self {
        self.cut_share().unwrap_or(self)
    }

    fn cut_share(&self) -> Option<Self> {
        let (whole, ranks) = (&*self.grid, self.settings.ranks);
        let (owners, rank) = (whole.partition(ranks)?, ranks.job().rank as u32);
        let own = (0..whole.cells.len() as u32).filter(|&cell| owners[cell as usize] == rank);
        // A seam that is cut has its trace in the axes of the other side, so no equation may read it.
        let rings = RINGS + usize::from(whole.has_seams());
        let mut cells = whole.surroundings(own.collect(), rings, usize::MAX);
        cells.extend(
            self.vortex.iter().flat_map(|it| it.ends).map(|face| whole.faces[face].left() as u32),
        );
        cells.sort_unstable();
        cells.dedup();
        let (grid, Numbering { cells, faces, .. }) = whole.cut_out(cells, self.settings.rim());

        let lefts = faces.iter().map(|&face| whole.faces[face as usize].left() as u32);
        let owners = cells.iter().copied().chain(lefts).map(|cell| owners[cell as usize]).collect();
        let names =
            cells.iter().copied().chain(faces.iter().map(|face| face + whole.cells.len() as u32));
        let space = Space::new(ranks, owners, names.collect());
        let part = Self::outline(grid.into(), self.settings.clone(), self.flux.clone());
        let vortex = self.vortex.as_ref().map(|vortex| {
            let is_wall =
                |&face: &usize| vortex.walls.binary_search(&(faces[face] as usize)).is_ok();
            let walls =
                (0..faces.len()).filter(is_wall).filter(|face| space.owns(cells.len() + face));
            let place = |face: usize| faces.iter().take_while(|&&own| own as usize != face).count();
            Vortex { walls: walls.collect(), ends: vortex.ends.map(place) }
        });
        let Self { model, weights, drive, is_closed, extent, .. } = *self;
        let (metrics, share) =
            (metrics(&part.grid, &self.settings, model.scales), OnceLock::from(None));
        LazyLock::force(&metrics);
        Some(Self {
            model,
            weights,
            drive,
            is_closed,
            extent,
            metrics,
            share,
            space,
            vortex,
            ..part
        })
    }

    /// The mesh's cell and face behind each of a share's, from those behind the `whole` grid's.
    pub fn numbering(&self, whole: &Numbering) -> Numbering {
        let (name, own) = (|unknown: usize| self.space.name(unknown), self.grid.cells.len());
        Numbering {
            cells: (0..own).map(|cell| whole.cells[name(cell)]).collect(),
            faces: (own..self.unknowns())
                .map(|face| whole.faces[name(face) - whole.cells.len()])
                .collect(),
            twins: Vec::new(),
        }
    }
}
