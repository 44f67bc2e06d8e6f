//! Force coefficients and the distributions of pressure, friction and heat on walls.

use std::collections::BTreeMap;

use crate::assemble::settings::Settings;
use crate::assemble::{Fields, Scheme, WallLoad, values};
use crate::mesh::FaceId;
use crate::mesh::grid::{Numbering, difference};
use crate::physics::boundary::BoundaryKind;
use crate::physics::gas::resized;
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, array, dot};
use crate::physics::state::State;
use crate::post::solution::{Boundary, WallFace, WallForces};
use crate::support::lens::{Lens, Plain};

/// ½ρ∞|v∞|², in the paper's scaling.
const DYNAMIC_PRESSURE: f64 = 0.5;

/// A wall faces the stream if the cosine between them is above this.
const NOSE_COSINE: f64 = 0.5;

/// The force whose coefficient is 1.
pub(super) fn reference_force<const D: usize>(settings: &Settings) -> f64 {
    DYNAMIC_PRESSURE * settings.forces.area / settings.flow.unit_area(D)
}

/// The faces on which forces are summed.
pub(crate) struct Body<'a, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    pub faces: Vec<usize>,
}

impl<'a, const D: usize, const N: usize> Body<'a, D, N> {
    pub fn new(scheme: &'a Scheme<D, N>) -> Self {
        let counts = |&(face, boundary): &(usize, usize)| {
            scheme.settings.forces.boundaries.contains(&boundary)
                && scheme.space.owns(scheme.grid.cells.len() + face)
        };
        Self {
            scheme,
            faces: scheme.grid.boundary_faces().filter(counts).map(|(face, _)| face).collect(),
        }
    }

    /// Cl, Cd and Cm. `fields` must be up to date with the unknowns.
    pub fn coefficients<S: Number + Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        unknown: &impl Fn(usize) -> State<S, D, N>,
        fields: &Fields<S, D, N>,
    ) -> [S; 3] {
        let own = self.sum(
            lens,
            model,
            &self.scheme.wall_loads(lens, model, unknown, fields, &self.faces),
        );
        own.map(|part| part.summed(self.scheme.space.ranks))
    }

    /// Cl, Cd and Cm from a load on each face.
    fn sum<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        loads: &[WallLoad<S, D>],
    ) -> [S; 3] {
        self.faces.iter().zip(loads).fold([S::zero(); 3], |sums, (&face, load)| {
            let parts = self.parts(lens, model, face, load.push());
            array(|k| sums[k] + parts[k])
        })
    }

    /// One face's parts in them, from the `push` on a unit of its area.
    pub fn parts<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        face: usize,
        push: [S; D],
    ) -> [S; 3] {
        let (settings, area) = (&*self.scheme.settings, self.scheme.area_through(lens, face));
        let (length, up) = (settings.flow.length, settings.forces.lift_axis);
        let centroid = self.scheme.grid.through(lens).face_centroid(face);
        let arm = |i: usize| centroid[i] - settings.forces.moment_centre[i] / length;
        let mut force = push.map(|push| push * area);
        let mut moment = force[0] * arm(up) - force[up] * arm(0);
        // A body of revolution has only a force along its axis.
        if settings.flow.is_axisymmetric {
            (force[up], moment) = (S::from(0.0), S::from(0.0));
        }
        let along = model.free_stream.velocity;
        let reference = reference_force::<D>(settings);
        [force[up] * along[0] - force[0] * along[up], dot(&force, &along), moment]
            .map(|load| load / reference)
    }

    /// Cl, Cd and Cm of a state.
    pub fn coefficients_of(&self, state: &[[f64; N]], fields: &Fields<f64, D, N>) -> [f64; 3] {
        self.coefficients(&Plain, &self.scheme.model, &values(state), fields)
    }
}

/// Each wall's own coefficients and each open boundary's mass flow, by its name.
pub(crate) fn boundaries<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    fields: &Fields<f64, D, N>,
) -> BTreeMap<String, Boundary> {
    let (settings, model) = (&*scheme.settings, &scheme.model);
    let mut by_boundary = BTreeMap::<usize, Vec<usize>>::new();
    for (face, boundary) in scheme.grid.boundary_faces() {
        if settings.conditions[boundary].kind != BoundaryKind::Symmetry {
            by_boundary.entry(boundary).or_default().push(face);
        }
    }
    let figures = |(boundary, faces): (usize, Vec<usize>)| {
        let (name, unknown) = (settings.forces.names[boundary].clone(), values(state));
        if !settings.conditions[boundary].kind.is_wall() {
            let mass_flow = scheme.mass_flow(state, fields, &faces) * settings.flow.unit_area(D);
            return (name, Boundary::Open { mass_flow });
        }
        let wall = Body { scheme, faces };
        let mut loads = scheme.wall_loads(&Plain, model, &unknown, fields, &wall.faces);
        let [cl, cd, cm] = wall.sum(&Plain, model, &loads);
        loads.iter_mut().for_each(|load| load.pressure = 0.0);
        let [_, cd_friction, _] = wall.sum(&Plain, model, &loads);
        let counted = settings.forces.boundaries.contains(&boundary);
        let forces = WallForces { cl, cd, cm, cd_pressure: cd - cd_friction, cd_friction, counted };
        (name, Boundary::Wall(forces))
    };
    by_boundary.into_iter().map(figures).collect()
}

