//! `[fluxes]`: fluxes by formulas, of the user's own or shipped.

use super::document::{self, Bounds, Field, Place, Reader, Section};
use crate::physics::flux::{AnyFlux, Form, Formulas, Written};
use crate::physics::formula::{self, FormulaError};
use crate::support::text;

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../cases/fluxes/", $name, ".toml")))),*]
    };
}

/// Each name, with the text of its table.
pub(crate) const SHIPPED_FLUXES: &[(&str, &str)] =
    embed!["hllc", "ausm-up", "slau2", "van-leer", "entropy-stable", "roe-1981",];

/// A flux, with its keys as they were written.
#[derive(Clone)]
pub(super) struct Defined {
    pub flux: AnyFlux,
    pub description: Vec<(&'static str, String)>,
}

type Parameters = Vec<(String, f64)>;

/// A flux's table. One that has a shipped flux's name and no formulas changes its parameters.
pub(super) fn read(name: &str, field: &Field<'_, '_>, gamma: f64) -> Option<Defined> {
    let section = field.section();
    let has_formulas = ["formulas", "slow", "shear", "fast"]
        .map(|key| section.field(key).is_given())
        .contains(&true);
    let (values, fields) = parameters(&section);
    let (defined, idle) =
        match has_formulas || !SHIPPED_FLUXES.iter().any(|it| text::same_name(it.0, name)) {
            true => compile(name, field.is_table().then_some(&section)?, &values, gamma)?,
            false => shipped_with(name, &values, gamma)?,
        };
    for ((parameter, _), field) in values.iter().zip(fields).filter(|(it, _)| idle.contains(&it.0))
    {
        let message = format!("no formula of the flux {name:?} uses a parameter named {parameter}");
        let help = if has_formulas {
            "use it, or leave it out".to_owned()
        } else {
            format!("`fcfv init --flux {name}` shows its parameters")
        };
        match has_formulas && field.node.is_some_and(|node| !node.place.is_override()) {
            true => section.reader.warn(message, help),
            false => field.refuse(message, help),
        }
    }
    Some(defined)
}

pub(super) fn shipped(name: &str, gamma: f64) -> Option<Defined> {
    shipped_with(name, &[], gamma).map(|found| found.0)
}

/// A shipped flux with some `changes` to its parameters, and those of them that it does not have.
fn shipped_with(
    name: &str,
    changes: &[(String, f64)],
    gamma: f64,
) -> Option<(Defined, Vec<String>)> {
    let &(name, text) = SHIPPED_FLUXES.iter().find(|it| text::same_name(it.0, name))?;
    let (table, reader) = (document::parse(text.to_owned(), None).ok()?.0, Reader::new(None));
    let section = reader.root(&table).field("fluxes").section().field(name).section();
    let (mut values, mut unknown) = (parameters(&section).0, Vec::new());
    for (name, value) in changes {
        match values.iter_mut().find(|own| own.0 == *name) {
            Some(own) => own.1 = *value,
            None => unknown.push(name.clone()),
        }
    }
    let mut defined = compile(name, &section, &values, gamma)?.0;
    defined.description.retain(|(key, _)| *key != "formulas");
    Some((defined, unknown))
}

fn parameters<'r, 'a>(section: &Section<'r, 'a>) -> (Parameters, Vec<Field<'r, 'a>>) {
    let entries = section.field("parameters").section().entries().into_iter();
    // One that is at fault keeps its name, so that its use is not a second fault.
    entries
        .map(|(entry, field)| {
            ((entry.key.clone(), field.number(Bounds::Any).unwrap_or(1.0)), field)
        })
        .unzip()
}

/// The flux, and the parameters that it does not use.
fn compile(
    name: &str,
    section: &Section<'_, '_>,
    parameters: &[(String, f64)],
    gamma: f64,
) -> Option<(Defined, Vec<String>)> {
    let (text, mut description) = (section.field("formulas"), Vec::new());
    let mut lines = if text.is_given() { assignments(&text)? } else { Vec::new() };
    description.extend(text.text().map(|text| ("formulas", text.to_owned())));
    for &wave in Form::Stabilisation.outputs() {
        let field = section.field(wave);
        if let Some(node) = field.node {
            let formula = field.text()?;
            lines.push(written(wave, formula, node.place.find(formula, 0).0));
            description.push((wave, formula.to_owned()));
        }
    }
    let (lines, places): (Vec<_>, Vec<_>) = lines.into_iter().unzip();
    let names = Vec::from_iter(lines.iter().map(|line| line.name.as_str()));
    let form = if text.is_given() { Form::of(&names) } else { Form::Stabilisation };
    if let Some(missing) = form.outputs().iter().find(|output| !names.contains(output)) {
        let others = names.iter().copied().filter(|name| !form.outputs().contains(name));
        if let Some(slip) = text::nearest(missing, others)
            .and_then(|slip| names.iter().position(|name| *name == slip))
        {
            let error =
                places[slip].fault(format!("the flux {name:?} has no formula for {missing}"));
            section.reader.report(
                error.help(format!("this one is named {}: did you mean {missing}?", names[slip])),
            );
            return None;
        }
        let (what, example) = match form {
            Form::Stabilisation => (
                format!("its {missing} wave"),
                format!(": add {missing} = \"abs(vn) + c\" or the like"),
            ),
            Form::TwoStates => ((*missing).to_owned(), String::new()),
        };
        section.refuse(
            format!("the flux {name:?} has no formula for {what}"),
            format!("a flux needs either mass, normal_momentum, tangential_momentum and energy, or slow, shear and fast{example}"),
        );
        return None;
    }
    let report = |(index, error): (usize, FormulaError)| {
        let place: &Place = &places[index];
        // Escapes shift the text, and then all of it is underlined.
        let place = if place.text() == lines[index].formula {
            place.part(error.span)
        } else {
            place.clone()
        };
        section.reader.report(place.fault(error.message).help(error.help));
    };
    let (formulas, listing) =
        Formulas::compile(form, &lines, parameters, gamma).map_err(report).ok()?;
    let values = parameters
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .reduce(|all, one| all + ", " + &one);
    description.extend(values.map(|values| ("parameters", values)));
    let idle = formulas.idle.clone();
    Some((Defined { flux: AnyFlux::from_formulas(formulas, listing), description }, idle))
}

fn written(name: &str, formula: &str, place: Place) -> (Written, Place) {
    (Written { name: name.to_owned(), formula: formula.to_owned(), place: place.describe() }, place)
}

/// The lines of `formulas`, each with the place of its formula.
fn assignments(field: &Field<'_, '_>) -> Option<Vec<(Written, Place)>> {
    let (text, whole, mut from) = (field.text()?, &field.node?.place, 0);
    let report = |error: FormulaError| {
        field
            .reader
            .report(whole.find(&text[error.span], 0).0.fault(error.message).help(error.help));
    };
    let lines = formula::lines(text).map_err(report).ok()?.into_iter().map(|line| {
        let (assignment, place);
        (assignment, from) = whole.find(&text[line.name.start..line.formula.end], from);
        (place, _) = assignment
            .find(text[line.formula.clone()].trim(), line.formula.start - line.name.start);
        written(&text[line.name], text[line.formula].trim(), place)
    });
    Some(lines.collect())
}
