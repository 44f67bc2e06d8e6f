//! The axes in which a cell is round.

use super::Grid;
use super::vector::inner;

/// A linear map under which a cell's offsets r to its faces have Σ r rᵀ = I.
///
/// An affine map of the mesh only turns the mapped cell. So whatever is worked out from mapped
/// lengths and angles does not depend on how the cell is stretched or sheared.
pub(super) struct Frame<const D: usize> {
    rows: [[f64; D]; D],
}

impl<const D: usize> Frame<D> {
    /// By Gram–Schmidt on the offsets. Forming Σ r rᵀ would square the aspect ratio, and lose 1e7 to
    /// round-off.
    pub fn of(grid: &Grid<D>, cell: usize) -> Self {
        let moment = |a: &[f64; D], b: &[f64; D]| {
            let offsets =
                grid.sides.of(cell).iter().map(|&side| grid.offset(cell, side as usize / 2));
            offsets.map(|offset| inner(a, &offset) * inner(b, &offset)).sum::<f64>()
        };
        let mut rows = [[0.0; D]; D];
        for i in 0..D {
            rows[i][i] = 1.0;
            for j in 0..i {
                let overlap = moment(&rows[i], &rows[j]);
                rows[i] = std::array::from_fn(|k| rows[i][k] - overlap * rows[j][k]);
            }
            // The faces of an agglomerated cell may all lie in one plane with its centroid.
            let length = moment(&rows[i], &rows[i]).sqrt();
            rows[i] = rows[i].map(|entry| if length > 0.0 { entry / length } else { 0.0 });
        }
        Self { rows }
    }

    /// An offset in these axes.
    pub fn map(&self, offset: &[f64; D]) -> [f64; D] {
        self.rows.map(|row| inner(&row, offset))
    }

    /// A gradient in these axes, back in the mesh's.
    pub fn gradient(&self, mapped: &[f64; D]) -> [f64; D] {
        std::array::from_fn(|i| (0..D).map(|j| mapped[j] * self.rows[j][i]).sum())
    }
}
