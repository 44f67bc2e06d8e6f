//! Cases that are valid, but probably not what was meant.

use crate::Warning;
use crate::assemble::settings::Settings;
use crate::mesh::{FaceId, Mesh, Neighbour};
use crate::physics::boundary::BoundaryKind;

/// Walls this many times larger or smaller than the reference length suggest other units.
const SCALE_MISMATCH: f64 = 30.0;
/// Boundary layers are turbulent over most of a body beyond this Reynolds number.
const TURBULENT_REYNOLDS: f64 = 2e6;
/// A wing is at least this many times wider than it is thick.
const SPAN_TO_THICKNESS: f64 = 3.0;

pub(super) fn likely_slips(mesh: &Mesh, settings: &Settings) -> Vec<Warning> {
    let mut warnings: Vec<_> = mesh.notes().iter().cloned().map(Warning::plain).collect();
    if settings.flow.exact.is_none() {
        let walls = wall_extent(mesh, settings);
        let slips = [
            enclosed_far_field(mesh, settings),
            walls.and_then(|extent| units(mesh, extent, settings.flow.length)),
            lift_axis(mesh, settings, walls),
            turbulence(settings),
            conditions(settings),
        ];
        warnings.extend(slips.into_iter().flatten());
    }
    warnings
}

/// The boundary faces whose boundary is `chosen`.
fn faces_on(mesh: &Mesh, chosen: impl Fn(usize) -> bool) -> impl Iterator<Item = FaceId> {
    mesh.face_ids().filter(move |&face| matches!(mesh.face(face).right, Neighbour::Boundary(boundary) if chosen(boundary)))
}

/// The least and the greatest coordinates of the `chosen` boundaries, if there are any.
fn bounds(mesh: &Mesh, chosen: impl Fn(usize) -> bool) -> Option<[[f64; 3]; 2]> {
    let (mut least, mut most) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for face in faces_on(mesh, chosen) {
        for point in mesh.face_nodes(face).iter().map(|&node| mesh.nodes()[node as usize]) {
            least = [0, 1, 2].map(|axis| least[axis].min(point[axis]));
            most = [0, 1, 2].map(|axis| most[axis].max(point[axis]));
        }
    }
    least[0].is_finite().then_some([least, most])
}

/// The size along each axis of the walls that carry the forces, if there are any.
fn wall_extent(mesh: &Mesh, settings: &Settings) -> Option<[f64; 3]> {
    let [least, most] = bounds(mesh, |boundary| settings.forces.boundaries.contains(&boundary))?;
    Some([0, 1, 2].map(|axis| most[axis] - least[axis]))
}

/// The stream runs along x, so some open boundary should reach further than the walls, or as far.
fn enclosed_far_field(mesh: &Mesh, settings: &Settings) -> Option<Warning> {
    let conditions = &settings.conditions;
    let is_wall = |boundary: usize| conditions[boundary].kind.is_wall();
    let walls = bounds(mesh, is_wall)?;
    let open = bounds(mesh, |boundary| {
        !is_wall(boundary) && conditions[boundary].kind != BoundaryKind::Symmetry
    })?;
    (walls[0][0] < open[0][0] && open[1][0] < walls[1][0]).then(|| {
        Warning::new(
            "the walls reach further upstream and downstream than the far field: are they swapped?",
            "check each boundary's condition against its place, which `fcfv mesh` shows",
        )
    })
}

fn units(mesh: &Mesh, extent: [f64; 3], length: f64) -> Option<Warning> {
    // A duct may be any number of diameters long.
    let [least, most] = mesh.bounding_box();
    let width = (most[1] - least[1]).max(most[2] - least[2]);
    let largest = extent.into_iter().fold(0.0, f64::max);
    let (size, guess) = if extent[0].min(width) > SCALE_MISMATCH * length {
        (extent[0], "is the mesh in millimetres?")
    } else if largest < length / SCALE_MISMATCH {
        (largest, "are they in the same units?")
    } else {
        return None;
    };
    Some(Warning::new(
        format!("the walls measure {}, but flow.length is {length}: {guess}", size as f32),
        "set flow.length to the chord or diameter in mesh units, since Re and the coefficients refer to it",
    ))
}

fn lift_axis(mesh: &Mesh, settings: &Settings, walls: Option<[f64; 3]>) -> Option<Warning> {
    let (axis, has_incidence) = (settings.forces.lift_axis, settings.flow.alpha != 0.0);
    let is_mirrored = settings.periodic.is_empty()
        && faces_on(mesh, |boundary| settings.conditions[boundary].kind == BoundaryKind::Symmetry)
            .any(|face| {
                let geometry = mesh.face_geometry(face);
                geometry.area_vector[axis].abs() > 0.9999 * geometry.area()
            });
    if mesh.dimension() == 2 {
        return (is_mirrored && has_incidence).then(|| {
            Warning::new(
                "flow.alpha turns the free stream across a plane of symmetry",
                "set it to 0, or mesh both halves",
            )
        });
    }
    let is_wide = walls.is_some_and(|extent| extent[axis] > SPAN_TO_THICKNESS * extent[3 - axis]);
    let signs = [has_incidence, is_mirrored, is_wide].into_iter().filter(|&sign| sign).count();
    let [lift, other] = if axis == 1 { ["y", "z"] } else { ["z", "y"] };
    (signs >= 2).then(|| {
        Warning::new(
            format!("the lift axis, {lift}, seems to lie along the span, so flow.alpha is a sideslip and Cl a side force"),
            format!("write lift_axis = \"{other}\" under [forces]"),
        )
    })
}

fn turbulence(settings: &Settings) -> Option<Warning> {
    let reynolds = settings.flow.reynolds.filter(|&reynolds| {
        reynolds > TURBULENT_REYNOLDS && settings.flow.equations.scalars.is_empty()
    })?;
    Some(Warning::new(
        format!(
            "a real flow at Re {reynolds:e} is turbulent, and this one is laminar, so it may have no steady state"
        ),
        "write turbulence = \"spalart-allmaras\" under [flow]",
    ))
}

fn conditions(settings: &Settings) -> Option<Warning> {
    let any = |test: fn(BoundaryKind) -> bool| settings.conditions.iter().any(|it| test(it.kind));
    if settings.time.is_none()
        && !settings.initial.is_given()
        && !settings.conditions.iter().any(|it| it.drives)
    {
        let help = match settings.periodic.is_empty() {
            true => "give the inlet or the outer boundary the condition \"far-field\"",
            false => {
                "periodic boundaries drive no flow: give a wall a velocity, or use an inlet and an outlet"
            }
        };
        Some(Warning::new("no boundary lets the free stream in", help))
    } else if settings.flow.reynolds.is_some()
        && any(BoundaryKind::is_wall)
        && !any(BoundaryKind::is_no_slip)
    {
        Some(Warning::new(
            "the flow is viscous, but every wall is a slip wall",
            "for friction, use \"adiabatic-wall\" or \"isothermal-wall\"",
        ))
    } else if settings.flow.mach >= 1.0 && settings.conditions.iter().any(|it| it.has_vortex) {
        Some(Warning::new(
            "vortex = true has no effect, as no lift is felt upstream in a supersonic stream",
            "leave it out",
        ))
    } else if settings.forces.sensitivities && settings.forces.boundaries.is_empty() {
        Some(Warning::new(
            "there is no wall, so the forces and their sensitivities are 0",
            "leave out forces.sensitivities",
        ))
    } else {
        None
    }
}
