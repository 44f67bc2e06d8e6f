//! What a line chart shows.

use super::Axis;
use crate::post::{Bounds, Curve};
use crate::report::files::tables::{self, Cell};

/// The label of a lone result, which needs no legend.
pub(crate) const OWN_LABEL: &str = "fcfv";

/// One panel of a plot. Its ranges are those of its points.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub triangles: Vec<SlopeTriangle>,
}

/// Points drawn alike. Series with the same label and style share an entry of the legend.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub label: String,
    pub style: Style,
    pub points: Curve,
    /// Whose data it is, printed under the legend.
    pub credit: Option<String>,
}

/// How a series is drawn. The numbers choose colours and markers, and count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Line(usize),
    LineAndMarkers(usize),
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
        Self { title: String::new(), x, y, series: Vec::new(), triangles: Vec::new() }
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
        Bounds::of(points.chain(corners).filter(|&point| self.can_show(point)))
    }
}

impl Series {
    pub(crate) fn new(label: &str, style: Style, points: Curve) -> Self {
        Self { label: label.to_owned(), style, points, credit: None }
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
    let mut rows = Vec::new();
    for chart in charts {
        let panel = if chart.title.is_empty() { &chart.y.label } else { &chart.title };
        for series in &chart.series {
            for (part, points) in series.points.split(|[x, _]| x.is_nan()).enumerate() {
                let start =
                    [Cell::Text(panel), Cell::Text(&series.label), Cell::Count(part as u64)];
                rows.extend(
                    points.iter().map(|point| start.into_iter().chain(point.map(Cell::Number))),
                );
            }
        }
    }
    let mut bytes = Vec::new();
    tables::write(&mut bytes, ["panel", "series", "part", "x", "y"], rows)?;
    Ok(bytes)
}
