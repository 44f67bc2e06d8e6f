//! One value of a case, read as the type that its key needs.
//!
//! Each reading gives `None` both for a key that was left out and for a fault, which it reports.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{Node, Reader, Value, list, suggest};
use crate::physics::formula::FormulaError;
use crate::support::text;

/// The finite numbers that a key takes.
#[derive(Clone, Copy, Debug)]
pub(in crate::case) enum Bounds {
    Any,
    Positive,
    /// With both ends.
    Within(f64, f64),
    /// Without either end.
    Between(f64, f64),
}

impl Bounds {
    /// What a number outside them should be.
    pub fn demand(self, number: f64) -> Option<String> {
        let show = |bound: f64| match bound.abs() {
            0.0 | 1e-3..1e5 => bound.to_string(),
            _ => format!("{bound:e}"),
        };
        match self {
            _ if !number.is_finite() => Some("a finite number".to_owned()),
            Self::Positive if number <= 0.0 => Some("greater than 0".to_owned()),
            Self::Within(low, high) if number < low || number > high => {
                Some(format!("from {} to {}", show(low), show(high)))
            }
            Self::Between(low, high) if number <= low || number >= high => {
                Some(format!("greater than {} and less than {}", show(low), show(high)))
            }
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(in crate::case) struct Field<'r, 'a> {
    pub reader: &'r Reader<'a>,
    /// The dotted key.
    pub name: String,
    pub node: Option<&'a Node>,
}

impl<'r, 'a> Field<'r, 'a> {
    pub fn is_given(&self) -> bool {
        self.node.is_some()
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value(), Some(Value::Table(_)))
    }

    pub(super) fn value(&self) -> Option<&'a Value> {
        self.node.map(|node| &node.value).filter(|value| !matches!(value, Value::Broken))
    }

    /// Reports a fault of the value, if there is a value.
    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) {
        if let Some(node) = self.node.filter(|_| self.value().is_some()) {
            self.reader.report(node.place.fault(message).help(help));
        }
    }

    pub(super) fn mistyped<T>(&self, wanted: &str, help: &str) -> Option<T> {
        self.refuse(format!("{} must be {wanted}", self.name), help);
        None
    }

    pub fn number(&self, bounds: Bounds) -> Option<f64> {
        let number = match self.value()? {
            Value::Number(number) => Some(*number),
            Value::Text(word) => text::number(word.trim()),
            _ => None,
        };
        let Some(number) = number else {
            return self.mistyped(
                "a number",
                "write it with a decimal point and no unit, as in 0.8 or 1.3e6",
            );
        };
        match bounds.demand(number) {
            Some(demand) => self.mistyped(&demand, &format!("choose a value that is {demand}")),
            None => Some(number),
        }
    }

    pub fn count(&self, range: RangeInclusive<usize>) -> Option<usize> {
        let number = self.number(Bounds::Any)?;
        if number.fract() == 0.0 && number >= 0.0 && range.contains(&(number as usize)) {
            return Some(number as usize);
        }
        let demand = format!("a whole number from {} to {}", range.start(), range.end());
        self.mistyped(&demand, &format!("choose {demand}"))
    }

    pub fn flag(&self) -> Option<bool> {
        match self.value()? {
            Value::Flag(flag) => Some(*flag),
            _ => self.mistyped("true or false", "write true or false, without quotes"),
        }
    }

