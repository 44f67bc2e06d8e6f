//! Cuts one line of a table into numbers and words.

use std::borrow::Cow;

use super::line::COMMENT_MARKS;
use crate::support::text;

const NOT_FINITE: [&str; 4] = ["nan", "inf", "infinity", "n/a"];

pub(super) enum Field {
    Number(f64),
    Word(String),
    /// An empty cell, in a column that is shorter than the others.
    Gap,
    /// Meant as a number, but not one: empty, NaN, or mistyped like `0.O1`.
    Damaged(String),
}

pub(super) struct Fields {
    pub list: Vec<Field>,
    /// Whether commas, semicolons or tabs part the fields, rather than spaces.
    pub delimited: bool,
    pub decimal_point: bool,
    pub decimal_comma: bool,
}

impl Fields {
    pub(super) fn split(line: &str) -> Self {
        // A spreadsheet's `10%` is a number, and no comment.
        let is_percentage = |at: usize| {
            line[..at].ends_with(|c: char| c.is_ascii_digit())
                && line[at..]
                    .strip_prefix('%')
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with([',', ';', '\t', '"']))
        };
        let comment = line.match_indices(COMMENT_MARKS).find(|&(at, _)| !is_percentage(at));
        let uncommented = &line[..comment.map_or(line.len(), |(at, _)| at)];
        let (texts, delimited) = cut(uncommented);
        Self::new(texts.iter().map(|text| classify(text)).collect(), &texts, delimited)
    }

    /// The line as numbers and empty cells, if it has both, each between its own delimiters.
    /// ParaView writes an empty cell as `nan`.
    pub(super) fn with_gaps(line: &str, nan_is_gap: bool) -> Option<Self> {
        let delimiter = [';', '\t', ','].into_iter().find(|&mark| line.contains(mark))?;
        if line.split(delimiter).all(|text| text.contains(|c: char| c.is_ascii_digit())) {
            return None;
        }
        let texts = between(delimiter, line);
        let is_gap = |text: &Cow<str>| text.is_empty() || (nan_is_gap && text.ends_with("nan"));
        if !texts.iter().any(is_gap) || texts.iter().all(is_gap) {
            return None;
        }
        let field = |text: &Cow<str>| match is_gap(text) {
            true => Some(Field::Gap),
            false => Some(classify(text)).filter(|field| matches!(field, Field::Number(_))),
        };
        Some(Self::new(texts.iter().map(field).collect::<Option<_>>()?, &texts, true))
    }

    fn new(list: Vec<Field>, texts: &[Cow<str>], delimited: bool) -> Self {
        let marked = |mark| {
            let mut fields = list.iter().zip(texts);
            fields.any(|(field, text)| matches!(field, Field::Number(_)) && text.contains(mark))
        };
        Self { decimal_point: marked('.'), decimal_comma: marked(','), list, delimited }
    }

    /// Whether these, found where a row of `width` values belongs, are such a row with a slip in
    /// it, and neither a heading like `Mach 0.8` nor a count.
    pub(super) fn is_spoilt_row(&self, width: usize) -> bool {
        let has_number = self.list.iter().any(|field| matches!(field, Field::Number(_)));
        let has_digit =
            |field: &Field| matches!(field, Field::Word(word) if word.contains(char::is_numeric));
        match self.list.len() {
            1 => self.delimited && (self.decimal_point || self.decimal_comma),
            count => {
                count == width && has_number && (self.delimited || self.list.iter().any(has_digit))
            }
        }
    }
}

/// The line as the names of `width` columns, if it can be that.
pub(super) fn names(line: &str, width: usize) -> Option<Vec<String>> {
    // XFLR5 writes spaces within names, and more columns than names after those of XFOIL.
    let line = line.replace(" Xtr", "_Xtr");
    let mut names = Vec::from_iter(cut(&line).0.into_iter().map(Cow::into_owned));
    if let Some(last) = names.iter().position(|name| name == "Bot_Xtr")
        && (last + 1..width).contains(&names.len())
    {
        names.truncate(last + 1);
        names.extend((last + 2..=width).map(|number| format!("column {number}")));
    }
    let is_word = |name: &String| name.is_empty() || matches!(classify(name), Field::Word(_));
    (names.len() == width && names.iter().all(is_word)).then_some(names)
}

/// Whether the line only underlines another.
pub(super) fn is_rule(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || "-=_*+|,;".contains(c))
}

/// Whether the line gives units, as under a line of names.
pub(super) fn are_units(line: &str) -> bool {
    const UNITS: [&str; 14] =
        ["", "-", "%", "m", "mm", "cm", "in", "ft", "deg", "°", "Pa", "kPa", "K", "m/s"];
    cut(line).0.iter().all(|field| field.starts_with(['(', '[']) || UNITS.contains(&&**field))
}

