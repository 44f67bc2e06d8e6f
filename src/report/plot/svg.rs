//! Draws charts as SVG.

use std::collections::HashSet;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Chart, SlopeTriangle, Style};
use super::legend::{Legend, SAMPLE};
use super::pen::{Panel, Pen, Point, Ruler};
use super::scale::Scale;
use super::{colour, drawing_error, text};
use crate::Result;

/// plotters places everything at whole units, so it draws this much larger than the image is shown.
const ZOOM: f64 = 10.0;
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

pub(super) fn draw(charts: &[Chart]) -> Result<String> {
    let (columns, [width, height]) = match charts.len() {
        1 => (1, [660.0, 460.0]),
        2 | 4 => (2, [520.0, 380.0]),
        _ => (3, [420.0, 340.0]),
    };
    let legend_left = 4.0 * TEXT_SIZE;
    let full_width = columns as f64 * width;
    let legend = Legend::new(charts, full_width - legend_left - TEXT_SIZE, TEXT_SIZE);
    let legend_top = charts.len().div_ceil(columns) as f64 * height;
    let shown = [full_width, (legend_top + legend.height + 6.0).ceil()];
    let [drawn_width, drawn_height] = shown.map(|length| (length * ZOOM) as u32);
    let colours = charts.iter().flat_map(|chart| &chart.series).map(|series| match series.style {
        Style::Line(index) | Style::LineAndMarkers(index) => index + 1,
        _ => 0,
    });

    let mut svg = String::new();
    {
        let area =
            SVGBackend::with_string(&mut svg, (drawn_width, drawn_height)).into_drawing_area();
        area.fill(&WHITE).map_err(drawing_error)?;
        let pen = Pen { area, zoom: ZOOM, size: TEXT_SIZE };
        let painter = Painter { pen, colours: colours.max().unwrap_or(0) };
        for (index, chart) in charts.iter().enumerate() {
            let corner = [(index % columns) as f64 * width, (index / columns) as f64 * height];
            painter.panel(chart, corner, [width, height])?;
        }
        painter.legend(&legend, [legend_left, legend_top])?;
        painter.pen.area.present().map_err(drawing_error)?;
    }
    let drawn = format!(r#"width="{drawn_width}" height="{drawn_height}""#);
    let shown = format!(r#"width="{}" height="{}" stroke-linejoin="round""#, shown[0], shown[1]);
    Ok(svg.replacen(&drawn, &shown, 1).lines().map(set_script).collect())
}

/// Ends a line of the file, and sets its script if it has one. plotters gives each text a line.
fn set_script(line: &str) -> String {
    match text::split(line) {
        (text, "", _) => format!("{text}\n"),
        (text, script, drop) => {
            let size = 100.0 * text::SCRIPT;
            format!("{text}<tspan font-size=\"{size}%\" dy=\"{drop}em\">{script}</tspan>\n")
        }
    }
}

struct Painter<B: DrawingBackend> {
    pen: Pen<B>,
    colours: usize,
}

impl<B: DrawingBackend> Painter<B> {
    fn panel(&self, chart: &Chart, [left, top]: Point, [width, height]: Point) -> Result<()> {
        let Some(bounds) = chart.bounds() else {
            return Ok(());
        };
        let range = |k: usize| [bounds.min[k], bounds.max[k]];
        let above = if chart.title.is_empty() { 1.0 } else { 2.0 } * TEXT_SIZE;
        let y =
            Scale::padded(chart.y.clone(), range(1), [top + height - 3.4 * TEXT_SIZE, top + above]);
        let labels = Ruler::vertical(&y, TEXT_SIZE).label_width(TEXT_SIZE).max(2.0 * TEXT_SIZE);
        let across = [left + labels + 2.6 * TEXT_SIZE, left + width - 1.4 * TEXT_SIZE];
        let x = Scale::padded(chart.x.clone(), range(0), across);
        let mut panel = self.pen.axes(&x, &y, true)?;
        let title = [0.5 * (across[0] + across[1]), top + 1.1 * TEXT_SIZE];
        self.pen.text(&chart.title, title, HPos::Center)?;

        let place = |[a, b]: Point| [x.pixel(a), y.pixel(b)];
        for series in &chart.series {
            for part in series.points.split(|&point| !chart.can_show(point)) {
                let style = match (series.style, part) {
                    (_, []) => continue,
                    (Style::Line(index), [_]) => Style::LineAndMarkers(index),
                    (style, _) => style,
                };
                self.line(&mut panel, part, style, place)?;
                self.markers(&mut panel, part, style, place)?;
            }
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
        let thinned = || thin(points, place).into_iter().map(<(f64, f64)>::from);
        let drawn = match style {
            _ if points.len() < 2 => return Ok(()),
            Style::Markers(_) | Style::Crosses => return Ok(()),
            Style::Line(index) | Style::LineAndMarkers(index) => {
                let stroke = self.pen.stroke(colour::line(index, self.colours), LINE_WIDTH);
                panel.draw_series(LineSeries::new(thinned(), stroke))
            }
            Style::Dashed => {
                let ([dash, space], stroke) =
                    (DASH.map(|x| self.pen.units(x)), self.pen.stroke(BLACK, 1.2));
                panel.draw_series(DashedLineSeries::new(thinned(), dash, space, stroke))
            }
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
            Style::Line(_) | Style::Dashed => return Ok(()),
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
    use crate::report::plot::{Axis, Series};

    fn drawn(x: Axis, y: Axis, points: &[Point], style: Style) -> String {
        let series = vec![Series::new("a\u{1}b", style, points.into())];
        draw(&[Chart { series, ..Chart::new(x, y) }]).unwrap()
    }

    #[test]
    fn scripts_are_set_in_ticks_and_names_and_never_in_a_users_text() {
        let points = [[1e-3, 0.0], [1.0, 1.0]];
        let svg = drawn(Axis::log("h"), Axis::linear("Cd"), &points, Style::Line(0));
        assert!(svg.contains(r#"10<tspan font-size="75%" dy="-0.6em">−3</tspan>"#));
        assert!(svg.contains(r#"C<tspan font-size="75%" dy="0.3em">d</tspan>"#));
        assert!(svg.contains("\na b\n"));
    }

    #[test]
    fn degenerate_and_huge_numbers_make_a_well_formed_chart() {
        let values = [0.0, 5e-324, 1e-149, 1.0, 1.0 + 1e-15, -1e149, 1e149, f64::MAX, f64::NAN];
        let styles = [Style::Dashed, Style::LineAndMarkers(2), Style::Crosses].into_iter().cycle();
        let pairs = values.into_iter().flat_map(|a| values.map(|b| [a, b]));
        for ([a, b], style) in pairs.zip(styles) {
            for axis in [Axis::linear, Axis::log, Axis::count] {
                let svg = drawn(axis("x"), axis("Cp").reversed(), &[[a, a], [b, b]], style);
                assert!(!svg.contains(|c: char| c.is_control() && c != '\n'), "{a}, {b}");
                assert!(!svg.contains("NaN") && svg.len() < 100_000, "{a}, {b}");
            }
        }
    }

    #[test]
    fn thinning_drops_straight_runs_and_keeps_a_spike() {
        let mut points: Vec<_> = (0..=1000).map(|i| [f64::from(i), 0.0]).collect();
        points[500][1] = 9.0;
        let corners = [[0.0, 0.0], [499.0, 0.0], [500.0, 9.0], [501.0, 0.0], [1000.0, 0.0]];
        assert_eq!(thin(&points, |point| point), corners);
    }
}
