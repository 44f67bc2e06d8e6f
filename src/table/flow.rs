//! The values of a Tecplot zone, which flow across lines, and in which `3*0.5` repeats one.

use super::line::{COMMENT_MARKS, Line};
use super::rows::Row;
use super::size::MAX_VALUES;
use crate::Result;
use crate::support::text;

#[derive(Default)]
pub(super) struct Flow<'a> {
    /// The zone's values, each with its line.
    values: Vec<(f64, usize)>,
    last: Option<Line<'a>>,
    /// The values of the earlier zones.
    earlier: usize,
}

impl<'a> Flow<'a> {
    /// Takes the line if it has only values, and says whether it did. Unless the zone's count of
    /// points `is_checked`, a line that ends one row and starts another may hide a missing value.
    pub fn take(&mut self, line: Line<'a>, width: usize, is_checked: bool) -> Result<bool> {
        let Some(runs) = runs(line.text, width) else { return Ok(false) };
        let count = runs.iter().fold(0_usize, |sum, run| sum.saturating_add(run.0));
        // With repeats, a short file could fill the memory.
        if count > MAX_VALUES - self.earlier - self.values.len() {
            return Err(line
                .fault(format!("the file has over {} million values", MAX_VALUES / 1_000_000))
                .help("check the counts before *, or save fewer points"));
        }
        let begun = self.values.len() % width;
        if !is_checked && begun + count > width && (begun > 0 || !count.is_multiple_of(width)) {
            return Err(line
                .fault(format!("a value is missing here or above: there are {width} variables"))
                .help(
                    "if rows are meant to flow across lines, give the zone's count, as in I=50",
                ));
        }
        for (count, value) in runs {
            self.values.extend(std::iter::repeat_n((value, line.number), count));
        }
        self.last = Some(line);
        Ok(true)
    }

    /// Ends the zone.
    pub fn rows(&mut self, width: usize, is_block: bool) -> Result<Vec<Row>> {
        let (values, Some(last)) = (std::mem::take(&mut self.values), self.last.take()) else {
            return Ok(Vec::new());
        };
        self.earlier += values.len();
        if !values.len().is_multiple_of(width) {
            return Err(last
                .fault(format!("the zone ends in the middle of a row of {width} variables"))
                .help("check that the file is whole, and that no value is missing"));
        }
        let count = values.len() / width;
        let at = |row: usize, column: usize| {
            values[if is_block { column * count + row } else { row * width + column }]
        };
        let row = |row| Row {
            line: at(row, 0).1,
            values: (0..width).map(|column| at(row, column).0).collect(),
        };
        Ok((0..count).map(row).collect())
    }
}

/// Each value with the number of times that it comes, if the line has nothing else.
fn runs(line: &str, width: usize) -> Option<Vec<(usize, f64)>> {
    let line = line.split(COMMENT_MARKS).next()?;
    let words = line.split_whitespace();
    // As in "0,5 0,25", which is a row with decimal commas.
    let has_inner_comma = words.clone().any(|word| word.trim_matches(',').contains(','));
    if has_inner_comma && !line.contains('.') && words.clone().count() == width {
        return None;
    }
    let run = |word: &str| match word.split_once('*') {
        Some((count, value)) => Some((count.parse().ok()?, text::number(value)?)),
        None => Some((1, text::number(word)?)),
    };
    let words = words.flat_map(|word| word.split(',')).filter(|word| !word.is_empty());
    words.map(run).collect::<Option<Vec<_>>>().filter(|runs| !runs.is_empty())
}
