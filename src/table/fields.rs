//! Cuts one line of a table into numbers and words.

use crate::text;

pub(super) enum Field {
    Number(f64),
    Word(String),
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
        let uncommented = line.split(super::COMMENT_MARKS).next().unwrap_or(line);
        let (texts, delimited) = cut(uncommented);
        let list: Vec<_> = texts.iter().map(|text| classify(text)).collect();
        let marked = |mark| {
            let mut fields = list.iter().zip(&texts);
            fields.any(|(field, text)| matches!(field, Field::Number(_)) && text.contains(mark))
        };
        Self { decimal_point: marked('.'), decimal_comma: marked(','), list, delimited }
    }
}

/// The line as the names of `width` columns, if it can be that.
pub(super) fn names(line: &str, width: usize) -> Option<Vec<String>> {
    let (names, _) = cut(line);
    let is_word = |name: &String| name.is_empty() || matches!(classify(name), Field::Word(_));
    (names.len() == width && names.iter().all(is_word)).then_some(names)
}

fn cut(line: &str) -> (Vec<String>, bool) {
    let line = line.trim();
    let between = |delimiter: u8, line: &str| -> Vec<String> {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(delimiter)
            .buffer_capacity(256)
            .from_reader(line.as_bytes());
        let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
        record.iter().map(|field| field.trim().trim_matches('"').to_owned()).collect()
    };
    let is_number = |word: &str| matches!(classify(word), Field::Number(_));
    let words: Vec<_> = line.split_whitespace().collect();
    // "0,5 0,25" has decimal commas; "0, 5", "0,5" and "0.5,1 2" do not.
    let spaced = words.len() > 1 && words.iter().all(|word| is_number(word));
    let delimiter = [b';', b',', b'\t'].into_iter().find(|&mark| line.as_bytes().contains(&mark));
    let mut fields = match delimiter.filter(|_| !spaced) {
        Some(b',')
            if line.contains('\t')
                && between(b'\t', line).iter().any(|f| f.contains(',') && is_number(f)) =>
        {
            between(b'\t', line)
        }
        Some(delimiter) => between(delimiter, line),
        None if line.contains('"') => {
            return (between(b' ', &words.join(" ")), false);
        }
        None => return (words.into_iter().map(str::to_owned).collect(), false),
    };
    // Spreadsheets pad short rows with delimiters.
    while fields.last().is_some_and(String::is_empty) {
        fields.pop();
    }
    (fields, true)
}

fn classify(field: &str) -> Field {
    let plain = field.replace('−', "-");
    let decimal_comma = !plain.starts_with(',') && !plain.ends_with(',');
    let plain = if decimal_comma { plain.replacen(',', ".", 1) } else { plain };
    if let Some(number) = text::number(&plain) {
        return Field::Number(number);
    }
    let unsigned = plain.trim_start_matches(['+', '-']).to_lowercase();
    let letters = unsigned.chars().filter(|c| c.is_alphabetic()).count();
    let starts_as_number =
        unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '(');
    let mistyped = starts_as_number && unsigned.contains('.') && letters <= 2;
    let not_finite = ["nan", "inf", "infinity", "n/a"].contains(&unsigned.as_str());
    let overflowed = unsigned.parse::<f64>().is_ok();
    if field.is_empty() || mistyped || not_finite || overflowed {
        Field::Damaged(field.to_owned())
    } else {
        Field::Word(field.to_owned())
    }
}
