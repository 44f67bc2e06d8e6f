//! The font, and text with exponents and subscripts.
//!
//! plotters' labels are plain strings, and Unicode has no subscript d or f. So a script follows a
//! mark that no printable text holds. Each backend sets it in its own way.

use std::sync::{LazyLock, Once};

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont};
use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};
use plotters_backend::BackendTextStyle;
use plotters_backend::text_anchor::{HPos, VPos};

use crate::report::files::printable;

/// The embedded font, and for an SVG viewer that lacks it, one of much the same widths.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// Raises the rest of a text.
pub(super) const EXPONENT: char = '\u{1}';
/// Lowers the next letter.
pub(super) const SUBSCRIPT: char = '\u{2}';
/// The size of a script, relative to its text.
pub(super) const SCRIPT: f64 = 0.75;

pub(super) static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is sound")
});

pub(super) fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| _ = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()));
    FontDesc::new(FontFamily::Name(FAMILY), size, FontStyle::Normal)
}

/// The name of an axis, with the subscripts of its symbols.
pub(super) fn typeset(name: &str) -> String {
    let word = |word: &str| match word.trim_end_matches(|c: char| !c.is_alphanumeric()) {
        "Cp" | "Cf" | "Cl" | "Cd" | "Cm" => word.replace('C', &format!("C{SUBSCRIPT}")),
        "μt" => word.replace('t', &format!("{SUBSCRIPT}t")),
        _ => word.replace('∞', &format!("{SUBSCRIPT}∞")),
    };
    printable(name).split_inclusive(|c: char| !c.is_alphanumeric()).map(word).collect()
}

/// A label of settings as a paper writes it. Data files keep the keys' own names.
pub(crate) fn spoken(label: &str) -> String {
    let setting = |text: &str| {
        let (name, rest) = text.split_once(" = ")?;
        let (value, rest) = rest.split_at(rest.find([' ', ':']).unwrap_or(rest.len()));
        match name {
            "alpha" => Some(format!("α = {value}°{rest}")),
            "mach" => Some(format!("M = {value}{rest}")),
            "reynolds" => Some(format!("Re = {value}{rest}")),
            _ => None,
        }
    };
    let parts = label.split(", ").map(|part| setting(part).unwrap_or_else(|| part.into()));
    parts.collect::<Vec<_>>().join(", ")
}

/// A text's parts, each with how far it is lowered, relative to its own size. Only scripts are.
pub(super) fn runs(text: &str) -> Vec<(&str, f64)> {
    let (text, exponent) = text.split_once(EXPONENT).unwrap_or((text, ""));
    let mut parts = text.split(SUBSCRIPT);
    let mut runs = Vec::from_iter(parts.next().map(|first| (first, 0.0)));
    for part in parts {
        let (script, rest) = part.split_at(part.chars().next().map_or(0, char::len_utf8));
        runs.extend([(script, 0.3), (rest, 0.0)]);
    }
    runs.push((exponent, -0.6));
    runs.retain(|(run, _)| !run.is_empty());
    runs
}

/// A letter of a line of text.
pub(super) struct Letter {
    pub letter: char,
    pub glyph: GlyphId,
    /// The left end of its baseline, rightwards and down.
    pub at: [f32; 2],
    /// From the font's descent to its ascent.
    pub height: f32,
}

/// The letters of a text that starts at the origin, and its width.
fn set(text: &str, size: f64) -> (Vec<Letter>, f32) {
    let (mut letters, mut caret) = (Vec::new(), 0.0);
    for (run, drop) in runs(text) {
        let height = (size * if drop == 0.0 { 1.0 } else { SCRIPT }) as f32;
        for letter in run.chars() {
            let glyph = FONT.glyph_id(letter);
            letters.push(Letter { letter, glyph, at: [caret, drop as f32 * height], height });
            caret += FONT.as_scaled(height).h_advance(glyph);
        }
    }
    (letters, caret)
}

/// The letters of a text whose anchor is at the origin, before any turn.
pub(super) fn letters(text: &str, style: &impl BackendTextStyle) -> Vec<Letter> {
    let ((mut letters, width), font) =
        (set(text, style.size()), FONT.as_scaled(style.size() as f32));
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
    letters.iter_mut().for_each(|Letter { at, .. }| *at = [at[0] + start, at[1] + baseline]);
    letters
}

/// The width of a text, in pixels.
pub(super) fn width(text: &str, size: f64) -> f64 {
    set(text, size).1.into()
}
