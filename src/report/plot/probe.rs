//! What a page's script needs, to read values off a plot and to draw a part of it larger.

use serde::Serialize;

use super::scale::Scale;

#[derive(Default, Serialize)]
pub(super) struct Probe {
    /// The plot, and then its layout for a narrow screen if it has one.
    pub views: Vec<View>,
    /// For each panel. A picture has none.
    pub curves: Vec<Vec<Trace>>,
}

/// One image. Lengths are in its pixels.
#[derive(Serialize)]
pub(super) struct View {
    pub size: [f64; 2],
    pub text: f64,
    pub frames: Vec<Frame>,
}

#[derive(Serialize)]
pub(super) struct Frame {
    axes: [Ruling; 2],
    /// The left end of its labels, and the bottom of a section that is drawn under it, or 0.
    margins: [f64; 2],
}

#[derive(Serialize)]
struct Ruling {
    name: String,
    log: bool,
    /// The left or bottom end, and the other.
    pixels: [f64; 2],
    /// The values there, as logarithms on a log axis.
    ends: [f64; 2],
}

#[derive(Serialize)]
pub(super) struct Trace {
    pub label: String,
    pub colour: [u8; 3],
    /// `solid`, `dashed` or `none`.
    pub line: &'static str,
    pub marked: bool,
    pub points: Vec<[f32; 2]>,
}

impl Frame {
    pub(super) fn new(scales: [&Scale; 2], margins: [f64; 2]) -> Self {
        let ruling = |scale: &Scale| Ruling {
            name: scale.axis.label.clone(),
            log: scale.axis.log,
            pixels: scale.pixels,
            ends: scale.drawn_ends(),
        };
        Self { axes: scales.map(ruling), margins }
    }
}
