//! A grid's cells and faces, and how they are joined.

use std::ops::Range;

use nalgebra::UnitQuaternion;

use super::motion::Motion;
use super::vector::distance;
use crate::machine::parallel::{self, shares};
use crate::support::graph::Lists;

/// Marks a face's `right` as the index of a boundary.
pub(super) const BOUNDARY: u32 = 1 << 31;

/// Cells and faces. A face's *sides* are numbered 2·face for its left cell and 2·face + 1 for its
/// right one.
///
/// Two periodic faces are one interior face, a *seam*, which lies beside its left cell.
pub(crate) struct Grid<const D: usize> {
    pub cells: Vec<Cell<D>>,
    /// Sorted by their left cell, which comes before their right one.
    pub faces: Vec<Face<D>>,
    pub face_centroids: Vec<[f64; D]>,
    /// The sides of each cell.
    pub sides: Lists,
    /// A compact share of the grid for each thread.
    pub parts: Vec<Part>,
    /// Whether its cells were merged from those of a finer grid.
    pub agglomerated: bool,
    /// From the nearest point of a no-slip wall to each cell's centroid, if the equations need that.
    /// An agglomerated cell has only the mean length of its members'.
    pub from_walls: Vec<[f64; D]>,
    /// Each periodic pair's motion, and then its inverse.
    pub(super) motions: Vec<Motion<D>>,
    /// For each face, which of the motions brings its right cell beside it. Empty if none is a seam.
    pub(super) seams: Vec<Option<u8>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Cell<const D: usize> {
    pub centroid: [f64; D],
    pub volume: f64,
    /// The sum of its faces' areas.
    pub surface: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Face<const D: usize> {
    left: u32,
    pub(super) right: u32,
    /// Out of the left cell.
    pub normal: [f64; D],
    pub area: f64,
}

/// Consecutive cells, and the faces that have them on their left.
pub(crate) struct Part {
    pub cells: Range<usize>,
    pub faces: Range<usize>,
}

/// The mesh's cell and face behind each of the grid's.
pub(crate) struct Numbering {
    pub cells: Vec<u32>,
    pub faces: Vec<u32>,
    /// The mesh's periodic faces that are not in `faces`.
    pub twins: Vec<Twin>,
}

pub(crate) struct Twin {
    pub face: u32,
    /// The face whose state it has, once that is turned.
    pub partner: u32,
    pub turn: UnitQuaternion<f64>,
}

impl<const D: usize> Face<D> {
    pub(super) fn new(left: u32, right: u32, area_vector: [f64; D]) -> Self {
        let area = distance(&area_vector, &[0.0; D]);
        Self { left, right, normal: area_vector.map(|component| component / area), area }
    }

    #[inline(always)]
    pub fn left(&self) -> usize {
        self.left as usize
    }

    #[inline(always)]
    pub fn right(&self) -> Option<usize> {
        (self.right < BOUNDARY).then_some(self.right as usize)
    }

    #[inline(always)]
    pub fn boundary(&self) -> Option<usize> {
        self.right.checked_sub(BOUNDARY).map(|boundary| boundary as usize)
    }

    /// The left and the right cell; on a boundary, the left one twice.
    #[inline(always)]
    pub fn cells(&self) -> [usize; 2] {
        [self.left(), self.right().unwrap_or(self.left())]
    }
}

impl<const D: usize> Grid<D> {
    /// From the cells' centroids and volumes, and the sorted faces.
    pub(super) fn connect(
        cells: Vec<([f64; D], f64)>,
        faces: Vec<Face<D>>,
        face_centroids: Vec<[f64; D]>,
    ) -> Self {
        let sides = faces.iter().zip(0..).flat_map(|(face, index)| {
            std::iter::once((face.left(), 2 * index))
                .chain(face.right().map(|right| (right, 2 * index + 1)))
        });
        let sides: Lists = Lists::gather(cells.len(), sides);
        let cell = |index: usize| {
            let (centroid, volume) = cells[index];
            let surface = sides.of(index).iter().map(|&side| faces[side as usize / 2].area).sum();
            Cell { centroid, volume, surface }
        };
        let cells = parallel::collect(cells.len(), cell);
        let first_face = |cell: usize| faces.partition_point(|face| face.left() < cell);
        let part = |cells: Range<usize>| Part {
            faces: first_face(cells.start)..first_face(cells.end),
            cells,
        };
        let parts = shares(cells.len()).into_iter().map(part).collect();
        let (from_walls, motions, seams) = Default::default();
        Self {
            cells,
            faces,
            face_centroids,
            sides,
            parts,
            agglomerated: false,
            from_walls,
            motions,
            seams,
        }
    }

    /// Which motion brings the cell across a `side` beside the side's own.
    #[inline(always)]
    pub(super) fn seam(&self, side: u32) -> Option<u8> {
        Some((*self.seams.get(side as usize / 2)?)? ^ (side % 2) as u8)
    }

    /// That motion.
    #[inline(always)]
    pub fn motion_across(&self, side: u32) -> Option<&Motion<D>> {
        self.seam(side).map(|seam| &self.motions[usize::from(seam)])
    }

    /// What brings a side's face beside its cell, if it lies elsewhere.
    #[inline(always)]
    pub fn motion_to_cell(&self, side: u32) -> Option<&Motion<D>> {
        self.motion_across(side).filter(|_| side % 2 == 1)
    }

    pub fn has_seams(&self) -> bool {
        !self.seams.is_empty()
    }

    /// The face of a side, and the cell across it.
    #[inline(always)]
    pub fn across(&self, side: u32) -> (usize, Option<usize>) {
        let (index, face) = (side as usize / 2, &self.faces[side as usize / 2]);
        (index, if side.is_multiple_of(2) { face.right() } else { Some(face.left()) })
    }

    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.sides.of(cell).iter().filter_map(|&side| self.across(side).1)
    }

    /// The boundary faces, each with its boundary.
    pub fn boundary_faces(&self) -> impl Iterator<Item = (usize, usize)> {
        self.faces.iter().enumerate().filter_map(|(index, face)| Some((index, face.boundary()?)))
    }
}
