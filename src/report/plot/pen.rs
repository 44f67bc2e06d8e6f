//! plotters' charts, placed in fractions of a pixel on any of its backends.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::{Scale, Tick};
use super::text::{font, typeset, width};
use crate::report::files::printable;
use crate::{Error, Result};

/// plotters places everything at whole units, so vectors are drawn this much larger than shown.
pub(super) const ZOOM: f64 = 10.0;
const TICK_LENGTH: f64 = 5.0;
const GRID: RGBColor = RGBColor(232, 232, 232);

pub(super) type Point = [f64; 2];
pub(super) type Panel<'a, B> = ChartContext<'a, B, Cartesian2d<Ruler, Ruler>>;

/// A scale with its ticks, as one of plotters' coordinates.
pub(super) struct Ruler {
    scale: Scale,
    ticks: Vec<Tick>,
}

impl Ruler {
    /// With ticks few enough that their labels stay apart.
    fn horizontal(scale: &Scale, size: f64) -> Self {
        let spaced = |spacing| Self { scale: scale.clone(), ticks: scale.ticks(spacing) };
        spaced((spaced(2.6 * size).label_width(size) + size).max(2.6 * size))
    }

    pub(super) fn vertical(scale: &Scale, size: f64) -> Self {
        Self { scale: scale.clone(), ticks: scale.ticks(2.4 * size) }
    }

    /// The width of the widest label.
    pub(super) fn label_width(&self, size: f64) -> f64 {
        let labels = self.ticks.iter().filter_map(|tick| tick.label.as_ref());
        labels.map(|label| width(label, size)).fold(0.0, f64::max)
    }

    fn minor_pixels(&self) -> impl Iterator<Item = f64> {
        let minor = self.ticks.iter().filter(|tick| tick.label.is_none());
        minor.map(|tick| self.scale.pixel(tick.value))
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, (start, end): (i32, i32)) -> i32 {
        self.scale.between(value, [start, end].map(f64::from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let labelled = self.ticks.iter().filter(|tick| tick.label.is_some());
        labelled.filter(|_| !hint.weight().allow_light_points()).map(|tick| tick.value).collect()
    }

    fn range(&self) -> Range<f64> {
        let [low, high] = self.scale.ends();
        low..high
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, &value: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.value == value);
        tick.and_then(|tick| tick.label.clone()).unwrap_or_default()
    }
}

pub(super) struct Pen<B: DrawingBackend> {
    pub area: DrawingArea<B, Shift>,
    /// The backend's units in a pixel.
    pub zoom: f64,
    /// The height of a line of text.
    pub size: f64,
}

impl<B: DrawingBackend> Pen<B> {
    pub(super) fn units(&self, pixels: f64) -> i32 {
        (pixels * self.zoom).round() as i32
    }

    pub(super) fn place(&self, [x, y]: Point) -> (i32, i32) {
        (self.units(x), self.units(y))
    }

    pub(super) fn stroke(&self, colour: RGBColor, width: f64) -> ShapeStyle {
        colour.stroke_width(self.units(width).unsigned_abs())
    }

    /// A line of text whose middle is at the height of `at`.
    pub(super) fn text(&self, text: &str, at: Point, align: HPos) -> Result<()> {
        self.write(&printable(text), at, align)
    }

    /// The same for a name with symbols in it.
    pub(super) fn name(&self, name: &str, at: Point, align: HPos) -> Result<()> {
        self.write(&typeset(name), at, align)
    }

    fn write(&self, text: &str, at: Point, align: HPos) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let style = font(self.size * self.zoom).color(&BLACK).pos(Pos::new(align, VPos::Center));
        self.area.draw_text(text, &style, self.place(at)).map_err(drawing_error)
    }

