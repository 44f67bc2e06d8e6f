//! Drawing, through plotters: line charts as SVG, pictures as PNG in indexed colour, and both as PDF.
//!
//! It knows nothing of flow or of folders. A finished [`Plot`] goes on a `Page`.

mod canvas;
mod chart;
mod colour;
mod finished;
mod legend;
mod panels;
mod pdf;
mod pen;
mod picture;
mod probe;
mod scale;
mod svg;
mod text;

pub(crate) use chart::{Chart, OWN_LABEL, Series, SlopeTriangle, Style};
pub(crate) use colour::Colours;
pub(crate) use finished::Plot;
pub(super) use pen::drawing_error;
pub(crate) use picture::{Bar, Ink, Picture};
pub(crate) use scale::{Axis, round_levels};
pub(super) use text::spoken;
