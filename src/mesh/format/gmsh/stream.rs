//! The numbers in a Gmsh file's sections, whether it holds them as text or in binary.

use crate::mesh::format::scanner::Scanner;
use crate::{Error, Result};

const SAVE: &str = "the file is damaged: save it again from Gmsh";

#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// The bytes in the writer's `size_t`.
    pub size_width: usize,
}

pub(super) struct Stream<'a> {
    pub scanner: Scanner<'a>,
    pub binary: Option<Binary>,
    /// Whether the numbers being read must all be on the present line.
    in_row: bool,
}

impl<'a> Stream<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self { scanner, binary: None, in_row: false }
    }

    /// A binary file has no lines.
    pub fn line(&self) -> Option<usize> {
        self.binary.is_none().then(|| self.scanner.line())
    }

    pub fn locate(&self, error: Error) -> Error {
        match self.line() {
            Some(line) => error.at_line(line),
            None => error,
        }
    }

    #[cold]
    pub fn damaged(&self, message: String) -> Error {
        self.locate(Error::new(message).help(SAVE))
    }

    #[cold]
    pub fn cut_short(&self, what: &str) -> Error {
        match self.binary {
            Some(_) => Scanner::truncated(what),
            None => self.scanner.cut_short(what),
        }
    }

    /// Starts a node or an element. Holding it to one line finds a lost number where it is lost.
    #[inline]
    pub fn start_row(&mut self) {
        self.text();
        self.in_row = true;
    }

    #[inline]
    pub fn finish_row(&mut self) -> Result<()> {
        self.in_row = false;
        match self.binary.is_none() && self.scanner.has_word() {
            true => Err(self.scanner.expected("the end of the line")),
            false => Ok(()),
        }
    }

    /// The scanner, at the next number if the file is text.
    #[inline]
    fn text(&mut self) -> &mut Scanner<'a> {
        if self.binary.is_none() && !self.in_row {
            self.scanner.seek_word();
        }
        &mut self.scanner
    }

    /// The next `N` bytes, least significant first.
    #[inline]
    fn bytes<const N: usize>(&mut self, binary: Binary, what: &str) -> Result<[u8; N]> {
        let taken = self.scanner.take(N).and_then(|bytes| bytes.try_into().ok());
        let mut bytes: [u8; N] = taken.ok_or_else(|| self.cut_short(what))?;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// The format's `int`.
    #[inline]
    pub fn int(&mut self, what: &str) -> Result<i64> {
        if let Some(binary) = self.binary {
            return Ok(i32::from_le_bytes(self.bytes(binary, what)?).into());
        }
        let scanner = self.text();
        let negative = scanner.has_word() && scanner.peek() == Some(b'-');
        scanner.take(negative.into());
        let magnitude = i64::try_from(scanner.whole(what)?).unwrap_or(i64::MAX);
        Ok(if negative { -magnitude } else { magnitude })
    }

    /// An `int` that cannot be negative.
    #[inline]
    pub fn natural(&mut self, what: &str) -> Result<u64> {
        let value = self.int(what)?;
        let negative = |_| self.damaged(format!("expected {what}, but found {value}"));
        value.try_into().map_err(negative)
    }

    /// The format's `size_t`.
    #[inline]
    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.binary {
            None => self.text().whole(what),
            Some(binary @ Binary { size_width: 4, .. }) => {
                Ok(u32::from_le_bytes(self.bytes(binary, what)?).into())
            }
            Some(binary) => Ok(u64::from_le_bytes(self.bytes(binary, what)?)),
        }
    }

    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        match self.binary {
            None => self.text().real(what),
            Some(binary) => Ok(f64::from_le_bytes(self.bytes(binary, what)?)),
        }
    }

    /// Moves past reals that are not needed. An empty entity's bounds need not be finite.
    pub fn skip_reals(&mut self, count: u64, what: &str) -> Result<()> {
        for _ in 0..count {
            if self.binary.is_some() {
                self.real(what)?;
            } else if self.text().word().is_empty() {
                return Err(self.scanner.expected(what));
            }
        }
        Ok(())
    }

    /// A count, then that many `int`s.
    pub fn ints(&mut self, what: &str) -> Result<Vec<i64>> {
        let count = self.size("a count of tags")?;
        self.check_room(count, 1, "tags")?;
        (0..count).map(|_| self.int(what)).collect()
    }

    /// A count that is a line of text even in a binary file.
    pub fn count_on_a_line(&mut self, what: &str) -> Result<u64> {
        self.scanner.seek_word();
        let count = self.scanner.whole(what)?;
        self.finish_text_line()?;
        Ok(count)
    }

    /// Moves past the end of a line of text, and no further: binary data may follow.
    pub fn finish_text_line(&mut self) -> Result<()> {
        match self.scanner.has_word() {
            true => Err(self.scanner.expected("the end of the line")),
            false => Ok(_ = self.scanner.finish_line()),
        }
    }

    /// Refuses a `count` of `things`, of at least so many `numbers` each, that cannot be there.
    pub fn check_room(&self, count: u64, numbers: u64, things: &str) -> Result<()> {
        let bytes_per_number = if self.binary.is_some() { 4 } else { 2 };
        let room = self.scanner.check_room(count, numbers * bytes_per_number, things);
        room.map_err(|error| self.locate(error))
    }

    /// Moves past the line that closes a section, which must come next.
    pub fn close(&mut self, section: &str) -> Result<()> {
        let end = format!("$End{section}");
        if !self.scanner.seek_word() {
            return Err(self.cut_short(&end));
        }
        if self.scanner.word().eq_ignore_ascii_case(end.as_bytes()) {
            return Ok(_ = self.scanner.finish_line());
        }
        let message = format!("expected {end}: the section holds more than its counts say");
        Err(self.damaged(message))
    }

    /// Moves past a section that is not needed.
    pub fn skip_section(&mut self, section: &str) -> Result<()> {
        let end = format!("$End{section}");
        while self.scanner.peek().is_some() {
            let line = self.scanner.finish_line().trim_ascii_end();
            let tail = &line[line.len().saturating_sub(end.len())..];
            if tail.eq_ignore_ascii_case(end.as_bytes()) {
                return Ok(());
            }
        }
        Err(self.cut_short(&end))
    }
}
