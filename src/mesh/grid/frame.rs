//! The axes in which a cell is round.

use super::vector::{inner, times};
use super::view::View;
use crate::support::lens::Lens;
use crate::support::scalar::{Scalar, array};

/// A linear map under which a cell's offsets r to its faces have Σ r rᵀ = I.
///
/// An affine map of the mesh only turns the mapped cell. So whatever is worked out from mapped
/// lengths and angles does not depend on how the cell is stretched or sheared.
pub(super) struct Frame<G, const D: usize> {
    rows: [[G; D]; D],
}

impl<G: Scalar, const D: usize> Frame<G, D> {
    /// By Gram–Schmidt on the offsets. Forming Σ r rᵀ would square the aspect ratio, and lose 1e7 to
    /// round-off.
    pub fn of(view: View<impl Lens<Number = G>, D>, cell: usize) -> Self {
        let moment = |a: &[G; D], b: &[G; D]| {
            view.offsets(cell).map(|offset| inner(a, &offset) * inner(b, &offset)).sum::<G>()
        };
        let zero = G::from(0.0);
        let mut rows = [[zero; D]; D];
        for i in 0..D {
            rows[i][i] = G::from(1.0);
            for j in 0..i {
                let overlap = moment(&rows[i], &rows[j]);
                rows[i] = array(|k| rows[i][k] - overlap * rows[j][k]);
            }
            // The faces of an agglomerated cell may all lie in one plane with its centroid.
            let length = moment(&rows[i], &rows[i]).sqrt();
            rows[i] = rows[i].map(|entry| if length.re() > 0.0 { entry / length } else { zero });
        }
        Self { rows }
    }

    /// An offset in these axes.
    pub fn map(&self, offset: &[G; D]) -> [G; D] {
        times(&self.rows, offset)
    }

    /// A gradient in these axes, back in the mesh's.
    pub fn gradient(&self, mapped: &[G; D]) -> [G; D] {
        array(|i| inner(mapped, &array(|j| self.rows[j][i])))
    }
}
