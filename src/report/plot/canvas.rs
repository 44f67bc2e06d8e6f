//! A plotters backend of one byte a pixel, and the filling of triangles straight into it.
//!
//! Its palette holds greys from white to black, then the bands of the colour scale in a few
//! shades each, so that black text and lines are smooth on both.

use std::convert::Infallible;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use plotters::prelude::DrawingBackend;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendTextStyle, DrawingErrorKind};

use super::{colour, text};

const GREYS: u8 = 16;
pub(super) const BANDS: u8 = 48;
const SHADES: u8 = 5;
/// How much of a band's light its darkest shade takes away.
const DARKEST: f64 = 0.85;

pub(super) struct Canvas {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
}

/// The pixel for a place on the colour scale, counted in bands.
#[inline]
pub(super) fn band(place: f64) -> u8 {
    GREYS + (place as u8).min(BANDS - 1)
}

/// The pixel for a grey between 0, white, and 1, black.
pub(super) fn grey(darkness: f64) -> u8 {
    ((darkness * f64::from(GREYS - 1) + 0.5) as u8).min(GREYS - 1)
}

impl Canvas {
    pub(super) fn white(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![0; width * height] }
    }

    /// Covers this part of a pixel with black, unless it is darker already.
    pub(super) fn darken(&mut self, index: usize, cover: f64) {
        let pixel = &mut self.pixels[index];
        *pixel = (*pixel).max(match pixel.checked_sub(GREYS) {
            None => grey(cover),
            Some(coloured) => {
                let shade = ((cover * f64::from(SHADES - 1) + 0.5) as u8).min(SHADES - 1);
                GREYS + shade * BANDS + coloured % BANDS
            }
        });
    }

    pub(super) fn png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let greys = (0..GREYS).map(|level| [255 - 255 / (GREYS - 1) * level; 3]);
        let colours = (0..SHADES * BANDS).map(|index| {
            let light = 1.0 - DARKEST * f64::from(index / BANDS) / f64::from(SHADES - 1);
            let colour = colour::ramp(f64::from(index % BANDS) / f64::from(BANDS - 1));
            colour.map(|channel| (light * f64::from(channel)) as u8)
        });
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(greys.chain(colours).flatten().collect::<Vec<_>>());
        // The fast coder shortens only runs of zeros, which is what differences of bands are.
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

impl DrawingBackend for &mut Canvas {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    fn ensure_prepared(&mut self) -> Result<(), DrawingErrorKind<Infallible>> {
        Ok(())
    }

    fn present(&mut self) -> Result<(), DrawingErrorKind<Infallible>> {
        Ok(())
    }

    /// plotters draws only in black here.
    fn draw_pixel(
        &mut self,
        (x, y): BackendCoord,
        colour: BackendColor,
    ) -> Result<(), DrawingErrorKind<Infallible>> {
        if (0..self.width as i32).contains(&x) && (0..self.height as i32).contains(&y) {
            self.darken(y as usize * self.width + x as usize, colour.alpha);
        }
        Ok(())
    }

    /// A line of text. plotters' own has no scripts, and drops the side bearings of the glyphs,
    /// which spaces them unevenly.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Result<(), DrawingErrorKind<Infallible>> {
        static FONT: LazyLock<Option<FontRef>> =
            LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).ok());
        let Some(font) = FONT.as_ref().map(|font| font.as_scaled(style.size() as f32)) else {
            return Ok(());
        };
        let (text, script, drop) = text::split(text);
        let glyphs = text.chars().map(|c| (c, 1.0, 0.0));
        let glyphs = glyphs.chain(script.chars().map(|c| (c, text::SCRIPT as f32, drop as f32)));
        let advance = |c: char| font.h_advance(font.glyph_id(c));
        let width: f32 = glyphs.clone().map(|(c, scale, _)| scale * advance(c)).sum();
        let start = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -0.5 * width,
            HPos::Right => -width,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => 0.8 * font.ascent(),
            VPos::Center => 0.4 * font.ascent(),
            VPos::Bottom => font.descent(),
        };
        let mut caret = start.round();
        let turn = style.transform();
        for (c, scale, drop) in glyphs {
            let size = scale * font.scale().y;
            let at = point(caret, (baseline + drop * size).round());
            let glyph = font.glyph_id(c).with_scale_and_position(size, at);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|i, j, cover| {
                    let (dx, dy) =
                        turn.transform(corner.x as i32 + i as i32, corner.y as i32 + j as i32);
                    _ = self.draw_pixel(
                        (x + dx, y + dy),
                        BackendColor { alpha: cover.into(), rgb: (0, 0, 0) },
                    );
                });
            }
            caret += scale * advance(c);
        }
        Ok(())
    }
}

