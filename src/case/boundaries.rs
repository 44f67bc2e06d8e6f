//! `[boundaries]`: a condition for each boundary of the mesh.

use super::document::{Bounds, Entry, Field, Section, list, suggest};
use super::flow::{Exact, FlowDraft};
use crate::mesh::generate::Generator;
use crate::mesh::{Mesh, UNMARKED};
use crate::scheme::settings::Condition;
use crate::support::text;

const CONDITIONS: [(&str, Condition); 7] = [
    ("far-field", Condition::FAR_FIELD),
    ("pressure-outlet", Condition::PressureOutlet { pressure: 1.0 }),
    ("slip-wall", Condition::SlipWall),
    ("symmetry", Condition::Symmetry),
    ("adiabatic-wall", Condition::AdiabaticWall),
    ("isothermal-wall", Condition::IsothermalWall { temperature: 1.0 }),
    ("exact", Condition::Exact),
];

/// Larger than any ratio to the free stream that is meant as one, and less than 1 bar in pascals.
const MAX_PRESSURE_RATIO: f64 = 1e4;
/// Likewise, and less than room temperature in kelvin.
const MAX_TEMPERATURE_RATIO: f64 = 100.0;

/// The lines of the section. A condition is `None` where it is at fault.
pub(super) struct Boundaries<'r, 'a> {
    section: Section<'r, 'a>,
    lines: Vec<(&'a Entry, Option<Condition>)>,
}

pub(super) fn read<'r, 'a>(
    section: Section<'r, 'a>,
    flow: &FlowDraft<'_, '_>,
) -> Boundaries<'r, 'a> {
    let lines = section
        .entries()
        .into_iter()
        .map(|(entry, field)| (entry, read_condition(&field, flow)))
        .collect();
    Boundaries { section, lines }
}

fn read_condition(field: &Field<'_, '_>, flow: &FlowDraft<'_, '_>) -> Option<Condition> {
    let table = field.is_table().then(|| field.section());
    let kind = table.as_ref().map_or(field.clone(), |table| table.field("type"));
    let mut condition = kind.choice(&CONDITIONS);
    if let Some(table) = &table {
        if !kind.is_given() {
            table.refuse(
                format!("{} has no type", field.name),
                "write it as { type = \"pressure-outlet\", pressure = 1.0 }",
            );
        }
        match &mut condition {
            Some(Condition::PressureOutlet { pressure }) => {
                read_ratio(&table.field("pressure"), "p / p∞", MAX_PRESSURE_RATIO, pressure)
            }
            Some(Condition::IsothermalWall { temperature }) => {
                read_ratio(
                    &table.field("temperature"),
                    "T / T∞",
                    MAX_TEMPERATURE_RATIO,
                    temperature,
                );
            }
            Some(Condition::FarField { vortex }) => {
                *vortex = table.field("vortex").flag().unwrap_or(false);
            }
            Some(_) => {}
            None => table.ignore_other_keys(),
        }
    }
    match condition? {
        wall if wall.is_no_slip() && !flow.is_viscous => {
            kind.refuse(
                "a no-slip wall makes no sense in inviscid flow",
                "use \"slip-wall\", or give flow.reynolds",
            );
        }
        Condition::Exact if !flow.exact_field.is_given() => {
            kind.refuse(
                "an exact boundary needs an exact solution",
                "use \"far-field\", or give flow.exact",
            );
        }
        _ => {}
    }
    condition
}

fn read_ratio(field: &Field<'_, '_>, ratio: &str, limit: f64, value: &mut f64) {
    *value = field.number(Bounds::Positive).unwrap_or(*value);
    if *value > limit {
        field.refuse(
            format!("{} must be at most {limit}", field.name),
            format!("it is the ratio {ratio}, and has no unit"),
        );
    }
}

/// The place of a name among the boundaries. Another spelling counts if only one boundary has it.
pub(super) fn find(name: &str, names: &[String]) -> Option<usize> {
    let spellings: Vec<_> =
        (0..names.len()).filter(|&index| text::same_name(&names[index], name)).collect();
    match spellings[..] {
        [only] => Some(only),
        _ => spellings.into_iter().find(|&index| names[index] == name),
    }
}

/// The message and the help for a name that `find` does not find.
pub(super) fn no_such_boundary(name: &str, names: &[String]) -> (String, String) {
    (
        format!("the mesh has no boundary named {name:?}"),
        format!("its boundaries are {}{}", list(names), suggest(name, names)),
    )
}

impl Boundaries<'_, '_> {
    /// A condition for each boundary of the mesh, or `None` where it has none that is sound.
    pub fn assign(
        &self,
        mesh: &Mesh,
        generator: Option<&Generator>,
        flow: &FlowDraft<'_, '_>,
    ) -> Vec<Option<Condition>> {
        let (names, reader) = (mesh.boundary_names(), self.section.reader);
        let mut given = vec![None; names.len()];
        let mut misspelt = Vec::new();
        for &(entry, condition) in &self.lines {
            match find(&entry.key, names) {
                Some(index) if given[index].replace(condition).is_some() => {
                    let message = format!("the boundary {:?} is given twice", names[index]);
                    reader.report(entry.key_place.fault(message).help("keep one of them"));
                }
                Some(_) => {}
                // A case may provide for unmarked faces that this mesh does not have.
                None if text::same_name(&entry.key, UNMARKED) => {}
                None => {
                    let (message, help) = no_such_boundary(&entry.key, names);
                    reader.report(entry.key_place.fault(message).help(help));
                    misspelt.extend(text::nearest(&entry.key, names));
                }
            }
        }
        let mut missing = Vec::new();
        for (index, name) in names.iter().enumerate() {
            match (given[index], generator) {
                (Some(_), _) => {}
                (None, Some(generator)) => given[index] = Some(Some(default_condition(generator, name, flow))),
                (None, None) if name == UNMARKED => self.section.refuse(
                    unmarked_faces(mesh, index),
                    "put them in a group in the mesh, or give them all a condition under [boundaries], as in unmarked = \"far-field\"",
                ),
                (None, None) if misspelt.contains(&name.as_str()) => {}
                (None, None) => missing.push(name),
            }
        }
        if let Some(first) = missing.first() {
            let subject =
                if missing.len() == 1 { "the boundary {} has" } else { "the boundaries {} have" };
            let conditions = list(&CONDITIONS.map(|(name, _)| name));
            self.section.refuse(
                format!("{} no condition", subject.replace("{}", &list(&missing))),
                format!("add a line such as {first:?} = \"far-field\" under [boundaries]. The conditions are {conditions}"),
            );
        }
        let conditions: Vec<_> = given.into_iter().map(Option::flatten).collect();
        self.check_vortex(mesh, &conditions);
        conditions
    }

