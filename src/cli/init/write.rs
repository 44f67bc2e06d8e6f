//! Values as a case file holds them.

use std::path::Path;

use crate::{Error, Result};

pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

pub(super) fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare && !name.is_empty() { name.to_owned() } else { quoted(name) }
}

/// With ten digits at most, which hides the rounding of a ratio.
pub(super) fn number(value: f64) -> String {
    let value = format!("{value:.9e}").parse().unwrap_or(value) + 0.0;
    match value.abs() {
        0.0 | 1e-4..1e5 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

pub(super) fn title(path: &Path) -> String {
    quoted(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// The case may be saved anywhere. Only for a file in the working folder is "beside it" a safe bet.
pub(super) fn path(path: &Path) -> Result<String> {
    let is_here = path
        .parent()
        .is_none_or(|folder| folder.as_os_str().is_empty() || folder == Path::new("."));
    let path = if is_here {
        path.to_owned()
    } else {
        std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
    };
    path.to_str().map(quoted).ok_or_else(|| {
        Error::new("a case file cannot hold this path, which is not Unicode")
            .in_file(&path)
            .help("rename the file")
    })
}
