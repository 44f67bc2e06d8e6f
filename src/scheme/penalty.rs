//! The strong τᵈ: over what distances a jump diffuses.
//!
//! A cell has two estimates of the velocity and the temperature on a face. One is carried there by
//! its own mixed variables, as in the hybrid mimetic schemes (Droniou and others 2010). It sees only
//! the cell's traces, so its penalty is coercive on any cell, however thin or skewed. The other is
//! the reconstruction, whose penalty ties the traces to the cells beyond.

use crate::mesh::grid::View;
use crate::physics::scalar::{Scalar, dot};
use crate::support::lens::Lens;

/// Each penalty, in units of ν·area/volume. More adds to the error, and less loosens the traces.
const PENALTY: f64 = 0.125;

/// The first is this strong for a scalar, in 2D and in 3D. Only the penalty can pass a cell's source on to
/// its faces, so a weak one leaves the cell's value far from theirs, and a smoother with no fill unstable.
/// A stronger one costs Newton steps.
const FOR_SCALARS: [f64; 2] = [4.0, 8.0];

/// For the same reason, what a side gains by leaning counts this many times for a scalar.
const LEAN_FOR_SCALARS: f64 = 16.0;

/// Sizes that differ by less than this part are equal but for round-off. Meshers make many such, which puts the
/// scheme on a kink. Its derivative by the mesh is there the mean of the slopes.
const TIE: f64 = 1e-9;

/// The least or the largest of some positive `values`, as `pick` has it.
fn extreme<G: Scalar, I: Iterator<Item = G>>(
    values: impl Fn() -> I,
    pick: fn(f64, f64) -> f64,
) -> G {
    let found = values().map(|value| value.re()).fold(f64::NAN, pick);
    let tied = || values().filter(|value| (value.re() - found).abs() <= TIE * found);
    tied().map(|value| value - value.re()).sum::<G>() / tied().count() as f64 + found
}

/// The inverses of the distances on a `side` of a cell: for the first estimate of the gas and of the
/// scalars, and for the second of both.
pub(crate) fn closeness<G: Scalar, const D: usize>(
    view: View<impl Lens<Number = G>, D>,
    side: u32,
    (reconstructs, is_turbulent): (bool, bool),
) -> [G; 3] {
    let (grid, zero, face) = (view.grid, G::from(0.0), &view.grid.faces[side as usize / 2]);
    let (cell, own) = (face.cells()[side as usize % 2], view.area_vector(side));
    let area = view.area(side as usize / 2);
    let [least, most] = [f64::min, f64::max].map(|pick| extreme(|| view.areas(cell), pick));
    // Across a thin cell the reconstruction errs by the curvature along it, so there its
    // penalty acts over the cell's length.
    let across = most * least / area * PENALTY;
    // On its narrow sides, any step in a turbulent wall's stress from cell to cell pushes the trace, and
    // along the stream little else holds that. So there it acts over the cell's thickness.
    let along = most * (-area / most + 1.0).powi(4) * f64::from(is_turbulent);
    let fitted = if face.right().is_some() { across.max(along) } else { least * PENALTY };
    // A thin cell's side that leans takes a part of the stress across the cell, and must be held over
    // that thickness. The cell's shadow along the normal is then larger than the side.
    let shadow = |&side: &u32| {
        let along = Scalar::abs(dot(&view.area_vector(side), &own)) / area;
        if along.re() < TIE * grid.faces[side as usize / 2].area {
            G::from(along.re())
        } else {
            along
        }
    };
    let lean = (grid.sides.of(cell).iter().map(shadow).sum::<G>() * 0.5 - area).max(zero);
    // An agglomerated cell's mixed variables hold few of its many traces.
    let areas = match grid.agglomerated {
        true => [zero, zero, area],
        false => [
            area * PENALTY + lean,
            area * FOR_SCALARS[D - 2] + lean * LEAN_FOR_SCALARS,
            fitted * f64::from(reconstructs),
        ],
    };
    areas.map(|area| area / view.volume(cell))
}
