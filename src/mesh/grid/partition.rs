//! Which rank each cell goes to.

use super::Grid;
use crate::machine::ranks::Ranks;
use crate::support::graph::{Lists, tidy};

/// With fewer cells than this for each rank, every rank keeps them all.
const LEAST_SHARE: usize = 50;

/// A cut between thin cells costs as much as their aspect ratio, up to this. So boundary layers stay whole.
const GREATEST_COST: f64 = 30.0;

impl<const D: usize> Grid<D> {
    /// `None` if the grid is not to be shared.
    pub fn partition(&self, ranks: Ranks) -> Option<Vec<u32>> {
        let (post, count) = (ranks.0?, ranks.job().count);
        (self.cells.len() >= LEAST_SHARE * count).then_some(())?;
        let graph = Lists::build(self.cells.len(), |cell, list| {
            list.extend(self.neighbours(cell).map(|other| other as u32));
            tidy(list, cell);
        });
        let cost = |cell: usize, other: u32| {
            let faces = self.sides.of(cell).iter().map(|&side| self.across(side));
            let between = faces.filter(|face| face.1 == Some(other as usize));
            let area = between.map(|(face, _)| self.faces[face].area).fold(0.0, f64::max);
            let depth = (self.cells[cell].volume + self.cells[other as usize].volume) / area;
            (area.powf(((D - 1) as f64).recip()) / depth).clamp(1.0, GREATEST_COST) as i32
        };
        let costs = (0..graph.len())
            .flat_map(|cell| graph.of(cell).iter().map(move |&other| cost(cell, other)));
        let [starts, neighbours] = [graph.starts(), graph.items()].map(bytemuck::cast_slice);
        let owners = post.partition([starts, neighbours, &Vec::from_iter(costs)])?;
        let mut is_used = vec![false; count];
        owners.iter().for_each(|&rank| is_used[rank as usize] = true);
        (!is_used.contains(&false)).then_some(owners)
    }
}
