//! From TOML text, and from `KEY=VALUE`, to the tree.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::place::Origin;
use super::repair::{Repaired, repair};
use super::{Entry, Node, Place, Table, Value};
use crate::support::text;
use crate::{Error, Result};

/// More syntax errors than this mean that the text is no case file at all.
const MAX_SYNTAX_ERRORS: usize = 10;

/// Room for thousands of boundaries. Checking many more would take seconds.
const MAX_VALUES: usize = 10_000;

/// The most keys in a dotted key. No case key has more than four.
const MAX_KEY_PARTS: usize = 8;

/// As in TOML, either kind of quote protects a key.
const KEY_QUOTES: [char; 2] = ['"', '\''];

/// The tree, and the syntax errors that spoil only their own value. Those wait to be reported
/// with the faults of the other values; errors that leave the structure in doubt fail at once.
pub(in crate::case) fn parse(text: String, file: Option<&Path>) -> Result<(Table, Vec<Error>)> {
    let whole = Place::new(file.map_or(Origin::Text, |path| Origin::File(path.to_owned())), text);
    let repaired = repair(whole.text(), false);
    let (table, errors) = DeTable::parse_recoverable(&repaired.text);
    let mut root = Tree { whole: &whole, repaired: &repaired }.table(table.get_ref());

    if root.size() > MAX_VALUES {
        let error = Error::new(format!("a case may have at most {MAX_VALUES} values"));
        return Err(whole.part(0..0).locate(error).help("check that this is the right file"));
    }

    let mut errors: Vec<_> =
        errors.iter().map(|error| (error.span().unwrap_or(0..0), error.message())).collect();
    errors.sort_by_key(|(span, _)| span.start);
    let (mut faults, mut is_contained, mut last_line) = (Vec::new(), true, None);
    for (span, message) in errors {
        let place = whole.part(span);
        let line = place.line_span();
        if last_line.replace(line.start) == Some(line.start) {
            continue;
        }
        if faults.len() == MAX_SYNTAX_ERRORS {
            is_contained = false;
            break;
        }
        let written = &whole.text()[line.clone()];
        faults.push(place.fault(plain_words(message)).help(syntax_help(written, message)));
        is_contained &= written.contains('=') && break_value(&mut root, &line);
    }
    if !is_contained {
        Error::gather(faults.drain(..))?;
    }
    Ok((root, faults))
}

/// Marks the value whose key is on a line as broken, and says whether there is one.
fn break_value(table: &mut Table, line: &std::ops::Range<usize>) -> bool {
    table.entries.iter_mut().any(|entry| {
        if line.contains(&entry.key_place.start()) {
            entry.node.value = Value::Broken;
            return true;
        }
        match &mut entry.node.value {
            Value::Table(inner) => break_value(inner, line),
            _ => false,
        }
    })
}

/// The parser's message without its list of expected tokens, which misleads more than it helps.
fn plain_words(message: &str) -> String {
    match message.split(", expected").next().unwrap_or(message) {
        // The parser guesses a bare word's type from its first letter, as in `far-field`.
        "string values must be quoted" | "invalid boolean" | "invalid float" => {
            "this is neither a number nor text in quotes".to_owned()
        }
        cause => format!("this is not valid TOML: {cause}"),
    }
}

fn syntax_help(line: &str, message: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or(line).trim();
    let value = line.split_once('=').map(|(_, value)| value.trim());
    match value {
        _ if message.contains("duplicate") => "give each key and each [section] once",
        _ if line.contains(['“', '”', '‘', '’', '„']) => {
            "use straight quotes, as in \"hllem\""
        }
        _ if line.contains('−') => "write a minus sign as -",
        _ if line.starts_with(['%', ';', '!', '/']) => "a comment starts with #",
        _ if line.starts_with('[') => {
            "a section starts with its name in brackets on a line of its own, as in [flow]"
        }
        Some("") => "give the key a value, or leave the line out",
        Some(value) if value.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
            "write a number with a decimal point, and with no unit or thousands separator, as in 0.8 or 1.3e6"
        }
        Some(value) if value.contains('\\') => {
            "put text with backslashes in single quotes, or use /"
        }
        Some(value) if value.starts_with(char::is_alphabetic) => {
            "put text in quotes, as in flux = \"hllem\""
        }
        _ => {
            "a case file is TOML: write key = value, with text in quotes, and quote a key that has spaces. `fcfv init` prints one"
        }
    }
}

