//! The TITLE, VARIABLES and ZONE records of Tecplot's text format.

use super::line::Line;
use crate::Result;

#[derive(Default)]
pub(super) struct Header<'a> {
    pub variables: Vec<String>,
    /// The record that the next line may continue.
    open: Option<Record>,
    /// The number of points that the zone declares, and where.
    declared: Option<(usize, Line<'a>)>,
    /// The zone's title.
    pub title: Option<String>,
    /// Whether a ZONE record has been seen, under which values need not come a row to a line.
    pub has_zones: bool,
    /// Whether the zone gives all values of one variable, then all of the next.
    pub is_block: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Record {
    Variables,
    Zone,
}

pub(super) fn starts_zone(line: &str) -> bool {
    let keyword = line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("zone"));
    keyword && (line.len() == 4 || (line[4..].starts_with([' ', '\t', ',']) && line.contains('=')))
}

impl<'a> Header<'a> {
    /// Reads the line if it is part of a record, and says whether it was.
    pub(super) fn take(&mut self, line: Line<'a>) -> Result<bool> {
        let (key, value) = line.text.split_once('=').unwrap_or_default();
        let key = key.trim().to_lowercase();
        if starts_zone(line.text) || (self.open == Some(Record::Zone) && !key.is_empty()) {
            (self.open, self.has_zones) = (Some(Record::Zone), true);
            self.take_zone_settings(line)?;
        } else if key == "variables" {
            let variables = words(value);
            if !self.variables.is_empty() && variables != self.variables {
                return Err(line
                    .fault("the variables change in the middle of the file")
                    .help("give all zones the same variables, or split the file"));
            }
            (self.variables, self.open) = (variables, Some(Record::Variables));
        } else if self.open == Some(Record::Variables) && line.text.starts_with('"') {
            self.variables.extend(words(line.text));
        } else {
            return Ok(key.contains("auxdata ") || key == "title" || key == "filetype");
        }
        Ok(true)
    }

    fn take_zone_settings(&mut self, line: Line<'a>) -> Result<()> {
        for setting in words(line.text).windows(3).filter(|words| words[1] == "=") {
            let value = &setting[2];
            match setting[0].to_lowercase().as_str() {
                "i" | "j" | "k" => {
                    let count: usize = value
                        .parse()
                        .map_err(|_| line.fault(format!("{value:?} is not a count")))?;
                    let so_far = self.declared.map_or(1, |(count, _)| count);
                    self.declared = Some((so_far.saturating_mul(count), line));
                }
                "t" => self.title = Some(value.trim().to_owned()).filter(|it| !it.is_empty()),
                "f" | "datapacking"
                    if value.eq_ignore_ascii_case("block") && !self.variables.is_empty() =>
                {
                    self.is_block = true;
                }
                "varsharelist" | "passivevarlist" => {
                    return Err(line
                        .fault("Tecplot zones with shared or passive variables cannot be read")
                        .help("save every variable in each zone"));
                }
                "f" | "datapacking" | "zonetype"
                    if !["point", "ordered"].contains(&value.to_lowercase().as_str()) =>
                {
                    return Err(line
                        .fault(format!("Tecplot zones of the kind {value} cannot be read"))
                        .help("save an ordered zone in point format"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn has_count(&self) -> bool {
        self.declared.is_some()
    }

    /// A row of numbers ends any record.
    pub(super) fn close(&mut self) {
        self.open = None;
    }

    /// Checks the zone's number of rows.
    pub(super) fn end_zone(&mut self, rows: usize) -> Result<()> {
        self.is_block = false;
        match self.declared.take() {
            Some((count, line)) if count != rows => Err(line
                .fault(format!("the zone declares {count} points, but has {rows}"))
                .help("check that the file is whole, and correct the count")),
            _ => Ok(()),
        }
    }
}

/// Quoted texts, bare words and equals signs, between spaces or commas.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for (index, part) in text.split('"').enumerate() {
        if index % 2 == 1 {
            words.push(part.to_owned());
        } else {
            let spaced = part.replace('=', " = ").replace(',', " ");
            words.extend(spaced.split_whitespace().map(str::to_owned));
        }
    }
    words
}