    /// A chart on just the pixels of these scales, with `room` for labels left, right and below.
    pub(super) fn panel(&self, x: &Scale, y: &Scale, room: [f64; 3]) -> Result<Panel<'_, B>> {
        let [left, right, below] = room.map(|pixels| self.units(pixels));
        let ([x0, x1], [y1, y0]) = [x, y].map(|of| of.pixels.map(|end| self.units(end))).into();
        let size = (left + x1 - x0 + 1 + right, y1 - y0 + 1 + below);
        ChartBuilder::on(&self.area.clone().shrink((x0 - left, y0), size))
            .y_label_area_size(left)
            .right_y_label_area_size(right)
            .x_label_area_size(below)
            .build_cartesian_2d(Ruler::horizontal(x, self.size), Ruler::vertical(y, self.size))
            .map_err(drawing_error)
    }

    /// Draws the frame, the ticks and their labels, and the axes' `names`.
    fn mesh(&self, panel: &mut Panel<B>, names: [Option<String>; 2], grid: bool) -> Result<()> {
        let mut mesh = panel.configure_mesh();
        mesh.label_style(font(self.size * self.zoom))
            .axis_style(self.stroke(BLACK, 1.0))
            .bold_line_style(self.stroke(GRID, 1.0))
            .set_all_tick_mark_size(self.units(TICK_LENGTH));
        if !grid {
            mesh.disable_mesh();
        }
        if let Some(name) = &names[0] {
            mesh.x_desc(name);
        }
        if let Some(name) = &names[1] {
            mesh.y_desc(name);
        }
        mesh.draw().map_err(drawing_error)?;
        // plotters' axes lie just outside the chart, and only on the sides that have labels.
        let (x, y) = panel.plotting_area().get_pixel_range();
        let (left, top) = (x.start - 1, y.start - 1);
        // A path, since its rectangles lose the width of their stroke in SVG.
        let frame = [(left, top), (x.end, top), (x.end, y.end), (left, y.end), (left, top)];
        self.area.draw(&PathElement::new(frame, self.stroke(BLACK, 1.0))).map_err(drawing_error)
    }

    /// A chart with its axes drawn, ready for its series.
    pub(super) fn axes(&self, x: &Scale, y: &Scale, grid: bool) -> Result<Panel<'_, B>> {
        let ([left, _], [bottom, top], size) = (x.pixels, y.pixels, self.size);
        let beside = Ruler::vertical(y, size).label_width(size) + 2.0 * size;
        let mut panel = self.panel(x, y, [beside, 0.0, 2.8 * size])?;
        // plotters turns every name of a vertical axis, but a symbol reads better upright.
        let y_name = typeset(&y.axis.label);
        let is_symbol = y.axis.label.chars().count() <= 2;
        if is_symbol {
            self.write(&y_name, [left - beside + 0.4 * size, 0.5 * (bottom + top)], HPos::Center)?;
        }
        self.mesh(
            &mut panel,
            [Some(typeset(&x.axis.label)), (!is_symbol).then_some(y_name)],
            grid,
        )?;
        // It has no ticks without labels, which a log axis needs between its decades.
        let (rulers, short) = (panel.as_coord_spec(), 0.5 * TICK_LENGTH);
        let along = rulers.x_spec().minor_pixels().map(|x| [[x, bottom], [x, bottom + short]]);
        let up = rulers.y_spec().minor_pixels().map(|y| [[left, y], [left - short, y]]);
        for ends in along.chain(up) {
            let tick = PathElement::new(ends.map(|end| self.place(end)), self.stroke(BLACK, 1.0));
            self.area.draw(&tick).map_err(drawing_error)?;
        }
        Ok(panel)
    }

    /// The frame of a colour bar between two columns, with its ticks on the right and its name above.
    pub(super) fn bar(&self, bar: &Scale, [left, right]: [f64; 2]) -> Result<()> {
        let mut panel = self.panel(&Scale::unit([left, right]), bar, [0.0, self.size, 0.0])?;
        self.mesh(&mut panel, [None, None], false)?;
        self.name(&bar.axis.label, [left, 0.42 * bar.pixels[1]], HPos::Left)
    }
}

pub(crate) fn drawing_error(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot draw a plot: {cause}"))
}
