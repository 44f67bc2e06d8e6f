//! Colours that readers with any common colour blindness can tell apart.

use plotters::style::RGBColor;

/// Okabe and Ito's, with an indigo for their yellow, which is faint on white.
const LINES: [[u8; 3]; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [90, 90, 90],
    [51, 34, 136],
];

/// Viridis, by van der Walt and Smith, at equal steps.
const VIRIDIS: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

/// Brewer's blue to red, at equal steps.
const SIGNED: [[u8; 3]; 9] = [
    [33, 102, 172],
    [67, 147, 195],
    [146, 197, 222],
    [209, 229, 240],
    [247, 247, 247],
    [253, 219, 199],
    [244, 165, 130],
    [214, 96, 77],
    [178, 24, 43],
];

/// A colour scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colours {
    Viridis,
    /// Pale in the middle, for values about zero.
    Signed,
    /// From white to black, as a schlieren photograph is.
    Greys,
}

/// The colour of a value between 0 and 1.
pub(super) fn ramp(colours: Colours, value: f64) -> [u8; 3] {
    let stops: &[[u8; 3]] = match colours {
        Colours::Viridis => &VIRIDIS,
        Colours::Signed => &SIGNED,
        Colours::Greys => &[[250; 3], [0; 3]],
    };
    let place = value.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (place as usize).min(stops.len() - 2);
    [0, 1, 2].map(|k| {
        let (low, high) = (f64::from(stops[below][k]), f64::from(stops[below + 1][k]));
        (low + (place - below as f64) * (high - low)).round() as u8
    })
}

/// The colour of curve `index` of `count`. Too many to tell apart are shown in order instead.
pub(super) fn line(index: usize, count: usize) -> RGBColor {
    let [r, g, b] = if count <= LINES.len() {
        LINES[index % LINES.len()]
    } else {
        ramp(Colours::Viridis, 0.9 * index as f64 / (count - 1) as f64)
    };
    RGBColor(r, g, b)
}
