//! A grid's shape, through a [`Lens`].

use super::Grid;
use super::vector::{difference, distance, inner, inverse_transpose, moments};
use crate::machine::parallel;
use crate::support::lens::{Lens, Plain, Table};
use crate::support::scalar::{Scalar, array};

pub(super) const CENTROIDS: Table = Table(1);
pub(super) const VOLUMES: Table = Table(2);
pub(super) const NORMALS: Table = Table(3);
pub(super) const AREAS: Table = Table(4);
pub(crate) const FACE_CENTROIDS: Table = Table(5);
pub(super) const FROM_WALLS: Table = Table(6);

pub(crate) struct View<'a, L, const D: usize> {
    pub grid: &'a Grid<D>,
    pub lens: &'a L,
}

impl<L, const D: usize> Clone for View<'_, L, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L, const D: usize> Copy for View<'_, L, D> {}

impl<G: Scalar, L: Lens<Number = G>, const D: usize> View<'_, L, D> {
    #[inline(always)]
    pub fn centroid(self, cell: usize) -> [G; D] {
        self.lens.row(CENTROIDS, cell, &self.grid.cells[cell].centroid)
    }

    #[inline(always)]
    pub fn volume(self, cell: usize) -> G {
        self.lens.see(VOLUMES, cell, self.grid.cells[cell].volume)
    }

    #[inline(always)]
    pub fn normal(self, face: usize) -> [G; D] {
        self.lens.row(NORMALS, face, &self.grid.faces[face].normal)
    }

    #[inline(always)]
    pub fn area(self, face: usize) -> G {
        self.lens.see(AREAS, face, self.grid.faces[face].area)
    }

    #[inline(always)]
    pub fn face_centroid(self, face: usize) -> [G; D] {
        self.lens.row(FACE_CENTROIDS, face, &self.grid.face_centroids[face])
    }

    /// See [`Grid::from_walls`].
    pub fn way_from_wall(self, cell: usize) -> Option<[G; D]> {
        self.grid.from_walls.get(cell).map(|way| self.lens.row(FROM_WALLS, cell, way))
    }

    pub fn wall_distance(self, cell: usize) -> Option<G> {
        self.way_from_wall(cell).map(|way| inner(&way, &way).sqrt())
    }

    /// A side's area times its normal out of its cell.
    #[inline(always)]
    pub fn area_vector(self, side: u32) -> [G; D] {
        let (normal, area) = (self.normal(side as usize / 2), self.area(side as usize / 2));
        let area = if side.is_multiple_of(2) { area } else { -area };
        let vector = array(|i| normal[i] * area);
        self.grid.motion_to_cell(side).map_or(vector, |motion| motion.turned(&vector))
    }

    /// The centroid of one of a cell's faces, where it lies beside that cell.
    #[inline(always)]
    pub(super) fn centroid_beside(self, cell: usize, face: usize) -> [G; D] {
        match self.grid.motion_across(2 * face as u32 + 1) {
            Some(motion) if cell != self.grid.faces[face].left() => {
                motion.moved(&self.face_centroid(face))
            }
            _ => self.face_centroid(face),
        }
    }

    /// From a cell's centroid to a face's.
    #[inline(always)]
    pub fn offset(self, cell: usize, face: usize) -> [G; D] {
        difference(&self.centroid_beside(cell, face), &self.centroid(cell))
    }

    /// That for each of its faces.
    #[inline(always)]
    pub fn offsets(self, cell: usize) -> impl Iterator<Item = [G; D]> {
        self.grid.sides.of(cell).iter().map(
            #[inline(always)]
            move |&side| self.offset(cell, side as usize / 2),
        )
    }

    /// The areas of a cell's faces.
    pub fn areas(self, cell: usize) -> impl Iterator<Item = G> {
        self.grid.sides.of(cell).iter().map(move |&side| self.area(side as usize / 2))
    }

    /// A cell's thickness over its length: 1 for a regular polygon or solid, and about 2 over the
    /// aspect ratio for a thin one.
    pub fn roundness(self, cell: usize) -> G {
        let squares = self.offsets(cell).map(|offset| inner(&offset, &offset));
        let reach = squares.fold(G::from(0.0), Scalar::max).sqrt();
        self.volume(cell) * D as f64 / (self.areas(cell).sum::<G>() * reach)
    }

    /// The matrix that makes a gradient from the values on a cell's faces exact for a linear field. It is
    /// the identity unless a face is warped.
    pub fn warp_correction(self, cell: usize) -> [[G; D]; D] {
        let vectors = self.grid.sides.of(cell).iter().map(|&side| self.area_vector(side));
        let (sum, volume) = (moments(vectors.zip(self.offsets(cell))), self.volume(cell));
        // The inverse, by rows.
        inverse_transpose(&array(|i| array(|j| sum[j][i] / volume)))
            .unwrap_or_else(|| identity().map(|row| row.map(G::from)))
    }
}

pub(crate) fn identity<const D: usize>() -> [[f64; D]; D] {
    array(|i| array(|j| f64::from(i == j)))
}

impl<const D: usize> Grid<D> {
    #[inline(always)]
    pub fn through<'a, L>(&'a self, lens: &'a L) -> View<'a, L, D> {
        View { grid: self, lens }
    }

    #[inline(always)]
    pub fn plain(&self) -> View<'_, Plain, D> {
        self.through(&Plain)
    }

    #[inline(always)]
    pub fn area_vector(&self, side: u32) -> [f64; D] {
        self.plain().area_vector(side)
    }

    #[inline(always)]
    pub fn offset(&self, cell: usize, face: usize) -> [f64; D] {
        self.plain().offset(cell, face)
    }

    /// Whether a cell's aspect ratio is over about 7.
    pub fn is_thin(&self, cell: usize) -> bool {
        const THIN: f64 = 0.25;
        self.plain().roundness(cell) < THIN
    }

    /// Each cell's [correction](View::warp_correction), or none if no face is warped.
    pub fn warp_corrections(&self) -> Vec<[[f64; D]; D]> {
        const FLAT: f64 = 1e-9;
        let correction = |cell: usize| self.plain().warp_correction(cell);
        let is_warped = |cell: usize| {
            let rows = correction(cell).into_iter().zip(identity::<D>());
            rows.map(|(row, plain)| distance(&row, &plain)).sum::<f64>() > FLAT
        };
        if D == 2 || self.agglomerated || !(0..self.cells.len()).any(is_warped) {
            return Vec::new();
        }
        parallel::collect(self.cells.len(), correction)
    }
}
