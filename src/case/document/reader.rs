//! Gathers what is wrong with a case, without stopping at a fault.

use std::cell::RefCell;
use std::path::Path;

use super::names::{dotted, list, suggest};
use super::{Entry, Table, Value};
use crate::Warning;
use crate::support::text;
use crate::{Error, Result};

/// What people call keys elsewhere, too unlike ours for a spelling suggestion.
const SYNONYMS: [(&str, &str); 10] = [
    ("aoa", "alpha"),
    ("angle_of_attack", "alpha"),
    ("incidence", "alpha"),
    ("re", "reynolds"),
    ("reynolds_number", "reynolds"),
    ("mach_number", "mach"),
    ("chord", "length"),
    ("iterations", "max_steps"),
    ("max_iterations", "max_steps"),
    ("boundary_conditions", "boundaries"),
];

/// No one reads further, and the first fault would scroll out of sight.
const MOST_FAULTS: usize = 50;

/// Collects the faults and warnings of a case. A key that nobody asks for is a fault too.
#[derive(Default)]
pub(in crate::case) struct Reader<'a> {
    file: Option<&'a Path>,
    errors: RefCell<Vec<Error>>,
    warnings: RefCell<Vec<Warning>>,
    opened: RefCell<Vec<Opened<'a>>>,
}

struct Opened<'a> {
    name: String,
    /// `None` if any key may appear.
    table: Option<&'a Table>,
    known: Vec<&'static str>,
}

impl<'a> Reader<'a> {
    pub fn new(file: Option<&'a Path>) -> Self {
        Self { file, ..Self::default() }
    }

    /// The case file's folder.
    pub(super) fn folder(&self) -> &'a Path {
        self.file.and_then(Path::parent).unwrap_or(Path::new(""))
    }

    /// Blames the case file for the faults that name no other.
    pub fn locate(&self, error: Error) -> Error {
        match self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    /// Starts to watch a table for unknown keys, and gives the section's number.
    pub(super) fn watch(&self, name: String, table: &'a Table) -> usize {
        let mut opened = self.opened.borrow_mut();
        opened.push(Opened { name, table: Some(table), known: Vec::new() });
        opened.len() - 1
    }

    /// Makes a key known in a section, and says whether it was new.
    pub(super) fn learn(&self, section: usize, key: &'static str) -> bool {
        let known = &mut self.opened.borrow_mut()[section].known;
        let is_new = !known.contains(&key);
        known.extend(is_new.then_some(key));
        is_new
    }

    pub(super) fn allow_any_key(&self, section: usize) {
        self.opened.borrow_mut()[section].table = None;
    }

    pub fn report(&self, error: Error) {
        self.errors.borrow_mut().push(error);
    }

    /// The value of `result`, or nothing with its error reported.
    pub fn accept<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(self.locate(error))).ok()
    }

    pub fn warn(&self, message: impl Into<String>, help: impl Into<String>) {
        self.warnings.borrow_mut().push(Warning::new(message, help));
    }

    /// Whether every key so far is known and every value sound.
    pub fn is_clean(&self) -> bool {
        self.errors.borrow().is_empty() && self.unknown_keys().is_empty()
    }

    /// Every key that has been asked for, dotted.
    #[cfg(test)]
    pub fn known_keys(&self) -> Vec<String> {
        let opened = self.opened.borrow();
        opened
            .iter()
            .flat_map(|section| section.known.iter().map(|key| dotted(&section.name, key)))
            .collect()
    }

    /// `value`, or all the faults. Unknown keys come first, since they often cause the others.
    /// Whoever makes `value` `None` has reported why.
    pub fn finish<T>(&self, value: Option<T>) -> Result<T> {
        let mut errors = self.unknown_keys();
        errors.extend(self.errors.take());
        if let more @ 2.. = errors.len().saturating_sub(MOST_FAULTS) {
            errors.truncate(MOST_FAULTS);
            errors
                .push(Error::new(format!("there are {more} more faults")).help("mend these first"));
        }
        Error::gather(errors)?;
        value.ok_or_else(|| self.locate(Error::new("the case is incomplete")))
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        self.warnings.take()
    }

    fn unknown_keys(&self) -> Vec<Error> {
        let opened = self.opened.borrow();
        let mut errors = Vec::new();
        for section in opened.iter() {
            for entry in section.table.iter().flat_map(|table| &table.entries) {
                if !section.known.iter().any(|known| text::same_name(known, &entry.key)) {
                    errors.push(unknown_key(entry, section, &opened));
                }
            }
        }
        errors
    }
}

fn unknown_key(entry: &Entry, section: &Opened<'_>, all: &[Opened<'_>]) -> Error {
    let key = entry.key.as_str();
    let error = entry.key_place.fault(match (section.name.as_str(), &entry.node.value) {
        ("", Value::Table(_)) => format!("a case has no section named {key:?}"),
        ("", _) => format!("a case has no key {key:?} outside its sections"),
        (name, _) => format!("[{name}] has no key named {key:?}"),
    });
    let meant = SYNONYMS
        .iter()
        .find(|(other, _)| text::same_name(other, key))
        .map_or(key, |(_, ours)| ours);
    let knows = |section: &Opened<'_>| {
        section.known.iter().find(|known| text::same_name(known, meant)).copied()
    };
    let home =
        std::iter::once(section).chain(all).find_map(|home| Some((&home.name, knows(home)?)));
    error.help(match home {
        Some((home, known)) if *home == section.name => format!("did you mean {known:?}?"),
        Some((home, known)) if entry.key_place.is_override() => {
            format!("did you mean {}?", dotted(home, known))
        }
        Some((home, known)) if home.is_empty() => {
            format!("{known} belongs outside [{}]: move it above the first section", section.name)
        }
        Some((home, known)) => format!("{known} belongs under [{home}]"),
        None => format!("its keys are {}{}", list(&section.known), suggest(key, &section.known)),
    })
}
