//! Values, lists and tables, each with its place.

use super::Place;
use crate::support::text;

#[derive(Clone, Debug)]
pub(in crate::case) enum Value {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Table),
    /// A value whose syntax error is already reported, so that nothing more need be said of it.
    Broken,
}

#[derive(Clone, Debug)]
pub(in crate::case) struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(in crate::case) struct Entry {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

/// Entries in the order in which they were written.
#[derive(Clone, Debug, Default)]
pub(in crate::case) struct Table {
    pub entries: Vec<Entry>,
}

impl Node {
    fn size(&self) -> usize {
        1 + match &self.value {
            Value::List(items) => items.iter().map(Self::size).sum(),
            Value::Table(table) => table.size(),
            _ => 0,
        }
    }
}

impl Table {
    /// The number of values in it, at any depth.
    pub(super) fn size(&self) -> usize {
        self.entries.iter().map(|entry| entry.node.size()).sum()
    }

    /// The entry with exactly this key, or else with another spelling of it.
    fn position(&self, key: &str) -> Option<usize> {
        let keys = || self.entries.iter().map(|entry| entry.key.as_str());
        keys()
            .position(|own| own == key)
            .or_else(|| keys().position(|own| text::same_name(own, key)))
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.position(key).map(|index| &self.entries[index].node)
    }

    /// The table under a key, which may be the only item of a list.
    pub fn table_mut(&mut self, key: &str) -> Option<&mut Table> {
        let index = self.position(key)?;
        let value = match &mut self.entries[index].node.value {
            Value::List(items) => match &mut items[..] {
                [only] => &mut only.value,
                _ => return None,
            },
            value => value,
        };
        match value {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    /// Sets the value at a path of keys, making the tables on the way. `None` removes it.
    pub fn assign(&mut self, path: &[String], key_place: &Place, node: Option<Node>) {
        let Some((key, rest)) = path.split_first() else {
            return;
        };
        let position = self.position(key);
        let entry = |node| Entry { key: key.clone(), key_place: key_place.clone(), node };
        match (position, node) {
            (None, None) => {}
            (Some(index), None) if rest.is_empty() => _ = self.entries.remove(index),
            (Some(index), Some(node)) if rest.is_empty() => self.entries[index] = entry(node),
            (None, Some(node)) if rest.is_empty() => self.entries.push(entry(node)),
            (_, node) => {
                let mut table = Table::default();
                if let Some(inner) = self.table_mut(key) {
                    return inner.assign(rest, key_place, node);
                }
                // `outlet = "pressure-outlet"` is short for a table with that type.
                if node.is_none() {
                    return;
                }
                if let Some(short) = position.map(|index| self.entries.remove(index))
                    && let Value::Text(_) = short.node.value
                {
                    table.entries.push(Entry { key: "type".to_owned(), ..short });
                }
                table.assign(rest, key_place, node);
                self.entries
                    .push(entry(Node { value: Value::Table(table), place: key_place.clone() }));
            }
        }
    }
}
