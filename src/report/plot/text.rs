//! The font, and text with an exponent or a subscript.
//!
//! plotters' labels are plain strings, and Unicode has no subscript d or f. So a script follows a
//! mark that no printable text holds, and runs to the end. Each backend sets it in its own way.

use std::sync::Once;

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

/// The embedded font, and for an SVG viewer that lacks it, one of much the same widths.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
pub(super) const EXPONENT: char = '\u{1}';
pub(super) const SUBSCRIPT: char = '\u{2}';
/// The size of a script, relative to its text.
pub(super) const SCRIPT: f64 = 0.75;

pub(super) fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| _ = register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
    FontDesc::new(FontFamily::Name(FONT), size, FontStyle::Normal)
}

/// The text before its script, the script, and how far that is lowered, relative to its own size.
pub(super) fn split(text: &str) -> (&str, &str, f64) {
    let at = |mark, drop| text.split_once(mark).map(|(text, script)| (text, script, drop));
    at(EXPONENT, -0.6).or_else(|| at(SUBSCRIPT, 0.3)).unwrap_or((text, "", 0.0))
}

/// The width of a text, in pixels.
pub(super) fn width(text: &str, size: f64) -> f64 {
    // Measured large, because plotters rounds to whole pixels.
    let width = |text| font(100.0).box_size(text).map_or(0.0, |(width, _)| f64::from(width));
    let (text, script, _) = split(text);
    (width(text) + SCRIPT * width(script)) * size / 100.0
}
