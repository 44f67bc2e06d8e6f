//! Force coefficients against the settings that vary between runs: lift curves and polars.

use super::{FAILED, setting_label};
use crate::Result;
use crate::report::plot::{Axis, Chart, OWN_LABEL, Plot, Series, Style};
use crate::report::reference::Data;
use crate::report::saved::Figures;
use crate::support::text;

const INCIDENCE: &str = "flow.alpha";
/// The keys in a summary, and the names on a page.
pub(crate) const COEFFICIENTS: [(&str, &str); 3] = [("cl", "Cl"), ("cd", "Cd"), ("cm", "Cm")];
/// Positive values that span more than this ratio get a log axis.
const WIDEST_LINEAR_RATIO: f64 = 50.0;

/// Runs, each with its value of every key.
pub(crate) struct Coefficients<'a> {
    pub keys: &'a [String],
    pub rows: Vec<(&'a [String], &'a Figures)>,
}

/// Runs that differ in one key alone, in the order of its values.
struct Family<'a> {
    label: String,
    runs: Vec<(f64, &'a Figures)>,
}

impl Coefficients<'_> {
    /// A plot for each key whose values are numbers, and a polar if incidence is one.
    pub(crate) fn charts(&self, references: &[Data]) -> Result<Vec<Plot>> {
        let mut plots = Vec::new();
        for (index, key) in self.keys.iter().enumerate() {
            let Some(families) = self.families(index) else {
                continue;
            };
            let name = key.rsplit('.').next().unwrap_or(key);
            let is_incidence = text::same_name(key, INCIDENCE);
            let values = || families.iter().flat_map(|family| &family.runs).map(|run| run.0);
            let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
            let words = match name {
                "alpha" => "incidence",
                "mach" => "Mach number",
                "reynolds" => "Reynolds number",
                _ => name,
            };
            let x = match name {
                _ if is_incidence => Axis::linear("α (degrees)"),
                _ if least > 0.0 && most > WIDEST_LINEAR_RATIO * least => Axis::log(words),
                _ => Axis::linear(words),
            };
            let panels = COEFFICIENTS.map(|(column, label)| {
                let mut series = series(&families, |value, run| [value, run.number(column)]);
                series.extend(references.iter().flat_map(|data| data.columns(name, column)));
                Chart { series, ..Chart::new(x.clone(), Axis::coefficient(label)) }
            });
            let file =
                if is_incidence { "lift-curve".into() } else { format!("coefficients-{key}") };
            plots.extend(Plot::charts(
                &file,
                &format!("Lift, drag and pitching moment against {words}"),
                panels.into(),
            )?);
            if is_incidence {
                let mut series = series(&families, |_, run| [run.number("cd"), run.number("cl")]);
                series.extend(references.iter().flat_map(|data| data.columns("cd", "cl")));
                let polar = Chart {
                    series,
                    ..Chart::new(Axis::coefficient("Cd"), Axis::coefficient("Cl"))
                };
                plots.extend(Plot::charts("polar", "Drag polar", vec![polar])?);
            }
        }
        Ok(plots)
    }

    /// `None` unless the key's values are numbers, and some runs differ in nothing else.
    fn families(&self, varied: usize) -> Option<Vec<Family<'_>>> {
        let mut families: Vec<Family> = Vec::new();
        for &(values, run) in &self.rows {
            let value = text::number(values.get(varied)?)?;
            let others =
                self.keys.iter().zip(values).enumerate().filter(|(index, _)| *index != varied);
            let others: Vec<_> =
                others.map(|(_, (key, value))| setting_label(key, value)).collect();
            let label = if others.is_empty() { OWN_LABEL.into() } else { others.join(", ") };
            match families.iter_mut().find(|family| family.label == label) {
                Some(family) => family.runs.push((value, run)),
                None => families.push(Family { label, runs: vec![(value, run)] }),
            }
        }
        families.iter_mut().for_each(|family| family.runs.sort_by(|a, b| a.0.total_cmp(&b.0)));
        families.iter().any(|family| family.runs.len() > 1).then_some(families)
    }
}

/// A curve through the converged runs of each family, and crosses for the others.
fn series(families: &[Family], point: impl Fn(f64, &Figures) -> [f64; 2]) -> Vec<Series> {
    let both = |(index, family): (usize, &Family)| {
        let points = |converged: bool| {
            let runs = family.runs.iter().filter(|(_, run)| run.converged() == converged);
            runs.map(|(value, run)| point(*value, run)).collect()
        };
        [
            Series::new(&family.label, Style::LineAndMarkers(index), points(true)),
            Series::new(FAILED, Style::Crosses, points(false)),
        ]
    };
    families.iter().enumerate().flat_map(both).collect()
}
