//! A table as it has been read.

use crate::support::text;

/// At least one zone, each with at least one row. All rows are equally wide.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    /// A name for each column, or none at all.
    pub columns: Vec<String>,
    /// The names of the columns of text, which are left out.
    pub labels: Vec<String>,
    pub zones: Vec<Zone>,
}

/// A run of rows: a Tecplot zone, or the rows under a line of text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Zone {
    pub title: Option<String>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    /// The line of the file, counted from 1.
    pub line: usize,
    /// NaN where a column with a name has an empty cell.
    pub values: Vec<f64>,
}

impl Table {
    /// The place of the column of this name, in any letter case.
    pub(crate) fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| text::same_name(column, name))
    }

    pub(crate) fn width(&self) -> usize {
        self.rows().next().map_or(0, |row| row.values.len())
    }

    /// The rows of all zones.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.zones.iter().flat_map(|zone| &zone.rows)
    }
}