/// A spreadsheet's `#DIV/0!` or `#N/A` in a row of numbers, which would pass for a comment.
pub(super) fn spreadsheet_error(line: &str) -> Option<String> {
    let is_error = |field: &Cow<str>| {
        let is_code = field.ends_with(['!', '?']) && !field.contains(char::is_lowercase);
        field.starts_with('#') && !field.contains(' ') && (is_code || field == "#N/A")
    };
    let (fields, _) = line.contains('#').then(|| cut(line))?;
    let is_value =
        |field: &Cow<str>| is_error(field) || matches!(classify(field), Field::Number(_));
    let is_row = fields.len() > 1 && fields.iter().all(is_value);
    fields.into_iter().find(is_error).filter(|_| is_row).map(Cow::into_owned)
}

fn cut(line: &str) -> (Vec<Cow<'_, str>>, bool) {
    let line = line.trim();
    let is_number = |word: &str| matches!(classify(word), Field::Number(_));
    let words = || line.split_whitespace();
    // "0,5 0,25" has decimal commas; "0, 5", "0,5" and "0.5,1 2" do not.
    let is_spaced = || line.contains(char::is_whitespace) && words().all(is_number);
    let delimiter = [';', ',', '\t'].into_iter().find(|&mark| line.contains(mark));
    let mut fields = match delimiter.filter(|_| !is_spaced()) {
        Some(',')
            if line.contains('\t')
                && between('\t', line).iter().any(|f| f.contains(',') && is_number(f)) =>
        {
            between('\t', line)
        }
        Some(delimiter) => between(delimiter, line),
        None if line.contains('"') => {
            let spaced = Vec::from_iter(words()).join(" ");
            return (
                between(' ', &spaced).into_iter().map(|it| it.into_owned().into()).collect(),
                false,
            );
        }
        None => {
            let mut fields = Vec::new();
            words().for_each(|word| part(word, &mut fields));
            return (fields, false);
        }
    };
    // Spreadsheets pad short rows with delimiters.
    while fields.last().is_some_and(|field| field.is_empty()) {
        fields.pop();
    }
    (fields, true)
}

/// Fortran leaves no space before a negative number that fills its field, as in `0.01250-10.31416`.
fn part<'a>(word: &'a str, fields: &mut Vec<Cow<'a, str>>) {
    let is_decimal = |part: &str| part.contains('.') && part.parse::<f64>().is_ok();
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let decimals = |part: &str| part.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    // A range in a title, such as 0.1-0.5, has fewer digits.
    let is_full = |part: &str| decimals(part) >= 4 && is_decimal(part);
    if !unsigned.contains('-') || !unsigned.split('-').all(is_full) {
        return fields.push(word.into());
    }
    fields.extend(word.replace('-', " -").split_whitespace().map(|it| it.to_owned().into()));
}

/// The fields between delimiters, without CSV's quotes.
fn between(delimiter: char, line: &str) -> Vec<Cow<'_, str>> {
    if !line.contains('"') {
        return line.split([delimiter]).map(|field| field.trim().into()).collect();
    }
    let unquoted = |field| match str::trim(field).trim_matches('"').trim() {
        field if field.contains('"') => field.replace("\"\"", "\"").into(),
        field => field.into(),
    };
    text::split_unquoted(line, &[delimiter], &['"']).map(unquoted).collect()
}

/// The usual numbers, with a decimal comma or Fortran's D too. A large file has millions, so this
/// allocates nothing.
fn plain_number(field: &str) -> Option<f64> {
    let mut room = [0; 32];
    let bytes = room.get_mut(..field.len())?;
    for (index, (to, from)) in bytes.iter_mut().zip(field.bytes()).enumerate() {
        *to = match from {
            b',' if index > 0 && index + 1 < field.len() => b'.',
            b'D' | b'd' => b'e',
            other => other,
        };
    }
    str::from_utf8(bytes).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
}

fn classify(field: &str) -> Field {
    if let Some(number) = plain_number(field) {
        return Field::Number(number);
    }
    if field.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let is_not_finite = NOT_FINITE.iter().any(|word| word.eq_ignore_ascii_case(field));
        return if is_not_finite { Field::Damaged } else { Field::Word }(field.to_owned());
    }
    let plain = field.replace('−', "-");
    let decimal_comma = !plain.starts_with(',') && !plain.ends_with(',');
    let plain = if decimal_comma { plain.replacen(',', ".", 1) } else { plain };
    if let Some(number) = text::number(&plain) {
        return Field::Number(number);
    }
    if let Some(percentage) = plain.strip_suffix('%').and_then(text::number) {
        return Field::Number(percentage / 100.0);
    }
    let unsigned = plain.trim_start_matches(['+', '-']).to_lowercase();
    let letters = unsigned.chars().filter(|c| c.is_alphabetic()).count();
    let starts_as_number =
        unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '(');
    let mistyped = starts_as_number && unsigned.contains('.') && letters <= 2;
    let not_finite = NOT_FINITE.contains(&unsigned.as_str());
    let overflowed = unsigned.parse::<f64>().is_ok();
    if field.is_empty() || mistyped || not_finite || overflowed {
        Field::Damaged(field.to_owned())
    } else {
        Field::Word(field.to_owned())
    }
}
