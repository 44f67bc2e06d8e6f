//! `[forces]`: how wall stresses become coefficients.

use super::boundaries;
use super::document::{Bounds, Field, Section};
use crate::assemble::settings::{Flow, Forces};
use crate::mesh::Mesh;
use crate::physics::boundary::BoundaryKind;
use crate::post::judge::outer_walls;

/// The section's values, whose defaults and meaning depend on the mesh.
pub(super) struct ForcesDraft<'r, 'a> {
    boundaries: Option<Vec<(&'a str, Field<'r, 'a>)>>,
    area: Option<f64>,
    lift_axis: (Option<usize>, Field<'r, 'a>),
    moment_centre: (Option<Vec<f64>>, Field<'r, 'a>),
    sensitivities: bool,
}

pub(super) fn read<'r, 'a>(section: &Section<'r, 'a>) -> ForcesDraft<'r, 'a> {
    let names = section.field("boundaries");
    let boundaries = names.each(|name| Some((name.text()?, name.clone())));
    if boundaries.as_ref().is_some_and(Vec::is_empty) {
        names.refuse("forces.boundaries is empty", "name some walls, or leave it out to count all");
    }
    let (axis, centre) = (section.field("lift_axis"), section.field("moment_centre"));
    ForcesDraft {
        boundaries,
        area: section.field("area").number(Bounds::Within(1e-24, 1e24)),
        lift_axis: (axis.choice(&[("y", 1), ("z", 2)]), axis),
        moment_centre: (centre.numbers(2..=3, "[0.25, 0.0]"), centre),
        sensitivities: section.field("sensitivities").flag().unwrap_or(false),
    }
}

impl ForcesDraft<'_, '_> {
    pub fn complete(
        &self,
        mesh: &Mesh,
        conditions: &[Option<BoundaryKind>],
        flow: &Flow,
    ) -> Forces {
        let (dimension, length) = (mesh.dimension(), flow.length);
        let (axis, axis_field) = &self.lift_axis;
        if dimension == 2 && *axis == Some(2) {
            axis_field.refuse(
                "a 2D mesh has no z axis",
                "use \"y\": a plane mesh is always turned into the x–y plane",
            );
        }
        let mut moment_centre = [length / 4.0, 0.0, 0.0];
        if let (Some(point), field) = &self.moment_centre {
            moment_centre[..point.len()].copy_from_slice(point);
            if point.len() < dimension {
                field.refuse(
                    "forces.moment_centre needs three coordinates on a 3D mesh",
                    "write it as [0.25, 0.0, 0.0]",
                );
            } else if dimension == 2 && moment_centre[2] != 0.0 {
                field.refuse("a 2D mesh has no z axis", "give x and y, as in [0.25, 0.0]");
            }
        }
        Forces {
            boundaries: self.walls(mesh.boundary_names(), conditions),
            outer_walls: outer_walls(mesh, conditions),
            names: mesh.boundary_names().to_vec(),
            area: self.area.unwrap_or(flow.unit_area(dimension)),
            lift_axis: axis.unwrap_or(dimension - 1),
            moment_centre,
            sensitivities: self.sensitivities,
        }
    }

    fn walls(&self, names: &[String], conditions: &[Option<BoundaryKind>]) -> Vec<usize> {
        let Some(listed) = &self.boundaries else {
            return (0..names.len())
                .filter(|&index| conditions[index].is_some_and(BoundaryKind::is_wall))
                .collect();
        };
        let mut walls = Vec::new();
        for (name, field) in listed {
            match boundaries::find(name, names) {
                Some(index) if conditions[index].is_none_or(BoundaryKind::is_wall) => {
                    walls.push(index)
                }
                Some(_) => field.refuse(
                    format!("the boundary {name:?} is not a wall, so it carries no force"),
                    "list only walls",
                ),
                None => {
                    let (message, help) = boundaries::no_such_boundary(name, names);
                    field.refuse(message, help);
                }
            }
        }
        walls.sort_unstable();
        walls.dedup();
        walls
    }
}

pub(super) fn describe(forces: &Forces, mesh: &Mesh) -> Vec<(&'static str, String)> {
    if forces.boundaries.is_empty() {
        return Vec::new();
    }
    let names: Vec<_> =
        forces.boundaries.iter().map(|&index| mesh.boundary_names()[index].as_str()).collect();
    vec![
        ("boundaries", names.join(", ")),
        ("area", forces.area.to_string()),
        ("lift_axis", ["x", "y", "z"][forces.lift_axis].to_owned()),
        ("moment_centre", format!("{:?}", &forces.moment_centre[..mesh.dimension()])),
    ]
}
