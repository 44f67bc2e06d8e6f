//! Other people's data: which of a table's columns and zones belong on which plot.

mod columns;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::plot::{Series, Style};
use super::{Quantity, Reference, Warnings};
use crate::post::{Bounds, Curve, Station};
use crate::table::{self, Row, Table};
use crate::{Error, Result};
use columns::{Column, simplified};

/// Names of columns, in lower case and without punctuation.
const CHORD_FRACTION: [&str; 4] = ["xc", "xl", "xoverc", "xchord"];
const SPAN_FRACTION: [&str; 4] = ["eta", "yb", "zb", "2yb"];
const ABSCISSAS: [&str; 4] = ["x", "y", "z", "distance"];
const COEFFICIENTS: [&str; 3] = ["cl", "cd", "cm"];
/// A point belongs to a section within this part of the span.
const SECTION_WIDTH: f64 = 0.005;
/// Columns that only say where a value was taken, and so are not missed from a plot.
const PLACES: &str = "x y z xc yc zc xl yl zl s distance eta yb zb 2yb pointid tap section index \
    vtkvalidpointmask vtkoriginalpointids";
/// More zones than this are drawn alike, for the sake of the legend.
const MOST_NAMED_ZONES: usize = 8;

/// A quantity on the walls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WallColumn {
    Cp,
    Cf,
    HeatFlux,
}

impl WallColumn {
    const ALL: [Self; 3] = [Self::Cp, Self::Cf, Self::HeatFlux];

    /// Ours, then SU2's and ParaView's.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Cp => &["cp", "pressurecoefficient"],
            Self::Cf => &["cf", "skinfrictioncoefficientx", "skinfrictioncoefficient0", "cfx"],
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
    columns: Vec<Column>,
    /// Whether each column has been put on a plot.
    drawn: Vec<AtomicBool>,
}

