//! Other people's data: which of a table's columns and zones belong on which plot.

use super::plot::{Series, Style};
use super::{Quantity, Reference, Warnings};
use crate::post::{Bounds, Curve, Station};
use crate::table::{self, Row, Table};
use crate::{Error, Result};

/// Names of columns, in lower case and without punctuation.
const CHORD_FRACTION: [&str; 4] = ["xc", "xl", "xoverc", "xchord"];
const SPAN_FRACTION: [&str; 4] = ["eta", "yb", "zb", "2yb"];
const ABSCISSAS: [&str; 4] = ["x", "y", "z", "distance"];
const COEFFICIENTS: [&str; 3] = ["cl", "cd", "cm"];
/// A point belongs to a section within this part of the span.
const SECTION_WIDTH: f64 = 0.005;

/// A quantity on the walls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WallColumn {
    Cp,
    Cf,
    HeatFlux,
}

impl WallColumn {
    const ALL: [Self; 3] = [Self::Cp, Self::Cf, Self::HeatFlux];

    /// Ours, and SU2's.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Cp => &["cp", "pressurecoefficient"],
            Self::Cf => &["cf", "skinfrictioncoefficientx", "cfx"],
            Self::HeatFlux => &["heatflux"],
        }
    }
}

/// A reference file that has been read.
pub(crate) struct Data {
    label: String,
    credit: Option<String>,
    marker: usize,
    table: Table,
    /// The columns' names, simplified.
    names: Vec<String>,
}

/// Refuses, before a solve, the references that could not be drawn after it. An optional one may
/// be missing.
pub(crate) fn check_references(references: &[Reference]) -> Result<()> {
    let needed =
        references.iter().filter(|reference| !reference.optional || reference.file.exists());
    Error::gather(needed.filter_map(|reference| Data::read(reference, 0).err()))
}

/// Reads what can be read. A result is never lost for want of a reference.
pub(super) fn load(references: &[Reference], warnings: &mut Warnings) -> Vec<Data> {
    let mut all = Vec::new();
    for reference in references {
        let file = reference.file.display();
        match Data::read(reference, all.len()) {
            Ok(data) => all.push(data),
            Err(_) if !reference.file.exists() => {
                warnings.push(format!("the reference file {file} is missing, so it is not drawn"));
            }
            Err(error) => {
                warnings.push(format!("the reference file {file} is not drawn:\n{error}"))
            }
        }
    }
    all
}

fn simplified(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name).to_lowercase();
    match name.replace(|c: char| !c.is_alphanumeric(), "").as_str() {
        "aoa" | "α" => "alpha".into(),
        "η" => "eta".into(),
        name => name.into(),
    }
}

impl Data {
    fn read(reference: &Reference, marker: usize) -> Result<Self> {
        let table = table::read(&reference.file)?;
        let names = match (&table.columns[..], table.width()) {
            ([], 2) => vec!["x".into(), "cp".into()],
            (columns, _) => columns.iter().map(|name| simplified(name)).collect(),
        };
        let stem = reference.file.file_stem().unwrap_or_default().to_string_lossy();
        let label = reference.label.clone().unwrap_or_else(|| stem.into_owned());
        let data = Self { label, credit: reference.credit.clone(), marker, table, names };
        if data.is_for_walls() || data.is_for_cuts() || data.find(&COEFFICIENTS).is_some() {
            return Ok(data);
        }
        let help = if data.find(&["pointid"]).is_some() {
            "have SU2 write Pressure_Coefficient: set WRT_RESTART_COMPACT= NO and put PRIMITIVE in VOLUME_OUTPUT"
        } else {
            "name the columns on a first line: x or x/c with cp or cf; x with pressure or mach, for a cut; \
             or alpha with cl, cd or cm"
        };
        Err(Error::new("the reference file has no columns that can be plotted")
            .in_file(&reference.file)
            .help(help))
    }

    fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.names.iter().position(|column| column == name))
    }

    fn x(&self) -> Option<usize> {
        self.find(&CHORD_FRACTION).or_else(|| self.find(&["x"]))
    }

    fn is_for_walls(&self) -> bool {
        self.x().is_some()
            && WallColumn::ALL.iter().any(|column| self.find(column.names()).is_some())
    }

    /// SU2's surface files have these columns too, and number their points.
    fn is_for_cuts(&self) -> bool {
        let has = |quantity: &Quantity| self.find(&[&simplified(quantity.name())]).is_some();
        let is_surface = self.is_for_walls() || self.find(&["pointid"]).is_some();
        !is_surface && self.find(&ABSCISSAS).is_some() && Quantity::ALL.iter().any(has)
    }

    /// Whether it is a whole surface in the mesh's coordinates, and not a zone for each section.
    fn is_cloud(&self) -> bool {
        self.table.zones.len() == 1
            && ["x", "y", "z"].iter().all(|name| self.find(&[name]).is_some())
    }

    /// A warning if zones go to panels by their order, and their numbers differ.
    pub(super) fn mismatch(&self, sections: usize, cuts: usize) -> Option<String> {
        let by_order = sections > 0 && !self.is_cloud() && self.find(&SPAN_FRACTION).is_none();
        let (panels, kind) = match () {
            () if self.is_for_cuts() => (cuts, "cuts"),
            () if self.is_for_walls() && by_order => (sections, "sections"),
            () => return None,
        };
        let (label, zones) = (&self.label, self.table.zones.len());
        (zones != panels).then(|| {
            format!("the reference \"{label}\" has {zones} zones for {panels} {kind}: they are matched in order")
        })
    }

    fn series(&self, points: Curve) -> Series {
        Series {
            credit: self.credit.clone(),
            ..Series::new(&self.label, Style::Markers(self.marker), points)
        }
    }

    fn points<'a>(&self, rows: impl IntoIterator<Item = &'a Row>, x: usize, y: usize) -> Curve {
        // Cp is often tabulated as it is plotted, upside down.
        let negated = self.table.columns.get(y).is_some_and(|name| name.starts_with(['-', '−']));
        let sign = if negated { -1.0 } else { 1.0 };
        rows.into_iter().map(|row| [row.values[x], sign * row.values[y]]).collect()
    }

    /// One column against another.
    pub(super) fn columns(&self, x: &str, y: &str) -> Option<Series> {
        Some(self.series(self.points(
            self.table.rows(),
            self.find(&[&simplified(x)])?,
            self.find(&[y])?,
        )))
    }

    pub(super) fn on_cut(
        &self,
        index: usize,
        abscissa: &str,
        quantity: Quantity,
    ) -> Option<Series> {
        let rows = &self.table.zones.get(index).filter(|_| self.is_for_cuts())?.rows;
        let (x, y) = (self.find(&[abscissa])?, self.find(&[&simplified(quantity.name())])?);
        Some(self.series(self.points(rows, x, y)))
    }

    /// Against x on the walls within `bounds`; or in 3D against x/c, on the section of this index.
    pub(super) fn on_wall(
        &self,
        column: WallColumn,
        bounds: &Bounds,
        section: Option<(usize, Station)>,
    ) -> Option<Series> {
        let (x, y) = (self.x()?, self.find(column.names())?);
        let near = |column: usize, target: f64, width: f64| {
            self.points(
                self.table.rows().filter(|row| (row.values[column] - target).abs() <= width),
                x,
                y,
            )
        };
        let mut points = match (section, self.find(&SPAN_FRACTION)) {
            (None, _) => self.points(self.table.rows(), x, y),
            (Some((_, at)), Some(eta)) => near(eta, at.fraction, SECTION_WIDTH),
            (Some((_, at)), None) if self.is_cloud() => {
                near(self.find(&[ABSCISSAS[at.axis]])?, at.position, SECTION_WIDTH * at.span)
            }
            (Some((index, _)), None) => self.points(&self.table.zones.get(index)?.rows, x, y),
        };
        let (start, chord) = (bounds.min[0], bounds.size()[0]);
        let Bounds { min: [least, _], max: [most, _] } = Bounds::of(points.iter().copied())?;
        let spans = |unit: f64| least >= -0.05 * unit && (0.5 * unit..1.05 * unit).contains(&most);
        let on_walls = least >= start - 0.05 * chord
            && most <= start + 1.05 * chord
            && most - least > 0.02 * chord;
        // The value of x at the trailing edge, unless x is the mesh's own.
        let unit = match self.find(&CHORD_FRACTION) {
            Some(_) => Some(if most > 5.0 { 100.0 } else { 1.0 }),
            None if self.is_cloud() || (section.is_none() && on_walls) => None,
            None => [1.0, 100.0].into_iter().find(|&unit| spans(unit)),
        };
        for [x, _] in &mut points {
            *x = match (unit, section) {
                (Some(unit), None) => start + chord * *x / unit,
                (Some(unit), Some(_)) => *x / unit,
                (None, None) => *x,
                (None, Some(_)) => (*x - start) / chord,
            };
        }
        Some(self.series(points))
    }
}
