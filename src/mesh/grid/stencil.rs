//! Least-squares gradients.

use nalgebra::{DMatrix, SMatrix, SVector};

use super::{Grid, difference, inner};
use crate::graph::{Lists, tidy};

/// For each cell, the weights that turn differences from its neighbours into its gradient.
///
/// The neighbours are those within two faces, weighted by inverse distance. The nearest alone
/// make an unstable scheme on triangles and tetrahedra.
pub(crate) struct Stencil<const D: usize> {
    pub terms: Lists<Term<D>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Term<const D: usize> {
    pub cell: u32,
    /// The face in whose plane `cell` is mirrored, or `NO_MIRROR`.
    mirror: u32,
    pub weight: [f64; D],
}

const NO_MIRROR: u32 = u32::MAX;

impl<const D: usize> Term<D> {
    #[inline(always)]
    pub fn mirror(&self) -> Option<usize> {
        (self.mirror != NO_MIRROR).then_some(self.mirror as usize)
    }

    /// From the centroid of `centre` to that of this neighbour.
    #[inline(always)]
    pub fn offset(&self, grid: &Grid<D>, centre: usize) -> [f64; D] {
        let offset = difference(
            &grid.cells[self.cell as usize].centroid,
            &grid.cells[centre].centroid,
        );
        let Some(face) = self.mirror() else {
            return offset;
        };
        let normal = grid.faces[face].normal;
        let height = inner(&grid.offset(self.cell as usize, face), &normal);
        std::array::from_fn(|i| offset[i] + 2.0 * height * normal[i])
    }
}

impl<const D: usize> Stencil<D> {
    /// A cell on a boundary that `is_mirror` also has its own image as a neighbour.
    pub fn new(grid: &Grid<D>, is_mirror: impl Fn(usize) -> bool + Sync) -> Self {
        let cells = Lists::build(grid.cells.len(), |cell, list| {
            list.extend(grid.neighbours(cell).map(|near| near as u32));
            // An agglomerated cell has enough neighbours of its own.
            if list.len() <= 2 * D {
                list.extend(
                    grid.neighbours(cell)
                        .flat_map(|near| grid.neighbours(near))
                        .map(|far| far as u32),
                );
            }
            tidy(list, cell);
        });
        let terms = Lists::build(cells.len(), |cell, list| {
            let term = |cell, mirror| Term {
                cell,
                mirror,
                weight: [0.0; D],
            };
            list.extend(cells.of(cell).iter().map(|&other| term(other, NO_MIRROR)));
            let faces = grid.sides.of(cell).iter().map(|side| side / 2);
            let mirrors =
                faces.filter(|&face| grid.faces[face as usize].boundary().is_some_and(&is_mirror));
            list.extend(mirrors.map(|face| term(cell as u32, face)));

            let mut moments = SMatrix::<f64, D, D>::zeros();
            for term in list.iter_mut() {
                let offset = SVector::from(term.offset(grid, cell));
                let weighted = offset / offset.norm_squared().max(f64::MIN_POSITIVE);
                moments += weighted * offset.transpose();
                term.weight = weighted.into();
            }
            let inverse = pseudo_inverse(moments);
            for term in list {
                term.weight = (inverse * SVector::from(term.weight)).into();
            }
        });
        Self { terms }
    }
}

/// The inverse, with no gradient along a direction in which there are no neighbours.
fn pseudo_inverse<const D: usize>(moments: SMatrix<f64, D, D>) -> SMatrix<f64, D, D> {
    const LEAST_SPREAD: f64 = 1e-6;
    let least = LEAST_SPREAD * moments.trace();
    moments
        .try_inverse()
        .filter(|inverse| inverse.norm() * least < 1.0)
        .unwrap_or_else(|| {
            let inverse =
                DMatrix::from_column_slice(D, D, moments.as_slice()).pseudo_inverse(least);
            inverse.map_or(SMatrix::zeros(), |inverse| {
                SMatrix::from_column_slice(inverse.as_slice())
            })
        })
}
