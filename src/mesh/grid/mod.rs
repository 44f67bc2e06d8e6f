//! The mesh as the solver sees it: only volumes, areas and normals, in units of the reference
//! length and in an order that suits the cache. A cell may be any polyhedron, so coarse grids made
//! by agglomeration are grids too.

mod agglomerate;
mod frame;
mod order;
mod patch;
mod stencil;
#[cfg(test)]
mod tests;
mod wall_distance;

use std::ops::Range;

pub(crate) use stencil::Stencil;

use super::{CellId, FaceId, Mesh, Neighbour};
use crate::machine::parallel::{self, shares};
use crate::support::graph::{Lists, positions, tidy};

/// Marks a face's `right` as the index of a boundary.
const BOUNDARY: u32 = 1 << 31;

/// Cells and faces. A face's *sides* are numbered 2·face for its left cell and 2·face + 1 for its
/// right one.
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
    right: u32,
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
}

impl<const D: usize> Face<D> {
    fn new(left: u32, right: u32, area_vector: [f64; D]) -> Self {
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
    /// The grid of a mesh of dimension `D`, whose coordinates are divided by `length`.
    pub fn new(mesh: &Mesh, length: f64) -> (Self, Numbering) {
        let links = mesh.face_ids().flat_map(|face| {
            let face = mesh.face(face);
            let right = match face.right {
                Neighbour::Cell(right) => {
                    Some([(face.left.index(), right.0), (right.index(), face.left.0)])
                }
                Neighbour::Boundary(_) => None,
            };
            right.into_iter().flatten()
        });
        let links = Lists::gather(mesh.cell_count(), links);
        let neighbours = Lists::build(links.len(), |cell, list| {
            list.extend(links.of(cell));
            tidy(list, cell);
        });
        let scaled = |vector: [f64; 3], factor: f64| std::array::from_fn(|i| vector[i] * factor);
        let cell = |cell: usize| {
            let geometry = mesh.cell_geometry(CellId(cell as u32));
            (scaled(geometry.centroid, 1.0 / length), geometry.volume / length.powi(D as i32))
        };
        let (centroids, volumes): (Vec<[f64; D]>, Vec<_>) =
            parallel::collect(mesh.cell_count(), cell).into_iter().unzip();
        let cell_order = order::streamwise(&neighbours, &centroids);
        drop((links, neighbours));
        let position = positions(&cell_order);

        // The cells on either side in the new numbering, and the sign that their order gives.
        let ends = |face: FaceId| {
            let face = mesh.face(face);
            let left = position[face.left.index()];
            let right = match face.right {
                Neighbour::Cell(right) => position[right.index()],
                Neighbour::Boundary(boundary) => BOUNDARY + boundary as u32,
            };
            if left < right { (left, right, 1.0) } else { (right, left, -1.0) }
        };
        let by_left = mesh.face_ids().map(|face| (ends(face).0 as usize, face.0));
        let face_order = Lists::gather(mesh.cell_count(), by_left).items().to_vec();

        let cell = |cell: usize| {
            (centroids[cell_order[cell] as usize], volumes[cell_order[cell] as usize])
        };
        let face = |face: usize| {
            let face = FaceId(face_order[face]);
            let (geometry, (left, right, sign)) = (mesh.face_geometry(face), ends(face));
            let area_vector = scaled(geometry.area_vector, sign / length.powi(D as i32 - 1));
            (Face::new(left, right, area_vector), scaled(geometry.centroid, 1.0 / length))
        };
        let (faces, face_centroids) = parallel::collect(face_order.len(), face).into_iter().unzip();
        let grid = Self::connect(parallel::collect(cell_order.len(), cell), faces, face_centroids);
        (grid, Numbering { cells: cell_order, faces: face_order })
    }

    /// From the cells' centroids and volumes, and the sorted faces.
    fn connect(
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
        Self { cells, faces, face_centroids, sides, parts, agglomerated: false }
    }

    /// The face of a side, and the cell across it.
    #[inline(always)]
    pub fn across(&self, side: u32) -> (usize, Option<usize>) {
        let (index, face) = (side as usize / 2, &self.faces[side as usize / 2]);
        (index, if side.is_multiple_of(2) { face.right() } else { Some(face.left()) })
    }

    /// A side's area times its normal out of its cell.
    #[inline(always)]
    pub fn area_vector(&self, side: u32) -> [f64; D] {
        let face = &self.faces[side as usize / 2];
        let area = if side.is_multiple_of(2) { face.area } else { -face.area };
        face.normal.map(|component| component * area)
    }

    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.sides.of(cell).iter().filter_map(|&side| self.across(side).1)
    }

    /// From a cell's centroid to a face's.
    #[inline(always)]
    pub fn offset(&self, cell: usize, face: usize) -> [f64; D] {
        difference(&self.face_centroids[face], &self.cells[cell].centroid)
    }

    /// A cell's thickness over its length: 1 for a regular polygon or solid, and about 2 over the
    /// aspect ratio for a thin one.
    pub fn roundness(&self, cell: usize) -> f64 {
        let offsets = self.sides.of(cell).iter().map(|&side| self.offset(cell, side as usize / 2));
        let reach = offsets.map(|offset| inner(&offset, &offset)).fold(0.0, f64::max).sqrt();
        D as f64 * self.cells[cell].volume / (self.cells[cell].surface * reach)
    }

    /// The boundary faces, each with its boundary.
    pub fn boundary_faces(&self) -> impl Iterator<Item = (usize, usize)> {
        self.faces.iter().enumerate().filter_map(|(index, face)| Some((index, face.boundary()?)))
    }
}

#[inline(always)]
pub(crate) fn difference<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    std::array::from_fn(|i| a[i] - b[i])
}

#[inline(always)]
fn inner<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn distance<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    let between = difference(a, b);
    inner(&between, &between).sqrt()
}
