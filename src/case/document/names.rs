//! Keys and choices as messages name them.

use crate::support::text;

pub(super) fn dotted(section: &str, key: &str) -> String {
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
