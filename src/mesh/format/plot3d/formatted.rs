//! Grids as text, in the forms that Fortran writes and reads.

use std::iter::repeat_n;

use super::header::{Header, MAX_LENGTH};
use super::numbers;
use crate::machine::memory;
use crate::mesh::format::blocks::Grid;
use crate::mesh::format::scanner::Scanner;
use crate::support::text;
use crate::{Error, Result};

/// Only on a collapsed edge does a node repeat all the coordinates of the one before it. So repeat
/// counts cannot pack more nodes than this into a word, nor a small file ask for much memory.
const MAX_NODES_PER_WORD: u64 = 4;

/// Whether the first line could be a grid's: up to three counts.
pub(super) fn starts_at(mut scanner: Scanner) -> bool {
    scanner.seek_word();
    let is_count =
        |word: &[u8]| matches!(repeated(word), Some((_, 1.0..))) && !word.contains(&b'.');
    let words = std::iter::from_fn(|| scanner.has_field().then(|| is_count(scanner.field())));
    let counts: Vec<_> = words.take(4).collect();
    (1..=3).contains(&counts.len()) && !counts.contains(&false)
}

pub(super) fn read(scanner: Scanner) -> Result<Grid> {
    let may_be_cut = scanner.rest().last().is_some_and(u8::is_ascii_digit);
    let numbers = Numbers::read(scanner)?;
    let sizes = numbers.iter().take(MAX_LENGTH).take_while(|&n| n >= 1.0 && n.fract() == 0.0);
    let sizes: Vec<_> = sizes.map(|size| size as usize).collect();
    let mut headers: Vec<_> = Header::meanings(&sizes, &numbers.line_ends).collect();
    Header::rank(&mut headers, |header| header);
    let found = |header: &Header| (numbers.count - header.length) as u64;
    let needed =
        |header: &Header, iblank| header.nodes().saturating_mul(header.axes as u64 + iblank);
    let mut layouts = headers.iter().flat_map(|header| [(header, 0), (header, 1)]);
    let Some((header, iblank)) = layouts.find(|&(own, iblank)| needed(own, iblank) == found(own))
    else {
        let header = headers.first().ok_or_else(Header::missing)?;
        let [plain, blanked] = [0, 1].map(|iblank| needed(header, iblank));
        let needed = format!("{plain} numbers ({blanked} with iblank)");
        return Err(header.misfit(&needed, found(header), found(header) < plain));
    };
    if header.nodes() > MAX_NODES_PER_WORD * numbers.values.len() as u64 {
        return Err(Error::new("the repeat counts put most nodes on top of their neighbours")
            .help("correct the counts before each *, or export the grid again"));
    }
    let mut data = numbers.iter().skip(header.length);
    let mut grid = numbers::read(header, iblank == 1, |_| data.next().unwrap_or(f64::NAN))?;
    if may_be_cut && iblank == 0 {
        let note = "the file has no line end after its last coordinate, which may be cut short";
        grid.notes.push(note.into());
    }
    Ok(grid)
}

/// A file's numbers, with repeats not yet written out.
#[derive(Default)]
struct Numbers {
    values: Vec<f64>,
    /// The places in `values` of those that are repeated, and how often.
    repeats: Vec<(usize, usize)>,
    count: usize,
    /// The count at the end of each line that might be in the header.
    line_ends: Vec<usize>,
}

impl Numbers {
    fn read(mut scanner: Scanner) -> Result<Self> {
        memory::require(scanner.rest().len() as u64, "reading this grid")?;
        let mut numbers = Self::default();
        while scanner.seek_word() {
            while scanner.has_field() {
                let start = scanner.clone();
                let word = scanner.field();
                numbers.add(word).ok_or_else(|| unreadable(&start, word))?;
            }
            if (1..=MAX_LENGTH).contains(&numbers.count) {
                numbers.line_ends.push(numbers.count);
            }
        }
        Ok(numbers)
    }

    fn add(&mut self, mut word: &[u8]) -> Option<()> {
        if let Some((times, value)) = repeated(word) {
            self.push(times, value);
            return Some(());
        }
        // Fixed columns leave no space before a sign, as in `1.0E+00-2.0E+00`.
        loop {
            let starts_number = |&at: &usize| {
                let after = word[at + 1..].iter().find(|byte| !byte.is_ascii_digit());
                matches!(word[at - 1..], [b'0'..=b'9', b'-' | b'+', ..]) && after == Some(&b'.')
            };
            let end = (1..word.len()).find(|at| b"+-".contains(&word[*at]) && starts_number(at));
            self.push(1, number(&word[..end.unwrap_or(word.len())])?);
            let Some(end) = end else { return Some(()) };
            word = &word[end..];
        }
    }

    fn push(&mut self, times: usize, value: f64) {
        if times > 1 {
            self.repeats.push((self.values.len(), times));
        }
        self.values.push(value);
        self.count = self.count.saturating_add(times);
    }

    fn iter(&self) -> impl Iterator<Item = f64> {
        let mut repeats = self.repeats.iter().peekable();
        self.values.iter().enumerate().flat_map(move |(place, &value)| {
            repeat_n(
                value,
                repeats.next_if(|repeat| repeat.0 == place).map_or(1, |repeat| repeat.1),
            )
        })
    }
}

fn number(word: &[u8]) -> Option<f64> {
    text::number(std::str::from_utf8(word).ok()?)
}

/// A number and how often it stands: `3*0.0` is three zeros.
fn repeated(word: &[u8]) -> Option<(usize, f64)> {
    let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let [b'*', value @ ..] = &word[digits..] else {
        return Some((1, number(word)?));
    };
    let times = number(&word[..digits]).filter(|&times| times >= 1.0)?;
    Some((times as usize, number(value)?))
}

#[cold]
fn unreadable(start: &Scanner, word: &[u8]) -> Error {
    if word.is_empty() {
        let error = start.error("the text holds a byte that is not a character");
        error.help("the file is damaged: copy or export it again")
    } else if word.starts_with(b"**") {
        let error = start.error("a number was too wide for its Fortran format, which wrote stars");
        error.help("write the grid again with wider columns")
    } else if start.clone().word() != word {
        // The scanner would blame the commas.
        let error = start.error("expected a finite number");
        error.help("correct the line, or export the grid again")
    } else {
        start.expected("a number")
    }
}