/// A triangle's corner: x and y in pixels, whose centres are at whole numbers, and two values.
pub(super) type Vertex = [f64; 4];

/// The least whole number not below `x`, within `low..=high`.
#[inline]
fn next_whole(x: f64, [low, high]: [usize; 2]) -> usize {
    let whole = (x as i32).clamp(low as i32, high as i32);
    (whole + i32::from(f64::from(whole) < x)).min(high as i32) as usize
}

/// Calls `run` for each row of pixels whose centres are in the triangle, with the row, the columns,
/// the values in the first column and their steps. Neighbours share no pixel and leave none out.
#[inline]
pub(super) fn scan(
    mut corners: [Vertex; 3],
    [columns, rows]: [[usize; 2]; 2],
    mut run: impl FnMut(usize, std::ops::Range<usize>, [f64; 2], [f64; 2]),
) {
    for [i, j] in [[0, 1], [1, 2], [0, 1]] {
        if corners[i][1] > corners[j][1] {
            corners.swap(i, j);
        }
    }
    let [a, b, c] = corners;
    let rows = next_whole(a[1], rows)..next_whole(c[1], rows);
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if rows.is_empty() || area == 0.0 {
        return;
    }
    let along_x =
        [2, 3].map(|k| ((b[k] - a[k]) * (c[1] - a[1]) - (c[k] - a[k]) * (b[1] - a[1])) / area);
    let along_y =
        [2, 3].map(|k| ((c[k] - a[k]) * (b[0] - a[0]) - (b[k] - a[k]) * (c[0] - a[0])) / area);
    let edge = |from: Vertex, to: Vertex| {
        let slope = (to[0] - from[0]) / (to[1] - from[1]);
        move |y: f64| from[0] + (y - from[1]) * slope
    };
    let (long, upper, lower) = (edge(a, c), edge(a, b), edge(b, c));
    for row in rows {
        let y = row as f64;
        let ends =
            [long(y), if y < b[1] { upper(y) } else { lower(y) }].map(|x| next_whole(x, columns));
        let (first, end) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        if first < end {
            let values = [0, 1]
                .map(|k| a[k + 2] + along_x[k] * (first as f64 - a[0]) + along_y[k] * (y - a[1]));
            run(row, first..end, values, along_x);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_of_triangles_covers_each_pixel_once_with_linear_values() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let vertex = |x: f64, y: f64| [x, y, 2.0 * x - y, 7.0];
            let centre = vertex(f64::from(random.u8(..40)) / 2.0, f64::from(random.u8(..40)) / 2.0);
            let ring =
                [[-3.0, -5.0], [26.0, -1.0], [22.0, 22.0], [-2.0, 30.0]].map(|[x, y]| vertex(x, y));
            let mut hits = [0; 400];
            for i in 0..4 {
                scan(
                    [centre, ring[i], ring[(i + 1) % 4]],
                    [[0, 20]; 2],
                    |row, columns, values, steps| {
                        assert!(
                            (values[0] - (2.0 * columns.start as f64 - row as f64)).abs() < 1e-9
                        );
                        assert!((steps[0] - 2.0).abs() < 1e-9 && steps[1].abs() < 1e-9);
                        columns.for_each(|column| hits[20 * row + column] += 1);
                    },
                );
            }
            assert_eq!(hits, [1; 400]);
        }
    }
}
