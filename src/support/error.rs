//! The library's one error type: what is wrong, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::warning::Warning;

/// A result whose error names its cause.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One or more faults in the input. Its `Display` form is meant for the user.
#[derive(Clone)]
pub struct Error {
    faults: Vec<Fault>,
}

#[derive(Clone, Debug, Default)]
struct Fault {
    message: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    excerpt: Option<Excerpt>,
    help: Option<String>,
}

/// A line of input and the characters at fault in it.
#[derive(Clone, Debug)]
struct Excerpt {
    text: String,
    column: usize,
    width: usize,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let fault = Fault { message: message.into(), ..Fault::default() };
        Self { faults: vec![fault] }
    }

    /// All the faults of `errors` as one error, or `Ok` if there are none.
    pub(crate) fn gather(errors: impl IntoIterator<Item = Error>) -> Result<()> {
        let faults: Vec<_> = errors.into_iter().flat_map(|error| error.faults).collect();
        if faults.is_empty() { Ok(()) } else { Err(Self { faults }) }
    }

    /// With the faults of `other` after its own.
    pub(crate) fn and(mut self, other: Self) -> Self {
        self.faults.extend(other.faults);
        self
    }

    /// With each fault once, where several checks found the same one.
    pub(crate) fn without_repeats(mut self) -> Self {
        let mut seen = std::collections::HashSet::new();
        self.faults.retain(|fault| seen.insert(fault.to_string()));
        self
    }

    /// Names the file, for the faults that name none yet.
    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.amend(|fault| _ = fault.file.get_or_insert_with(|| path.to_owned()))
    }

    /// Names the line, counted from 1.
    pub(crate) fn at_line(self, line: usize) -> Self {
        self.amend(|fault| _ = fault.line.get_or_insert(line))
    }

    /// Quotes a line and underlines `width` characters from `column`, counted from 1.
    pub(crate) fn quoting(self, text: &str, column: usize, width: usize) -> Self {
        let excerpt = Excerpt { text: text.to_owned(), column, width };
        self.amend(|fault| _ = fault.excerpt.get_or_insert_with(|| excerpt.clone()))
    }

    /// Says what to do.
    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        let help = help.into();
        self.amend(|fault| _ = fault.help.get_or_insert_with(|| help.clone()))
    }

    /// As a warning about a result, which tells its `effect` and then its first fault.
    pub(crate) fn into_warning(self, code: &str, effect: &str) -> Warning {
        let Fault { message, help, .. } = self.faults.into_iter().next().unwrap_or_default();
        Warning { code: Some(code.into()), message: format!("{effect}: {message}"), help }
    }

    fn amend(mut self, change: impl FnMut(&mut Fault)) -> Self {
        self.faults.iter_mut().for_each(change);
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        let line = self.line.map(|line| line.to_string()).unwrap_or_default();
        let margin = " ".repeat(line.len().max(2));
        match (&self.file, self.line, &self.excerpt) {
            (Some(file), None, _) => write!(f, "\n{margin}┌─ {}", file.display())?,
            (Some(file), _, None) => write!(f, "\n{margin}┌─ {}:{line}", file.display())?,
            (Some(file), _, Some(excerpt)) => {
                write!(f, "\n{margin}┌─ {}:{line}:{}", file.display(), excerpt.column)?;
            }
            (None, Some(_), _) => write!(f, "\n{margin}┌─ line {line}")?,
            (None, None, _) => {}
        }
        if let Some(Excerpt { text, column, width }) = &self.excerpt {
            let (indent, marks) =
                (" ".repeat(column.saturating_sub(1)), "^".repeat(*width.max(&1)));
            write!(f, "\n{line:>2}│ {}\n{margin}│ {indent}{marks}", text.replace('\t', " "))?;
        }
        match &self.help {
            Some(help) => write!(f, "\n{margin}help: {help}"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let faults: Vec<_> = self.faults.iter().map(Fault::to_string).collect();
        f.write_str(&faults.join("\n\n"))
    }
}

// `fn main() -> Result<()>` prints the `Debug` form, which should read as well.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