/// The part of the case's Cd that is friction.
pub(crate) fn friction(boundaries: &BTreeMap<String, Boundary>) -> f64 {
    let counted = boundaries.values().filter_map(Boundary::forces).filter(|wall| wall.counted);
    counted.fold(0.0, |sum, wall| sum + wall.cd_friction)
}

/// The flow on every wall face, in the mesh's order.
pub(crate) fn surface<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    state: &[[f64; N]],
    fields: &Fields<f64, D, N>,
) -> Vec<WallFace> {
    let (grid, settings, viscous) = (&*scheme.grid, &*scheme.settings, scheme.is_viscous());
    let (faces, boundaries): (Vec<_>, Vec<_>) = grid
        .boundary_faces()
        .filter(|&(_, boundary)| settings.conditions[boundary].kind.is_wall())
        .unzip();
    let loads = scheme.wall_loads(&Plain, &scheme.model, &values(state), fields, &faces);
    // Each wall's stagnation point, taken where its pressure is highest.
    let mut peaks = vec![(f64::NEG_INFINITY, [0.0; D]); settings.conditions.len()];
    for ((&face, &boundary), load) in faces.iter().zip(&boundaries).zip(&loads) {
        if load.pressure > peaks[boundary].0 {
            peaks[boundary] = (load.pressure, grid.face_centroids[face]);
        }
    }
    // Attached flow runs downstream, but on a blunt nose away from the stagnation point, which at
    // incidence can be upstream.
    let attached = |face: usize, boundary: usize| {
        let (stream, away) = (
            scheme.model.free_stream.velocity,
            difference(&grid.face_centroids[face], &peaks[boundary].1),
        );
        let on_nose = dot(&grid.faces[face].normal, &stream) > NOSE_COSINE;
        if on_nose && dot(&away, &away) > 0.0 { away } else { stream }
    };
    let wall_face = |((face, boundary), load): ((usize, usize), WallLoad<f64, D>)| WallFace {
        face: FaceId(numbering.faces[face]),
        boundary,
        position: resized(&grid.face_centroids[face].map(|x| x * settings.flow.length)),
        cp: load.pressure / DYNAMIC_PRESSURE,
        cf: viscous.then(|| {
            shear(&load.traction, &grid.faces[face].normal, &attached(face, boundary))
                / DYNAMIC_PRESSURE
        }),
        heat_flux: viscous.then_some(load.heat_flux),
        area: scheme.area(face) * settings.flow.unit_area(D),
        normal: resized(&grid.faces[face].normal),
        y_plus: viscous
            .then(|| y_plus(scheme, face, &state[grid.cells.len() + face], &load.traction)),
        friction: viscous.then(|| resized(&load.traction.map(|stress| stress / DYNAMIC_PRESSURE))),
    };
    let mut surface: Vec<_> = faces.into_iter().zip(boundaries).zip(loads).map(wall_face).collect();
    surface.sort_by_key(|wall| (wall.boundary, wall.face));
    surface
}

/// The height of a wall's cell, which is twice its centroid's, times √(ρτ)/μ.
fn y_plus<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    face: usize,
    trace: &[f64; N],
    traction: &[f64; D],
) -> f64 {
    let (wall, fluid) = (&scheme.grid.faces[face], scheme.model.fluid(&State::<f64, D, N>(*trace)));
    let height = 2.0 * dot(&scheme.grid.offset(wall.left(), face), &wall.normal);
    height * (fluid.density * shear(traction, &wall.normal, traction).abs()).sqrt()
        / fluid.viscosity
}

/// The size of the traction along the wall. In 2D it is negative where it opposes `attached`.
fn shear<const D: usize>(traction: &[f64; D], normal: &[f64; D], attached: &[f64; D]) -> f64 {
    let across = dot(traction, normal);
    let along: [f64; D] = array(|i| traction[i] - across * normal[i]);
    let size = dot(&along, &along).sqrt();
    if D == 2 { size.copysign(dot(&along, attached)) } else { size }
}
