//! The cells that a gradient is fitted to.

use super::Grid;
use super::motion::Motion;
use super::vector::{difference, distance, inner};
use super::view::View;
use crate::support::lens::Lens;

/// A tetrahedron with fewer neighbours than the first number gets up to the second. With fewer the
/// scheme is unstable, and more smear leading edges.
const FOR_TETRAHEDRA: (usize, usize) = (13, 20);

/// A cell, or its periodic image.
#[derive(Clone)]
pub(super) struct Near<const D: usize> {
    pub cell: u32,
    pub motion: Option<Box<Motion<D>>>,
}

impl<const D: usize> Near<D> {
    /// From the centroid of `cell` to its own.
    pub fn offset<L: Lens>(&self, view: View<L, D>, cell: usize) -> [L::Number; D] {
        difference(&self.centroid(view), &view.centroid(cell))
    }

    fn centroid<L: Lens>(&self, view: View<L, D>) -> [L::Number; D] {
        let own = view.centroid(self.cell as usize);
        self.motion.as_ref().map_or(own, |motion| motion.moved(&own))
    }

    fn is(&self, grid: &Grid<D>, other: &Self) -> bool {
        let cell = &grid.cells[self.cell as usize];
        self.cell == other.cell
            && distance(&self.centroid(grid.plain()), &other.centroid(grid.plain()))
                < cell.volume / cell.surface
    }

    fn across(&self, grid: &Grid<D>, side: u32) -> Option<Self> {
        let motion = match (self.motion.as_deref(), grid.motion_across(side)) {
            (Some(own), Some(next)) => Some(own.after(next)),
            (own, next) => own.or(next).copied(),
        };
        Some(Self { cell: grid.across(side).1? as u32, motion: motion.map(Box::new) })
    }
}

/// The cells within two faces, in order. An agglomerated cell has enough within one, and a
/// tetrahedron at a boundary takes the nearest of those within three, by the `map` of their offsets.
pub(super) fn choose<const D: usize>(
    grid: &Grid<D>,
    cell: usize,
    map: impl Fn(&[f64; D]) -> [f64; D],
) -> Vec<Near<D>> {
    let own = Near { cell: cell as u32, motion: None };
    let mut list: Vec<_> =
        grid.sides.of(cell).iter().filter_map(|&side| own.across(grid, side)).collect();
    let add_ring = |list: &mut Vec<Near<D>>| {
        for known in 0..list.len() {
            for &side in grid.sides.of(list[known].cell as usize) {
                let is_new = |next: &Near<D>| {
                    !own.is(grid, next) && !list.iter().any(|near| near.is(grid, next))
                };
                let next = list[known].across(grid, side).filter(is_new);
                list.extend(next);
            }
        }
    };
    if list.len() <= 2 * D {
        add_ring(&mut list);
    }
    let (near, (least, most)) = (list.len(), FOR_TETRAHEDRA);
    if D == 3 && grid.sides.of(cell).len() == 4 && near < least {
        add_ring(&mut list);
        let from = |other: &Near<D>| {
            let offset = map(&other.offset(grid.plain(), cell));
            inner(&offset, &offset)
        };
        list[near..].sort_by(|a, b| from(a).total_cmp(&from(b)));
        // Cells at the same distance go or stay together, so that round-off does not choose.
        if let Some(reach) = list.get(most - 1).map(|last| from(last) * (1.0 + 1e-4)) {
            list.truncate(near + list[near..].partition_point(|other| from(other) <= reach));
        }
    }
    list.sort_unstable_by_key(|near| near.cell);
    list.dedup_by(|a, b| a.is(grid, b));
    list
}