    /// Text. A number counts as it was written, so that `naca = 0012` keeps its zeros.
    pub fn text(&self) -> Option<&'a str> {
        match self.value()? {
            Value::Text(text) => Some(text.trim()),
            Value::Number(_) => self.node.map(|node| node.place.text().trim()),
            _ => self.mistyped("text", "put it in quotes"),
        }
    }

    /// A formula, as `parse` compiles it.
    pub fn formula<T>(&self, parse: impl Fn(&str) -> Result<T, FormulaError>) -> Option<T> {
        let (text, place) = (self.text()?, &self.node?.place);
        let report = |error: FormulaError| {
            // Escapes shift the text, and then the whole formula is underlined.
            let part = |start: usize| place.part(start + error.span.start..start + error.span.end);
            let place = place.text().find(text).map_or(place.clone(), part);
            self.reader.report(place.fault(error.message).help(error.help));
        };
        parse(text).map_err(report).ok()
    }

    /// Whether it is text that does not spell a number.
    pub fn is_formula(&self) -> bool {
        matches!(self.value(), Some(Value::Text(word)) if text::number(word.trim()).is_none())
    }

    /// The value that goes with the name given, in any spelling.
    pub fn choice<T: Clone>(&self, choices: &[(impl AsRef<str>, T)]) -> Option<T> {
        let word = self.text()?;
        let exact = choices.iter().find(|(name, _)| name.as_ref() == word);
        let found =
            exact.or_else(|| choices.iter().find(|(name, _)| text::same_name(name.as_ref(), word)));
        if found.is_none() {
            let names: Vec<_> = choices.iter().map(|(name, _)| name).collect();
            let help = format!("the choices are {}{}", list(&names), suggest(word, &names));
            self.refuse(format!("{} cannot be {word:?}", self.name), help);
        }
        found.map(|(_, value)| value.clone())
    }

    /// The items of a list. A single value is a list of one.
    pub fn items(&self) -> Option<Vec<Self>> {
        let item = |node| Self { node: Some(node), ..self.clone() };
        match self.value()? {
            Value::List(nodes) => Some(nodes.iter().map(item).collect()),
            _ => Some(vec![self.clone()]),
        }
    }

    /// Reads every item of a list, so that each fault is reported.
    pub fn each<T>(&self, read: impl Fn(&Self) -> Option<T>) -> Option<Vec<T>> {
        let items: Vec<_> = self.items()?.iter().map(read).collect();
        items.into_iter().collect()
    }

    /// A list of numbers whose length lies in `lengths`, like `example`.
    pub fn numbers(&self, lengths: RangeInclusive<usize>, example: &str) -> Option<Vec<f64>> {
        let numbers = self.each(|item| item.number(Bounds::Any))?;
        if lengths.contains(&numbers.len()) {
            return Some(numbers);
        }
        let wanted = match (lengths.start(), lengths.end()) {
            (least, most) if least == most => format!("a list of {least} numbers"),
            (least, most) => format!("a list of {least} to {most} numbers"),
        };
        self.mistyped(&wanted, &format!("write it as {example}"))
    }

    /// A path, which need not exist. In a file it is relative to that file. In an override it is
    /// relative to the working folder, or else to the case file.
    pub fn path(&self) -> Option<PathBuf> {
        let written = self.text()?;
        if written.is_empty() {
            return self.mistyped("the path of a file", "name the file, or leave the key out");
        }
        let (folder, slashed) = (self.node?.place.folder(), written.replace('\\', "/"));
        let candidates =
            [folder.join(&slashed), folder.join(written), self.reader.folder().join(&slashed)];
        Some(candidates.iter().find(|path| path.exists()).unwrap_or(&candidates[0]).clone())
    }

    /// The path of a file that exists.
    pub fn file(&self) -> Option<PathBuf> {
        let path = self.path()?;
        if path.is_dir() {
            return self.mistyped("a file, not a folder", "add the file's name");
        }
        if !path.exists() {
            self.refuse(
                format!("there is no file {}", path.display()),
                missing_file_help(self.text()?, &path),
            );
            return None;
        }
        Some(path)
    }
}

fn missing_file_help(written: &str, path: &Path) -> String {
    if !cfg!(windows) && written.get(1..2) == Some(":") {
        return "this system has no drive letters: give the path relative to the case file"
            .to_owned();
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    format!("a path in a case file is relative to that file{}", suggest(&name, &names))
}
