//! Pictures with equal scales on both axes: filled polygons, lines and a colour bar.
//!
//! plotters draws the axes and the bar's scale. The rest goes straight to the canvas: its polygons
//! take one colour each, its lines end on whole pixels, and neither hides what lies behind.

use plotters::coord::Shift;
use plotters::prelude::{DrawingArea, DrawingBackend, IntoDrawingArea};
use plotters::style::text_anchor::HPos;

use super::canvas::{self, BANDS, Canvas, Vertex};
use super::pdf::Pdf;
use super::pen::{Pen, Ruler, ZOOM};
use super::probe::{Frame, View};
use super::scale::Scale;
use super::{Axis, Colours, text};
use crate::Result;
use crate::post::{Bounds, Polygons};

/// The most pixels that the window takes, across and down, and the fewest.
const LARGEST: [f64; 2] = [960.0, 720.0];
const SMALLEST: f64 = 80.0;
const TEXT_SIZE: f64 = 30.0;
const TOP: f64 = 64.0;
const BAR_WIDTH: f64 = 26.0;
const SHORTEST_BAR: f64 = 240.0;
/// How far a line may lie behind a surface and still be on it, in pixels.
const DEPTH_TOLERANCE: f64 = 3.0;
/// Makes text about 8 points high in PDF.
const POINTS_PER_PIXEL: f64 = 0.32;
/// Keeps a uniform region off the edge between two bands, as a part of one.
const OFF_THE_EDGE: f64 = 1e-3;

/// A colour scale.
pub(crate) struct Bar {
    pub name: String,
    pub range: [f64; 2],
    pub colours: Colours,
}

/// How lines are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ink {
    /// In pixels.
    pub width: f64,
    /// Or else black.
    pub is_white: bool,
}

/// The ends of a straight line, in pixels.
type Segment = [[f32; 2]; 2];

/// A picture under construction. Its points are x, y and the height towards the viewer.
pub(crate) struct Picture {
    /// Without the lines and the text, which PDF has as vectors.
    canvas: Canvas,
    lines: Vec<(Ink, Vec<Segment>)>,
    x: Scale,
    y: Scale,
    /// With the column of its left side.
    bar: Option<(Scale, f64)>,
    /// The heights of the nearest surface, in pixels. Empty while nothing can hide anything.
    depths: Vec<f32>,
    pixels_per_unit: f64,
    /// Whether lengths along the axes mean anything to the reader.
    has_axes: bool,
    title: String,
}

impl Picture {
    /// A blank picture of `window`.
    pub(crate) fn new(title: &str, window: &Bounds, axes: [Axis; 2], bar: Option<Bar>) -> Self {
        let size = window.size();
        let pixels_per_unit = (LARGEST[0] / size[0]).min(LARGEST[1] / size[1]);
        let [across, down] =
            [0, 1].map(|k| (size[k] * pixels_per_unit).round().max(SMALLEST).min(LARGEST[k]));
        let window = window.grown(
            [(across, 0), (down, 1)].map(|(pixels, k)| 0.5 * (pixels / pixels_per_unit - size[k])),
        );
        let range = |k: usize| [window.min[k], window.max[k]];
        let labels = |scale: &Scale| Ruler::vertical(scale, TEXT_SIZE).label_width(TEXT_SIZE);
        let [x, y] = axes;
        let y = Scale::exact(y, range(1), [TOP + down, TOP]);
        let left = (labels(&y) + 2.6 * TEXT_SIZE).round();
        let x = Scale::exact(x, range(0), [left, left + across]);
        let right = left + across.max(text::width(title, TEXT_SIZE)).ceil();
        let colours = bar.as_ref().map_or(Colours::Viridis, |bar| bar.colours);
        let rows = [TOP + down.max(SHORTEST_BAR), TOP];
        let bar = bar
            .map(|bar| (Scale::exact(Axis::linear(&bar.name), bar.range, rows), right + TEXT_SIZE));
        let width = bar.as_ref().map_or(right + TEXT_SIZE, |(bar, left)| {
            left + (BAR_WIDTH + labels(bar) + 0.4 * TEXT_SIZE)
                .max(text::width(&bar.axis.label, TEXT_SIZE))
        });
        let height =
            (y.pixels[0] + 3.0 * TEXT_SIZE).max(bar.as_ref().map_or(0.0, |_| rows[0] + TEXT_SIZE));
        let mut canvas =
            Canvas::white((width + 0.5 * TEXT_SIZE) as usize, height as usize, colours);
        if let Some((Scale { pixels: [bottom, top], .. }, left)) = bar {
            for row in top as usize..=bottom as usize {
                let band = canvas::band((bottom - row as f64) / (bottom - top) * f64::from(BANDS));
                canvas.pixels[row * canvas.width + left as usize..][..=BAR_WIDTH as usize]
                    .fill(band);
            }
        }
        Self {
            canvas,
            lines: Vec::new(),
            x,
            y,
            bar,
            depths: Vec::new(),
            pixels_per_unit,
            has_axes: true,
            title: title.to_owned(),
        }
    }

