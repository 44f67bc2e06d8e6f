//! A turbulent boundary layer whose viscous sublayer the mesh does not resolve.

use crate::Warning;
use crate::post::solution::WallFace;

/// The model has no wall function. With first cells this high, in wall units, a plate's friction is
/// out by a few per cent.
const RESOLVED: f64 = 3.0;

/// The part of the walls that may be coarser, as a nose and a blunt trailing edge often are.
const TOLERATED: f64 = 0.1;

pub(super) fn judge(surface: &[WallFace]) -> Option<Warning> {
    let heights =
        || surface.iter().filter_map(|face| Some((face.y_plus.filter(|&it| it > 0.0)?, face.area)));
    let area_above =
        |least: f64| heights().filter(|face| face.0 > least).map(|face| face.1).sum::<f64>();
    let (part, largest) =
        (area_above(RESOLVED) / area_above(0.0), heights().map(|face| face.0).fold(0.0, f64::max));
    (part > TOLERATED).then(|| {
        Warning::coded(
            "y-plus",
            format!(
                "the first cells are too high for turbulent flow: y⁺ is above {RESOLVED} on {:.0}% of the walls, \
                 and reaches {largest:.0}, so the friction is wrong",
                100.0 * part
            ),
            "make the first layer thinner, for y⁺ near 1; a built-in mesh takes mesh.y_plus = 1",
        )
    })
}
