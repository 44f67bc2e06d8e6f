//! What a line chart shows.

use super::{Axis, spoken};
use crate::post::{Bounds, Curve, Units};
use crate::report::files::tables::{self, Cell};

/// The label of a lone result, which needs no legend.
pub(crate) const OWN_LABEL: &str = "fcfv";
pub(super) const SIDES: [&str; 2] = ["upper side", "lower side"];
/// More bodies than this are an array, which a legend should not list.
const MOST_ELEMENTS: usize = 6;

/// One panel of a plot. Its ranges are those of its points.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub triangles: Vec<SlopeTriangle>,
    /// Values of y to mark with a line, each with its name.
    pub levels: Vec<(String, f64)>,
    /// A body to draw under the panel, in the units of x.
    pub outline: Curve,
    /// How y is drawn, if not as the data file has it.
    pub units: Option<Units>,
}

/// Points drawn alike. Series with the same label and style share an entry of the legend.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub label: String,
    pub style: Style,
    pub points: Curve,
    /// For a line along walls: whether each point begins a step on a lower side, which is dashed.
    pub lower: Vec<bool>,
    /// Its name in the legend, if that is not its label.
    pub alias: Option<&'static str>,
    /// Whose data it is, printed under the legend.
    pub credit: Option<String>,
}

/// How a series is drawn. The numbers choose colours and markers, and count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Line(usize),
    LineAndMarkers(usize),
    /// A dashed line.
    Broken(usize),
    /// A black line, which in a legend stands for any colour.
    Solid,
    /// Open black markers, for other people's data.
    Markers(usize),
    /// A dashed black line, for theory.
    Dashed,
    /// For solves that failed.
    Crosses,
}

/// A right triangle that shows a slope on log–log axes, below its hypotenuse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SlopeTriangle {
    /// The left end of the hypotenuse.
    pub start: [f64; 2],
    /// The x of its right end, over that of its left.
    pub ratio: f64,
    pub slope: f64,
}

impl Chart {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        let (series, triangles, levels, outline) = Default::default();
        Self { title: String::new(), x, y, series, triangles, levels, outline, units: None }
    }

    /// Puts its points in the units in which they are drawn.
    pub(super) fn convert(&mut self) {
        let Some(units) = self.units.take() else { return };
        let points = self.series.iter_mut().flat_map(|series| &mut series.points);
        points.for_each(|[_, y]| *y = units.show(*y));
        self.y.label = units.symbol;
    }

    /// Gives each element of a lone result's section a colour and a name, from the front.
    pub(super) fn part_elements(&mut self) {
        let lone = self.series.iter().position(|series| !series.lower.is_empty());
        let Some(place) = lone.filter(|_| self.has_lone_wall()) else { return };
        let (whole, mut start, mut parts) = (&self.series[place], 0, Vec::new());
        for points in whole.points.split(|[x, _]| x.is_nan()) {
            let lower = whole.lower.iter().copied().skip(start).take(points.len()).collect();
            parts.push(Series { lower, ..Series::new("", whole.style, points.to_vec()) });
            start += points.len() + 1;
        }
        let is_element = |part: &Series| part.has_sides() && part.lower.contains(&false);
        if !(2..=MOST_ELEMENTS).contains(&parts.len()) || !parts.iter().all(is_element) {
            return;
        }
        let front = |part: &Series| part.points.iter().map(|it| it[0]).fold(f64::MAX, f64::min);
        parts.sort_by(|a, b| front(a).total_cmp(&front(b)));
        let own =
            if whole.label == OWN_LABEL { String::new() } else { format!("{}, ", whole.label) };
        for (index, part) in parts.iter_mut().enumerate() {
            (part.label, part.style) = (format!("{own}element {}", index + 1), Style::Line(index));
        }
        self.series.splice(place..=place, parts);
    }

    /// The unbroken pieces of its series, each with its name and style. The lower side of a lone
    /// wall curve has a colour of its own.
    pub(super) fn pieces(&self) -> Vec<(String, Style, &[[f64; 2]])> {
        let mut pieces = Vec::new();
        for series in &self.series {
            let kind =
                |&index: &usize| (self.can_show(series.points[index]), series.is_lower(index));
            let indices: Vec<_> = (0..series.points.len()).collect();
            for run in indices.chunk_by(|a, b| kind(a) == kind(b)).filter(|run| kind(&run[0]).0) {
                let next = run[0] + run.len();
                let joins = series.points.get(next).is_some_and(|&point| self.can_show(point));
                let points = &series.points[run[0]..next + usize::from(joins)];
                let (name, style) = self.side(series, series.is_lower(run[0]));
                match style {
                    Style::Line(index) if points.len() == 1 && !series.has_sides() => {
                        pieces.push((name, Style::LineAndMarkers(index), points));
                    }
                    _ => pieces.push((name, style, points)),
                }
            }
        }
        // Dashes go on top, so that both sides of a symmetric flow can be seen.
        pieces.sort_by_key(|(_, style, _)| {
            !matches!(style, Style::Line(_) | Style::LineAndMarkers(_))
        });
        pieces
    }

    /// Whether it has the walls of just one result.
    pub(super) fn has_lone_wall(&self) -> bool {
        self.series.iter().filter(|series| !series.lower.is_empty()).count() == 1
    }

    /// The name and the style of one side of a series.
    pub(super) fn side(&self, series: &Series, is_lower: bool) -> (String, Style) {
        let (name, side) = (series.name(), SIDES[usize::from(is_lower)]);
        let style = match series.style {
            _ if !series.has_sides() => return (name, series.style),
            Style::Line(index) if is_lower => {
                Style::Broken(index + usize::from(self.has_lone_wall()))
            }
            style => style,
        };
        let is_plain = name == OWN_LABEL && self.series.len() == 1;
        (if is_plain { side.into() } else { format!("{name}, {side}") }, style)
    }

    pub(super) fn can_show(&self, [x, y]: [f64; 2]) -> bool {
        self.x.can_show(x) && self.y.can_show(y)
    }

    /// The series that have a point to show.
    pub(super) fn shown(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| series.points.iter().any(|&point| self.can_show(point)))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.shown().next().is_none()
    }

    pub(super) fn bounds(&self) -> Option<Bounds> {
        let points = self.series.iter().flat_map(|series| series.points.iter().copied());
        let corners = self.triangles.iter().flat_map(SlopeTriangle::corners);
        let bounds = Bounds::of(points.chain(corners).filter(|&point| self.can_show(point)))?;
        let levels = self.levels.iter().map(|&(_, y)| [bounds.min[0], y]);
        let ends = self.outline.iter().map(|&[x, _]| [x, bounds.min[1]]);
        Bounds::of(
            levels
                .chain(ends)
                .chain([bounds.min, bounds.max])
                .filter(|&point| self.can_show(point)),
        )
    }
}