    /// From now on, nearer polygons hide further ones, and lines behind them.
    pub(crate) fn with_depth(self) -> Self {
        Self { depths: vec![f32::NEG_INFINITY; self.canvas.pixels.len()], ..self }
    }

    pub(crate) fn without_axes(self) -> Self {
        Self { has_axes: false, ..self }
    }

    /// The columns and the rows within the frame.
    fn clip(&self) -> [[usize; 2]; 2] {
        let ([left, right], [bottom, top]) = (self.x.pixels, self.y.pixels);
        [[left as usize, right as usize + 1], [top as usize, bottom as usize + 1]]
    }

    fn place(&self, [x, y, height]: [f64; 3]) -> [f64; 3] {
        [self.x.pixel(x), self.y.pixel(y), height * self.pixels_per_unit]
    }

    /// Colours polygons by the values at their corners, which vary linearly between.
    pub(crate) fn fill(&mut self, points: &[[f64; 3]], polygons: &Polygons, values: &[f64]) {
        let Some((bar, _)) = &self.bar else { return };
        let vertex = |(&point, &value)| {
            let [x, y, depth] = self.place(point);
            [x, y, bar.fraction(value) * f64::from(BANDS) + OFF_THE_EDGE, depth]
        };
        let vertices: Vec<_> = points.iter().zip(values).map(vertex).collect();
        for corners in polygons.triangles() {
            let triangle = corners.map(|corner| vertices[corner]);
            if !triangle.iter().any(|vertex| vertex[2].is_nan()) {
                self.triangle(triangle, canvas::band);
            }
        }
    }

    /// Fills polygons with a light grey that darkens as they turn from the viewer.
    pub(crate) fn shade(&mut self, points: &[[f64; 3]], polygons: &Polygons) {
        for corners in polygons.triangles() {
            let triangle = corners.map(|corner| self.place(points[corner]));
            let [a, b, c] = triangle.map(nalgebra::Vector3::from);
            let facing = (b - a).cross(&(c - a)).normalize().z.abs();
            let grey = canvas::grey(0.3 - 0.25 * facing);
            self.triangle(triangle.map(|[x, y, depth]| [x, y, 0.0, depth]), |_| grey);
        }
    }

    fn triangle(&mut self, corners: [Vertex; 3], paint: impl Fn(f64) -> u8) {
        let (clip, width) = (self.clip(), self.canvas.width);
        canvas::scan(corners, clip, |row, columns, [mut value, mut depth], steps| {
            let run = row * width + columns.start..row * width + columns.end;
            let pixels = &mut self.canvas.pixels[run.clone()];
            if let Some(depths) = self.depths.get_mut(run) {
                for (pixel, nearest) in pixels.iter_mut().zip(depths) {
                    if depth as f32 > *nearest {
                        (*pixel, *nearest) = (paint(value), depth as f32);
                    }
                    (value, depth) = (value + steps[0], depth + steps[1]);
                }
            } else if paint(value) == paint(value + steps[0] * (pixels.len() - 1) as f64) {
                pixels.fill(paint(value));
            } else {
                for pixel in pixels {
                    *pixel = paint(value);
                    value += steps[0];
                }
            }
        });
    }

    /// Adds what can be seen of some straight lines.
    pub(crate) fn lines(&mut self, ink: Ink, lines: impl IntoIterator<Item = [[f64; 3]; 2]>) {
        let mut seen = Vec::new();
        for [from, to] in lines.into_iter().map(|ends| ends.map(|end| self.place(end))) {
            let at = |part: f64| [0, 1, 2].map(|k| from[k] + part * (to[k] - from[k]));
            let Some([enter, leave]) = self.within_frame(from, to) else { continue };
            let length = (leave - enter) * (to[0] - from[0]).hypot(to[1] - from[1]);
            let count =
                if self.depths.is_empty() { 1 } else { length.min(LARGEST[0]) as usize + 1 };
            let step = |step: f64| at(enter + (leave - enter) * step / count as f64);
            let is_seen = (0..count).map(|piece| self.is_in_front(step(piece as f64 + 0.5)));
            let mut start = 0;
            for run in is_seen.collect::<Vec<_>>().chunk_by(|a, b| a == b) {
                let ends = [start, start + run.len()].map(|end| step(end as f64));
                seen.extend(run[0].then(|| ends.map(|[x, y, _]| [x as f32, y as f32])));
                start += run.len();
            }
        }
        self.lines.push((ink, seen));
    }

