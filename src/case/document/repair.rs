//! Takes the values that people write and TOML forbids or misreads: `1.0D+00`, `.5`, `0012`, and
//! `"meshes\naca.su2"`. Each is swapped for a placeholder of the same length, so that places in
//! the repaired text are places in the original.

use std::collections::HashMap;
use std::ops::Range;

use super::Value;
use crate::support::text;

pub(super) struct Repaired {
    /// What the TOML parser sees.
    pub text: String,
    /// The real span and value of each placeholder, by its first byte.
    pub values: HashMap<usize, (Range<usize>, Value)>,
}

/// `in_value` says whether the text starts with a value rather than a key.
pub(super) fn repair(original: &str, mut in_value: bool) -> Repaired {
    let mut repaired =
        Repaired { text: String::with_capacity(original.len()), values: HashMap::new() };
    let mut open_brackets = Vec::new();
    while let Some(first) = original[repaired.text.len()..].chars().next() {
        let start = repaired.text.len();
        let token = next_token(&original[start..], first);
        match first {
            '=' => in_value = true,
            '[' | '{' if in_value => {
                open_brackets.push(first);
                in_value = first == '[';
            }
            ']' | '}' => _ = open_brackets.pop(),
            ',' | '\n' => in_value = open_brackets.last() == Some(&'['),
            _ => {}
        }
        if is_odd_space(first) {
            repaired.text += &" ".repeat(token.len());
        } else if let Some(value) = in_value.then(|| intended_value(token)).flatten() {
            repaired.text.push('0');
            repaired.text += &" ".repeat(token.len() - 1);
            repaired.values.insert(start, (start..start + token.len(), value));
        } else {
            repaired.text += token;
        }
    }
    repaired
}

/// A no-break or zero-width space, as text copied from a page has.
fn is_odd_space(c: char) -> bool {
    (c.is_whitespace() && c != '\n') || matches!(c, '\u{200b}' | '\u{feff}')
}

fn next_token(rest: &str, first: char) -> &str {
    let line = || rest.find('\n').unwrap_or(rest.len());
    let is_separator = |c: char| is_odd_space(c) || "\n=,[]{}#\"'".contains(c);
    let length = match first {
        '#' => line(),
        '"' | '\'' => {
            let quotes = if rest.bytes().take_while(|&byte| byte == first as u8).count() >= 3 {
                3
            } else {
                1
            };
            let mut escaped = false;
            let end = rest.char_indices().skip(quotes).find(|&(index, c)| {
                let closes = !escaped && rest[index..].starts_with(&rest[..quotes]);
                escaped = !escaped && c == '\\' && first == '"';
                closes || (c == '\n' && quotes == 1)
            });
            end.map_or(rest.len(), |(index, c)| if c == '\n' { index } else { index + quotes })
        }
        _ if is_separator(first) => first.len_utf8(),
        _ => rest.find(is_separator).unwrap_or(rest.len()),
    };
    &rest[..length]
}

fn intended_value(token: &str) -> Option<Value> {
    if let Some(content) = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return is_windows_path(content).then(|| Value::Text(content.to_owned()));
    }
    let flag = token.to_ascii_lowercase().parse().ok().map(Value::Flag);
    flag.or_else(|| text::number(token).map(Value::Number))
}

/// Whether it ends in a file's extension, and has a backslash that no program wrote as an escape.
fn is_windows_path(content: &str) -> bool {
    let is_extension = |end: &str| {
        (1..=5).contains(&end.len()) && end.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let is_escape = |rest: &str| {
        let code = rest.strip_prefix('u').and_then(|digits| digits.get(..4));
        rest.starts_with('"')
            || code.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    content.rsplit_once('.').is_some_and(|(_, end)| is_extension(end))
        && !content.replace("\\\\", "/").split('\\').skip(1).all(is_escape)
}
