//! A tunnel's walls, counted in the forces beside the model that they enclose.

use std::collections::HashMap;

use crate::Warning;
use crate::assemble::settings::Forces;
use crate::mesh::{FaceId, Mesh};
use crate::physics::boundary::BoundaryKind;
use crate::physics::scalar::{array, dot};

/// The area vectors of a closed body cancel, and those of a floor add up to its area. A body's may
/// leave this part of its area, for where it is mounted.
const MOUNTING: f64 = 0.5;

/// Lengths that differ by less than this part of the domain's are the same.
const ROUNDING: f64 = 1e-6;

pub(super) fn judge(forces: &Forces) -> Option<Warning> {
    let (outer, model): (Vec<usize>, Vec<_>) =
        forces.boundaries.iter().partition(|wall| forces.outer_walls.contains(wall));
    let list = |walls: &[usize]| {
        let names = walls.iter().map(|&wall| format!("{:?}", forces.names[wall]));
        names.collect::<Vec<_>>().join(", ")
    };
    (!outer.is_empty() && !model.is_empty()).then(|| {
        Warning::coded(
            "outer-walls-in-forces",
            format!(
                "Cl, Cd and Cm count the outer walls ({}) as well as the body inside them",
                list(&outer)
            ),
            format!("for the body alone, set forces.boundaries = [{}]", list(&model)),
        )
    })
}

/// The walls that bound the domain, if a body lies inside them.
pub(crate) fn outer_walls(mesh: &Mesh, conditions: &[Option<BoundaryKind>]) -> Vec<usize> {
    let is_wall = |&boundary: &usize| conditions[boundary].is_some_and(BoundaryKind::is_wall);
    let mut walls: Vec<_> = (0..conditions.len()).filter(is_wall).collect();
    if walls.len() < 2 {
        return Vec::new();
    }
    let (faces, [[first, ..], [last, ..]]) = (mesh.faces_by_boundary(), mesh.bounding_box());
    let rounding = ROUNDING * (last - first);
    let is_at_an_end = |&node: &u32| {
        let x = mesh.nodes()[node as usize][0];
        (x - first).min(last - x) <= rounding
    };
    let stays_inside = |&wall: &usize| {
        !faces[wall].iter().any(|&face| mesh.face_nodes(face).iter().any(is_at_an_end))
    };
    let mut model: Vec<_> = walls.iter().copied().filter(stays_inside).collect();

    let mut mirrors = HashMap::new();
    let is_mirror = |&boundary: &usize| conditions[boundary] == Some(BoundaryKind::Symmetry);
    for &face in (0..conditions.len()).filter(is_mirror).flat_map(|mirror| &faces[mirror]) {
        mirrors.extend(mesh.face_nodes(face).iter().map(|&node| (node, face)));
    }
    let is_a_body = |walls: &[usize]| {
        let faces: Vec<_> = walls.iter().flat_map(|&wall| &faces[wall]).copied().collect();
        wraps_a_solid(mesh, &faces, &mirrors, rounding)
    };
    // A body may come in several parts, and so may a tunnel, whose middle then stays inside too.
    if !is_a_body(&model) {
        model.retain(|&wall| is_a_body(&[wall]));
    }
    walls.retain(|wall| !model.is_empty() && !model.contains(wall));
    walls
}

/// Whether `faces` nearly close, with the fluid outside. `mirrors` has a face of a plane of symmetry
/// for each node on one.
fn wraps_a_solid(
    mesh: &Mesh,
    faces: &[FaceId],
    mirrors: &HashMap<u32, FaceId>,
    rounding: f64,
) -> bool {
    let (mut area, mut opening, mut centre, mut swept) = (0.0, [0.0; 3], [0.0; 3], 0.0);
    for face in faces.iter().map(|&face| mesh.face_geometry(face)) {
        area += face.area();
        opening = array(|i| opening[i] + face.area_vector[i]);
        centre = array(|i| centre[i] + face.centroid[i] * face.area());
        swept += dot(&face.centroid, &face.area_vector);
    }
    // By Gauss's theorem, as the normals point out of the fluid. A thin plate has no volume.
    let is_solid = swept - dot(&centre, &opening) / area <= rounding * area;
    // Its image closes a body that stands on a plane of symmetry.
    for &face in faces {
        for mirror in mesh.face_nodes(face).iter().filter_map(|node| mirrors.get(node)) {
            let normal = mesh.face_geometry(*mirror).area_vector;
            let across = dot(&opening, &normal) / dot(&normal, &normal);
            opening = array(|i| opening[i] - across * normal[i]);
        }
    }
    is_solid && dot(&opening, &opening).sqrt() < MOUNTING * area
}
