//! Printing that survives a closed pipe, and tables of text.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

static IS_MUTE: AtomicBool = AtomicBool::new(false);

/// From now on another process speaks for this one.
#[cfg(feature = "mpi")]
pub(super) fn mute() {
    IS_MUTE.store(true, Ordering::Relaxed);
}

pub(super) fn is_mute() -> bool {
    IS_MUTE.load(Ordering::Relaxed)
}

/// Writes a line to standard output. A reader that has had enough, like `head`, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    if is_mute() {
        return Ok(());
    }
    match writeln!(io::stdout().lock(), "{text}") {
        Err(cause) if !has_no_reader(&cause) => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// A terminal that has hung up gives `EIO`.
fn has_no_reader(cause: &io::Error) -> bool {
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::EIO) {
        use std::os::unix::fs::FileTypeExt;
        return std::fs::metadata("/dev/stdout").is_ok_and(|out| out.file_type().is_char_device());
    }
    cause.kind() == ErrorKind::BrokenPipe
}

/// Writes a line to standard error, if that is still there.
pub(super) fn note(text: impl Display) {
    if !is_mute() {
        _ = io::stderr().write_all(format!("{text}\n").as_bytes());
    }
}

/// Rows as left-aligned columns.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count()));
        padded.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A force coefficient, with room for a sign so that a column's points line up.
pub(super) fn coefficient(value: f64) -> String {
    let digits = format!("{:.6}", value.abs());
    let is_negative = value < 0.0 && digits != "0.000000";
    format!("{}{digits}", if is_negative { '-' } else { ' ' })
}

/// Text from a file, without the control characters that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
