//! Decides what each line is: a title, the columns' names, a heading, a note or a row.

use std::path::Path;

use super::fields::{self, Field, Fields};
use super::flow::Flow;
use super::line::{COMMENT_MARKS, CORRECT_OR_COMMENT, Line};
use super::rows::{Row, Table, Zone};
use super::{size, tecplot};
use crate::support::text;
use crate::{Error, Result};

/// The columns' names are looked for in this many lines above the first row.
const HEADER_REACH: usize = 100;
const LONGEST_HEADER: usize = 10_000;

/// A file with more lines that mix words and numbers, before any row, is no table.
const MOST_DOUBTFUL: usize = 200;

pub(crate) fn read(path: &Path) -> Result<Table> {
    parse(&text::read_small(path, "a table of numbers", size::MAX_MEGABYTES)?)
        .map_err(|error| error.in_file(path))
}

pub(crate) fn parse(text: &str) -> Result<Table> {
    size::check(text)?;
    let mut reader = Reader::default();
    for (index, untrimmed) in text.lines().enumerate() {
        let line = Line {
            number: index + 1,
            text: untrimmed.trim_matches(|c: char| c.is_whitespace() || c == '\x1a'),
        };
        reader.take(line, untrimmed)?;
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    table: Table,
    zone: Zone,
    tecplot: tecplot::Header<'a>,
    flow: Flow<'a>,
    /// The lines of text and the comments above the first row. One may name the columns.
    preamble: Vec<Line<'a>>,
    /// Those of them that are not comments, and have numbers in them.
    doubtful: Vec<Line<'a>>,
    /// Whether each field of a row is a number, as the first row has it. The others are labels.
    numeric: Vec<bool>,
    /// The first line of prose with numbers in it since the rows began. No row may follow it.
    note: Option<Line<'a>>,
    /// The last line so far that was empty.
    blank: usize,
    /// The first line with a decimal point, and the first with a decimal comma.
    decimal_marks: [Option<usize>; 2],
}

impl<'a> Reader<'a> {
    fn take(&mut self, line: Line<'a>, untrimmed: &str) -> Result<()> {
        if let Some(code) = fields::spreadsheet_error(line.text) {
            return Err(line.not_a_number(&code));
        }
        if let Some(comment) = line.text.strip_prefix(COMMENT_MARKS) {
            if self.numeric.is_empty() && comment.len() < LONGEST_HEADER {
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
        if self.take_flowing(line)? {
            return Ok(());
        }
        let fields = self.with_gaps(untrimmed).unwrap_or_else(|| Fields::split(line.text));
        if fields.list.is_empty() {
            self.blank = line.number;
            Ok(())
        } else if self.numeric.is_empty() {
            self.take_before_rows(line, &fields)
        } else if fields.list.iter().all(|field| matches!(field, Field::Word(_))) {
            self.take_heading(line)
        } else if self.is_note(&fields) || self.is_prose(line, &fields) {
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

    /// Takes the line if it has values of a Tecplot zone, and says whether it did.
    fn take_flowing(&mut self, line: Line<'a>) -> Result<bool> {
        let width = self.tecplot.variables.len();
        if !self.tecplot.has_zones || width < 2 || self.note.is_some() {
            return Ok(false);
        }
        let is_checked = self.tecplot.has_count() || self.tecplot.is_block;
        let is_taken = self.flow.take(line, width, is_checked)?;
        if is_taken {
            self.tecplot.close();
            if self.numeric.is_empty() {
                self.check_titles_below(0, width)?;
                self.table.columns.clone_from(&self.tecplot.variables);
                self.numeric = vec![true; width];
            }
        }
        Ok(is_taken)
    }

    /// A row may have empty cells if three or more columns all have names. Of two, it is a slip.
    fn with_gaps(&self, untrimmed: &str) -> Option<Fields> {
        let is_mask = |name: &String| name == "vtkValidPointMask";
        if self.numeric.is_empty() {
            let mask = self.preamble.last().is_some_and(|it| it.text.contains("vtkValidPointMask"));
            let fields = Fields::with_gaps(untrimmed, mask)?;
            let numbers = fields.list.iter().filter(|it| matches!(it, Field::Number(_))).count();
            let (_, names) = (numbers >= 2).then(|| self.header(fields.list.len()))??;
            return names.iter().all(|name| !name.is_empty()).then_some(fields);
        }
        let columns = &self.table.columns;
        let is_named = columns.len() >= 3 && columns.len() == self.numeric.len();
        let mut fields =
            is_named.then(|| Fields::with_gaps(untrimmed, columns.iter().any(is_mask)))??;
        // A spreadsheet pads every row to its widest.
        while fields.list.len() > columns.len() && matches!(fields.list.last(), Some(Field::Gap)) {
            fields.list.pop();
        }
        (fields.list.len() == columns.len()).then_some(fields)
    }

    fn take_before_rows(&mut self, line: Line<'a>, fields: &Fields) -> Result<()> {
        let numeric: Vec<_> =
            fields.list.iter().map(|field| !matches!(field, Field::Word(_))).collect();
        let numbers = numeric.iter().filter(|&&numeric| numeric).count();
        let (header, names) = (numbers >= 2).then(|| self.header(numeric.len())).flatten().unzip();
        // A number alone is a count of the rows, or a title such as 4412.
        let labelled = fields.delimited && names.is_some();
        if numbers < 2 || (numbers < numeric.len() && !labelled) {
            self.preamble.extend((line.text.len() < LONGEST_HEADER).then_some(line));
            self.doubtful.extend((numbers > 0).then_some(line));
            if self.doubtful.len() > MOST_DOUBTFUL {
                return Err(line
                    .fault("neither this line nor any before it is a row of two or more numbers")
                    .help("write one point a line, and name the columns if some hold text"));
            }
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
        for (name, &is_numeric) in names.into_iter().zip(&numeric) {
            (if is_numeric { &mut self.table.columns } else { &mut self.table.labels }).push(name);
        }
        // The text just above the first row heads the first zone, as such text does the others.
        let above = self.preamble.last().filter(|it| header.is_none_or(|names| it.number > names));
        self.zone.title = above.and_then(|line| heading(line.text));
        self.numeric = numeric;
        self.take_row(line, fields)
    }

    /// The last line so far that can name `width` columns, and those names.
    fn header(&self, width: usize) -> Option<(usize, Vec<String>)> {
        let lines = self.preamble.iter().rev().take(HEADER_REACH);
        let mut lines = lines.filter(|line| heading(line.text).is_some());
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

    /// Whether a line that starts with a number is prose too, such as "12% thick" or "1998 revision".
    fn is_prose(&self, line: Line, fields: &Fields) -> bool {
        let is_word =
            |word: &str| word.len() > 2 && !["nan", "inf"].contains(&&*word.to_lowercase());
        let has_word = || line.text.split(|c: char| !c.is_alphabetic()).any(is_word);
        let numbers = fields.list.iter().take_while(|it| matches!(it, Field::Number(_))).count();
        match (numbers, fields.list.len()) {
            _ if self.numeric.contains(&false) => false,
            (_, count) if count == self.numeric.len() && numbers == count => false,
            (1, 1) => line.text.contains('%') || has_word(),
            (0 | 1, _) => !fields.delimited && has_word(),
            _ => (self.note.is_some() || self.blank + 1 == line.number) && has_word(),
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
            _ => {
                self.end_zone()?;
                self.zone.title = heading(line.text).filter(|_| names.is_none());
                Ok(())
            }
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
                (Field::Gap, true) => values.push(f64::NAN),
                (Field::Word(_) | Field::Gap, false) => {}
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
        let (width, is_block) = (self.tecplot.variables.len(), self.tecplot.is_block);
        self.zone.rows.extend(self.flow.rows(width, is_block)?);
        self.zone.rows.sort_by_key(|row| row.line);
        self.zone.title = self.tecplot.title.take().or(self.zone.title.take());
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

/// The line, unless it is a rule or gives units.
fn heading(line: &str) -> Option<String> {
    let is_text = !fields::is_rule(line) && !fields::are_units(line);
    is_text.then(|| line.trim_matches([',', ';', '"']).to_owned())
}
