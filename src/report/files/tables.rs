//! CSV files.

use std::io::{self, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

use super::{figure, printable};
use crate::mesh::Mesh;
use crate::post::outline::along_walls;
use crate::post::solution::{Gradient, WallFace};
use crate::{Error, Result};

/// One field of a row.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    Text(&'a str),
    Count(u64),
    /// NaN is written as an empty field.
    Number(f64),
}

impl Cell<'_> {
    /// With as many digits as a person wants.
    pub(crate) fn for_reading(&self) -> String {
        match *self {
            Self::Text(text) => text.to_owned(),
            Self::Count(count) => count.to_string(),
            Self::Number(number) => figure(number),
        }
    }
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Text(text) => out.serialize_str(&inert(text)),
            Self::Count(count) => out.serialize_u64(count),
            Self::Number(number) if number.is_nan() => out.serialize_none(),
            Self::Number(number) => out.serialize_f64(number),
        }
    }
}

/// `text`, after an apostrophe if a spreadsheet would take it for a formula.
fn inert(text: &str) -> String {
    let text = printable(text);
    let is_number = text.parse().is_ok_and(f64::is_finite);
    if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number {
        format!("'{text}")
    } else {
        text
    }
}

pub(crate) fn write<'a, 'b, Row: IntoIterator<Item = Cell<'b>>>(
    out: impl Write,
    header: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Row>,
) -> io::Result<()> {
    let mut out = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    out.write_record(header.into_iter().map(inert))?;
    let mut cells = Vec::new();
    for row in rows {
        cells.clear();
        cells.extend(row);
        out.serialize(&cells)?;
    }
    out.flush()
}

/// A column for each field of the `rows`.
pub(crate) fn write_history(out: impl Write, rows: &[impl Serialize]) -> io::Result<()> {
    let mut out = csv::Writer::from_writer(out);
    rows.iter().try_for_each(|row| out.serialize(row))?;
    out.flush()
}

pub(crate) fn read_history<Row: DeserializeOwned>(path: &Path) -> Result<Vec<Row>> {
    let steps = csv::Reader::from_path(path).and_then(|file| file.into_deserialize().collect());
    steps.map_err(|cause| Error::new(format!("cannot read the history: {cause}")).in_file(path))
}

/// The columns of `surface.csv`.
pub(crate) struct SurfaceTable<'a> {
    pub boundaries: Vec<&'a str>,
    pub columns: Vec<(&'static str, Vec<f64>)>,
}

impl<'a> SurfaceTable<'a> {
    pub(crate) fn new(mesh: &'a Mesh, walls: &[WallFace]) -> Self {
        let (axes, viscous) = (mesh.dimension(), walls.iter().any(|wall| wall.cf.is_some()));
        // A column's name, whether this flow has it, and its value. New ones go at the end.
        type Column = (&'static str, bool, fn(&WallFace) -> Option<f64>);
        let columns: [Column; 14] = [
            ("x", true, |wall| Some(wall.position[0])),
            ("y", true, |wall| Some(wall.position[1])),
            ("z", axes == 3, |wall| Some(wall.position[2])),
            ("cp", true, |wall| Some(wall.cp)),
            ("cf", viscous, |wall| wall.cf),
            ("heat_flux", viscous, |wall| wall.heat_flux),
            ("area", true, |wall| Some(wall.area)),
            ("nx", true, |wall| Some(wall.normal[0])),
            ("ny", true, |wall| Some(wall.normal[1])),
            ("nz", true, |wall| Some(wall.normal[2])),
            ("y_plus", viscous, |wall| wall.y_plus),
            ("cf_x", viscous, |wall| Some(wall.friction?[0])),
            ("cf_y", viscous, |wall| Some(wall.friction?[1])),
            ("cf_z", viscous && axes == 3, |wall| Some(wall.friction?[2])),
        ];
        let rows = along_walls(mesh, walls);
        let columns = columns.iter().filter(|column| column.1).map(|&(name, _, value)| {
            (name, rows.iter().map(|(wall, _)| value(wall).unwrap_or(f64::NAN)).collect())
        });
        let lengths = (axes == 2).then(|| ("s", rows.iter().filter_map(|row| row.1).collect()));
        Self {
            boundaries: rows
                .iter()
                .map(|(wall, _)| &*mesh.boundary_names()[wall.boundary])
                .collect(),
            columns: columns.chain(lengths).collect(),
        }
    }

    pub(crate) fn write(&self, out: impl Write) -> io::Result<()> {
        let header = ["boundary"].into_iter().chain(self.columns.iter().map(|column| column.0));
        let rows = self.boundaries.iter().enumerate().map(|(row, name)| {
            let numbers = self.columns.iter().map(move |column| Cell::Number(column.1[row]));
            [Cell::Text(name)].into_iter().chain(numbers)
        });
        write(out, header, rows)
    }
}

/// `gradient.csv`.
pub(crate) fn write_gradients(
    out: impl Write,
    mesh: &Mesh,
    gradients: &[Gradient],
) -> io::Result<()> {
    const AXES: [&str; 3] = ["x", "y", "z"];
    let names = Vec::from_iter(
        gradients.iter().flat_map(|it| AXES.map(|axis| format!("d{}_d{axis}", it.name))),
    );
    let rows = mesh.nodes().iter().enumerate().map(|(node, &point)| {
        point
            .into_iter()
            .chain(gradients.iter().flat_map(move |it| it.by_nodes[node]))
            .map(Cell::Number)
    });
    write(out, AXES.into_iter().chain(names.iter().map(String::as_str)), rows)
}
