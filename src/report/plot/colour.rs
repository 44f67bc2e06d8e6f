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
const RAMP: [[u8; 3]; 9] = [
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

/// The colour of a value between 0 and 1.
pub(super) fn ramp(value: f64) -> [u8; 3] {
    let place = value.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let below = (place as usize).min(RAMP.len() - 2);
    [0, 1, 2].map(|k| {
        let (low, high) = (f64::from(RAMP[below][k]), f64::from(RAMP[below + 1][k]));
        (low + (place - below as f64) * (high - low)).round() as u8
    })
}

/// The colour of curve `index` of `count`. Too many to tell apart are shown in order instead.
pub(super) fn line(index: usize, count: usize) -> RGBColor {
    let [r, g, b] = if count <= LINES.len() {
        LINES[index % LINES.len()]
    } else {
        ramp(0.9 * index as f64 / (count - 1) as f64)
    };
    RGBColor(r, g, b)
}
