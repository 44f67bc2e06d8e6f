//! Where cells and faces came from in a file, so that a message can point at them.

use crate::Error;

/// Numbers that mostly rise by one, stored as the places where they do not.
#[derive(Default)]
struct Runs(Vec<(usize, u64)>);

impl Runs {
    #[inline]
    fn set(&mut self, index: usize, value: u64) {
        let expected = self.0.last().map(|&run| Self::along(run, index));
        if expected != Some(value) {
            self.0.push((index, value));
        }
    }

    fn get(&self, index: usize) -> Option<u64> {
        let runs = &self.0[..self.0.partition_point(|run| run.0 <= index)];
        runs.last().map(|&run| Self::along(run, index))
    }

    fn along((start, first): (usize, u64), index: usize) -> u64 {
        first.wrapping_add((index - start) as u64)
    }
}

/// Where a file gives an element: its line if the file is text, its tag if the format has tags.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub line: Option<usize>,
    pub tag: Option<u64>,
}

/// The origins of a list of cells or faces.
#[derive(Default)]
pub(super) struct Origins {
    lines: Runs,
    tags: Runs,
}

impl Origins {
    /// Indices must rise from call to call.
    #[inline]
    pub fn set(&mut self, index: usize, origin: Origin) {
        if let Some(line) = origin.line {
            self.lines.set(index, line as u64);
        }
        if let Some(tag) = origin.tag {
            self.tags.set(index, tag);
        }
    }

    pub fn get(&self, index: usize) -> Origin {
        Origin { line: self.lines.get(index).map(|line| line as usize), tag: self.tags.get(index) }
    }

    /// The file's own number for an element, or else its place counted from 0.
    pub fn number(&self, index: usize) -> u64 {
        self.tags.get(index).unwrap_or(index as u64)
    }

    pub fn point_at(&self, index: usize, error: Error) -> Error {
        match self.lines.get(index) {
            Some(line) => error.at_line(line as usize),
            None => error,
        }
    }
}

/// A length or coordinate to about six significant digits.
pub(crate) fn rounded(value: f64) -> String {
    rounded_against(value, value)
}

/// The same, with more digits if `value` is far larger than the `size` of what it locates.
pub(super) fn rounded_against(value: f64, size: f64) -> String {
    let decimals = 5 + (value / size).abs().log10().clamp(0.0, 10.0) as usize;
    let value: f64 = format!("{value:.decimals$e}").parse().unwrap_or(value);
    match value.abs() {
        0.0 => "0".into(),
        1e-4..1e7 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// A point as `(x, y)` or `(x, y, z)`.
pub(crate) fn position(point: &[f64]) -> String {
    let coordinates: Vec<_> = point.iter().map(|&value| rounded(value)).collect();
    format!("({})", coordinates.join(", "))
}
