//! One line of `[boundaries]`: a condition's name and its values.

use super::document::{Bounds, Field, Section};
use super::flow::FlowDraft;
use super::profiles::{Head, Keys};
use super::registry::Registry;
use crate::Error;
use crate::physics::boundary::{
    AdiabaticWall, Condition, Exact, FarField, Heading, IsothermalWall, PressureOutlet, Profile,
    SlipWall, Stream, Symmetry, TotalInlet,
};
use crate::support::text;

/// Larger than any ratio to the free stream that is meant as one, and less than 1 bar in pascals.
const MAX_PRESSURE_RATIO: f64 = 1e4;
/// Likewise, and less than room temperature in kelvin.
const MAX_TEMPERATURE_RATIO: f64 = 100.0;

/// A line, as it was read.
pub(super) struct Line<'r, 'a> {
    /// `None` where it is at fault.
    pub condition: Option<Condition>,
    pub keys: Keys<'r, 'a>,
    /// The other boundary of a periodic pair.
    pub partner: Option<Field<'r, 'a>>,
}

/// Makes a condition from its name and its keys.
type Make = fn(&str, &mut Keys<'_, '_>) -> Condition;

const PERIODIC: &str = "periodic";

const BUILT_IN: [(&str, Make); 9] = [
    ("far-field", far_field),
    ("total-inlet", |name, keys| {
        let pressure = keys.ratio("total_pressure", "p₀/p∞", MAX_PRESSURE_RATIO);
        let temperature = keys.ratio("total_temperature", "T₀/T∞", MAX_TEMPERATURE_RATIO);
        keys.head = Some(Head::Supply(pressure.clone()));
        Condition::new(name, TotalInlet { pressure, temperature, heading: keys.entering() })
    }),
    ("pressure-outlet", |name, keys| {
        let pressure = or_one(pressure(keys));
        keys.head = Some(Head::Back(pressure.clone()));
        Condition::new(name, PressureOutlet { pressure }).driving(false)
    }),
    ("slip-wall", |name, _| Condition::new(name, SlipWall)),
    ("symmetry", |name, _| Condition::new(name, Symmetry)),
    ("adiabatic-wall", |name, keys| {
        let velocity = keys.velocity();
        let moves = !velocity.0.is_empty();
        Condition::new(name, AdiabaticWall { velocity }).driving(moves)
    }),
    ("isothermal-wall", |name, keys| {
        let (temperature, velocity) = (or_one(temperature(keys)), keys.velocity());
        let moves = !velocity.0.is_empty();
        Condition::new(name, IsothermalWall { temperature, velocity }).driving(moves)
    }),
    (PERIODIC, |name, _| periodic(name)),
    ("exact", |name, _| Condition::new(name, Exact)),
];

fn pressure(keys: &mut Keys<'_, '_>) -> Option<Profile> {
    keys.ratio("pressure", "p/p∞", MAX_PRESSURE_RATIO)
}

fn temperature(keys: &mut Keys<'_, '_>) -> Option<Profile> {
    keys.ratio("temperature", "T/T∞", MAX_TEMPERATURE_RATIO)
}

fn or_one(ratio: Option<Profile>) -> Profile {
    ratio.unwrap_or(Profile::Constant(1.0))
}

/// It stands for a boundary whose faces are joined to others, and never acts.
pub(super) fn periodic(description: &str) -> Condition {
    Condition::new(description, Symmetry)
}

fn far_field(name: &str, keys: &mut Keys<'_, '_>) -> Condition {
    let (mach, heading) = (keys.number("mach", Bounds::Within(0.0, 100.0)), keys.heading());
    let (pressure, temperature) = (or_one(pressure(keys)), or_one(temperature(keys)));
    let vortex = keys.field("vortex").filter(|vortex| vortex.flag() == Some(true));
    if keys.description.is_empty() {
        keys.description.extend(vortex.is_some().then(|| "with a vortex".to_owned()));
        return Condition::new(name, FarField).with_vortex(vortex.is_some());
    }
    if let Some(vortex) = vortex {
        vortex.refuse(
            "a far field with a state of its own has no vortex",
            "leave out one or the other",
        );
    }
    Condition::new(
        name,
        Stream { mach, pressure, temperature, heading: heading.unwrap_or(Heading::WithFreeStream) },
    )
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

pub(super) fn read<'r, 'a>(
    field: &Field<'r, 'a>,
    choices: &[(String, Choice)],
    flow: &FlowDraft<'_, '_>,
) -> Line<'r, 'a> {
    let mut keys = Keys::of(field);
    let mut condition = condition(field, &mut keys, choices, flow);
    let mut partner = None;
    if condition.as_ref().is_some_and(|it| it.description == PERIODIC) {
        partner = keys.field("to");
        keys.description
            .extend(partner.iter().filter_map(Field::text).map(|name| format!("to {name}")));
    }
    if let Some(condition) = &mut condition {
        condition.description =
            [std::slice::from_ref(&condition.description), &keys.description].concat().join(", ");
    }
    Line { condition, keys, partner }
}

impl Line<'_, '_> {
    pub fn is_periodic(&self) -> bool {
        self.partner.is_some()
            || self.condition.as_ref().is_some_and(|it| it.description == PERIODIC)
    }
}

fn condition<'r, 'a>(
    field: &Field<'r, 'a>,
    keys: &mut Keys<'r, 'a>,
    choices: &[(String, Choice)],
    flow: &FlowDraft<'_, '_>,
) -> Option<Condition> {
    let kind = keys.table.as_ref().map_or(field.clone(), |table| table.field("type"));
    let choice = kind.choice(choices);
    if let Some(table) = keys.table.as_ref().filter(|_| choice.is_none()) {
        table.ignore_other_keys();
        if !kind.is_given() {
            let help = "write it as { type = \"pressure-outlet\", pressure = 1.0 }";
            table.refuse(format!("{} has no type", field.name), help);
        }
    }
    let condition = match choice? {
        Choice::BuiltIn(name, make) => make(name, keys),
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
