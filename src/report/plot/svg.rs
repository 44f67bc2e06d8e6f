//! Charts as SVG.

use plotters::prelude::*;

use super::panels::Panels;
use super::pen::ZOOM;
use super::probe::View;
use super::{drawing_error, text};
use crate::Result;

pub(super) fn draw(panels: &Panels) -> Result<(String, View)> {
    let [width, height] = panels.size.map(|length| (length * ZOOM) as u32);
    let mut svg = String::new();
    let view =
        panels.paint(SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area())?;
    let drawn = format!(r#"width="{width}" height="{height}""#);
    let shown = format!(
        r#"width="{}" height="{}" stroke-linejoin="round""#,
        panels.size[0], panels.size[1]
    );
    let mut set = String::new();
    for line in svg.replacen(&drawn, &shown, 1).lines() {
        set_scripts(line, &mut set).map_err(drawing_error)?;
    }
    Ok((set, view))
}

/// Writes a line of the file with its scripts set. plotters gives each text a line.
fn set_scripts(line: &str, out: &mut impl std::fmt::Write) -> std::fmt::Result {
    let (size, mut before) = (100.0 * text::SCRIPT, 0.0);
    for (run, drop) in text::runs(line) {
        match (before, drop) {
            (0.0, 0.0) => write!(out, "{run}")?,
            (_, 0.0) => {
                write!(out, r#"<tspan dy="{:.3}em">{run}</tspan>"#, -before * text::SCRIPT)?
            }
            _ => {
                write!(out, r#"<tspan font-size="{size}%" dy="{}em">{run}</tspan>"#, drop - before)?
            }
        }
        before = drop;
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::plot::{Axis, Chart, Series, Style};

    fn drawn(x: Axis, y: Axis, points: &[[f64; 2]], style: Style) -> String {
        let series = vec![Series::new("a\u{1}b", style, points.into())];
        draw(&Panels::wide(&[Chart { series, ..Chart::new(x, y) }])).unwrap().0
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
}
