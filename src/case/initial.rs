//! `[initial]`: the state from which a flow starts.

use super::document::{Bounds, Field, Section};
use super::profiles::{profile, written};
use crate::assemble::settings::Settings;
use crate::mesh::Mesh;
use crate::physics::boundary::Components;
use crate::physics::gas::Primitive;
use crate::physics::initial::Initial;

/// Of |v∞|. A cylinder's wake then sheds fully within ten periods.
const DISTURBANCE: f64 = 0.3;

pub(super) struct InitialDraft<'r, 'a> {
    pub initial: Initial,
    /// Density, velocity and pressure.
    fields: [Field<'r, 'a>; 3],
}

/// A flow that `may_shed` is disturbed, unless it has a state of its own.
pub(super) fn read<'r, 'a>(section: &Section<'r, 'a>, may_shed: bool) -> InitialDraft<'r, 'a> {
    let fields = ["density", "velocity", "pressure"].map(|key| section.field(key));
    let mut initial = Initial {
        density: profile(&fields[0], Bounds::Positive),
        velocity: fields[1].each(|item| profile(item, Bounds::Any)).map(Components),
        pressure: profile(&fields[2], Bounds::Positive),
        disturbance: 0.0,
    };
    let default = if may_shed && !initial.is_given() { DISTURBANCE } else { 0.0 };
    initial.disturbance =
        section.field("disturbance").number(Bounds::Within(0.0, 1.0)).unwrap_or(default);
    InitialDraft { initial, fields }
}

impl InitialDraft<'_, '_> {
    /// Reports the first value that is at fault in any cell.
    pub fn check(&self, mesh: &Mesh, settings: &Settings) {
        let dimension = mesh.dimension();
        let count = self.initial.velocity.as_ref().map_or(dimension, |it| it.0.len());
        let has_width = |w: &Primitive<f64>| {
            (dimension..=3).contains(&count) && (dimension == 3 || w.velocity[2] == 0.0)
        };
        let sound = Primitive { density: 1.0, velocity: [0.0; 3], pressure: 1.0 };
        for cell in mesh.cell_ids().take_while(|_| self.initial.is_given()) {
            let centroid = mesh.cell_geometry(cell).centroid;
            let w = self.initial.at(&settings.site(centroid), &sound);
            let speed: f64 = w.velocity.iter().sum();
            let values = [
                (w.density, Bounds::Positive),
                (speed, Bounds::Any),
                (w.pressure, Bounds::Positive),
            ];
            for (field, (value, bounds)) in self.fields.iter().zip(values) {
                if let Some(demand) = bounds.demand(value) {
                    let place = centroid.map(|x| (x as f32).to_string())[..dimension].join(", ");
                    return field.refuse(
                        format!("{} must be {demand}", field.name),
                        format!("it is {value} at ({place})"),
                    );
                }
            }
            if !has_width(&w) {
                return self.fields[1].refuse(
                    format!("initial.velocity must have {dimension} components"),
                    "give one for each axis of the mesh",
                );
            }
        }
    }

    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let values = self
            .fields
            .iter()
            .map(|field| Some(Vec::from_iter(field.items()?.iter().map(written)).join(", ")));
        let given = ["density", "velocity", "pressure"]
            .into_iter()
            .zip(values)
            .filter_map(|(key, value)| Some((key, value?)));
        let disturbance = self.initial.disturbance;
        given.chain((disturbance > 0.0).then(|| ("disturbance", disturbance.to_string()))).collect()
    }
}