/// Some rows, with the title of their zone if it needs telling from the others.
type Part<'a> = (Option<&'a str>, Vec<&'a Row>);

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
        match Data::read(reference, all.iter().map(Data::markers).sum()) {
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

/// Once the plots are made, a warning for each reference with columns that none of them shows.
pub(super) fn left_out(references: &[Data]) -> impl Iterator<Item = String> {
    references.iter().filter_map(Data::left_out)
}

impl Data {
    fn read(reference: &Reference, marker: usize) -> Result<Self> {
        let table = table::read(&reference.file)?;
        let columns = Column::all(&table);
        let drawn = columns.iter().map(|_| AtomicBool::new(false)).collect();
        let stem = reference.file.file_stem().unwrap_or_default().to_string_lossy();
        let label = reference.label.clone().unwrap_or_else(|| stem.into_owned());
        let data = Self { label, credit: reference.credit.clone(), marker, table, columns, drawn };
        if data.is_for_walls() || data.is_for_cuts() || data.is_for_sweeps() {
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

    /// The columns that pass the test for any of the names.
    fn all(&self, names: &[&str], test: fn(&Column, &str) -> bool) -> Vec<usize> {
        let passes = |&index: &usize| names.iter().any(|name| test(&self.columns[index], name));
        (0..self.columns.len()).filter(passes).collect()
    }

    fn find(&self, names: &[&str]) -> Option<usize> {
        self.all(names, Column::is).first().copied()
    }

    /// The curves of a quantity, by the first of its names that the file uses.
    fn curves(&self, names: &[&str]) -> Vec<usize> {
        let mut found = names.iter().map(|name| self.all(&[name], Column::is_curve_of));
        found.find(|curves| !curves.is_empty()).unwrap_or_default()
    }

    /// The columns of x along the walls, and whether they are fractions of the chord.
    fn xs(&self) -> (Vec<usize>, bool) {
        // Beside `xu`, `xl` is the lower side's x and not x/l.
        let is_paired = !self.all(&["xu"], Column::is).is_empty();
        match self.all(&CHORD_FRACTION, Column::is_one_of) {
            fractions if fractions.is_empty() || is_paired => {
                (self.all(&["x"], Column::is_one_of), false)
            }
            fractions => (fractions, true),
        }
    }

    fn is_for_walls(&self) -> bool {
        !self.xs().0.is_empty()
            && WallColumn::ALL.iter().any(|column| !self.curves(column.names()).is_empty())
    }

    /// SU2's surface files have these columns too, and number their points.
    fn is_for_cuts(&self) -> bool {
        let has = |quantity: &Quantity| self.find(&[&simplified(quantity.name())]).is_some();
        let is_surface = self.is_for_walls() || self.find(&["pointid"]).is_some();
        !is_surface && self.find(&ABSCISSAS).is_some() && Quantity::ALL.iter().any(has)
    }

    fn is_for_sweeps(&self) -> bool {
        !self.curves(&COEFFICIENTS).is_empty()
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

    fn left_out(&self) -> Option<String> {
        let label = &self.label;
        if !self.drawn.iter().any(|drawn| drawn.load(Relaxed)) {
            let hint = if self.is_for_sweeps() { ": forces are plotted for a sweep" } else { "" };
            return Some(format!("the reference \"{label}\" fits none of these plots{hint}"));
        }
        let is_missed = |(column, drawn): &(&Column, &AtomicBool)| {
            !drawn.load(Relaxed) && !PLACES.split(' ').any(|place| column.is_one_of(place))
        };
        let missed = self.columns.iter().zip(&self.drawn).filter(is_missed);
        let titles = missed.map(|(column, _)| &column.title).chain(&self.table.labels);
        let titles = Vec::from_iter(titles.filter(|it| !it.is_empty()).map(|it| format!("{it:?}")));
        (!titles.is_empty()).then(|| {
            format!(
                "the reference \"{label}\" has columns that are not drawn: {}",
                titles.join(", ")
            )
        })
    }

    /// All the rows: zone by zone if there are a few, and each has a title.
    fn parts(&self) -> Vec<Part<'_>> {
        let zones = &self.table.zones;
        if (2..=MOST_NAMED_ZONES).contains(&zones.len())
            && zones.iter().all(|it| it.title.is_some())
        {
            zones.iter().map(|zone| (zone.title.as_deref(), zone.rows.iter().collect())).collect()
        } else {
            vec![(None, self.table.rows().collect())]
        }
    }

    fn zone(&self, index: usize) -> Vec<Part<'_>> {
        Vec::from_iter(self.table.zones.get(index).map(|zone| (None, zone.rows.iter().collect())))
    }

    /// How many kinds of marker it may need on one plot.
    fn markers(&self) -> usize {
        let names = COEFFICIENTS.into_iter().chain(["cp", "cf"]);
        names.map(|name| self.curves(&[name]).len()).fold(1, usize::max) * self.parts().len()
    }

    /// A series for each of the columns `ys` in each part. If the `xs` are as many, they pair up in
    /// order; otherwise each column takes the last one before it.
    fn series(&self, xs: &[usize], ys: &[usize], parts: &[Part<'_>]) -> Vec<Series> {
        let mut all = Vec::new();
        for (place, &y) in ys.iter().enumerate() {
            let before = || xs.iter().rfind(|&&x| x < y).or(xs.first());
            let Some(&x) = (if xs.len() == ys.len() { xs.get(place) } else { before() }) else {
                break;
            };
            let column = &self.columns[y];
            let title =
                match ys.iter().filter(|&&it| self.columns[it].title == column.title).count() {
                    1 => (ys.len() > 1).then(|| column.title.clone()),
                    _ => Some(format!("{} {}", column.title, place + 1)),
                };
            for (index, (zone, rows)) in parts.iter().enumerate() {
                let points = rows.iter().map(|row| [row.values[x], column.sign() * row.values[y]]);
                let points: Curve = points.filter(|[x, y]| !x.is_nan() && !y.is_nan()).collect();
                if points.is_empty() {
                    continue;
                }
                [x, y].iter().for_each(|&column| self.drawn[column].store(true, Relaxed));
                let label = [Some(self.label.as_str()), *zone, title.as_deref()];
                let label = Vec::from_iter(label.into_iter().flatten()).join(", ");
                let style = Style::Markers(self.marker + place * parts.len() + index);
                // One line under the plot credits them all.
                let credit = self.credit.clone().filter(|_| all.is_empty());
                all.push(Series { credit, ..Series::new(&label, style, points) });
            }
        }
        all
    }

    /// One column against another.
    pub(super) fn columns(&self, x: &str, y: &str) -> Vec<Series> {
        self.series(&self.curves(&[&simplified(x)]), &self.curves(&[y]), &self.parts())
    }

    pub(super) fn on_cut(&self, index: usize, abscissa: &str, quantity: Quantity) -> Vec<Series> {
        if !self.is_for_cuts() {
            return Vec::new();
        }
        let ys = self.curves(&[&simplified(quantity.name())]);
        self.series(&self.all(&[abscissa], Column::is), &ys, &self.zone(index))
    }

    /// Against x on the walls within `bounds`; or in 3D against x/c, on the section of this index.
    pub(super) fn on_wall(
        &self,
        column: WallColumn,
        bounds: &Bounds,
        section: Option<(usize, Station)>,
    ) -> Vec<Series> {
        let near = |column: Option<usize>, target: f64, width: f64| {
            let is_near =
                |row: &&Row| column.is_some_and(|it| (row.values[it] - target).abs() <= width);
            vec![(None, self.table.rows().filter(is_near).collect())]
        };
        let parts = match (section, self.find(&SPAN_FRACTION)) {
            (None, _) => self.parts(),
            (Some((_, at)), eta @ Some(_)) => near(eta, at.fraction, SECTION_WIDTH),
            (Some((_, at)), None) if self.is_cloud() => {
                near(self.find(&[ABSCISSAS[at.axis]]), at.position, SECTION_WIDTH * at.span)
            }
            (Some((index, _)), None) => self.zone(index),
        };
        let (xs, are_fractions) = self.xs();
        let mut series = self.series(&xs, &self.curves(column.names()), &parts);
        let points = series.iter().flat_map(|series| &series.points).copied();
        let Some(Bounds { min: [least, _], max: [most, _] }) = Bounds::of(points) else {
            return series;
        };
        let (start, chord) = (bounds.min[0], bounds.size()[0]);
        let spans = |unit: f64| least >= -0.05 * unit && (0.5 * unit..1.05 * unit).contains(&most);
        let on_walls = least >= start - 0.05 * chord
            && most <= start + 1.05 * chord
            && most - least > 0.02 * chord;
        // The value of x at the trailing edge, unless x is the mesh's own.
        let unit = match () {
            () if are_fractions => Some(if most > 5.0 { 100.0 } else { 1.0 }),
            () if self.is_cloud() || (section.is_none() && on_walls) => None,
            () => [1.0, 100.0].into_iter().find(|&unit| spans(unit)),
        };
        for [x, _] in series.iter_mut().flat_map(|series| &mut series.points) {
            *x = match (unit, section) {
                (Some(unit), None) => start + chord * *x / unit,
                (Some(unit), Some(_)) => *x / unit,
                (None, None) => *x,
                (None, Some(_)) => (*x - start) / chord,
            };
        }
        series
    }
}
