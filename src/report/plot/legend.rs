//! The legend and the credits, laid out under the panels so that they hide no data.
//!
//! plotters' legend is one column within one chart, and does not break long lines.

use super::chart::{Chart, OWN_LABEL, SIDES, Style};
use super::pen::Point;
use super::text::width;

/// The length of the sample of a series' style.
pub(super) const SAMPLE: f64 = 28.0;
const LINE_SPACING: f64 = 1.3;

/// Texts and samples, placed from the legend's top left corner.
#[derive(Default)]
pub(super) struct Legend {
    pub samples: Vec<(Point, Style)>,
    pub texts: Vec<(Point, String)>,
    pub height: f64,
}

impl Legend {
    pub(super) fn new(charts: &[Chart], room: f64, size: f64) -> Self {
        let (mut entries, mut credits) = (Vec::<(String, Style)>::new(), Vec::new());
        for (chart, series) in
            charts.iter().flat_map(|chart| chart.shown().map(move |series| (chart, series)))
        {
            let own = match (series.has_sides(), chart.has_lone_wall()) {
                (true, true) => vec![chart.side(series, false), chart.side(series, true)],
                (true, false) => {
                    vec![
                        (series.name(), series.style),
                        (SIDES[0].into(), Style::Solid),
                        (SIDES[1].into(), Style::Dashed),
                    ]
                }
                _ => vec![(series.name(), series.style)],
            };
            for entry in own {
                entries.extend((!entry.0.is_empty() && !entries.contains(&entry)).then_some(entry));
            }
            let credit = series.credit.as_ref().map(|credit| format!("{}: {credit}", series.label));
            credits.extend(credit.filter(|credit| !credits.contains(credit)));
        }
        if matches!(&entries[..], [(label, _)] if label == OWN_LABEL) {
            entries.clear();
        }
        entries.sort_by_key(|(_, style)| {
            !matches!(style, Style::Line(_) | Style::LineAndMarkers(_) | Style::Broken(_))
        });

        let (indent, step) = (SAMPLE + 0.4 * size, LINE_SPACING * size);
        let widest = entries.iter().map(|(label, _)| width(label, size)).fold(0.0, f64::max);
        let column = (indent + widest + size).min(room);
        let mut legend = Self::default();
        for row in entries.chunks(((room / column) as usize).max(1)) {
            let (middle, mut lines) = (legend.height + 0.5 * step, 0);
            for (index, (label, style)) in row.iter().enumerate() {
                let left = index as f64 * column;
                legend.samples.push(([left, middle], *style));
                lines = lines.max(legend.paragraph(
                    label,
                    [left + indent, middle],
                    room - indent,
                    size,
                ));
            }
            legend.height += step * lines as f64;
        }
        for credit in credits {
            let lines = legend.paragraph(&credit, [0.0, legend.height + 0.5 * step], room, size);
            legend.height += step * lines as f64;
        }
        legend
    }

    /// Breaks a text between words to fit `room`, and returns the number of lines.
    fn paragraph(&mut self, text: &str, [x, y]: Point, room: f64, size: f64) -> usize {
        let mut lines = vec![String::new()];
        for word in text.split_inclusive([' ', '/']) {
            match lines.last_mut() {
                Some(line) if line.is_empty() || width(line, size) + width(word, size) <= room => {
                    line.push_str(word);
                }
                _ => lines.push(word.to_owned()),
            }
        }
        let count = lines.len();
        let place = |index: usize| [x, y + index as f64 * LINE_SPACING * size];
        self.texts.extend(lines.into_iter().enumerate().map(|(index, line)| (place(index), line)));
        count
    }
}
