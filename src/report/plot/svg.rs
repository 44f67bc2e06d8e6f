//! Draws charts as SVG.

use std::collections::HashSet;

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::chart::{Chart, SlopeTriangle, Style};
use super::legend::{Legend, SAMPLE};
use super::pen::{Align, Pen, Point, label_width, vertical_ticks};
use super::scale::Scale;
use super::{colour, drawing_error};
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
    Ok(svg.replacen(&drawn, &shown, 1))
}

struct Painter<'a> {
    pen: Pen<SVGBackend<'a>>,
    colours: usize,
}

impl Painter<'_> {
    fn panel(&self, chart: &Chart, [left, top]: Point, [width, height]: Point) -> Result<()> {
        let Some(bounds) = chart.bounds() else {
            return Ok(());
        };
        let range = |k: usize| [bounds.min[k], bounds.max[k]];
        let above = if chart.title.is_empty() { 1.0 } else { 2.0 } * TEXT_SIZE;
        let y =
            Scale::padded(chart.y.clone(), range(1), [top + height - 3.4 * TEXT_SIZE, top + above]);
        let labels = label_width(&vertical_ticks(&y, TEXT_SIZE), TEXT_SIZE).max(2.0 * TEXT_SIZE);
        let across = [left + labels + 2.6 * TEXT_SIZE, left + width - 1.4 * TEXT_SIZE];
        let x = Scale::padded(chart.x.clone(), range(0), across);
        self.pen.axes(&x, &y, true)?;
        self.pen.text(
            &chart.title,
            [0.5 * (across[0] + across[1]), top + 1.1 * TEXT_SIZE],
            Align::Centre,
        )?;

        let place = |&[a, b]: &Point| [x.pixel(a), y.pixel(b)];
        for series in &chart.series {
            for part in series.points.split(|&point| !chart.can_show(point)) {
                self.series(&part.iter().map(place).collect::<Vec<_>>(), series.style)?;
            }
        }
        let visible =
            |triangle: &&SlopeTriangle| triangle.corners().iter().all(|&p| chart.can_show(p));
        for triangle in chart.triangles.iter().filter(visible) {
            let [start, corner, end] = triangle.corners().each_ref().map(place);
            self.pen.line(&[start, corner, end, start], BLACK, 1.0)?;
            let beside = [corner[0] + 0.3 * TEXT_SIZE, 0.5 * (corner[1] + end[1])];
            self.pen.text(&triangle.slope.to_string(), beside, Align::Left)?;
            let below = 0.6 * TEXT_SIZE * (corner[1] - end[1]).signum();
            self.pen.text("1", [0.5 * (start[0] + corner[0]), corner[1] + below], Align::Centre)?;
        }
        Ok(())
    }

    fn legend(&self, legend: &Legend, [left, top]: Point) -> Result<()> {
        for &([x, y], style) in &legend.samples {
            let at = |part: f64| [left + x + part * SAMPLE, top + y];
            self.stroke(&[at(0.0), at(1.0)], style)?;
            self.markers(&[at(0.5)], style)?;
        }
        let mut texts = legend.texts.iter();
        texts.try_for_each(|([x, y], text)| self.pen.text(text, [left + x, top + y], Align::Left))
    }

    fn series(&self, points: &[Point], style: Style) -> Result<()> {
        self.stroke(points, style)?;
        match (style, points) {
            (Style::Line(index), [_]) => self.markers(points, Style::LineAndMarkers(index)),
            _ => self.markers(points, style),
        }
    }

    fn stroke(&self, points: &[Point], style: Style) -> Result<()> {
        match style {
            _ if points.len() < 2 => Ok(()),
            Style::Line(index) | Style::LineAndMarkers(index) => {
                self.pen.line(&thin(points), colour::line(index, self.colours), LINE_WIDTH)
            }
            Style::Dashed => {
                let points: Vec<_> =
                    thin(points).into_iter().map(|point| self.pen.place(point)).collect();
                let (dash, space) = (7 * ZOOM as u32, 4 * ZOOM as u32);
                let path = DashedPathElement::new(points, dash, space, self.pen.stroke(BLACK, 1.2));
                self.pen.area.draw(&path).map_err(drawing_error)
            }
            Style::Markers(_) | Style::Crosses => Ok(()),
        }
    }

    fn markers(&self, points: &[Point], style: Style) -> Result<()> {
        let radius = if points.len() > MOST_OPEN_MARKERS { 1.5 } else { 3.2 };
        let mut taken = HashSet::new();
        let mut apart =
            points.iter().filter(|point| taken.insert(point.map(|x| (x / radius) as i32)));
        match style {
            Style::Line(_) | Style::Dashed => Ok(()),
            Style::LineAndMarkers(index) => {
                let fill = colour::line(index, self.colours).filled();
                apart.try_for_each(|&point| self.marker(point, index, radius, fill))
            }
            Style::Markers(index) => {
                let outline = self.pen.stroke(BLACK, 0.3 * radius + 0.1);
                apart.try_for_each(|&point| self.marker(point, index, radius, outline))
            }
            Style::Crosses => apart.try_for_each(|&point| {
                let cross =
                    Cross::new(self.pen.place(point), 5.0 * ZOOM, self.pen.stroke(FAILURE, 2.0));
                self.pen.area.draw(&cross).map_err(drawing_error)
            }),
        }
    }

    fn marker(&self, [x, y]: Point, shape: usize, radius: f64, style: ShapeStyle) -> Result<()> {
        let outline: &[Point] = match shape % 5 {
            0 => {
                let circle = Circle::new(self.pen.place([x, y]), radius * ZOOM, style);
                return self.pen.area.draw(&circle).map_err(drawing_error);
            }
            1 => &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
            2 => &[[0.0, -1.35], [1.2, 0.75], [-1.2, 0.75]],
            3 => &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
            _ => &[[0.0, 1.35], [1.2, -0.75], [-1.2, -0.75]],
        };
        let corners = outline.iter().chain(&outline[..1]);
        let corners: Vec<_> =
            corners.map(|[a, b]| self.pen.place([x + radius * a, y + radius * b])).collect();
        let drawn = if style.filled {
            self.pen.area.draw(&Polygon::new(corners, style))
        } else {
            self.pen.area.draw(&PathElement::new(corners, style))
        };
        drawn.map_err(drawing_error)
    }
}

/// Douglas and Peucker's choice of the points that keep a curve's shape.
fn thin(points: &[Point]) -> Vec<Point> {
    let mut kept = vec![points[0]];
    let (mut start, mut ends) = (0, vec![points.len() - 1]);
    while let Some(&end) = ends.last() {
        let distances =
            (start + 1..end).map(|i| (distance(points[i], points[start], points[end]), i));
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
        assert_eq!(thin(&points), corners);
    }
}
