//! Pictures with equal scales on both axes: filled polygons, lines and a colour bar.
//!
//! plotters draws the axes and the bar's scale. The rest goes straight to the canvas: its polygons
//! take one colour each, its lines end on whole pixels, and neither hides what lies behind.

use plotters::prelude::IntoDrawingArea;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, BANDS, Canvas, Vertex};
use super::pen::{Pen, Ruler};
use super::scale::Scale;
use super::{Axis, Format, Plot, drawing_error, text};
use crate::Result;
use crate::post::{Bounds, Polygons};

/// The most pixels that the window takes, across and down, and the fewest.
const LARGEST: [f64; 2] = [900.0, 720.0];
const SMALLEST: f64 = 80.0;
const TEXT_SIZE: f64 = 20.0;
const TOP: f64 = 46.0;
const BAR_WIDTH: f64 = 22.0;
const SHORTEST_BAR: f64 = 240.0;
/// How far a line may lie behind a surface and still be on it, in pixels.
const DEPTH_TOLERANCE: f64 = 3.0;

/// A picture under construction. Its points are x, y and the height towards the viewer.
pub(crate) struct Picture {
    canvas: Canvas,
    x: Scale,
    y: Scale,
    bar: Option<Scale>,
    /// The heights of the nearest surface, in pixels. Empty while nothing can hide anything.
    depths: Vec<f32>,
    pixels_per_unit: f64,
    /// Whether lengths along the axes mean anything to the reader.
    has_axes: bool,
    title: String,
}

impl Picture {
    /// A blank picture of `window`, with a colour scale if `bar` gives its axis and range.
    pub(crate) fn new(
        title: &str,
        window: &Bounds,
        axes: [Axis; 2],
        bar: Option<(Axis, [f64; 2])>,
    ) -> Self {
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
        let bar =
            bar.map(|(axis, range)| Scale::exact(axis, range, [TOP + down.max(SHORTEST_BAR), TOP]));
        let beside = bar.as_ref().map_or(0.0, |bar| BAR_WIDTH + labels(bar) + 2.0 * TEXT_SIZE);
        let width =
            (left + across + beside).max(left + text::width(title, TEXT_SIZE)) + 1.5 * TEXT_SIZE;
        let height = (y.pixels[0] + 3.3 * TEXT_SIZE)
            .max(bar.as_ref().map_or(0.0, |bar| bar.pixels[0] + TEXT_SIZE));
        let canvas = Canvas::white(width as usize, height as usize);
        Self {
            canvas,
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
        let Some(bar) = &self.bar else { return };
        let vertex = |(&point, &value)| {
            let [x, y, depth] = self.place(point);
            [x, y, bar.fraction(value) * f64::from(BANDS), depth]
        };
        let vertices: Vec<_> = points.iter().zip(values).map(vertex).collect();
        for corners in triangles(polygons) {
            let triangle = corners.map(|corner| vertices[corner]);
            if !triangle.iter().any(|vertex| vertex[2].is_nan()) {
                self.triangle(triangle, canvas::band);
            }
        }
    }

    /// Fills polygons with a light grey that darkens as they turn from the viewer.
    pub(crate) fn shade(&mut self, points: &[[f64; 3]], polygons: &Polygons) {
        for corners in triangles(polygons) {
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

    /// A smooth line one pixel wide; `strength` 1 is black.
    pub(crate) fn line(&mut self, from: [f64; 3], to: [f64; 3], strength: f64) {
        let (from, to, clip) = (self.place(from), self.place(to), self.clip());
        let along = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let across = 1 - along;
        let first = from[along].min(to[along]).ceil().max(clip[along][0] as f64) as usize;
        let end = from[along].max(to[along]).ceil().min(clip[along][1] as f64) as usize;
        for step in first..end {
            let part = (step as f64 - from[along]) / (to[along] - from[along]);
            let [side, depth] = [across, 2].map(|k| from[k] + part * (to[k] - from[k]));
            let below = side as usize;
            for other in [below, below.saturating_add(1)] {
                if !(clip[across][0]..clip[across][1]).contains(&other) {
                    continue;
                }
                let [column, row] = if along == 0 { [step, other] } else { [other, step] };
                let index = row * self.canvas.width + column;
                if self
                    .depths
                    .get(index)
                    .is_none_or(|&nearest| (depth + DEPTH_TOLERANCE) as f32 >= nearest)
                {
                    self.canvas.darken(index, strength * (1.0 - (side - other as f64).abs()));
                }
            }
        }
    }

    /// Blackens the unit square round a point, or one pixel if that is larger.
    fn mark(&mut self, [x, y]: [f64; 2]) {
        let ([x, y, _], half) = (self.place([x, y, 0.0]), 0.4 * self.pixels_per_unit);
        let [columns, rows] = self.clip();
        let within = |centre: f64, [low, high]: [usize; 2]| {
            ((centre - half).round() as usize).max(low)
                ..=((centre + half).round() as usize).min(high - 1)
        };
        for row in within(y, rows) {
            within(x, columns)
                .for_each(|column| self.canvas.darken(row * self.canvas.width + column, 1.0));
        }
    }

    /// Adds the axes and the colour bar, and makes `NAME.png`.
    pub(crate) fn finish(mut self, name: &str, caption: &str) -> Result<Plot> {
        let left = self.x.pixels[1] + 1.5 * TEXT_SIZE;
        let right = left + BAR_WIDTH;
        if let Some(Scale { pixels: [bottom, top], .. }) = self.bar {
            for row in top as usize..=bottom as usize {
                let band = canvas::band((bottom - row as f64) / (bottom - top) * f64::from(BANDS));
                self.canvas.pixels[row * self.canvas.width..][left as usize..=right as usize]
                    .fill(band);
            }
        }
        {
            let pen =
                Pen { area: (&mut self.canvas).into_drawing_area(), zoom: 1.0, size: TEXT_SIZE };
            if self.has_axes {
                pen.axes(&self.x, &self.y, false)?;
            }
            pen.text(&self.title, [self.x.pixels[0], 0.5 * TOP], HPos::Left)?;
            if let Some(bar) = &self.bar {
                pen.bar(bar, [left, right])?;
            }
        }
        let image = self.canvas.png().map_err(drawing_error)?;
        Ok(Plot {
            name: name.to_owned(),
            format: Format::Png,
            caption: caption.to_owned(),
            image,
            data: None,
        })
    }
}

/// Each polygon as a fan from its first corner.
fn triangles(polygons: &Polygons) -> impl Iterator<Item = [usize; 3]> {
    polygons.iter().flat_map(|corners| {
        corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]].map(|i| i as usize))
    })
}

impl Plot {
    /// `NAME.png`, with a dot for each entry (row, column) of a square matrix.
    pub(crate) fn sparsity(
        name: &str,
        caption: &str,
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self> {
        let window = Bounds { min: [-0.5; 2], max: [size.max(1) as f64 - 0.5; 2] };
        let axes = [Axis::count("column"), Axis::count("row").reversed()];
        let mut picture = Picture::new("", &window, axes, None);
        entries.into_iter().for_each(|(row, column)| picture.mark([column as f64, row as f64]));
        picture.finish(name, caption)
    }
}
