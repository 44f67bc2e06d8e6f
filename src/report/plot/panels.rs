//! Lays charts out side by side, and draws them on any of plotters' backends.

use std::collections::HashSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Chart, SlopeTriangle, Style};
use super::legend::{Legend, SAMPLE};
use super::pdf::Pdf;
use super::pen::{Panel, Pen, Point, Ruler, ZOOM};
use super::probe::{Frame, Trace, View};
use super::scale::Scale;
use super::{colour, drawing_error};
use crate::Result;
use crate::post::Bounds;

/// Makes text about 9 points high in PDF.
const POINTS_PER_PIXEL: f64 = 0.6;
/// The most room for a body under its panel, as a part of the panel's width.
const TALLEST_OUTLINE: f64 = 0.3;
const BODY: RGBColor = RGBColor(225, 225, 225);
const LEVEL: RGBColor = RGBColor(90, 90, 90);
const TEXT_SIZE: f64 = 17.0;
const LINE_WIDTH: f64 = 1.6;
/// A curve is thinned until it strays by this many pixels.
const TOLERANCE: f64 = 0.1;
/// More markers than this are drawn as dots.
const MOST_OPEN_MARKERS: usize = 120;
const FAILURE: RGBColor = RGBColor(200, 0, 0);
/// The lengths of a dash and of the space after it.
const DASH: [f64; 2] = [7.0, 4.0];
/// The corners of each kind of marker, in radii. The circle has none.
const MARKERS: [&[Point]; 5] = [
    &[],
    &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    &[[0.0, -1.35], [1.2, 0.75], [-1.2, 0.75]],
    &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
    &[[0.0, 1.35], [1.2, -0.75], [-1.2, -0.75]],
];

/// Charts in rows, over their legend.
pub(super) struct Panels<'a> {
    charts: &'a [Chart],
    columns: usize,
    /// Of one panel, and the room under it for a body.
    panel: Point,
    strip: f64,
    legend: Legend,
    legend_corner: Point,
    pub size: Point,
}

impl<'a> Panels<'a> {
    pub(super) fn wide(charts: &'a [Chart]) -> Self {
        match charts.len() {
            1 => Self::new(charts, 1, [560.0, 400.0]),
            2 | 4 => Self::new(charts, 2, [520.0, 360.0]),
            _ => Self::new(charts, 3, [420.0, 320.0]),
        }
    }

    pub(super) fn narrow(charts: &'a [Chart]) -> Self {
        Self::new(charts, 1, [410.0, 320.0])
    }

    fn new(charts: &'a [Chart], columns: usize, panel: Point) -> Self {
        let strip = |chart: &Chart| {
            let height =
                Bounds::of(chart.outline.iter().copied())?.size()[1] / chart.bounds()?.size()[0];
            Some(
                (height * (panel[0] - 6.0 * TEXT_SIZE)).min(TALLEST_OUTLINE * panel[0]) + TEXT_SIZE,
            )
        };
        let strip = charts.iter().filter_map(strip).fold(0.0, f64::max);
        let (width, left) = (columns as f64 * panel[0], 0.12 * panel[0]);
        let legend = Legend::new(charts, width - left, TEXT_SIZE);
        let top = charts.len().div_ceil(columns) as f64 * (panel[1] + strip);
        let size = [width, (top + legend.height + 6.0).ceil()];
        Self { charts, columns, panel, strip, legend, legend_corner: [left, top], size }
    }

    /// The number of colours that its series take.
    fn colours(&self) -> usize {
        let styles = self.charts.iter().flat_map(|chart| &chart.series).map(|series| series.style);
        let counts = styles.map(|style| match style {
            Style::Line(index) | Style::LineAndMarkers(index) | Style::Broken(index) => index + 1,
            _ => 0,
        });
        counts.max().unwrap_or(0)
    }

