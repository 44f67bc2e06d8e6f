//! The ends of colour scales.

use crate::post::{Bounds, Polygons, Quantity, Sheet, Variable};

/// Values that differ by less than this part of their size differ by the solver's noise.
const UNIFORM: f64 = 1e-7;
/// The part of a picture that may lie beyond the scale of a variable that peaks at walls and shocks.
const SATURATED: f64 = 0.01;

/// The range for a variable's `values` at a sheet's points, and whether some in the window lie beyond it.
pub(super) fn of(
    variable: &Variable,
    sheet: &Sheet,
    values: &[f64],
    window: &Bounds,
    asked: Option<[f64; 2]>,
) -> ([f64; 2], bool) {
    let corners = || sheet.polygons.iter().flatten().map(|&corner| corner as usize);
    let is_seen = |&corner: &usize| window.contains(sheet.points[corner]);
    let is_within_a_cell = !corners().any(|corner| is_seen(&corner));
    let seen = corners().filter(|corner| is_within_a_cell || is_seen(corner));
    let all @ [low, high] = whole(variable, seen.map(|corner| values[corner]));
    let most = || typical_size(sheet, values, window);
    let range = asked.unwrap_or_else(|| match variable {
        Variable::Vorticity => whole(variable, [-1.0, 1.0].map(|sign| sign * most()).into_iter()),
        Variable::Schlieren | Variable::Entropy if high > -low => {
            [0.0, whole(variable, [0.0, most()].into_iter())[1]]
        }
        _ => all,
    });
    (range, low < range[0] || high > range[1])
}

/// From the least value to the greatest, or well beyond both if they differ only by noise.
pub(super) fn whole(variable: &Variable, values: impl Iterator<Item = f64>) -> [f64; 2] {
    let Some(Bounds { min: [low, _], max: [high, _] }) =
        Bounds::of(values.map(|value| [value, 0.0]))
    else {
        return [0.0, 1.0];
    };
    // The others are of order 1 in their units, even where they happen to vanish.
    let least_size = match variable {
        Variable::Gas(Quantity::Mach) | Variable::Other(_) => 0.0,
        Variable::Entropy => 1e-4,
        _ => 1.0,
    };
    let size = low.abs().max(high.abs()).max(least_size);
    if high - low > UNIFORM * size { [low, high] } else { [low - 0.1 * size, low + 0.1 * size] }
}

/// The magnitude that is exceeded on only a small part of the window.
fn typical_size(sheet: &Sheet, values: &[f64], window: &Bounds) -> f64 {
    let seen = sheet.polygons.iter().zip(sheet.cells()).filter(|(_, (_, at))| window.contains(*at));
    let patches = seen.map(|(corners, _)| {
        let sides = Polygons::sides(corners).map(|side| side.map(|point| sheet.points[point]));
        let area = sides.map(|[a, b]| (a[0] - b[0]) * (a[1] + b[1])).sum::<f64>().abs();
        (corners.iter().map(|&corner| values[corner as usize].abs()).fold(0.0, f64::max), area)
    });
    let mut patches: Vec<_> = patches.collect();
    patches.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = SATURATED * patches.iter().map(|(_, area)| area).sum::<f64>();
    let first_within = patches.iter().find(|(_, area)| {
        left -= area;
        left < 0.0
    });
    first_within.map_or(0.0, |&(size, _)| size)
}