impl Series {
    pub(crate) fn new(label: &str, style: Style, points: Curve) -> Self {
        Self {
            label: label.to_owned(),
            style,
            points,
            lower: Vec::new(),
            alias: None,
            credit: None,
        }
    }

    pub(super) fn name(&self) -> String {
        self.alias.map_or_else(|| spoken(&self.label), str::to_owned)
    }

    pub(super) fn has_sides(&self) -> bool {
        self.lower.contains(&true)
    }

    fn is_lower(&self, point: usize) -> bool {
        self.lower.get(point) == Some(&true)
    }
}

impl SlopeTriangle {
    /// For each whole slope that the curves come nearest to at their left end, a triangle under
    /// the lowest of those curves.
    pub(crate) fn for_curves(series: &[Series]) -> Vec<Self> {
        /// The triangle's height, as a part of the curve's.
        const CLEARANCE: f64 = 0.75;
        let mut triangles: Vec<Self> = Vec::new();
        for series in series.iter().filter(|series| series.style != Style::Crosses) {
            let mut points = series.points.clone();
            points.retain(|&[x, y]| x > 0.0 && y > 0.0);
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let [[x0, y0], [x1, y1], ..] = points[..] else {
                continue;
            };
            let observed = (y1 / y0).ln() / (x1 / x0).ln();
            if !observed.is_finite() {
                continue;
            }
            let (slope, ratio) = (observed.round().max(1.0), (x1 / x0).powf(0.7));
            let y = CLEARANCE * y0 * ratio.powf(observed - slope).min(1.0);
            let new = Self { start: [x0, y], ratio, slope };
            let level = |of: &Self| of.start[1].ln() - slope * of.start[0].ln();
            match triangles.iter_mut().find(|old| old.slope == slope) {
                Some(old) if level(&new) < level(old) => *old = new,
                Some(_) => {}
                None => triangles.push(new),
            }
        }
        triangles
    }

    /// The start, the right angle and the other end.
    pub(super) fn corners(&self) -> [[f64; 2]; 3] {
        let [x, y] = self.start;
        [[x, y], [x * self.ratio, y], [x * self.ratio, y * self.ratio.powf(self.slope)]]
    }
}

/// The charts' points as CSV. `part` counts the pieces of a series between its gaps.
pub(super) fn data(charts: &[Chart]) -> std::io::Result<Vec<u8>> {
    let has_walls =
        charts.iter().flat_map(|chart| &chart.series).any(|series| !series.lower.is_empty());
    let (mut rows, columns) = (Vec::new(), if has_walls { 6 } else { 5 });
    for chart in charts {
        let panel = if chart.title.is_empty() { &chart.y.label } else { &chart.title };
        for series in &chart.series {
            let mut part = 0;
            for (index, &[x, y]) in series.points.iter().enumerate() {
                let side =
                    series.lower.get(index).map_or("", |&is| if is { "lower" } else { "upper" });
                let start = [Cell::Text(panel), Cell::Text(&series.label), Cell::Count(part)];
                let row =
                    start.into_iter().chain([Cell::Number(x), Cell::Number(y), Cell::Text(side)]);
                rows.extend((!x.is_nan()).then_some(row.take(columns)));
                part += u64::from(x.is_nan());
            }
        }
    }
    let mut bytes = Vec::new();
    let header = ["panel", "series", "part", "x", "y", "side"];
    tables::write(&mut bytes, header.into_iter().take(columns), rows)?;
    Ok(bytes)
}
