//! The strong τᵈ: over what distances a jump diffuses.
//!
//! A cell has two estimates of the velocity and the temperature on a face. One is carried there by
//! its own mixed variables, as in the hybrid mimetic schemes (Droniou and others 2010). It sees only
//! the cell's traces, so its penalty is coercive on any cell, however thin or skewed. The other is
//! the reconstruction, whose penalty ties the traces to the cells beyond.

use crate::mesh::grid::Grid;
use crate::physics::scalar::dot;

/// Each penalty, in units of ν·area/volume. More adds to the error, and less loosens the traces.
const PENALTY: f64 = 0.125;

/// The first is this many times stronger for a scalar. Only the penalty can pass a cell's source on to
/// its faces, so a weak one would leave the cell's value far from theirs.
pub(super) const FOR_SCALARS: f64 = 16.0;

/// For each of a face's cells and each estimate: the inverse of the distance.
pub(crate) fn closeness<const D: usize>(
    grid: &Grid<D>,
    face: usize,
    reconstructs: bool,
) -> [[f32; 2]; 2] {
    let (first, face) = (2 * face as u32, &grid.faces[face]);
    [0, u32::from(face.right().is_some())].map(|side| {
        let (cell, own) = (face.cells()[side as usize], grid.area_vector(first + side));
        let areas = || grid.sides.of(cell).iter().map(|&side| grid.faces[side as usize / 2].area);
        let (least, most) = (areas().fold(f64::INFINITY, f64::min), areas().fold(0.0, f64::max));
        // Across a thin cell the reconstruction errs by the curvature along it, so there its
        // penalty acts over the cell's length.
        let fitted = if face.right().is_some() { most * least / face.area } else { least };
        // A thin cell's side that leans takes a part of the stress across the cell, and must be held over
        // that thickness. The cell's shadow along the normal is then larger than the side.
        let shadows = grid
            .sides
            .of(cell)
            .iter()
            .map(|&side| dot(&grid.area_vector(side), &own).abs() / face.area);
        let lean = (0.5 * shadows.sum::<f64>() - face.area).max(0.0);
        // An agglomerated cell's mixed variables hold few of its many traces.
        let areas = match grid.agglomerated {
            true => [0.0, face.area],
            false => [face.area * PENALTY + lean, fitted * PENALTY * f64::from(reconstructs)],
        };
        areas.map(|area| (area / grid.cells[cell].volume) as f32)
    })
}
