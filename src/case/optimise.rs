//! `[optimise]`: what `fcfv optimise` changes, and what it holds.

use super::document::{Bounds, Section};

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Lift,
    Area,
}

const HELD: [(&str, Held); 2] = [("cl", Held::Lift), ("area", Held::Area)];

#[derive(Clone, Copy)]
pub(crate) struct OptimisePlan {
    pub holds_lift: bool,
    pub holds_area: bool,
    pub variables: usize,
    /// The part of its first thickness that the section keeps, all along the chord.
    pub min_thickness: f64,
    /// The part of the first drag that is worth some more trials.
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl OptimisePlan {
    pub(super) fn read(section: &Section<'_, '_>) -> Self {
        section.field("minimise").choice(&[("cd", ())]);
        let held = section.field("hold").each(|item| item.choice(&HELD));
        let holds = |what| held.as_ref().is_none_or(|held| held.contains(&what));
        let fraction = |key| section.field(key).number(Bounds::Between(0.0, 1.0));
        Self {
            holds_lift: holds(Held::Lift),
            holds_area: holds(Held::Area),
            variables: section.field("variables").count(2..=200).unwrap_or(20),
            min_thickness: fraction("min_thickness").unwrap_or(0.5),
            tolerance: fraction("tolerance").unwrap_or(5e-3),
            max_iterations: section.field("max_iterations").count(0..=1000).unwrap_or(100),
        }
    }

    /// The keys that decide where the search leads, but not those that say when it stops.
    pub(crate) fn describe(&self) -> Vec<(String, String)> {
        let held = HELD.iter().zip([self.holds_lift, self.holds_area]).filter(|(_, is)| *is);
        let held: Vec<_> = held.map(|((name, _), _)| name).collect();
        let keys = [
            ("minimise", "cd".to_owned()),
            ("hold", format!("{held:?}")),
            ("variables", self.variables.to_string()),
            ("min_thickness", self.min_thickness.to_string()),
        ];
        keys.map(|(key, value)| (format!("optimise.{key}"), value)).to_vec()
    }
}