    /// Draws on an area that is [`ZOOM`] times its size.
    pub(super) fn paint<B: DrawingBackend>(&self, area: DrawingArea<B, Shift>) -> Result<View> {
        area.fill(&WHITE).map_err(drawing_error)?;
        let has_titles = self.charts.iter().any(|chart| !chart.title.is_empty());
        let painter = Painter {
            pen: Pen { area, zoom: ZOOM, size: TEXT_SIZE },
            colours: self.colours(),
            has_titles,
        };
        let mut frames = Vec::new();
        for (index, chart) in self.charts.iter().enumerate() {
            let (column, row) = ((index % self.columns) as f64, (index / self.columns) as f64);
            let corner = [column * self.panel[0], row * (self.panel[1] + self.strip)];
            frames.extend(painter.panel(chart, corner, self.panel, self.strip)?);
        }
        painter.legend(&self.legend, self.legend_corner)?;
        painter.pen.area.present().map_err(drawing_error)?;
        Ok(View { size: self.size, text: TEXT_SIZE, frames })
    }

    pub(super) fn pdf(&self) -> Result<Vec<u8>> {
        let mut pdf = Pdf::new(self.size.map(|length| length * ZOOM), POINTS_PER_PIXEL / ZOOM);
        self.paint((&mut pdf).into_drawing_area())?;
        pdf.finish()
    }

    /// Each panel's curves, with all their points.
    pub(super) fn traces(&self) -> Vec<Vec<Trace>> {
        let colours = self.colours();
        let trace = |(label, style, points): (String, Style, &[Point])| {
            let (line, marked) = match style {
                Style::Line(_) | Style::Solid => ("solid", false),
                Style::LineAndMarkers(_) => ("solid", true),
                Style::Broken(_) | Style::Dashed => ("dashed", false),
                Style::Markers(_) | Style::Crosses => ("none", true),
            };
            let points = points.iter().map(|point| point.map(|x| x as f32)).collect();
            Trace { label, colour: paint_of(style, colours).rgb().into(), line, marked, points }
        };
        let panel = |chart: &Chart| {
            let levels = chart.levels.iter().filter_map(|(name, y)| {
                let Bounds { min, max } = chart.bounds()?;
                Some(trace((name.clone(), Style::Dashed, &[[min[0], *y], [max[0], *y]])))
            });
            chart.pieces().into_iter().map(trace).chain(levels).collect()
        };
        self.charts.iter().map(panel).collect()
    }
}

fn paint_of(style: Style, colours: usize) -> RGBColor {
    match style {
        Style::Line(index) | Style::LineAndMarkers(index) | Style::Broken(index) => {
            colour::line(index, colours)
        }
        Style::Crosses => FAILURE,
        Style::Solid | Style::Dashed | Style::Markers(_) => BLACK,
    }
}

struct Painter<B: DrawingBackend> {
    pen: Pen<B>,
    colours: usize,
    has_titles: bool,
}

impl<B: DrawingBackend> Painter<B> {
    fn panel(
        &self,
        chart: &Chart,
        [left, top]: Point,
        [width, height]: Point,
        strip: f64,
    ) -> Result<Option<Frame>> {
        let Some(bounds) = chart.bounds() else {
            return Ok(None);
        };
        let range = |k: usize| [bounds.min[k], bounds.max[k]];
        let above = if self.has_titles { 2.0 } else { 1.0 } * TEXT_SIZE;
        let y =
            Scale::padded(chart.y.clone(), range(1), [top + height - 3.4 * TEXT_SIZE, top + above]);
        let labels = Ruler::vertical(&y, TEXT_SIZE).label_width(TEXT_SIZE).max(2.0 * TEXT_SIZE);
        let across = [left + labels + 2.6 * TEXT_SIZE, left + width - 1.4 * TEXT_SIZE];
        let x = Scale::padded(chart.x.clone(), range(0), across);
        let mut panel = self.pen.axes(&x, &y, true)?;
        let title = [0.5 * (across[0] + across[1]), top + 1.1 * TEXT_SIZE];
        self.pen.text(&chart.title, title, HPos::Center)?;
        self.outline(&chart.outline, &x, [top + height, top + height + strip - TEXT_SIZE])?;

        for (name, level) in chart.levels.iter().filter(|(_, level)| chart.y.can_show(*level)) {
            let ends = x.ends().map(|end| (end, *level));
            let [dot, space] = [2.0, 3.0].map(|length| self.pen.units(length));
            let dots = DashedLineSeries::new(ends, dot, space, self.pen.stroke(LEVEL, 1.0));
            panel.draw_series(dots).map_err(drawing_error)?;
            let side = if y.pixel(*level) - y.pixels[1] < 1.5 * TEXT_SIZE { 0.7 } else { -0.8 };
            let at = [across[1] - 0.4 * TEXT_SIZE, y.pixel(*level) + side * TEXT_SIZE];
            self.pen.name(name, at, HPos::Right)?;
        }
        let place = |[a, b]: Point| [x.pixel(a), y.pixel(b)];
        for (_, style, points) in chart.pieces() {
            self.line(&mut panel, points, style, place)?;
            self.markers(&mut panel, points, style, place)?;
        }
        let visible =
            |triangle: &&SlopeTriangle| triangle.corners().iter().all(|&p| chart.can_show(p));
        for triangle in chart.triangles.iter().filter(visible) {
            let outline = triangle.corners().into_iter().cycle().take(4).map(Into::into);
            let outline = LineSeries::new(outline, self.pen.stroke(BLACK, 1.0));
            panel.draw_series(outline).map_err(drawing_error)?;
            let [start, corner, end] = triangle.corners().map(place);
            let beside = [corner[0] + 0.3 * TEXT_SIZE, 0.5 * (corner[1] + end[1])];
            self.pen.text(&triangle.slope.to_string(), beside, HPos::Left)?;
            let below = 0.6 * TEXT_SIZE * (corner[1] - end[1]).signum();
            self.pen.text("1", [0.5 * (start[0] + corner[0]), corner[1] + below], HPos::Center)?;
        }
        Ok(Some(Frame::new([&x, &y], [left, if strip > 0.0 { top + height + strip } else { 0.0 }])))
    }

