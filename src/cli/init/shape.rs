//! What a boundary's shape says of its purpose.

use std::collections::HashSet;

use nalgebra::Vector3;

use crate::mesh::{FaceId, Mesh};

/// A boundary is judged by about this many of its faces.
const SAMPLES: usize = 64;

/// A far field may have dents: the domain may reach this part of its size past a face's plane.
const DENT: f64 = 0.05;

/// The cells on a wall with a boundary layer are this many times wider than high, or more.
const LAYER_ASPECT: f64 = 20.0;

/// The normals of a plane differ by less than this.
const FLAT: f64 = 1e-3;

pub(super) struct Shapes<'a> {
    mesh: &'a Mesh,
    pub faces: Vec<Vec<FaceId>>,
    nodes: Vec<HashSet<u32>>,
}

impl<'a> Shapes<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let faces = mesh.faces_by_boundary();
        let nodes = |faces: &Vec<FaceId>| {
            faces.iter().flat_map(|&face| mesh.face_nodes(face).to_vec()).collect()
        };
        Self { mesh, nodes: faces.iter().map(nodes).collect(), faces }
    }

    fn point(&self, node: u32) -> Vector3<f64> {
        self.mesh.nodes()[node as usize].into()
    }

    fn area_vector(&self, face: FaceId) -> Vector3<f64> {
        self.mesh.face_geometry(face).area_vector.into()
    }

    fn holds_for_most(&self, boundary: usize, test: impl Fn(FaceId) -> bool) -> bool {
        let faces = &self.faces[boundary];
        let samples = faces.iter().step_by(faces.len() / SAMPLES + 1);
        2 * samples.clone().filter(|&&face| test(face)).count() > samples.len()
    }

    /// Whether it stands out into the fluid. A far field is convex, with all the fluid on one side.
    pub fn is_a_body(&self, boundary: usize) -> bool {
        let [least, most] = self.mesh.bounding_box().map(Vector3::from);
        self.holds_for_most(boundary, |face| {
            let centroid = Vector3::from(self.mesh.face_geometry(face).centroid);
            let normal = self.area_vector(face).normalize();
            let dent = DENT * (most - least).dot(&normal.abs());
            let mut nodes = self.nodes.iter().flatten();
            nodes.any(|&node| (self.point(node) - centroid).dot(&normal) > dent)
        })
    }

    pub fn has_layers(&self, boundary: usize) -> bool {
        self.holds_for_most(boundary, |face| {
            let nodes = self.mesh.face_nodes(face);
            let edge = |i: usize| self.point(nodes[i]) - self.point(nodes[(i + 1) % nodes.len()]);
            let width = (0..nodes.len()).map(|i| edge(i).norm()).fold(f64::MAX, f64::min);
            let volume = self.mesh.cell_geometry(self.mesh.face(face).left).volume;
            LAYER_ASPECT * volume < width * self.area_vector(face).norm()
        })
    }

    /// Whether it is flat and lies along x, as a plane of symmetry does.
    pub fn is_a_plane_along_the_flow(&self, boundary: usize) -> bool {
        let mut normals =
            self.faces[boundary].iter().map(|&face| self.area_vector(face).normalize());
        let first = normals.next().unwrap_or_default();
        first.x.abs() < FLAT && normals.all(|normal| normal.cross(&first).norm() < FLAT)
    }

    pub fn touch(&self, one: usize, other: usize) -> bool {
        !self.nodes[one].is_disjoint(&self.nodes[other])
    }

    /// Zero if one is the other shifted, and so faces the opposite way.
    pub fn mismatch(&self, one: usize, other: usize) -> f64 {
        let faces = self.faces[one].iter().chain(&self.faces[other]);
        faces.map(|&face| self.area_vector(face)).sum::<Vector3<f64>>().norm()
    }
}
