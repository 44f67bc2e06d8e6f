//! A cursor over a mesh file's bytes, which counts lines and allocates nothing.

use crate::support::text;
use crate::{Error, Result};

/// The most characters of a line that a message quotes.
const EXCERPT: usize = 120;

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    line: usize,
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

#[inline]
fn is_comma(byte: u8) -> bool {
    byte == b',' || byte == b';'
}

/// `%` starts a comment anywhere; `#` only between words, since `1.#INF` must not pass for 1.
#[inline]
fn ends_word(byte: u8) -> bool {
    byte <= b' ' || byte == b'%'
}

/// A name as text, without surrounding spaces and quotes, or characters that steer a terminal.
pub(super) fn name(bytes: &[u8]) -> String {
    let name = text::decode_narrow(bytes).replace(char::is_control, " ");
    let mut name = name.trim();
    while let Some(inner) = name.strip_prefix('"').and_then(|s| s.strip_suffix('"')) {
        name = inner.trim();
    }
    name.to_owned()
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, line: 1 }
    }

    pub fn line(&self) -> usize {
        self.line
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    /// The next `count` bytes as they are. Lines in them are not counted.
    #[inline]
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let taken = self.rest().get(..count)?;
        self.at += count;
        Some(taken)
    }

    #[inline]
    fn take_until(&mut self, stop: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let count = rest.iter().position(|&byte| stop(byte));
        let taken = &rest[..count.unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Moves past spaces, and says whether the line has another word before any comment.
    #[inline]
    pub fn has_word(&mut self) -> bool {
        while let Some(byte) = self.peek() {
            match byte {
                // Besides space and tab: vertical tab, form feed, and DOS's end of file.
                b' ' | b'\t' | 0x0B | 0x0C | 0x1A => self.at += 1,
                b'\n' | b'\r' | b'%' | b'#' => return false,
                _ => return true,
            }
        }
        false
    }

    /// Moves to the start of the next line, and returns what was left of this one.
    #[inline]
    pub fn finish_line(&mut self) -> &'a [u8] {
        let rest = self.take_until(is_line_end);
        let width = match self.rest() {
            [] => return rest,
            [b'\r', b'\n', ..] => 2,
            [b'\r', b'\r', b'\n', ..] => 3,
            _ => 1,
        };
        self.at += width;
        self.line += 1;
        rest
    }

    /// Moves to the next word, over blank lines and comments. False at the end of the file.
    #[inline]
    pub fn seek_word(&mut self) -> bool {
        while !self.has_word() {
            if self.peek().is_none() {
                return false;
            }
            self.finish_line();
        }
        true
    }

    /// The next word on this line; empty if there is none.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.has_word();
        self.take_until(ends_word)
    }

    /// As `has_word`, where commas and semicolons also part words.
    #[inline]
    pub fn has_field(&mut self) -> bool {
        while self.has_word() && self.peek().is_some_and(is_comma) {
            self.at += 1;
        }
        self.has_word()
    }

    /// The word that `has_field` has found.
    #[inline]
    pub fn field(&mut self) -> &'a [u8] {
        self.take_until(|byte| ends_word(byte) || is_comma(byte))
    }

    /// The next word on this line as a whole number, not negative. `what` names it in messages.
    #[inline]
    pub fn whole(&mut self, what: &str) -> Result<u64> {
        self.has_word();
        let (rest, mut value, mut digits) = (self.rest(), 0_u64, 0);
        while let Some(&digit @ b'0'..=b'9') = rest.get(digits) {
            value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
            digits += 1;
        }
        if (1..=19).contains(&digits) && rest.get(digits).is_none_or(|&byte| ends_word(byte)) {
            self.at += digits;
            return Ok(value);
        }
        self.unusual_whole(what)
    }

    /// Scripts that keep node numbers in arrays of floats write `3.000e+00`.
    #[cold]
    fn unusual_whole(&mut self, what: &str) -> Result<u64> {
        let mut after = self.clone();
        match after.real(what)? {
            value @ 0.0..=9e15 if value.fract() == 0.0 => {
                *self = after;
                Ok(value as u64)
            }
            _ => Err(self.expected(what)),
        }
    }

    /// The next word on this line as a finite number.
    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        let word = self.word();
        let value = std::str::from_utf8(word).ok().and_then(text::number);
        value.ok_or_else(|| {
            self.at -= word.len();
            self.expected(what)
        })
    }

    /// An error for the next word, which should have been `what`.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let mut after = self.clone();
        let word = after.word();
        let word = text::decode_narrow(&word[..word.len().min(EXCERPT / 3)]);
        let lower = word.to_lowercase();
        let (found, help) = if ["nan", "inf", "#ind"].iter().any(|s| lower.contains(s)) {
            let help = "the program that wrote the mesh failed here: make the mesh again";
            (format!("found {word:?}, which is not a finite number"), help)
        } else if !after.seek_word() {
            return self.cut_short(what);
        } else if word.is_empty() && !self.clone().has_word() {
            let help = "complete the line, or export the mesh again";
            ("the line ends".into(), help)
        } else if word.contains([',', ';']) {
            let help = "separate numbers with spaces, and write decimals with a point";
            (format!("found {word:?}"), help)
        } else {
            let help = "correct the line, or export the mesh again";
            (format!("found {word:?}"), help)
        };
        let error = self.error(format!("expected {what}, but {found}"));
        error.help(help)
    }

    /// An error for a file that ends where `what` should be.
    #[cold]
    pub fn cut_short(&self, what: &str) -> Error {
        self.locate(Self::truncated(what))
    }

    /// The same, with no line.
    pub fn truncated(what: &str) -> Error {
        Error::new(format!("the file ends where {what} should be"))
            .help("it is truncated: copy or export it again")
    }

    /// An error that quotes this line and underlines its next word.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::new(message))
    }

    fn locate(&self, error: Error) -> Error {
        let mut scanner = self.clone();
        scanner.has_word();
        let before = &self.bytes[scanner.at.saturating_sub(EXCERPT / 2)..scanner.at];
        let before = before.rsplit(|&byte| is_line_end(byte)).next();
        let after = scanner.clone().finish_line();
        let printable = |bytes: &[u8]| {
            text::decode_narrow(&bytes[..bytes.len().min(EXCERPT)]).replace(char::is_control, " ")
        };
        let before = printable(before.unwrap_or_default());
        let (column, width) =
            (before.chars().count() + 1, printable(scanner.word()).chars().count());
        let error = error.at_line(self.line);
        match before + &printable(after) {
            line if line.trim().is_empty() => error,
            line => error.quoting(line.trim_end(), column, width),
        }
    }

    /// Refuses a header's `count` of `things`, of `least_bytes` each, if the file is too short.
    pub fn check_room(&self, count: u64, least_bytes: u64, things: &str) -> Result<()> {
        let left = self.rest().len() as u64;
        if count.saturating_mul(least_bytes) <= left + 1 {
            return Ok(());
        }
        Err(Error::new(format!(
            "the header promises {count} {things}, which the remaining {left} bytes cannot hold"
        ))
        .help("the file is truncated or the count is wrong: copy or export it again"))
    }
}
