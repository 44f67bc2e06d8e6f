//! One line of a file, and the errors that quote it.

use crate::Error;

pub(super) const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

pub(super) const CORRECT_OR_COMMENT: &str =
    "correct it, or put # and a space before a line that is not data";

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn fault(&self, message: impl Into<String>) -> Error {
        let excerpt: String =
            self.text.chars().take(100).filter(|c| !c.is_control() || *c == '\t').collect();
        Error::new(message).at_line(self.number).quoting(&excerpt, 1, excerpt.chars().count())
    }

    pub fn not_a_number(&self, field: &str) -> Error {
        self.fault(format!("{field:?} is not a finite number")).help(CORRECT_OR_COMMENT)
    }
}
