//! A plotters backend of one byte a pixel, and the filling of triangles straight into it.
//!
//! Its palette holds greys from white to black, then the bands of the colour scale in a few
//! shades and tints each, so that black and white lines are smooth on them.

use std::convert::Infallible;

use ab_glyph::{Font, point};
use plotters::prelude::DrawingBackend;
use plotters_backend::{BackendColor, BackendCoord, BackendTextStyle, DrawingErrorKind};

use super::colour::{self, Colours};
use super::text::{self, FONT};

const GREYS: u8 = 16;
/// An odd number, so that a scale about zero has no edge there for round-off to cross.
pub(super) const BANDS: u8 = 33;
/// The steps from a band's colour to black, and as many to white.
const SHADES: u8 = 3;

#[derive(Clone)]
pub(super) struct Canvas {
    colours: Colours,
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
    pub(super) fn white(width: usize, height: usize, colours: Colours) -> Self {
        Self { colours, width, height, pixels: vec![0; width * height] }
    }

    /// Covers this part of a pixel with black or with white, unless more of it is already.
    pub(super) fn ink(&mut self, index: usize, cover: f64, is_white: bool) {
        let pixel = &mut self.pixels[index];
        let shade = ((cover * f64::from(SHADES) + 0.5) as u8).min(SHADES);
        *pixel = (*pixel).max(match pixel.checked_sub(GREYS) {
            None if is_white => 0,
            None => grey(cover),
            Some(coloured) => {
                GREYS + (2 * shade).saturating_sub(is_white.into()) * BANDS + coloured % BANDS
            }
        });
    }

    /// Red, green and blue for each value of a pixel.
    pub(super) fn palette(&self) -> Vec<u8> {
        let greys = (0..GREYS).map(|level| [255 - 255 / (GREYS - 1) * level; 3]);
        let colours = (0..(2 * SHADES + 1) * BANDS).map(|index| {
            let (row, band) = (index / BANDS, f64::from(index % BANDS) / f64::from(BANDS - 1));
            let (cover, ink) =
                (f64::from(row.div_ceil(2)) / f64::from(SHADES), f64::from(row % 2 * 255));
            let mix = |channel| ((1.0 - cover) * f64::from(channel) + cover * ink) as u8;
            colour::ramp(self.colours, band).map(mix)
        });
        greys.chain(colours).flatten().collect()
    }

    /// With several `frames` of one size, an animation that loops. What cannot play it shows the first.
    pub(super) fn png(frames: &[Self]) -> Result<Vec<u8>, png::EncodingError> {
        const FRAMES_A_SECOND: u16 = 8;
        let (mut bytes, first) = (Vec::new(), &frames[0]);
        let mut encoder = png::Encoder::new(&mut bytes, first.width as u32, first.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(first.palette());
        // The fast coder shortens only runs of zeros, which is what differences of bands are.
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        if frames.len() > 1 {
            encoder.set_compression(png::Compression::Balanced);
            encoder.set_animated(frames.len() as u32, 0)?;
            encoder.set_frame_delay(1, FRAMES_A_SECOND)?;
        }
        let mut writer = encoder.write_header()?;
        frames.iter().try_for_each(|frame| writer.write_image_data(&frame.pixels))?;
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
            self.ink(y as usize * self.width + x as usize, colour.alpha, false);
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
        let turn = style.transform();
        for text::Letter { glyph, at, height, .. } in text::letters(text, style) {
            let glyph = glyph.with_scale_and_position(height, point(at[0], at[1].round()));
            if let Some(outline) = FONT.outline_glyph(glyph) {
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
