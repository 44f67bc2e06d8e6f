//! The limits of a table, which keep the time to read or refuse one short.

use crate::{Error, Result};

/// Each has room for a surface of 100,000 points, with a dozen values at each.
pub(super) const MAX_MEGABYTES: u64 = 32;
pub(super) const MAX_VALUES: usize = 2_000_000;
const MAX_LINES: usize = 500_000;

/// Words and empty cells count as values here.
pub(super) fn check(text: &str) -> Result<()> {
    let (mut lines, mut values, mut in_word) = (0, 0, false);
    for byte in text.bytes() {
        let is_delimiter = matches!(byte, b',' | b';' | b'\t');
        let is_letter = !is_delimiter && byte > b' ';
        lines += usize::from(byte == b'\n');
        values += usize::from(!in_word & (is_letter | is_delimiter));
        in_word = is_letter;
    }
    let excess = match (lines > MAX_LINES, values > MAX_VALUES) {
        (true, _) => format!("{lines} lines, and a table may have {MAX_LINES}"),
        (_, true) => format!("about {values} values, and a table may have {MAX_VALUES}"),
        _ => return Ok(()),
    };
    Err(Error::new(format!("the file has {excess}"))
        .help("check that this is the right file, or save fewer points or columns"))
}
