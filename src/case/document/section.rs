//! Reading a case section by section.

use super::names::dotted;
use super::{Entry, Field, Place, Reader, Table, Value};
use crate::Error;
use crate::support::text;

static EMPTY: Table = Table { entries: Vec::new() };

/// A table of the case. One that was left out reads as empty.
pub(in crate::case) struct Section<'r, 'a> {
    pub reader: &'r Reader<'a>,
    index: usize,
    name: String,
    table: &'a Table,
    place: Option<&'a Place>,
}

impl<'a> Reader<'a> {
    pub fn root<'r>(&'r self, table: &'a Table) -> Section<'r, 'a> {
        Section::open(self, String::new(), table, None)
    }
}

impl<'r, 'a> Field<'r, 'a> {
    pub fn section(&self) -> Section<'r, 'a> {
        match (self.node, self.value()) {
            (Some(node), Some(Value::Table(table))) => {
                Section::open(self.reader, self.name.clone(), table, Some(&node.place))
            }
            _ => {
                self.mistyped::<()>(
                    "a section",
                    &format!("write [{}] on a line of its own, and its keys below", self.name),
                );
                Section::open(self.reader, self.name.clone(), &EMPTY, None)
            }
        }
    }
}

impl<'r, 'a> Section<'r, 'a> {
    fn open(reader: &'r Reader<'a>, name: String, table: &'a Table, at: Option<&'a Place>) -> Self {
        Self { reader, index: reader.watch(name.clone(), table), name, table, place: at }
    }

    /// The value of a key, which asking makes known.
    pub fn field(&self, key: &'static str) -> Field<'r, 'a> {
        let name = dotted(&self.name, key);
        let mut spellings =
            self.table.entries.iter().filter(|entry| text::same_name(&entry.key, key));
        let first = spellings.next();
        if self.reader.learn(self.index, key) {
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
        self.reader.allow_any_key(self.index);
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
