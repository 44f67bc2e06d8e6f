//! Reading a case section by section, without stopping at a fault.

use std::cell::RefCell;
use std::path::Path;

use super::{Entry, Field, Place, Table, Value};
use crate::case::Warning;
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

static EMPTY: Table = Table { entries: Vec::new() };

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

    pub fn root<'r>(&'r self, table: &'a Table) -> Section<'r, 'a> {
        self.open(String::new(), table, None)
    }

    pub(super) fn open<'r>(
        &'r self,
        name: String,
        table: &'a Table,
        place: Option<&'a Place>,
    ) -> Section<'r, 'a> {
        let mut opened = self.opened.borrow_mut();
        opened.push(Opened { name: name.clone(), table: Some(table), known: Vec::new() });
        Section { reader: self, index: opened.len() - 1, name, table, place }
    }

    pub(super) fn open_empty<'r>(&'r self, name: String) -> Section<'r, 'a> {
        self.open(name, &EMPTY, None)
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
        Error::gather(self.unknown_keys().into_iter().chain(self.errors.take()))?;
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

fn dotted(section: &str, key: &str) -> String {
    if section.is_empty() { key.to_owned() } else { format!("{section}.{key}") }
}

/// Names in quotes: `"a", "b" and "c"`.
pub(in crate::case) fn list(names: &[impl AsRef<str>]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("{:?}", name.as_ref())).collect();
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

/// A sentence to end a help with, if one of the names is near the word.
pub(in crate::case) fn suggest(word: &str, names: &[impl AsRef<str>]) -> String {
    let nearest = text::nearest(word, names.iter().map(AsRef::as_ref));
    nearest.map_or_else(String::new, |name| format!(". Did you mean {name:?}?"))
}

/// A table of the case. One that was left out reads as empty.
pub(in crate::case) struct Section<'r, 'a> {
    pub reader: &'r Reader<'a>,
    index: usize,
    name: String,
    table: &'a Table,
    place: Option<&'a Place>,
}

impl<'r, 'a> Section<'r, 'a> {
    /// The value of a key, which asking makes known.
    pub fn field(&self, key: &'static str) -> Field<'r, 'a> {
        let name = dotted(&self.name, key);
        let mut spellings =
            self.table.entries.iter().filter(|entry| text::same_name(&entry.key, key));
        let first = spellings.next();
        let known = &mut self.reader.opened.borrow_mut()[self.index].known;
        if !known.contains(&key) {
            known.push(key);
            for repeat in spellings {
                self.reader.report(
                    repeat
                        .key_place
                        .fault(format!("{name} is given twice"))
                        .help("keep one of them"),
                );
            }
        }
        Field { reader: self.reader, name, node: first.map(|entry| &entry.node) }
    }

    /// Every entry of a section whose keys the user chooses.
    pub fn entries(&self) -> Vec<(&'a Entry, Field<'r, 'a>)> {
        self.ignore_other_keys();
        let field = |entry: &'a Entry| Field {
            reader: self.reader,
            name: dotted(&self.name, &entry.key),
            node: Some(&entry.node),
        };
        self.table.entries.iter().map(|entry| (entry, field(entry))).collect()
    }

    /// For when a fault leaves it unclear which keys apply.
    pub fn ignore_other_keys(&self) {
        self.reader.opened.borrow_mut()[self.index].table = None;
    }

    /// Reports a fault of the section as a whole, such as a missing key.
    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) {
        let error = match self.place {
            Some(place) => place.fault(message),
            None => self.reader.locate(Error::new(message)),
        };
        self.reader.report(error.help(help));
    }
}
