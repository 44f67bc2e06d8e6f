//! Decides what each line is: a title, the columns' names, a heading, a note or a row.

use std::path::Path;

use super::fields::{self, Field, Fields};
use super::line::{COMMENT_MARKS, CORRECT_OR_COMMENT, Line};
use super::rows::{Row, Table, Zone};
use super::tecplot;
use crate::support::text;
use crate::{Error, Result};

pub(crate) fn read(path: &Path) -> Result<Table> {
    parse(&text::read(path)?).map_err(|error| error.in_file(path))
}

pub(crate) fn parse(text: &str) -> Result<Table> {
    let mut reader = Reader::default();
    for (index, line) in text.lines().enumerate() {
        let line = Line {
            number: index + 1,
            text: line.trim_matches(|c: char| c.is_whitespace() || c == '\x1a'),
        };
        reader.take(line)?;
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    table: Table,
    zone: Zone,
    tecplot: tecplot::Header<'a>,
    /// The lines of text and the comments above the first row. One may name the columns.
    preamble: Vec<Line<'a>>,
    /// Those of them that are not comments, and have numbers in them.
    doubtful: Vec<Line<'a>>,
    /// Whether each field of a row is a number, as the first row has it. The others are labels.
    numeric: Vec<bool>,
    /// The first line of prose with numbers in it since the rows began. No row may follow it.
    note: Option<Line<'a>>,
    /// The first line with a decimal point, and the first with a decimal comma.
    decimal_marks: [Option<usize>; 2],
}

impl<'a> Reader<'a> {
    fn take(&mut self, line: Line<'a>) -> Result<()> {
        if let Some(code) = fields::spreadsheet_error(line.text) {
            return Err(line.not_a_number(&code));
        }
        if let Some(comment) = line.text.strip_prefix(COMMENT_MARKS) {
            if self.numeric.is_empty() {
                self.preamble.push(Line { text: comment.trim(), ..line });
            }
            return Ok(());
        }
        if tecplot::starts_zone(line.text) {
            self.end_zone()?;
        }
        if self.tecplot.take(line)? {
            return Ok(());
        }
        let fields = Fields::split(line.text);
        if fields.list.is_empty() {
            Ok(())
        } else if self.numeric.is_empty() {
            self.take_before_rows(line, &fields)
        } else if fields.list.iter().all(|field| matches!(field, Field::Word(_))) {
            self.take_heading(line)
        } else if self.is_note(&fields) {
            self.note.get_or_insert(line);
            Ok(())
        } else if self.follows_domain_line(&fields) {
            self.zone.rows.clear();
            self.decimal_marks = [None; 2];
            self.numeric.truncate(2);
            self.take_row(line, &fields)
        } else {
            self.take_row(line, &fields)
        }
    }

    fn take_before_rows(&mut self, line: Line<'a>, fields: &Fields) -> Result<()> {
        let numeric: Vec<_> =
            fields.list.iter().map(|field| !matches!(field, Field::Word(_))).collect();
        let numbers = numeric.iter().filter(|&&numeric| numeric).count();
        let (header, names) = (numbers >= 2).then(|| self.header(numeric.len())).flatten().unzip();
        // A number alone is a count of the rows, or a title such as 4412.
        let labelled = fields.delimited && names.is_some();
        if numbers < 2 || (numbers < numeric.len() && !labelled) {
            self.preamble.push(line);
            self.doubtful.extend((numbers > 0).then_some(line));
            return Ok(());
        }
        if let Some(header) = if self.tecplot.variables.is_empty() { header } else { Some(0) } {
            self.check_titles_below(header, numeric.len())?;
        }
        let names = match self.tecplot.variables.as_slice() {
            [] => names.unwrap_or_default(),
            variables if variables.len() == numeric.len() => variables.to_vec(),
            variables => {
                let (named, found) = (variables.len(), numeric.len());
                return Err(line
                    .fault(format!(
                        "the file names {named} variables, but this row has {found} values"
                    ))
                    .help("write one point a line, with a value for each variable"));
            }
        };
        let kept = names.into_iter().zip(&numeric).filter(|(_, numeric)| **numeric);
        self.table.columns = kept.map(|(name, _)| name).collect();
        self.numeric = numeric;
        self.take_row(line, fields)
    }

    /// The last line so far that can name `width` columns, and those names.
    fn header(&self, width: usize) -> Option<(usize, Vec<String>)> {
        let mut lines = self.preamble.iter().rev().filter(|line| !fields::are_units(line.text));
        lines.find_map(|line| Some((line.number, fields::names(line.text, width)?)))
    }

    /// Under the line that names the columns, a first row with a slip must not pass for a title.
    fn check_titles_below(&self, header: usize, width: usize) -> Result<()> {
        let mut below = self.doubtful.iter().filter(|line| line.number > header);
        match below.find(|line| Fields::split(line.text).is_spoilt_row(width)) {
            Some(line) => {
                Err(line.fault("a value is missing or mistyped").help(CORRECT_OR_COMMENT))
            }
            None => Ok(()),
        }
    }

    /// Whether a line is prose, such as "Thickness: 12.1%", and not a row with a slip in it.
    fn is_note(&self, fields: &Fields) -> bool {
        let as_wide = fields.list.len() == self.numeric.len();
        match &fields.list[..] {
            _ if as_wide && self.numeric.contains(&false) => false,
            list if self.note.is_some() => list.iter().any(|field| matches!(field, Field::Word(_))),
            [Field::Word(word), ..] if word.ends_with([':', '=']) => true,
            [Field::Word(word), ..] => {
                !as_wide || word.chars().filter(|c| c.is_alphabetic()).count() > 1
            }
            [_, Field::Word(_), ..] => !as_wide,
            _ => false,
        }
    }

    /// MSES's coordinate files give the four limits of the domain before their pairs of numbers.
    fn follows_domain_line(&self, fields: &Fields) -> bool {
        let is_domain = |row: &Row| matches!(row.values[..], [left, right, bottom, top] if left.max(bottom) < 0.0 && right.min(top) > 0.0);
        fields.list.len() == 2
            && self.table.columns.is_empty()
            && self.table.zones.is_empty()
            && matches!(&self.zone.rows[..], [row] if is_domain(row))
    }

    /// Text between rows, such as "lower surface", starts a zone.
    fn take_heading(&mut self, line: Line) -> Result<()> {
        let names_a_column = |name: &String| self.table.column(name).is_some();
        let names = fields::names(line.text, self.numeric.len())
            .filter(|names| names.iter().any(names_a_column));
        match names {
            Some(names) if names != self.table.columns => Err(line
                .fault("the columns change in the middle of the table")
                .help("give all rows the same columns, or split the file")),
            _ => self.end_zone(),
        }
    }

    fn take_row(&mut self, line: Line, fields: &Fields) -> Result<()> {
        if let Some(note) = self.note {
            return Err(note
                .fault("this line among the rows is neither a row nor plain text")
                .help(CORRECT_OR_COMMENT));
        }
        let mut values = Vec::with_capacity(self.numeric.len());
        for (field, &numeric) in fields.list.iter().zip(&self.numeric) {
            match (field, numeric) {
                (Field::Number(value), true) => values.push(*value),
                (Field::Word(_), false) => {}
                (Field::Damaged(text), _) if text.is_empty() => {
                    return Err(line
                        .fault("a value is missing")
                        .help("fill it in, or remove the row"));
                }
                (Field::Word(text) | Field::Damaged(text), _) => {
                    return Err(line.not_a_number(text));
                }
                (Field::Number(_), false) => {
                    return Err(line
                        .fault("this row has a number where the first row has text")
                        .help("a column holds either numbers or labels"));
                }
            }
        }
        let (found, expected) = (fields.list.len(), self.numeric.len());
        if found != expected {
            return Err(line
                .fault(format!("this row has {found} values, but the first has {expected}"))
                .help("give all rows the same columns, and put # before a line that is not data"));
        }
        for (first, used) in
            self.decimal_marks.iter_mut().zip([fields.decimal_point, fields.decimal_comma])
        {
            *first = first.or(used.then_some(line.number));
        }
        if let [Some(point), Some(comma)] = self.decimal_marks {
            return Err(line
                .fault(format!(
                    "line {point} has a decimal point, but line {comma} a decimal comma"
                ))
                .help("use one decimal mark throughout, and no separator of thousands"));
        }
        self.tecplot.close();
        self.zone.rows.push(Row { line: line.number, values });
        Ok(())
    }

    fn end_zone(&mut self) -> Result<()> {
        self.tecplot.end_zone(self.zone.rows.len())?;
        if !self.zone.rows.is_empty() {
            self.table.zones.push(std::mem::take(&mut self.zone));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Table> {
        self.end_zone()?;
        if self.table.zones.is_empty() {
            return Err(Error::new("the file has no rows of numbers")
                .help("write one point a line, with spaces, commas or semicolons between two or more numbers"));
        }
        Ok(self.table)
    }
}
