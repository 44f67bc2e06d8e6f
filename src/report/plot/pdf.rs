//! A plotters backend for PDF, whose text is in an embedded subset of the font.

use std::collections::BTreeMap;
use std::convert::Infallible;

use ab_glyph::{Font, GlyphId};
use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Filter, Name, Rect, Ref, Str};
use plotters::prelude::DrawingBackend;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingErrorKind,
};
use subsetter::GlyphRemapper;

use super::canvas::Canvas;
use super::drawing_error;
use super::text::{self, FONT};
use crate::Result;

type Drawn = std::result::Result<(), DrawingErrorKind<Infallible>>;

const FONT_KEY: Name = Name(b"F");
const IMAGE_KEY: Name = Name(b"I");

/// One page, whose units run rightwards and down, as plotters' do.
pub(super) struct Pdf<'a> {
    pub content: Content,
    size: [f32; 2],
    points_per_unit: f32,
    image: Option<&'a Canvas>,
    subset: GlyphRemapper,
    /// The letters used, by their numbers in the subset.
    letters: BTreeMap<u16, char>,
}

impl<'a> Pdf<'a> {
    pub(super) fn new(size: [f64; 2], points_per_unit: f64) -> Self {
        let (size, scale) = (size.map(|length| length as f32), points_per_unit as f32);
        let mut content = Content::new();
        content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * size[1]]);
        content.set_line_join(LineJoinStyle::RoundJoin).set_line_cap(LineCapStyle::RoundCap);
        let (subset, letters) = (GlyphRemapper::new(), BTreeMap::new());
        Self { content, size, points_per_unit: scale, image: None, subset, letters }
    }

    /// Covers the page with a canvas, whose first pixel has its centre at the origin.
    pub(super) fn cover(&mut self, canvas: &'a Canvas) {
        let ([width, height], half) = (self.size, 0.5 * self.size[0] / canvas.width as f32);
        let place = [width, 0.0, 0.0, -height, -half, height - half];
        self.content.save_state().transform(place).x_object(IMAGE_KEY).restore_state();
        self.image = Some(canvas);
    }

    fn trace(&mut self, points: impl IntoIterator<Item = BackendCoord>) {
        for (index, (x, y)) in points.into_iter().enumerate() {
            let step = if index == 0 { Content::move_to } else { Content::line_to };
            step(&mut self.content, x as f32, y as f32);
        }
    }

    /// Fills or strokes the path that `build` makes.
    fn paint(
        &mut self,
        style: &impl BackendStyle,
        fill: bool,
        build: impl FnOnce(&mut Self),
    ) -> Drawn {
        let BackendColor { alpha, rgb } = style.color();
        let [r, g, b] = <[u8; 3]>::from(rgb).map(|channel| f32::from(channel) / 255.0);
        if alpha > 0.0 && fill {
            self.content.set_fill_rgb(r, g, b);
            build(self);
            self.content.fill_nonzero();
        } else if alpha > 0.0 {
            self.content.set_stroke_rgb(r, g, b).set_line_width(style.stroke_width() as f32);
            build(self);
            self.content.stroke();
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Vec<u8>> {
        let [catalog, pages, page, content, image, font, cid, descriptor, file, unicode] =
            std::array::from_fn(|index| Ref::new(index as i32 + 1));
        let deflate = |bytes: &[u8]| miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6);
        let mut pdf = pdf_writer::Pdf::new();
        // pdfTeX warns of any later version.
        pdf.set_version(1, 4);
        pdf.catalog(catalog).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        {
            let [width, height] = self.size.map(|length| length * self.points_per_unit);
            let mut page = pdf.page(page);
            page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
            let mut resources = page.resources();
            resources.fonts().pair(FONT_KEY, font);
            resources.x_objects().pairs(self.image.map(|_| (IMAGE_KEY, image)));
        }
        pdf.stream(content, &deflate(&self.content.finish())).filter(Filter::FlateDecode);
        if let Some(canvas) = self.image {
            let (pixels, palette) = (deflate(&canvas.pixels), canvas.palette());
            let mut image = pdf.image_xobject(image, &pixels);
            image.width(canvas.width as i32).height(canvas.height as i32).bits_per_component(8);
            image.color_space().indexed(Name(b"DeviceRGB"), palette.len() as i32 / 3 - 1, &palette);
            image.filter(Filter::FlateDecode);
        }

        // Subsets of one name would be taken for each other in a paper with several figures.
        let subset =
            subsetter::subset(dejavu::sans::regular(), 0, &self.subset).map_err(drawing_error)?;
        let hash = crc32fast::hash(&subset);
        let tag = (0..6).map(|place| b'A' + (hash / 26_u32.pow(place) % 26) as u8);
        let name: Vec<_> = tag.chain(*b"+DejaVuSans").collect();
        let system =
            SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
        let thousandths = |length: f32| 1000.0 * length / em();
        let (ascent, descent) =
            (thousandths(FONT.ascent_unscaled()), thousandths(FONT.descent_unscaled()));
        pdf.type0_font(font)
            .base_font(Name(&name))
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(cid)
            .to_unicode(unicode);
        let advance = |glyph| thousandths(FONT.h_advance_unscaled(GlyphId(glyph)));
        pdf.cid_font(cid)
            .subtype(CidFontType::Type2)
            .base_font(Name(&name))
            .system_info(system)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, self.subset.remapped_gids().map(advance));
        pdf.font_descriptor(descriptor)
            .name(Name(&name))
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(0.0, descent, 1000.0, ascent))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(729.0)
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &deflate(&subset))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        let mut letters = UnicodeCmap::new(Name(b"Custom"), system);
        self.letters.iter().for_each(|(&number, &letter)| letters.pair(number, letter));
        pdf.cmap(unicode, &letters.finish());
        Ok(pdf.finish())
    }
}