    /// Liang and Barsky's clipping: the parts of its length at which a line enters and leaves.
    fn within_frame(&self, from: [f64; 3], to: [f64; 3]) -> Option<[f64; 2]> {
        let [mut enter, mut leave] = [0_f64, 1_f64];
        for (k, scale) in [&self.x, &self.y].into_iter().enumerate() {
            let [a, b] = scale.pixels.map(|end| (end - from[k]) / (to[k] - from[k]));
            (to[k] - from[k]).is_finite().then_some(())?;
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        (enter < leave).then_some([enter, leave])
    }

    fn is_in_front(&self, [x, y, depth]: [f64; 3]) -> bool {
        let index = (y.round() * self.canvas.width as f64 + x.round()) as usize;
        self.depths.get(index).is_none_or(|&nearest| (depth + DEPTH_TOLERANCE) as f32 >= nearest)
    }

    /// A smooth line on a canvas, within the frame.
    fn rasterise(&self, canvas: &mut Canvas, ends: &Segment, ink: Ink) {
        let ([from, to], clip) = (ends.map(|end| end.map(f64::from)), self.clip());
        let along = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let across = 1 - along;
        let slope = (to[across] - from[across]) / (to[along] - from[along]);
        let reach = 0.5 + 0.5 * ink.width.max(1.0) * slope.hypot(1.0);
        let within = |[low, high]: [f64; 2], k: usize| {
            (low.ceil() as usize).max(clip[k][0])..(high.ceil() as usize).min(clip[k][1])
        };
        for step in within([from[along].min(to[along]), from[along].max(to[along])], along) {
            let side = from[across] + slope * (step as f64 - from[along]);
            for other in within([side - reach, side + reach], across) {
                let [column, row] = if along == 0 { [step, other] } else { [other, step] };
                let cover = (reach - (side - other as f64).abs()).min(1.0) * ink.width.min(1.0);
                canvas.ink(row * canvas.width + column, cover, ink.is_white);
            }
        }
    }

    /// Blackens the unit square round a point, or one pixel if that is larger.
    pub(super) fn mark(&mut self, [x, y]: [f64; 2]) {
        let ([x, y, _], half) = (self.place([x, y, 0.0]), 0.4 * self.pixels_per_unit);
        let [columns, rows] = self.clip();
        let within = |centre: f64, [low, high]: [usize; 2]| {
            ((centre - half).round() as usize).max(low)
                ..=((centre + half).round() as usize).min(high - 1)
        };
        for row in within(y, rows) {
            within(x, columns)
                .for_each(|column| self.canvas.ink(row * self.canvas.width + column, 1.0, false));
        }
    }

    /// Draws the axes, the title and the scale of the colour bar.
    fn label<B: DrawingBackend>(&self, area: DrawingArea<B, Shift>, zoom: f64) -> Result<()> {
        let pen = Pen { area, zoom, size: TEXT_SIZE };
        if self.has_axes {
            pen.axes(&self.x, &self.y, false)?;
        }
        pen.text(&self.title, [self.x.pixels[0], 0.42 * TOP], HPos::Left)?;
        self.bar.iter().try_for_each(|(bar, left)| pen.bar(bar, [*left, left + BAR_WIDTH]))
    }

    pub(super) fn view(&self) -> View {
        let size = [self.canvas.width, self.canvas.height].map(|pixels| pixels as f64);
        View { size, text: TEXT_SIZE, frames: vec![Frame::new([&self.x, &self.y], [0.0; 2])] }
    }

    /// With its lines and its text.
    pub(super) fn finished(&self) -> Result<Canvas> {
        let mut canvas = self.canvas.clone();
        for (ink, segments) in &self.lines {
            segments.iter().for_each(|ends| self.rasterise(&mut canvas, ends, *ink));
        }
        self.label((&mut canvas).into_drawing_area(), 1.0)?;
        Ok(canvas)
    }

    pub(super) fn pdf(&self) -> Result<Vec<u8>> {
        let mut pdf =
            Pdf::new(self.view().size.map(|length| length * ZOOM), POINTS_PER_PIXEL / ZOOM);
        pdf.cover(&self.canvas);
        for (ink, segments) in self.lines.iter().filter(|(_, segments)| !segments.is_empty()) {
            pdf.content
                .set_stroke_gray(ink.is_white.into())
                .set_line_width((ink.width * ZOOM) as f32);
            let mut reached = None;
            for [from, to] in
                segments.iter().map(|ends| ends.map(|end| end.map(|x| (x * ZOOM as f32).round())))
            {
                if reached.replace(to) != Some(from) {
                    pdf.content.move_to(from[0], from[1]);
                }
                pdf.content.line_to(to[0], to[1]);
            }
            pdf.content.stroke();
        }
        self.label((&mut pdf).into_drawing_area(), ZOOM)?;
        pdf.finish()
    }
}
