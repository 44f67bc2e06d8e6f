//! Lines, text and axes on any of plotters' backends, placed in fractions of a pixel.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontTransform, register_font};

use super::scale::{Scale, Tick};
use crate::report::files::printable;
use crate::{Error, Result};

/// The embedded font, and for an SVG viewer that lacks it, one of much the same widths.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// The size of exponents and subscripts, relative to their text.
const SCRIPT: f64 = 0.75;
const TICK_LENGTH: f64 = 5.0;
const GRID: RGBColor = RGBColor(232, 232, 232);

pub(super) type Point = [f64; 2];

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| _ = register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
    FontDesc::new(FontFamily::Name(FONT), size, FontStyle::Normal)
}

/// The width of a text, in pixels.
pub(super) fn width(text: &str, size: f64) -> f64 {
    // Measured large, because plotters rounds to whole pixels.
    font(100.0).box_size(text).map_or(0.0, |(width, _)| f64::from(width) * size / 100.0)
}

/// The width of the widest label of these ticks.
pub(super) fn label_width(ticks: &[Tick], size: f64) -> f64 {
    let labels = ticks.iter().filter_map(|tick| tick.label.as_ref());
    labels
        .map(|(text, exponent)| width(text, size) + width(exponent, SCRIPT * size))
        .fold(0.0, f64::max)
}

/// The ticks of a horizontal axis, few enough that their labels stay apart.
pub(super) fn horizontal_ticks(scale: &Scale, size: f64) -> Vec<Tick> {
    let spacing = 2.6 * size;
    scale.ticks(spacing.max(label_width(&scale.ticks(spacing), size) + size))
}

pub(super) fn vertical_ticks(scale: &Scale, size: f64) -> Vec<Tick> {
    scale.ticks(2.4 * size)
}

pub(super) struct Pen<B: DrawingBackend> {
    pub area: DrawingArea<B, Shift>,
    /// The backend's units in a pixel.
    pub zoom: f64,
    /// The height of a line of text.
    pub size: f64,
}

impl<B: DrawingBackend> Pen<B> {
    pub(super) fn place(&self, [x, y]: Point) -> (i32, i32) {
        ((x * self.zoom).round() as i32, (y * self.zoom).round() as i32)
    }

    pub(super) fn stroke(&self, colour: RGBColor, width: f64) -> ShapeStyle {
        colour.stroke_width((width * self.zoom).round() as u32)
    }

    pub(super) fn line(&self, points: &[Point], colour: RGBColor, width: f64) -> Result<()> {
        let points: Vec<_> = points.iter().map(|&point| self.place(point)).collect();
        self.area.draw(&PathElement::new(points, self.stroke(colour, width))).map_err(drawing_error)
    }

    fn write(
        &self,
        text: &str,
        at: Point,
        align: HPos,
        size: f64,
        turn: FontTransform,
    ) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let style =
            font(size * self.zoom).transform(turn).color(&BLACK).pos(Pos::new(align, VPos::Center));
        self.area.draw_text(&printable(text), &style, self.place(at)).map_err(drawing_error)
    }

    /// A line of text whose middle is at the height of `at`.
    pub(super) fn text(&self, text: &str, at: Point, align: Align) -> Result<()> {
        let align = [HPos::Left, HPos::Center, HPos::Right][align as usize];
        self.write(text, at, align, self.size, FontTransform::None)
    }

    /// Text followed by a script that is raised by `rise` of its size.
    fn scripted(
        &self,
        (text, script): (&str, &str),
        rise: f64,
        [x, y]: Point,
        align: Align,
    ) -> Result<()> {
        if script.is_empty() {
            return self.text(text, [x, y], align);
        }
        let (before, after) = (width(text, self.size), width(script, SCRIPT * self.size));
        let joint = x + [before, 0.5 * (before - after), -after][align as usize];
        self.text(text, [joint, y], Align::Right)?;
        let at = [joint + 0.5, y - rise * self.size];
        self.write(script, at, HPos::Left, SCRIPT * self.size, FontTransform::None)
    }

    pub(super) fn tick_label(&self, tick: &Tick, at: Point, align: Align) -> Result<()> {
        let Some((text, exponent)) = &tick.label else {
            return Ok(());
        };
        self.scripted((text, exponent), 0.35, at, align)
    }

    /// The name of an axis. Coefficients get their subscript, and only words are turned.
    pub(super) fn axis_label(&self, label: &str, at: Point, vertical: bool) -> Result<()> {
        if ["Cp", "Cf", "Cl", "Cd", "Cm"].contains(&label) {
            self.scripted(label.split_at(1), -0.25, at, Align::Centre)
        } else if vertical && label.len() > 1 {
            self.write(label, at, HPos::Center, self.size, FontTransform::Rotate270)
        } else {
            self.text(label, at, Align::Centre)
        }
    }

    /// The box round a plot, with its ticks and labels outside it.
    pub(super) fn axes(&self, x: &Scale, y: &Scale, grid: bool) -> Result<()> {
        let ([left, right], [bottom, top], size) = (x.pixels, y.pixels, self.size);
        let length = |tick: &Tick| TICK_LENGTH * if tick.label.is_some() { 1.0 } else { 0.5 };
        for tick in horizontal_ticks(x, size) {
            let at = x.pixel(tick.value);
            if grid && tick.label.is_some() {
                self.line(&[[at, bottom], [at, top]], GRID, 1.0)?;
            }
            self.line(&[[at, bottom], [at, bottom + length(&tick)]], BLACK, 1.0)?;
            self.tick_label(&tick, [at, bottom + 1.1 * size], Align::Centre)?;
        }
        let ticks = vertical_ticks(y, size);
        for tick in &ticks {
            let at = y.pixel(tick.value);
            if grid && tick.label.is_some() {
                self.line(&[[left, at], [right, at]], GRID, 1.0)?;
            }
            self.line(&[[left, at], [left - length(tick), at]], BLACK, 1.0)?;
            self.tick_label(tick, [left - 0.55 * size, at], Align::Right)?;
        }
        self.axis_label(&x.axis.label, [0.5 * (left + right), bottom + 2.4 * size], false)?;
        let beside = left - label_width(&ticks, size) - 1.6 * size;
        self.axis_label(&y.axis.label, [beside, 0.5 * (bottom + top)], true)?;
        self.frame(x.pixels, y.pixels)
    }

    pub(super) fn frame(&self, [left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Result<()> {
        self.line(
            &[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]],
            BLACK,
            1.0,
        )
    }
}

pub(crate) fn drawing_error(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot draw a plot: {cause}"))
}