/// The font's size in its own units.
fn em() -> f32 {
    FONT.units_per_em().unwrap_or(FONT.height_unscaled())
}

impl DrawingBackend for &mut Pdf<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size.map(|length| length as u32).into()
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    /// A unit is too small to see.
    fn draw_pixel(&mut self, _: BackendCoord, _: BackendColor) -> Drawn {
        Ok(())
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.paint(style, fill, |pdf| pdf.trace([a, (b.0, a.1), b, (a.0, b.1), a]))
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.paint(style, false, |pdf| pdf.trace(path))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.paint(style, true, |pdf| pdf.trace(corners))
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        /// How far along its tangents a Bézier curve's handles lie, to make a quarter circle.
        const HANDLE: f32 = 0.5523;
        let (x, y, r) = (x as f32, y as f32, radius as f32);
        self.paint(style, fill, |pdf| {
            pdf.content.move_to(x + r, y);
            for (u, v) in [(r, 0.0), (0.0, r), (-r, 0.0), (0.0, -r)] {
                let (a, b) = (HANDLE * u, HANDLE * v);
                pdf.content.cubic_to(x + u - b, y + v + a, x - v + a, y + u + b, x - v, y + u);
            }
        })
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let turned = [(1, 0), (0, 1)].map(|(x, y)| style.transform().transform(x, y));
        let [right, down] = turned.map(|(x, y)| [x as f32, y as f32]);
        self.content.set_fill_gray(0.0).begin_text();
        for text::Letter { letter, glyph, at, height } in text::letters(text, style) {
            let number = self.subset.remap(glyph.0);
            self.letters.insert(number, letter);
            let [dx, dy] = [0, 1].map(|k| at[0] * right[k] + at[1] * down[k]);
            self.content
                .set_font(FONT_KEY, height * em() / FONT.height_unscaled())
                .set_text_matrix([
                    right[0],
                    right[1],
                    -down[0],
                    -down[1],
                    x as f32 + dx,
                    y as f32 + dy,
                ])
                .show(Str(&number.to_be_bytes()));
        }
        self.content.end_text();
        Ok(())
    }
}
