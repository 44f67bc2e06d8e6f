//! `[boundaries]`: a condition for each boundary of the mesh.

use super::conditions;
use super::document::{Entry, Section, list, suggest};
use super::flow::{Exact, FlowDraft};
use super::registry::Registry;
use crate::mesh::generate::Generator;
use crate::mesh::{Mesh, UNMARKED};
use crate::physics::boundary::{self, AdiabaticWall, BoundaryKind, Condition, FarField, SlipWall};
use crate::support::text;

/// The lines of the section. A condition is `None` where it is at fault.
pub(super) struct Boundaries<'r, 'a> {
    section: Section<'r, 'a>,
    lines: Vec<(&'a Entry, Option<Condition>)>,
    choices: Vec<String>,
}

pub(super) fn read<'r, 'a>(
    section: Section<'r, 'a>,
    flow: &FlowDraft<'_, '_>,
    registry: &Registry,
) -> Boundaries<'r, 'a> {
    let choices = conditions::choices(&section, registry);
    let lines = section.entries().into_iter();
    let lines =
        lines.map(|(entry, field)| (entry, conditions::read(&field, &choices, flow))).collect();
    Boundaries { section, lines, choices: choices.into_iter().map(|choice| choice.0).collect() }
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
        for (entry, condition) in &self.lines {
            match find(&entry.key, names) {
                Some(index) if given[index].replace(condition.clone()).is_some() => {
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
            match (&given[index], generator) {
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
            let conditions = list(&self.choices);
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
            2 if conditions.iter().flatten().any(|it| it.kind == BoundaryKind::Symmetry) => {
                "a flow with a plane of symmetry has no circulation"
            }
            2 => return,
            _ => "the far field's vortex is for plane flow, and this mesh is 3D",
        };
        for (entry, condition) in &self.lines {
            if condition.as_ref().is_some_and(|it| it.has_vortex) {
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
                Condition::new("adiabatic-wall", AdiabaticWall)
            } else {
                Condition::new("slip-wall", SlipWall)
            }
        }
        (Generator::Square(_) | Generator::Cube(_), Some(exact)) if *exact != Exact::Ringleb => {
            Condition::new("exact", boundary::Exact)
        }
        _ => Condition::new("far-field", FarField),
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
