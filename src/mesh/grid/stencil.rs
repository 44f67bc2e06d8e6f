//! Least-squares gradients.

use nalgebra::{DMatrix, SMatrix, SVector};

use super::Grid;
use super::frame::Frame;
use super::motion::Motion;
use super::neighbours::{self, Near};
use super::vector::inner;
use crate::machine::parallel;
use crate::support::graph::Lists;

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
    /// The neighbours beyond a seam, and the cell's own image in a plane of symmetry.
    pub images: Lists<Image<D>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Image<const D: usize> {
    pub term: Term<D>,
    /// From the cell's centroid.
    pub offset: [f64; D],
    /// What its vectors are multiplied by.
    pub turn: [[f64; D]; D],
}

#[derive(Clone, Copy)]
pub(crate) struct Term<const D: usize> {
    pub other: u32,
    /// Its part in a mean over the neighbours.
    pub share: f32,
    pub weight: [f64; D],
}

impl<const D: usize> Stencil<D> {
    /// With `follows_walls`, the walls whose distance the grid knows are [straightened](unbent).
    pub fn new(
        grid: &Grid<D>,
        follows_walls: bool,
        is_mirror: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let mirrors = |cell: usize| {
            let faces = grid.sides.of(cell).iter().map(|side| side / 2);
            faces.filter(|&face| grid.faces[face as usize].boundary().is_some_and(&is_mirror))
        };
        let fit = |cell: usize| {
            let frame = Frame::of(grid, cell);
            let mut all = neighbours::choose(grid, cell, |offset| frame.map(offset));
            let count = all.len();
            all.extend(mirrors(cell).map(|face| {
                let (point, normal) =
                    (&grid.face_centroids[face as usize], &grid.faces[face as usize].normal);
                Near { cell: cell as u32, motion: Some(Box::new(Motion::mirror(point, normal))) }
            }));
            let term = |near: &Near<D>| Term {
                other: near.cell,
                share: 0.0,
                weight: match follows_walls {
                    true => unbent(grid, cell, &frame, near),
                    false => frame.map(&near.offset(grid, cell)),
                },
            };
            let mut terms: Vec<_> = all.iter().map(term).collect();
            set_shares(&mut terms[..count]);
            least_squares(grid, cell, &frame, &mut terms);
            all.into_iter().zip(terms)
        };
        Self {
            terms: Lists::build(grid.cells.len(), |cell, terms| {
                terms.extend(
                    fit(cell).filter(|(near, _)| near.motion.is_none()).map(|(_, term)| term),
                );
            }),
            images: Lists::build(grid.cells.len(), |cell, images| {
                if grid.has_seams() || mirrors(cell).next().is_some() {
                    images.extend(fit(cell).filter_map(|(near, term)| {
                        Some(Image {
                            term,
                            offset: near.offset(grid, cell),
                            turn: near.motion?.turn,
                        })
                    }));
                }
            }),
        }
    }
}

/// A neighbour's offset in the cell's `frame`, with the wall straightened if its distance is known.
///
/// Along a curved wall the next cell of a thin layer lies hundreds of thicknesses below the cell's own
/// plane, yet has about its values. So height is measured from the wall, unless
/// that carries the neighbour away, as it does past an edge.
fn unbent<const D: usize>(
    grid: &Grid<D>,
    cell: usize,
    frame: &Frame<D>,
    near: &Near<D>,
) -> [f64; D] {
    let offset = near.offset(grid, cell);
    let plain = frame.map(&offset);
    let heights = grid.wall_distance(cell).zip(grid.wall_distance(near.cell as usize));
    let Some((own, other)) = heights.filter(|_| !grid.agglomerated) else { return plain };
    let up = grid.from_walls[cell].map(|component| component / own);
    let sag = other - own - inner(&offset, &up);
    let mapped = frame.map(&std::array::from_fn(|i| offset[i] + sag * up[i]));
    if inner(&mapped, &mapped) < inner(&plain, &plain).max((2.0 * REGULAR_DISTANCE).powi(2)) {
        mapped
    } else {
        plain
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
