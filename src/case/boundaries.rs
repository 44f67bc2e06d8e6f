//! `[boundaries]`: a condition for each boundary of the mesh.

use std::cell::LazyCell;

use super::conditions::{self, Line};
use super::document::{Entry, Field, Section, list, suggest};
use super::flow::{Exact, FlowDraft};
use super::heads;
use super::registry::Registry;
use crate::assemble::settings::Settings;
use crate::mesh::generate::Generator;
use crate::mesh::{Mesh, Periodic, UNMARKED};
use crate::physics::boundary::{self, AdiabaticWall, BoundaryKind, Condition, FarField, SlipWall};
use crate::support::text;

/// A grid numbers their motions and the inverses in one byte.
const MOST_PAIRS: usize = 100;

/// The lines of the section.
pub(super) struct Boundaries<'r, 'a> {
    section: Section<'r, 'a>,
    lines: Vec<(&'a Entry, Line<'r, 'a>)>,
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

impl<'r, 'a> Boundaries<'r, 'a> {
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
        for (entry, Line { condition, .. }) in &self.lines {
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
        for [from, to] in self.partners(names).map(|(pair, _)| pair) {
            given[to].get_or_insert(Some(conditions::periodic(&format!(
                "periodic, to {}",
                names[from]
            ))));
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

    /// The two boundaries of each periodic line whose names are sound, and its key `to`.
    fn partners(&self, names: &[String]) -> impl Iterator<Item = ([usize; 2], &Field<'r, 'a>)> {
        self.lines.iter().filter_map(|(entry, line)| {
            let partner = line.partner.as_ref()?;
            Some(([find(&entry.key, names)?, find(partner.text()?, names)?], partner))
        })
    }

    /// Pairs the faces of the periodic boundaries.
    pub fn join(&self, mesh: &Mesh) -> Vec<Periodic> {
        let (names, reader) = (mesh.boundary_names(), self.section.reader);
        let (mut pairs, mut joined) = (Vec::<[usize; 2]>::new(), Vec::new());
        let line_of =
            |index| self.lines.iter().find(|(entry, _)| find(&entry.key, names) == Some(index));
        for ([from, to], field) in self.partners(names) {
            let is_taken = pairs.as_flattened().iter().any(|taken| [from, to].contains(taken));
            if pairs.contains(&[to, from]) {
                continue;
            } else if from == to {
                field.refuse(
                    "a boundary cannot be periodic to itself",
                    "give its two sides names of their own in the mesh",
                );
            } else if is_taken || line_of(to).is_some_and(|(_, line)| !line.is_periodic()) {
                field.refuse(
                    format!("{:?} or {:?} has another condition too", names[from], names[to]),
                    "a periodic pair needs one line, and its partner none",
                );
            } else if joined.len() == MOST_PAIRS {
                field.refuse(
                    format!("there are more than {MOST_PAIRS} periodic pairs"),
                    "merge those that have the same shift",
                );
            } else {
                joined.extend(reader.accept(mesh.periodic([from, to])));
            }
            pairs.push([from, to]);
        }
        for (entry, line) in self.lines.iter().filter(|(_, line)| line.is_periodic()) {
            let is_paired =
                find(&entry.key, names).is_none_or(|own| pairs.as_flattened().contains(&own));
            match line.partner.as_ref().and_then(|field| Some((field, field.text()?))) {
                Some((field, name)) if find(name, names).is_none() => {
                    let (message, help) = no_such_boundary(name, names);
                    field.refuse(message, help);
                }
                _ if is_paired => {}
                _ => reader.report(
                    entry
                        .key_place
                        .fault("this periodic boundary has no partner")
                        .help("write it as { type = \"periodic\", to = \"NAME\" }"),
                ),
            }
        }
        joined
    }

    /// Checks each line's values on its faces, and that the conditions allow a steady flow.
    pub fn check(&self, mesh: &Mesh, settings: &Settings) {
        let faces = LazyCell::new(|| mesh.faces_by_boundary());
        for (entry, line) in self.lines.iter().filter(|(_, line)| line.keys.has_demands()) {
            if let Some(index) = find(&entry.key, mesh.boundary_names()) {
                line.keys.check(mesh, &faces[index], settings);
            }
        }
        heads::check(
            &self.lines,
            mesh,
            settings,
            |name| find(name, mesh.boundary_names()),
            self.section.reader,
        );
        let is_insulated = |it: &Condition| {
            it.kind.is_closed()
                && (!it.kind.is_no_slip() || it.description.starts_with("adiabatic-wall"))
        };
        if settings.time.is_none()
            && settings.conditions.iter().all(is_insulated)
            && settings.conditions.iter().any(|it| it.drives)
        {
            self.section.refuse(
                "a moving wall heats the gas, and no boundary lets the heat out, so there is no steady flow",
                "make a wall \"isothermal-wall\"",
            );
        }
    }

    fn check_vortex(&self, mesh: &Mesh, conditions: &[Option<Condition>]) {
        let reason = match mesh.dimension() {
            2 if conditions.iter().flatten().any(|it| it.kind == BoundaryKind::Symmetry) => {
                "a flow with a plane of symmetry or periodic boundaries has no vortex far away"
            }
            2 => return,
            _ => "the far field's vortex is for plane flow, and this mesh is 3D",
        };
        for (entry, Line { condition, .. }) in &self.lines {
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
                Condition::new("adiabatic-wall", AdiabaticWall::default())
            } else {
                Condition::new("slip-wall", SlipWall)
            }
        }
        (Generator::Square(_) | Generator::Cube(_), Some(exact)) if *exact != Exact::Ringleb => {
            Condition::new("exact", boundary::Exact)
        }
        (Generator::Tube(_), _) => Condition::new("symmetry", boundary::Symmetry),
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
