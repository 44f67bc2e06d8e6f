//! One line of `[boundaries]`: a condition's name and its values.

use super::document::{Bounds, Field, Section};
use super::flow::FlowDraft;
use super::registry::Registry;
use crate::Error;
use crate::physics::boundary::{
    AdiabaticWall, Condition, Exact, FarField, IsothermalWall, PressureOutlet, SlipWall, Symmetry,
};
use crate::support::text;

/// Larger than any ratio to the free stream that is meant as one, and less than 1 bar in pascals.
const MAX_PRESSURE_RATIO: f64 = 1e4;
/// Likewise, and less than room temperature in kelvin.
const MAX_TEMPERATURE_RATIO: f64 = 100.0;

/// The keys beside a condition's type, if it is given as a table.
pub(super) struct Keys<'r, 'a>(Option<Section<'r, 'a>>);

/// Makes a condition from its name and its keys.
type Make = fn(&str, &Keys<'_, '_>) -> Condition;

const BUILT_IN: [(&str, Make); 7] = [
    ("far-field", far_field),
    ("pressure-outlet", |name, keys| {
        let pressure = keys.ratio("pressure", "p / p∞", MAX_PRESSURE_RATIO);
        Condition::new(&format!("{name}, p/p∞ = {pressure}"), PressureOutlet { pressure })
    }),
    ("slip-wall", |name, _| Condition::new(name, SlipWall)),
    ("symmetry", |name, _| Condition::new(name, Symmetry)),
    ("adiabatic-wall", |name, _| Condition::new(name, AdiabaticWall)),
    ("isothermal-wall", |name, keys| {
        let temperature = keys.ratio("temperature", "T / T∞", MAX_TEMPERATURE_RATIO);
        Condition::new(&format!("{name}, T/T∞ = {temperature}"), IsothermalWall { temperature })
    }),
    ("exact", |name, _| Condition::new(name, Exact)),
];

fn far_field(name: &str, keys: &Keys<'_, '_>) -> Condition {
    let has_vortex = keys.0.as_ref().and_then(|keys| keys.field("vortex").flag()).unwrap_or(false);
    let mut condition = Condition::new(
        &format!("{name}{}", if has_vortex { ", with a vortex" } else { "" }),
        FarField,
    );
    condition.has_vortex = has_vortex;
    condition
}

#[derive(Clone)]
pub(super) enum Choice {
    BuiltIn(&'static str, Make),
    Registered(Condition),
}

/// The conditions that a line may name.
pub(super) fn choices(section: &Section<'_, '_>, registry: &Registry) -> Vec<(String, Choice)> {
    let mut choices =
        BUILT_IN.map(|(name, make)| (name.to_owned(), Choice::BuiltIn(name, make))).to_vec();
    for (name, condition) in &registry.conditions {
        if choices.iter().any(|(taken, _)| text::same_name(taken, name)) {
            let message =
                format!("the program's condition {name:?} has the name of a built-in one");
            section.reader.report(Error::new(message).help("register it under another name"));
        }
        choices.push((name.clone(), Choice::Registered(condition.clone())));
    }
    choices
}

pub(super) fn read(
    field: &Field<'_, '_>,
    choices: &[(String, Choice)],
    flow: &FlowDraft<'_, '_>,
) -> Option<Condition> {
    let keys = Keys(field.is_table().then(|| field.section()));
    let kind = keys.0.as_ref().map_or(field.clone(), |table| table.field("type"));
    let choice = kind.choice(choices);
    if let Some(table) = keys.0.as_ref().filter(|_| choice.is_none()) {
        table.ignore_other_keys();
        if !kind.is_given() {
            let help = "write it as { type = \"pressure-outlet\", pressure = 1.0 }";
            table.refuse(format!("{} has no type", field.name), help);
        }
    }
    let condition = match choice? {
        Choice::BuiltIn(name, make) => make(name, &keys),
        Choice::Registered(condition) => condition,
    };
    if condition.kind.is_no_slip() && !flow.is_viscous {
        kind.refuse(
            "a no-slip wall makes no sense in inviscid flow",
            "use \"slip-wall\", or give flow.reynolds",
        );
    } else if condition.description == "exact" && !flow.exact_field.is_given() {
        kind.refuse(
            "an exact boundary needs an exact solution",
            "use \"far-field\", or give flow.exact",
        );
    }
    Some(condition)
}

impl Keys<'_, '_> {
    /// A ratio to the free stream's value, which is 1 if it is left out.
    fn ratio(&self, key: &'static str, ratio: &str, limit: f64) -> f64 {
        let Some(field) = self.0.as_ref().map(|keys| keys.field(key)) else { return 1.0 };
        let value = field.number(Bounds::Positive).unwrap_or(1.0);
        if value > limit {
            field.refuse(
                format!("{} must be at most {limit}", field.name),
                format!("it is the ratio {ratio}, and has no unit"),
            );
        }
        value
    }
}