    fn check_vortex(&self, mesh: &Mesh, conditions: &[Option<Condition>]) {
        let reason = match mesh.dimension() {
            2 if conditions.contains(&Some(Condition::Symmetry)) => {
                "a flow with a plane of symmetry has no circulation"
            }
            2 => return,
            _ => "the far field's vortex is for plane flow, and this mesh is 3D",
        };
        for (entry, condition) in &self.lines {
            if *condition == Some(Condition::FarField { vortex: true }) {
                self.section
                    .reader
                    .report(entry.key_place.fault(reason).help("leave out vortex = true"));
            }
        }
    }
}

fn default_condition(generator: &Generator, name: &str, flow: &FlowDraft<'_, '_>) -> Condition {
    match (generator, &flow.exact) {
        (Generator::Aerofoil(_) | Generator::Cylinder(_), _)
            if name == generator.boundary_names()[0] =>
        {
            if flow.is_viscous {
                Condition::AdiabaticWall
            } else {
                Condition::SlipWall
            }
        }
        (Generator::Square(_) | Generator::Cube(_), Some(exact)) if *exact != Exact::Ringleb => {
            Condition::Exact
        }
        _ => Condition::FAR_FIELD,
    }
}

fn unmarked_faces(mesh: &Mesh, boundary: usize) -> String {
    let faces = &mesh.faces_by_boundary()[boundary];
    format!(
        "{} of the mesh's boundary faces are in no group: they lie at {}",
        faces.len(),
        mesh.extent_of(faces)
    )
}

pub(super) fn describe(condition: Condition) -> String {
    let is_kind = |(_, kind): &&(&str, Condition)| {
        std::mem::discriminant(kind) == std::mem::discriminant(&condition)
    };
    let name = CONDITIONS.iter().find(is_kind).map_or("", |(name, _)| name);
    match condition {
        Condition::PressureOutlet { pressure } => format!("{name}, p/p∞ = {pressure}"),
        Condition::IsothermalWall { temperature } => format!("{name}, T/T∞ = {temperature}"),
        Condition::FarField { vortex: true } => format!("{name}, with a vortex"),
        _ => name.to_owned(),
    }
}
