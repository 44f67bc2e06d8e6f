//! Least-squares gradients.

use nalgebra::{DMatrix, SMatrix, SVector};

use super::Grid;
use super::frame::Frame;
use super::vector::{difference, inner};
use crate::machine::parallel;
use crate::support::graph::{Lists, tidy};

/// The most by which the change out to a face may exceed the differences from the neighbours. It is
/// below 1 inside a regular mesh, and reaches 3 in the corners of a distorted one.
const GREATEST_AMPLIFICATION: f64 = 4.0;

/// In a cell's frame, the neighbours on a regular mesh lie within about this distance.
const REGULAR_DISTANCE: f64 = 3.0;

/// For each cell, the weights that turn differences from its neighbours into its gradient.
///
/// The neighbours are those within two faces, weighted by their inverse square distance in the
/// [`Frame`] in which the cell is round. The nearest alone make an unstable scheme on triangles and
/// tetrahedra.
pub(crate) struct Stencil<const D: usize> {
    pub terms: Lists<Term<D>>,
    /// For a cell on a plane of symmetry, its own image is a neighbour too. `other` is the face.
    pub images: Lists<Term<D>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Term<const D: usize> {
    pub other: u32,
    /// Its part in a mean over the neighbours.
    pub share: f32,
    pub weight: [f64; D],
}

impl<const D: usize> Stencil<D> {
    pub fn new(grid: &Grid<D>, is_mirror: impl Fn(usize) -> bool + Sync) -> Self {
        let mirrors = |cell: usize| {
            let faces = grid.sides.of(cell).iter().map(|side| side / 2);
            faces.filter(|&face| grid.faces[face as usize].boundary().is_some_and(&is_mirror))
        };
        // The cell's terms, and then its images'.
        let fit = |cell: usize, terms: &mut Vec<Term<D>>| {
            let frame = Frame::of(grid, cell);
            let to_cell = |other: u32| {
                frame.map(&difference(
                    &grid.cells[other as usize].centroid,
                    &grid.cells[cell].centroid,
                ))
            };
            let to_image = |face: u32| {
                let normal = grid.faces[face as usize].normal;
                let depth = inner(&grid.offset(cell, face as usize), &normal);
                frame.map(&normal.map(|component| 2.0 * component * depth))
            };
            let cells = choose_neighbours(grid, cell, to_cell);
            let offsets = cells.iter().map(|&other| (other, to_cell(other)));
            let offsets = offsets.chain(mirrors(cell).map(|face| (face, to_image(face))));
            terms.extend(offsets.map(|(other, weight)| Term { other, share: 0.0, weight }));
            set_shares(&mut terms[..cells.len()]);
            least_squares(grid, cell, &frame, terms);
            cells.len()
        };
        Self {
            terms: Lists::build(grid.cells.len(), |cell, terms| {
                let count = fit(cell, terms);
                terms.truncate(count);
            }),
            images: Lists::build(grid.cells.len(), |cell, terms| {
                if mirrors(cell).next().is_some() {
                    let count = fit(cell, terms);
                    terms.drain(..count);
                }
            }),
        }
    }
}

/// Sets each term's `share` while its `weight` is still its offset in the cell's frame. Neighbours
/// count alike, unless they lie unusually far away.
fn set_shares<const D: usize>(terms: &mut [Term<D>]) {
    let near =
        |term: &Term<D>| (REGULAR_DISTANCE.powi(2) / inner(&term.weight, &term.weight)).min(1.0);
    let total: f64 = terms.iter().map(near).sum();
    terms.iter_mut().for_each(|term| term.share = (near(term) / total) as f32);
}

/// Turns each term's `weight` from its offset in the cell's `frame` into its weight in the gradient.
///
/// The gradient has no part along a direction in which the neighbours say too little: one in which
/// there are none, or along a thin cell whose neighbours curve away unevenly.
fn least_squares<const D: usize>(
    grid: &Grid<D>,
    cell: usize,
    frame: &Frame<D>,
    terms: &mut [Term<D>],
) {
    let square = |term: &Term<D>| inner(&term.weight, &term.weight).max(f64::MIN_POSITIVE);
    let pull = |term: &Term<D>| SVector::from(term.weight) / square(term);
    let moments: SMatrix<f64, D, D> =
        terms.iter().map(|term| pull(term) * SVector::from(term.weight).transpose()).sum();
    let is_tame = |inverse: &SMatrix<f64, D, D>| {
        grid.sides.of(cell).iter().all(|&side| {
            let reach = inverse * SVector::from(frame.map(&grid.offset(cell, side as usize / 2)));
            terms.iter().map(|term| pull(term).dot(&reach).abs()).sum::<f64>()
                < GREATEST_AMPLIFICATION
        })
    };
    let inverse =
        moments.try_inverse().filter(is_tame).or_else(|| partial_inverses(moments).find(is_tame));
    for term in terms {
        term.weight =
            inverse.map_or([0.0; D], |inverse| frame.gradient(&(inverse * pull(term)).into()));
    }
}

/// The inverses of `moments` without its weakest direction, then without the next too.
fn partial_inverses<const D: usize>(
    moments: SMatrix<f64, D, D>,
) -> impl Iterator<Item = SMatrix<f64, D, D>> {
    let eigen = DMatrix::from_column_slice(D, D, moments.as_slice()).symmetric_eigen();
    let mut order: [usize; D] = std::array::from_fn(|i| i);
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let parts = order.map(|i| {
        let direction = SVector::<f64, D>::from_fn(|k, _| eigen.eigenvectors[(k, i)]);
        direction * direction.transpose() / eigen.eigenvalues[i]
    });
    (1..D).map(move |dropped| parts[dropped..].iter().sum())
}

/// The cells within two faces. An agglomerated cell has enough within one, and a tetrahedron at a
/// boundary takes the nearest of those within three.
fn choose_neighbours<const D: usize>(
    grid: &Grid<D>,
    cell: usize,
    offset: impl Fn(u32) -> [f64; D],
) -> Vec<u32> {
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
    let mut list: Vec<_> = grid.neighbours(cell).map(|near| near as u32).collect();
    if list.len() <= 2 * D {
        add_ring(&mut list);
    }
    let (near, (least, most)) = (list.len(), FOR_TETRAHEDRA);
    if D == 3 && grid.sides.of(cell).len() == 4 && near < least {
        add_ring(&mut list);
        let from = |&other: &u32| inner(&offset(other), &offset(other));
        list[near..].sort_by(|a, b| from(a).total_cmp(&from(b)));
        // Cells at the same distance go or stay together, so that round-off does not choose.
        if let Some(reach) = list.get(most - 1).map(|last| from(last) * (1.0 + 1e-4)) {
            list.truncate(near + list[near..].partition_point(|other| from(other) <= reach));
        }
    }
    tidy(&mut list, cell);
    list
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
