//! Coarser grids, made by merging cells. They need nothing but the user's own mesh.

use super::cells::{BOUNDARY, Face, Grid};
use super::vector::{distance, inner};
use crate::support::graph::{Groups, Lists};

/// Boundary faces are merged only if the cosine between them is above this, so that corners and
/// leading edges keep their shape.
const LEAST_ALIGNMENT: f64 = 0.95;

/// The faces between two merged cells, summed.
#[derive(Clone, Copy)]
struct Merged<const D: usize> {
    right: u32,
    seam: Option<u8>,
    area_vector: [f64; D],
    moment: [f64; D],
    area: f64,
}

impl<const D: usize> Grid<D> {
    /// A grid whose cells were paired `passes` times over, and which of them holds each of this
    /// grid's.
    ///
    /// Thin cells are first stacked until they are about round. Pairs of thin cells would make
    /// staircases, which no scheme solves well.
    pub fn agglomerate(&self, passes: usize) -> (Self, Groups) {
        let (mut stacked, mut groups) = (None, Groups::new((0..self.cells.len() as u32).collect()));
        loop {
            let grid: &Self = stacked.as_ref().unwrap_or(self);
            let is_broad = |cell: usize, face: usize| {
                grid.is_thin(cell)
                    && grid.faces[face].area > grid.cells[cell].surface / (2 * D + 1) as f64
            };
            let ties =
                grid.ties(|face| grid.faces[face].cells().iter().all(|&cell| is_broad(cell, face)));
            if ties.items().is_empty() {
                let pairs = Groups::by_pairing(&grid.ties(|_| true), passes);
                return (grid.merged(&pairs), groups.then(&pairs));
            }
            let pairs = Groups::by_pairing(&ties, 1);
            (stacked, groups) = (Some(grid.merged(&pairs)), groups.then(&pairs));
        }
    }

    /// The area between each cell and those beyond its `chosen` faces.
    fn ties(&self, chosen: impl Fn(usize) -> bool + Sync) -> Lists<(u32, f32)> {
        Lists::build(self.cells.len(), |cell, list| {
            for (face, other) in self.sides.of(cell).iter().map(|&side| self.across(side)) {
                let other = other.filter(|_| chosen(face) && self.seam(2 * face as u32).is_none());
                list.extend(other.map(|other| (other as u32, self.faces[face].area as f32)));
            }
        })
    }

    /// The grid with a cell for each group.
    fn merged(&self, groups: &Groups) -> Self {
        let count = groups.members.len();

        let members = |group: usize| groups.members.of(group).iter().map(|&cell| cell as usize);
        let volume = |group: usize| members(group).map(|cell| self.cells[cell].volume).sum::<f64>();
        let mean = |group: usize, value: &dyn Fn(usize) -> f64| {
            members(group).map(|cell| value(cell) * self.cells[cell].volume).sum::<f64>()
                / volume(group)
        };
        let cell = |group: usize| {
            (
                std::array::from_fn(|i| mean(group, &|cell| self.cells[cell].centroid[i])),
                volume(group),
            )
        };
        let merged = Lists::build(count, |group, list| self.merge_faces(groups, group, list));
        let faces =
            (0..count).flat_map(|left| merged.of(left).iter().map(move |face| (left as u32, face)));
        let (faces, centroids) = faces
            .map(|(left, face)| {
                (Face::new(left, face.right, face.area_vector), face.moment.map(|m| m / face.area))
            })
            .unzip();
        Self {
            agglomerated: true,
            from_walls: (0..if self.from_walls.is_empty() { 0 } else { count })
                .map(|group| {
                    let distance =
                        mean(group, &|cell| self.plain().wall_distance(cell).unwrap_or_default());
                    std::array::from_fn(|i| distance * f64::from(i == 0))
                })
                .collect(),
            motions: self.motions.clone(),
            seams: merged
                .items()
                .iter()
                .filter(|_| self.has_seams())
                .map(|face| face.seam)
                .collect(),
            ..Self::connect((0..count).map(cell).collect(), faces, centroids)
        }
    }

    /// The faces of a group that lead to a later group or to a boundary.
    fn merge_faces(&self, groups: &Groups, group: usize, list: &mut Vec<Merged<D>>) {
        for &side in groups.members.of(group).iter().flat_map(|&cell| self.sides.of(cell as usize))
        {
            let (index, other) = self.across(side);
            let face = &self.faces[index];
            let right = other.map_or(face.right, |other| groups.of[other]);
            if right as usize <= group {
                continue;
            }
            let (area_vector, seam) = (self.area_vector(side), self.seam(side));
            let centroid = self.plain().centroid_beside(face.cells()[side as usize % 2], index);
            let moment = centroid.map(|x| x * face.area);
            // Opposed faces stay apart, since their sum could vanish.
            let least = if right >= BOUNDARY { LEAST_ALIGNMENT } else { -0.7 };
            let fits = |merged: &&mut Merged<D>| {
                let size = distance(&merged.area_vector, &[0.0; D]) * face.area;
                (merged.right, merged.seam) == (right, seam)
                    && inner(&merged.area_vector, &area_vector) > least * size
            };
            match list.iter_mut().find(fits) {
                Some(merged) => {
                    merged.area += face.area;
                    for i in 0..D {
                        merged.area_vector[i] += area_vector[i];
                        merged.moment[i] += moment[i];
                    }
                }
                None => list.push(Merged { right, seam, area_vector, moment, area: face.area }),
            }
        }
    }
}
