//! Least-squares gradients.

use nalgebra::{DMatrix, SMatrix, SVector};

use super::{Grid, difference, distance, inner};
use crate::graph::{Lists, tidy};
use crate::parallel;

/// For each cell, the weights that turn differences from its neighbours into its gradient.
///
/// The neighbours are those within two faces, weighted by inverse distance. The nearest alone
/// make an unstable scheme on triangles and tetrahedra.
pub(crate) struct Stencil<const D: usize> {
    pub terms: Lists<Term<D>>,
    /// For a cell on a plane of symmetry, its own image is a neighbour too. `other` is the face.
    pub images: Lists<Term<D>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Term<const D: usize> {
    pub other: u32,
    pub weight: [f64; D],
}

impl<const D: usize> Stencil<D> {
    pub fn new(grid: &Grid<D>, is_mirror: impl Fn(usize) -> bool + Sync) -> Self {
        let cells =
            Lists::build(grid.cells.len(), |cell, list| choose_neighbours(grid, cell, list));
        let to_cell = |cell: usize, other: u32| {
            difference(&grid.cells[other as usize].centroid, &grid.cells[cell].centroid)
        };
        let to_image = |cell: usize, face: u32| {
            let normal = grid.faces[face as usize].normal;
            normal.map(|component| {
                2.0 * component * inner(&grid.offset(cell, face as usize), &normal)
            })
        };
        let mirrors = |cell: usize| {
            let faces = grid.sides.of(cell).iter().map(|side| side / 2);
            faces.filter(|&face| grid.faces[face as usize].boundary().is_some_and(&is_mirror))
        };
        let weighted = |offset: [f64; D]| {
            SVector::from(offset) / inner(&offset, &offset).max(f64::MIN_POSITIVE)
        };
        let inverses = parallel::collect(cells.len(), |cell| {
            let offsets = cells.of(cell).iter().map(|&other| to_cell(cell, other));
            let offsets = offsets.chain(mirrors(cell).map(|face| to_image(cell, face)));
            pseudo_inverse(
                offsets.map(|offset| weighted(offset) * SVector::from(offset).transpose()).sum(),
            )
        });
        let term = |cell: usize, other, offset| Term {
            other,
            weight: (inverses[cell] * weighted(offset)).into(),
        };
        Self {
            terms: Lists::build(cells.len(), |cell, list| {
                list.extend(
                    cells.of(cell).iter().map(|&other| term(cell, other, to_cell(cell, other))),
                )
            }),
            images: Lists::build(cells.len(), |cell, list| {
                list.extend(mirrors(cell).map(|face| term(cell, face, to_image(cell, face))))
            }),
        }
    }
}

/// The cells within two faces. An agglomerated cell has enough within one, and a tetrahedron at a
/// boundary takes the nearest of those within three.
fn choose_neighbours<const D: usize>(grid: &Grid<D>, cell: usize, list: &mut Vec<u32>) {
    /// A tetrahedron with fewer neighbours than the first number gets up to the second. With fewer
    /// the scheme is unstable, and more smear leading edges.
    const FOR_TETRAHEDRA: (usize, usize) = (13, 20);
    let add_ring = |list: &mut Vec<u32>| {
        for known in 0..list.len() {
            for other in grid.neighbours(list[known] as usize) {
                if other != cell && !list.contains(&(other as u32)) {
                    list.push(other as u32);
                }
            }
        }
    };
    list.extend(grid.neighbours(cell).map(|near| near as u32));
    if list.len() <= 2 * D {
        add_ring(list);
    }
    let (near, (least, most)) = (list.len(), FOR_TETRAHEDRA);
    if D == 3 && grid.sides.of(cell).len() == 4 && near < least {
        add_ring(list);
        let from = |other: &u32| {
            distance(&grid.cells[*other as usize].centroid, &grid.cells[cell].centroid)
        };
        list[near..].sort_by(|a, b| from(a).total_cmp(&from(b)));
        list.truncate(most);
    }
    tidy(list, cell);
}

impl<const D: usize> Grid<D> {
    /// For each cell, the matrix that makes a gradient from its faces' values exact for a linear
    /// field. It is the identity unless a face is warped, and the list is empty if none is.
    pub fn warp_corrections(&self) -> Vec<[[f64; D]; D]> {
        const FLAT: f64 = 1e-9;
        let moments = |cell: usize| {
            let term = |&side: &u32| {
                SVector::from(self.area_vector(side))
                    * SVector::from(self.offset(cell, side as usize / 2)).transpose()
            };
            self.sides.of(cell).iter().map(term).sum::<SMatrix<f64, D, D>>()
                / self.cells[cell].volume
        };
        let is_warped =
            |cell: usize| (moments(cell) - SMatrix::<f64, D, D>::identity()).norm() > FLAT;
        if D == 2 || self.agglomerated || !(0..self.cells.len()).any(is_warped) {
            return Vec::new();
        }
        parallel::collect(self.cells.len(), |cell| {
            moments(cell).try_inverse().unwrap_or_else(SMatrix::identity).transpose().into()
        })
    }
}

/// The inverse, with no gradient along a direction in which there are no neighbours.
fn pseudo_inverse<const D: usize>(moments: SMatrix<f64, D, D>) -> SMatrix<f64, D, D> {
    const LEAST_SPREAD: f64 = 1e-6;
    let least = LEAST_SPREAD * moments.trace();
    moments.try_inverse().filter(|inverse| inverse.norm() * least < 1.0).unwrap_or_else(|| {
        let inverse = DMatrix::from_column_slice(D, D, moments.as_slice()).pseudo_inverse(least);
        inverse.map_or(SMatrix::zeros(), |inverse| SMatrix::from_column_slice(inverse.as_slice()))
    })
}
