//! Where a key or a value was written.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Error;

/// The characters of a long line that an error quotes on either side of the fault's start.
const EXCERPT_REACH: usize = 90;

#[derive(Debug)]
pub(super) enum Origin {
    File(PathBuf),
    /// A case given to the library as text.
    Text,
    /// One `KEY=VALUE` from the command line or the library.
    Override,
}

#[derive(Debug)]
struct Source {
    origin: Origin,
    text: String,
    /// The place of each line end, so that a file with many faults is not searched for each.
    breaks: Vec<usize>,
}

/// A stretch of a case file or of an override.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Place {
    /// The whole of a text.
    pub(super) fn new(origin: Origin, text: String) -> Self {
        let breaks = text.match_indices('\n').map(|(at, _)| at).collect();
        Self { span: 0..text.len(), source: Arc::new(Source { origin, text, breaks }) }
    }

    /// A part of this place, in bytes from its start.
    pub fn part(&self, span: Range<usize>) -> Self {
        let text = &self.source.text;
        let clamp = |offset: usize| {
            let offset = (self.span.start + offset).min(self.span.end);
            (0..=offset).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0)
        };
        Self {
            source: self.source.clone(),
            span: clamp(span.start)..clamp(span.end.max(span.start)),
        }
    }

    /// The first part that has this `text` after so many bytes, and where that ends. Escapes may hide
    /// it, and then the whole place stands in.
    pub fn find(&self, text: &str, from: usize) -> (Self, usize) {
        let found = self.text().get(from..).and_then(|rest| rest.find(text));
        found.map_or((self.clone(), from), |at| {
            (self.part(from + at..from + at + text.len()), from + at + text.len())
        })
    }

    /// As in "line 12 of wing.toml".
    pub fn describe(&self) -> String {
        match &self.source.origin {
            Origin::File(path) => format!("line {} of {}", self.line_number(), path.display()),
            Origin::Text => format!("line {}", self.line_number()),
            Origin::Override => "the command line".to_owned(),
        }
    }

    fn line_number(&self) -> usize {
        self.source.breaks.partition_point(|&at| at < self.span.start) + 1
    }

    /// The text as it was written.
    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    pub fn is_override(&self) -> bool {
        matches!(self.source.origin, Origin::Override)
    }

    pub(super) fn start(&self) -> usize {
        self.span.start
    }

    /// The bytes of the line on which it starts.
    pub(super) fn line_span(&self) -> Range<usize> {
        let (before, after) = self.source.breaks.split_at(self.line_number() - 1);
        before.last().map_or(0, |at| at + 1)
            ..after.first().copied().unwrap_or(self.source.text.len())
    }

    /// An error that quotes the line and underlines this place.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        self.locate(Error::new(message))
    }

    pub fn locate(&self, error: Error) -> Error {
        let (text, line) = (&self.source.text, self.line_span());
        let before = text[line.start..self.span.start].chars().count();
        let width = text[self.span.start..self.span.end.min(line.end)].chars().count();
        let skipped = before.saturating_sub(EXCERPT_REACH);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let excerpt: String = text[line.clone()]
            .chars()
            .skip(skipped)
            .take(2 * EXCERPT_REACH)
            .map(printable)
            .collect();
        let error = error.quoting(&excerpt, before - skipped + 1, width.min(EXCERPT_REACH));
        let number = self.line_number();
        match &self.source.origin {
            Origin::File(path) => error.in_file(path).at_line(number),
            Origin::Text => error.at_line(number),
            Origin::Override => error,
        }
    }

    /// The folder that a relative path written here starts from.
    pub fn folder(&self) -> &Path {
        match &self.source.origin {
            Origin::File(path) => path.parent().unwrap_or(Path::new("")),
            Origin::Text | Origin::Override => Path::new(""),
        }
    }
}