/// Converts what the TOML parser made of the repaired text.
struct Tree<'a> {
    whole: &'a Place,
    repaired: &'a Repaired,
}

impl Tree<'_> {
    fn table(&self, table: &DeTable<'_>) -> Table {
        let entry = |(key, value): (&Spanned<toml::de::DeString<'_>>, _)| Entry {
            key: key.get_ref().trim().to_owned(),
            key_place: self.whole.part(key.span()),
            node: self.node(value),
        };
        let mut entries: Vec<_> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.key_place.start());
        Table { entries }
    }

    fn node(&self, node: &Spanned<DeValue<'_>>) -> Node {
        let place = self.whole.part(node.span());
        let value = match node.get_ref() {
            DeValue::Integer(integer) => {
                if let Some((span, value)) = self.repaired.values.get(&node.span().start) {
                    return Node { value: value.clone(), place: self.whole.part(span.clone()) };
                }
                Value::Number(
                    i128::from_str_radix(integer.as_str(), integer.radix())
                        .map_or(f64::NAN, |n| n as f64),
                )
            }
            DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(_) => Value::Text(place.text().to_owned()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.node(item)).collect())
            }
            DeValue::Table(table) => Value::Table(self.table(table)),
        };
        Node { value, place }
    }
}

/// The keys of a dotted key. Quotes protect dots, as in `boundaries."wall.1"`.
pub(crate) fn split_key(key: &str) -> Vec<String> {
    let unquoted = |part: &str| {
        let inner = |quote| part.strip_prefix(quote)?.strip_suffix(quote);
        KEY_QUOTES.into_iter().find_map(inner).unwrap_or(part).to_owned()
    };
    text::split_unquoted(key, &['.'], &KEY_QUOTES).map(str::trim).map(unquoted).collect()
}

/// The key and the value of `KEY=VALUE`, where a quoted part of the key may hold `=`.
pub(crate) fn split_assignment(assignment: &str) -> Option<(&str, &str)> {
    let mut end = 0;
    text::split_unquoted(assignment, &['.', '='], &KEY_QUOTES).find_map(|part| {
        let (key, rest) = assignment.split_at(end + part.len());
        end = key.len() + 1;
        Some((key.trim(), rest.strip_prefix('=')?))
    })
}

/// An override of one key.
pub(in crate::case) struct Assignment {
    pub path: Vec<String>,
    pub key_place: Place,
    /// `None` removes the key.
    pub node: Option<Node>,
}

impl Assignment {
    /// The value is TOML, or else bare text. Errors quote it after `prefix`, as the user wrote it.
    pub fn parse(prefix: &str, key: &str, value: &str) -> Result<Self> {
        let (key, value) = (key.trim(), value.trim());
        let whole = Place::new(Origin::Override, format!("{prefix}{key}={value}"));
        let key_place = whole.part(prefix.len()..prefix.len() + key.len());
        let place = whole.part(prefix.len() + key.len() + 1..whole.text().len());
        let path = split_key(key);
        if path.len() > MAX_KEY_PARTS || path.iter().any(String::is_empty) {
            return Err(key_place
                .fault("this is not a key")
                .help("write the section, a dot and the key, as in flow.mach"));
        }
        let repaired = repair(value, true);
        let node = match DeValue::parse(repaired.text.trim_end()) {
            _ if value.is_empty() => None,
            Ok(parsed) => Some(Tree { whole: &place, repaired: &repaired }.node(&parsed)),
            Err(_) => Some(bare(place)),
        };
        Ok(Self { path, key_place, node })
    }
}

/// Text without quotes, or a list of such: a shell takes the quotes out of `["wing","tail"]`.
fn bare(place: Place) -> Node {
    let value = match place.text().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(items) if !items.contains(['[', '{', '"']) => {
            let mut start = 1;
            let item = |item: &str| {
                let place = place.part(start..start + item.len());
                start += item.len() + 1;
                Node { value: Value::Text(item.trim().to_owned()), place }
            };
            Value::List(items.split(',').map(item).collect())
        }
        _ => Value::Text(place.text().to_owned()),
    };
    Node { value, place }
}