    /// A body under the axis `x`, between two rows. It is made smaller only if it would not fit.
    fn outline(&self, outline: &[Point], x: &Scale, [top, bottom]: [f64; 2]) -> Result<()> {
        let Some(bounds) = Bounds::of(outline.iter().copied()) else { return Ok(()) };
        let true_scale = x.pixel(bounds.min[0] + 1.0) - x.pixel(bounds.min[0]);
        let scale = true_scale.min((bottom - top) / bounds.size()[1]);
        let middle = bounds.centre()[0];
        let place = |[along, up]: Point| {
            [x.pixel(middle) + scale * (along - middle), top + scale * (bounds.max[1] - up)]
        };
        for wall in outline.split(|[x, _]| x.is_nan()).filter(|wall| wall.len() > 1) {
            let path: Vec<_> =
                thin(wall, place).into_iter().map(|at| self.pen.place(place(at))).collect();
            // The gas is on the left, so a wall that runs anticlockwise encloses it.
            let turning = wall.windows(2).map(|it| (it[0][0] - it[1][0]) * (it[0][1] + it[1][1]));
            if wall.first() == wall.last() && turning.sum::<f64>() < 0.0 {
                self.pen.area.draw(&Polygon::new(&path[..], BODY)).map_err(drawing_error)?;
            }
            self.pen
                .area
                .draw(&PathElement::new(path, self.pen.stroke(BLACK, 1.2)))
                .map_err(drawing_error)?;
        }
        if scale < 0.98 * true_scale {
            let note = format!("section × {:.2}", scale / true_scale);
            self.pen.text(&note, [x.pixels[1], top - 0.9 * TEXT_SIZE], HPos::Right)?;
        }
        Ok(())
    }

    /// Each sample is a chart without axes, so that it is drawn just as its series is.
    fn legend(&self, legend: &Legend, [left, top]: Point) -> Result<()> {
        for &([x, y], style) in &legend.samples {
            let (x, y) = (Scale::unit([left + x, left + x + SAMPLE]), Scale::unit([top + y; 2]));
            let mut sample = self.pen.panel(&x, &y, [0.0; 3])?;
            self.line(&mut sample, &[[0.0, 0.0], [1.0, 0.0]], style, |point| point)?;
            self.markers(&mut sample, &[[0.5, 0.0]], style, |point| point)?;
        }
        let mut texts = legend.texts.iter();
        texts.try_for_each(|([x, y], text)| self.pen.text(text, [left + x, top + y], HPos::Left))
    }

