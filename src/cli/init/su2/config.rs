//! The options of an SU2 configuration, and which of them have been used.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use crate::cli::console::printable;
use crate::support::text;
use crate::{Error, Result};

/// What parts the values of an option, besides white space.
const DELIMITERS: [char; 8] = ['(', ')', '{', '}', ':', ',', ';', '"'];

/// Options that older releases of SU2 called otherwise.
const OLD_NAMES: [(&str, &str); 2] =
    [("PHYSICAL_PROBLEM", "SOLVER"), ("REF_LENGTH_MOMENT", "REF_LENGTH")];

/// Messages quote this many characters of an option.
const EXCERPT: usize = 70;

pub(super) struct Config {
    options: Vec<Entry>,
    /// What the case lacks, and why.
    losses: RefCell<Vec<String>>,
}

pub(super) struct Entry {
    pub key: String,
    /// As written.
    pub value: String,
    line: usize,
    is_used: Cell<bool>,
}

impl Entry {
    /// The values, of which `NONE` alone stands for none.
    pub fn words(&self) -> Vec<&str> {
        let words = self.value.split(|c: char| c.is_whitespace() || DELIMITERS.contains(&c));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        if matches!(words[..], [word] if word.eq_ignore_ascii_case("NONE")) {
            vec![]
        } else {
            words
        }
    }

    /// Whether it asks for nothing.
    pub fn is_off(&self) -> bool {
        let is_off =
            |word: &&str| word.eq_ignore_ascii_case("NO") || text::number(word) == Some(0.0);
        self.words().iter().all(is_off)
    }

    pub fn excerpt(&self) -> String {
        excerpt(&format!("{}= {}", self.key, self.value))
    }

    pub fn fault(&self, message: impl Into<String>) -> Error {
        let excerpt = self.excerpt();
        Error::new(message).at_line(self.line).quoting(&excerpt, 1, excerpt.chars().count())
    }

    pub fn number(&self, word: &str) -> Result<f64> {
        text::number(word).ok_or_else(|| {
            self.fault(format!("{:?} is not a finite number", excerpt(word)))
                .help("write it with a decimal point and no unit, as in 0.8 or 1.3e6")
        })
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.words().iter().map(|word| self.number(word)).collect()
    }
}

fn excerpt(text: &str) -> String {
    let start = printable(&String::from_iter(text.chars().take(EXCERPT)));
    if text.chars().nth(EXCERPT).is_some() { start + "…" } else { start }
}

impl Config {
    pub fn parse(text: &str) -> Result<Self> {
        let mut options: Vec<Entry> = Vec::new();
        let mut goes_on = false;
        for (line, written) in (1..).zip(text.lines()) {
            let statement = written.split('%').next().unwrap_or_default().trim();
            if statement.chars().all(|c| c.is_whitespace() || DELIMITERS.contains(&c)) {
                goes_on &= !written.trim().is_empty();
                continue;
            }
            let (statement, is_cut) =
                statement.strip_suffix('\\').map_or((statement, false), |start| (start, true));
            match options.last_mut() {
                Some(last) if goes_on && !statement.contains('=') => last.value.push_str(statement),
                _ => options.push(entry(statement, line)?),
            }
            goes_on = is_cut;
            if let Some(last) = options.last_mut().filter(|_| is_cut) {
                last.value.push(' ');
            }
        }
        let mut lines = HashMap::new();
        for option in &options {
            let first = *lines.entry(&option.key).or_insert(option);
            if first.value != option.value {
                let first = first.line;
                let message = format!("{} is given twice: here and on line {first}", option.key);
                return Err(option.fault(message).help("keep one of them"));
            }
        }
        let mut keys = HashSet::new();
        options.retain(|option| keys.insert(option.key.clone()));
        Ok(Self { options, losses: RefCell::default() })
    }

    /// An option, which then counts as used.
    pub fn get(&self, key: &str) -> Option<&Entry> {
        let option = self.options.iter().find(|option| option.key == key)?;
        option.is_used.set(true);
        Some(option)
    }

    /// The first value, in capitals.
    pub fn word(&self, key: &str) -> Option<String> {
        Some(self.get(key)?.words().first()?.to_uppercase())
    }

    pub fn is(&self, key: &str, word: &str) -> bool {
        self.word(key).is_some_and(|own| own == word)
    }

    pub fn numbers(&self, key: &str) -> Result<Vec<f64>> {
        self.get(key).map_or(Ok(Vec::new()), Entry::numbers)
    }

    pub fn number(&self, key: &str, default: f64) -> Result<f64> {
        match (self.get(key), &self.numbers(key)?[..]) {
            (None, _) => Ok(default),
            (_, &[number]) => Ok(number),
            (Some(option), _) => Err(option
                .fault(format!("{key} takes one number"))
                .help("write it with a decimal point, as in 0.8")),
        }
    }

    /// A number that must be greater than 0. A default of 0 says that the option is needed.
    pub fn positive(&self, key: &str, default: f64) -> Result<f64> {
        match (self.number(key, default)?, self.get(key)) {
            (number, _) if number > 0.0 => Ok(number),
            (_, Some(option)) => {
                Err(option.fault(format!("{key} must be greater than 0")).help("correct it"))
            }
            (_, None) => Err(self.missing(key)),
        }
    }

    pub fn missing(&self, key: &str) -> Error {
        let keys = self.options.iter().map(|option| &option.key);
        let slip = keys.into_iter().find(|own| own.len() < 40 && strsim::levenshtein(own, key) < 3);
        Error::new(format!("the configuration has no {key}")).help(match slip {
            Some(slip) => format!("is {slip} a slip for it?"),
            None => "add it, or check that the file is whole".to_owned(),
        })
    }

    /// Records that an option is not carried over, if it is there.
    pub fn lose(&self, key: &str, why: &str) {
        if let Some(option) = self.get(key) {
            self.remark(&format!("{}: {why}", option.excerpt()));
        }
    }

    pub fn remark(&self, remark: &str) {
        let (remark, mut losses) = (printable(remark), self.losses.borrow_mut());
        if losses.last() != Some(&remark) {
            losses.push(remark);
        }
    }

    pub fn unused(&self) -> Vec<&Entry> {
        self.options.iter().filter(|option| !option.is_used.get()).collect()
    }

    pub fn losses(&self) -> Vec<String> {
        self.losses.take()
    }
}

fn entry(statement: &str, line: usize) -> Result<Entry> {
    let is_key =
        |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_');
    let Some((key, value)) = statement.split_once('=').filter(|(key, _)| is_key(key.trim())) else {
        let excerpt = excerpt(statement);
        return Err(Error::new("this line is not an option of SU2")
            .at_line(line)
            .quoting(&excerpt, 1, excerpt.chars().count())
            .help("write NAME= VALUE, start a comment with %, or end the line before with \\"));
    };
    let key = key.trim().to_uppercase();
    let key = OLD_NAMES.iter().find(|(old, _)| *old == key).map_or(key, |(_, new)| (*new).into());
    Ok(Entry { key, value: value.trim().to_owned(), line, is_used: Cell::new(false) })
}
