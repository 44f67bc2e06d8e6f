//! A text of assignments, one on each line.

use std::ops::Range;

use super::parse::{FormulaError, fault};

const MOST_LINES: usize = 500;

/// `name = formula`, as bytes of the whole text.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub name: Range<usize>,
    pub formula: Range<usize>,
}

/// Blank lines are passed over, and so are a final `;` and whatever follows `#`.
pub(crate) fn lines(text: &str) -> Result<Vec<Line>, FormulaError> {
    let span = |part: &str| {
        let start = part.as_ptr() as usize - text.as_ptr() as usize;
        start..start + part.len()
    };
    let bare = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or(line).trim().trim_end_matches(';'));
    let read = |(index, line): (usize, &str)| {
        if index == MOST_LINES {
            let message = format!("there are more than {MOST_LINES} formulas");
            return Err(fault(message, span(line), "write the flux in Rust"));
        }
        let (name, formula) = line.split_once('=').unwrap_or((&line[..0], line));
        let name = name.trim();
        let is_name = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_name || formula.starts_with('=') {
            let help = "write each line as name = formula, with a name of letters, digits and \
                        underscores; a formula cannot go on to the next line";
            return Err(fault("this line is not an assignment", span(line), help));
        }
        Ok(Line { name: span(name), formula: span(formula) })
    };
    bare.filter(|line| !line.is_empty()).enumerate().map(read).collect()
}
