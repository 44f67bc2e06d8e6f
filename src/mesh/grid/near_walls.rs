//! The walls that lie near each cell, on any grid. A start needs no more.

use std::collections::VecDeque;

use super::Grid;
use super::vector::{distance, inner};

impl<const D: usize> Grid<D> {
    /// Roughly each cell's distance from the nearest of `walls` and which that is, if one is within
    /// `reach`.
    ///
    /// Cells hand their nearest wall face on to their neighbours.
    pub fn nearest_walls(
        &self,
        walls: impl Iterator<Item = usize>,
        reach: f64,
    ) -> Vec<Option<(f64, usize)>> {
        let from = |cell: usize, wall: usize| {
            let (offset, face) = (self.offset(cell, wall), &self.faces[wall]);
            let radius = 0.5 * face.area.powf(1.0 / (D - 1) as f64);
            inner(&offset, &face.normal).abs().max(distance(&offset, &[0.0; D]) - radius)
        };
        let mut distances = vec![None; self.cells.len()];
        let mut offers: VecDeque<_> = walls.map(|wall| (self.faces[wall].left(), wall)).collect();
        while let Some((cell, wall)) = offers.pop_front() {
            let offered = from(cell, wall);
            // Small gains are not worth another wave through the grid.
            if offered < 0.95 * distances[cell].map_or(reach, |(known, _)| known) {
                distances[cell] = Some((offered, wall));
                offers.extend(self.neighbours(cell).map(|neighbour| (neighbour, wall)));
            }
        }
        distances
    }
}
