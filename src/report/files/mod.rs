//! The file formats, and how texts and numbers are written in them.

pub(super) mod tables;
pub(super) mod vtu;
pub(super) mod vtu_reader;

/// The last state of a run, with its mesh.
pub(super) const SOLUTION: &str = "solution.vtu";

/// `text` without the characters that XML forbids or that would break a line.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A number to five significant digits; NaN is left blank.
pub(super) fn figure(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size if size.is_nan() => String::new(),
        size @ 1e-3..1e5 => format!("{number:.*}", (4.0 - size.log10().floor()) as usize),
        _ => format!("{number:.4e}"),
    }
}