    /// `place` gives a point's pixel, to leave out what could not be seen.
    fn line(
        &self,
        panel: &mut Panel<B>,
        points: &[Point],
        style: Style,
        place: impl Fn(Point) -> Point,
    ) -> Result<()> {
        let thinned = || thin(points, &place).into_iter().map(<(f64, f64)>::from);
        let stroke = |width| self.pen.stroke(paint_of(style, self.colours), width);
        let [dash, space] = DASH.map(|length| self.pen.units(length));
        let dashed = |width| DashedLineSeries::new(thinned(), dash, space, stroke(width));
        let drawn = match style {
            _ if points.len() < 2 => return Ok(()),
            Style::Markers(_) | Style::Crosses => return Ok(()),
            Style::Line(_) | Style::LineAndMarkers(_) | Style::Solid => {
                panel.draw_series(LineSeries::new(thinned(), stroke(LINE_WIDTH)))
            }
            Style::Broken(_) => panel.draw_series(dashed(LINE_WIDTH)),
            Style::Dashed => panel.draw_series(dashed(1.2)),
        };
        drawn.map(drop).map_err(drawing_error)
    }

    fn markers(
        &self,
        panel: &mut Panel<B>,
        points: &[Point],
        style: Style,
        place: impl Fn(Point) -> Point,
    ) -> Result<()> {
        let radius = if points.len() > MOST_OPEN_MARKERS { 1.5 } else { 3.2 };
        let mut taken = HashSet::new();
        let apart =
            points.iter().filter(|&&point| taken.insert(place(point).map(|x| (x / radius) as i32)));
        let apart = apart.map(|&[x, y]| (x, y));
        let (index, paint) = match style {
            Style::Line(_) | Style::Broken(_) | Style::Solid | Style::Dashed => return Ok(()),
            Style::LineAndMarkers(index) => (index, colour::line(index, self.colours).filled()),
            Style::Markers(index) => (index, self.pen.stroke(BLACK, 0.3 * radius + 0.1)),
            Style::Crosses => {
                let (size, stroke) = (self.pen.units(5.0), self.pen.stroke(FAILURE, 2.0));
                let crosses = apart.map(|at| Cross::new(at, size, stroke));
                return panel.draw_series(crosses).map(drop).map_err(drawing_error);
            }
        };
        let shape = MARKERS[index % MARKERS.len()];
        let corners = shape.iter().chain(shape.first());
        let corners: Vec<_> =
            corners.map(|corner| self.pen.place(corner.map(|x| radius * x))).collect();
        let drawn = if shape.is_empty() {
            panel.draw_series(apart.map(|at| Circle::new(at, self.pen.units(radius), paint)))
        } else if paint.filled {
            panel.draw_series(
                apart.map(|at| EmptyElement::at(at) + Polygon::new(&corners[..], paint)),
            )
        } else {
            panel.draw_series(
                apart.map(|at| EmptyElement::at(at) + PathElement::new(&corners[..], paint)),
            )
        };
        drawn.map(drop).map_err(drawing_error)
    }
}

/// Douglas and Peucker's choice of the points that keep a curve's shape.
fn thin(points: &[Point], place: impl Fn(Point) -> Point) -> Vec<Point> {
    let pixels: Vec<_> = points.iter().copied().map(place).collect();
    let mut kept = vec![points[0]];
    let (mut start, mut ends) = (0, vec![points.len() - 1]);
    while let Some(&end) = ends.last() {
        let distances =
            (start + 1..end).map(|i| (distance(pixels[i], pixels[start], pixels[end]), i));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, furthest)) if distance > TOLERANCE => ends.push(furthest),
            _ => {
                kept.push(points[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// From a point to a segment.
fn distance(point: Point, from: Point, to: Point) -> f64 {
    let ([x, y], [dx, dy]) = ([0, 1].map(|k| point[k] - from[k]), [0, 1].map(|k| to[k] - from[k]));
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_drops_straight_runs_and_keeps_a_spike() {
        let mut points: Vec<_> = (0..=1000).map(|i| [f64::from(i), 0.0]).collect();
        points[500][1] = 9.0;
        let corners = [[0.0, 0.0], [499.0, 0.0], [500.0, 9.0], [501.0, 0.0], [1000.0, 0.0]];
        assert_eq!(thin(&points, |point| point), corners);
    }
}
