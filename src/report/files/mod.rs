//! The file formats.

pub(super) mod tables;
pub(super) mod vtu;
pub(super) mod vtu_reader;

/// `text` without the characters that XML forbids or that would break a line.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
