//! Text as people save and type it: encodings, line ends, numbers and names.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::machine::memory;
use crate::{Error, Result};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The most that is read from a pipe.
const MAX_UNSIZED: u64 = 256 << 20;

/// Windows-1252 from 0x80 to 0x9F, the only bytes at which it differs from Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// A text file's contents, whatever its encoding, with `\n` for every line end.
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).map_err(|error| error.in_file(path))
}

/// As [`read`], for a `kind` of file that is never over so many megabytes.
pub(crate) fn read_small(path: &Path, kind: &str, megabytes: u64) -> Result<String> {
    let check = |size: u64| match size > megabytes << 20 {
        true => Err(Error::new(format!("{kind} may have at most {megabytes} MB"))
            .in_file(path)
            .help("check that this is the right file")),
        false => Ok(()),
    };
    check(path.metadata().map_or(0, |file| file.len()))?;
    let bytes = read_bytes(path)?;
    check(bytes.len() as u64)?;
    decode(&bytes).map_err(|error| error.in_file(path))
}

/// A file's bytes, unless they will not fit in memory.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failure = |error: std::io::Error| {
        let (cause, help) = match error.kind() {
            ErrorKind::NotFound => ("it does not exist".into(), "check the path"),
            _ if path.is_dir() => ("it is a folder".into(), "name a file in it"),
            _ => (error.to_string(), "check the path and its permissions"),
        };
        let message = format!("cannot read {}: {cause}", path.display());
        Error::new(message).in_file(path).help(help)
    };
    let file = std::fs::File::open(path).map_err(failure)?;
    let size = file.metadata().map_err(failure)?.len();
    memory::require(size, "reading this file").map_err(|error| error.in_file(path))?;
    let mut bytes = Vec::new();
    // A pipe or a device has no size, and may never end.
    let limit = size + MAX_UNSIZED;
    bytes.reserve_exact(size as usize);
    file.take(limit).read_to_end(&mut bytes).map_err(failure)?;
    if bytes.len() as u64 == limit {
        return Err(failure(std::io::Error::other("it does not end")));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16, UTF-32 or Latin-1, drops a byte-order mark, and ends lines with `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let wide = decode_wide(bytes)?;
    let bytes = without_mark(wide.as_ref().map_or(bytes, |text| text.as_bytes()));
    if bytes.contains(&0) {
        return Err(Error::new("this is not a text file").help("save it as plain text in UTF-8"));
    }
    // Old DOS editors end a file with Ctrl-Z.
    let text = decode_narrow(bytes.strip_suffix(b"\x1A").unwrap_or(bytes));
    Ok(if text.contains('\r') {
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        text.replace('\r', "\n")
    } else {
        text.into_owned()
    })
}

/// `bytes` less any UTF-8 byte-order marks at the start.
pub(crate) fn without_mark(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(UTF8_MARK) {
        bytes = rest;
    }
    bytes
}

/// UTF-8, with each byte that is not UTF-8 taken as Latin-1 (as Windows extends it).
pub(crate) fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let legacy = |&byte: &u8| {
        let extended = WINDOWS_1252.chars().nth(byte.wrapping_sub(0x80).into());
        extended.unwrap_or(byte.into())
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    Cow::Owned(text)
}

/// The text, if it is in UTF-16 or UTF-32: known by its mark, or by the zeros of ASCII letters.
pub(crate) fn decode_wide(bytes: &[u8]) -> Result<Option<String>> {
    let (width, big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => (4, true),
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=255, 0, ..] => (2, false),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=255, ..] => (2, true),
        _ => return Ok(None),
    };
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks_exact(width).map(|unit| match big_endian {
        true => unit.iter().fold(0, append),
        false => unit.iter().rev().fold(0, append),
    });
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    match text {
        Some(text) if bytes.len().is_multiple_of(width) => Ok(Some(text)),
        _ => Err(Error::new(format!(
            "the file starts as UTF-{} text, but is damaged or cut short",
            8 * width
        ))
        .help("save it again, as UTF-8")),
    }
}

/// A finite number, also as Fortran writes it: `1.0D+00`, or `1.0-100` for `1.0E-100`.
pub(crate) fn number(word: &str) -> Option<f64> {
    let word = word.trim();
    let value: f64 = word.parse().ok().or_else(|| {
        let mut word = word.replace(['D', 'd'], "e").replace('−', "-");
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = word.as_bytes()
            && word.contains('.')
        {
            word.insert(word.len() - 4, 'e');
        }
        word.parse().ok()
    })?;
    value.is_finite().then_some(value)
}

/// Splits at the `marks` that are outside `quotes`, which stay on their pieces. A quote opens only
/// at the start of a piece, so that an apostrophe or an inch sign within one is plain text.
pub(crate) fn split_unquoted<'a>(
    text: &'a str,
    marks: &[char],
    quotes: &[char],
) -> impl Iterator<Item = &'a str> {
    let (mut open, mut may_open) = (None, true);
    text.split(move |c: char| {
        let splits = open.is_none() && marks.contains(&c);
        match open {
            // `may_open` still holds, so a doubled quote closes and opens again.
            Some(quote) => open = (c != quote).then_some(quote),
            None if may_open && quotes.contains(&c) => open = Some(c),
            None => may_open = splits || may_open && c.is_whitespace(),
        }
        splits
    })
}

// Gmsh writes the group "upper wall" as `upper_wall` in SU2's format.
fn folded(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Whether two names differ only in letter case, or in `_` or a space for `-`.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    folded(a) == folded(b)
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a, S: AsRef<str> + ?Sized + 'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a S>,
) -> Option<&'a str> {
    /// Least Jaro–Winkler similarity of a plausible slip.
    const CLOSE: f64 = 0.75;
    let word = folded(word);
    let mut best = (CLOSE, None);
    for candidate in candidates.into_iter().map(AsRef::as_ref) {
        let similarity = strsim::jaro_winkler(&word, &folded(candidate));
        if similarity > best.0 {
            best = (similarity, Some(candidate));
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# café – 15°\r\nmach = 0.8\r\n";
        let mut files = vec![b"# caf\xE9 \x96 15\xB0\rmach = 0.8\r\r\n\x1A".to_vec()];
        for text in [text.to_owned(), format!("\u{FEFF}{text}")] {
            let wide = || text.chars().map(u32::from);
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(wide().flat_map(u32::to_le_bytes).collect());
            files.push(wide().flat_map(u32::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        for file in files {
            assert_eq!(decode(&file).unwrap(), "# café – 15°\nmach = 0.8\n");
        }
    }

    #[test]
    fn binary_data_and_broken_utf16_are_refused() {
        let refusal = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
        assert!(refusal(b"\x89PNG\r\n\x1A\n\0\0").contains("not a text file"));
        assert!(refusal(b"\xFF\xFEa\0b").contains("UTF-16"));
        assert!(refusal(b"\xFF\xFEa\0\0\xD8").contains("UTF-16"));
    }

    #[test]
    fn a_missing_file_and_a_folder_are_told_apart() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |path: &Path| read(path).unwrap_err().to_string();
        assert!(refusal(folder.path()).contains("is a folder"));
        assert!(refusal(&folder.path().join("absent")).contains("does not exist"));
    }

    #[test]
    fn numbers_are_read_as_c_and_fortran_write_them() {
        for word in ["-1.5", " -15e-1 ", "-0.15D+01", "-.15d1", "−1.5", "-0.15+001"] {
            assert_eq!(number(word), Some(-1.5), "{word}");
        }
        assert_eq!(number("1.0-100"), Some(1e-100));
        for word in ["", "NaN", "inf", "1e999", "1,5", "1.5.2", "d", "12-100", "1 2"] {
            assert_eq!(number(word), None, "{word}");
        }
    }

    #[test]
    fn names_match_across_case_underscores_and_spaces() {
        assert!(same_name("upper wall", "upper_wall"));
        assert!(same_name("Slip_Wall", "slip-wall"));
        assert!(!same_name("slipwall", "slip-wall"));
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        let names = ["farfield", "airfoil"];
        assert_eq!(nearest("aerofoil", names), Some("airfoil"));
        assert_eq!(nearest("FAR_FEILD", names), Some("farfield"));
        assert_eq!(nearest("symmetry", names), None);
    }
}
