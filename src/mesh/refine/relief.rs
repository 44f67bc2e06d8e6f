//! How the new nodes of a solid mesh follow its curved boundaries.
//!
//! Curving the first mesh's faces lifts the space near them. A new node is lifted as far as its place is,
//! beyond what its edge's ends already have. So thin layers move with their wall.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::Vector3;
use rstar::RTree;

use super::facets::{FLAT, Facet, facets};
use crate::mesh::Mesh;

type Point = Vector3<f64>;

#[derive(Clone)]
pub(super) struct Relief {
    facets: Arc<RTree<Facet>>,
    /// Each node's place in the first mesh, and its lift.
    places: Vec<[Point; 2]>,
    /// Whether each node is on a periodic boundary. Those have to match, so they are not curved.
    is_held: Vec<bool>,
    /// The normals of the planes that a node on the boundary lies in.
    planes: HashMap<u32, Vec<Point>>,
}

impl Relief {
    /// `None` if the mesh has no curved face.
    pub fn new(mesh: &Mesh, periodic: &[usize]) -> Option<Self> {
        let (boundaries, mut is_held) = (mesh.faces_by_boundary(), vec![false; mesh.nodes().len()]);
        for &face in periodic.iter().flat_map(|&boundary| &boundaries[boundary]) {
            mesh.face_nodes(face).iter().for_each(|&node| is_held[node as usize] = true);
        }
        let faces = Vec::from_iter(boundaries.iter().flatten().map(|&face| mesh.face_nodes(face)));
        let ((curved, flat), mut planes) =
            (facets(mesh, &faces, &is_held), HashMap::<u32, Vec<Point>>::new());
        for (face, normal) in flat {
            for &node in face.iter() {
                let known = planes.entry(node).or_default();
                known.extend((!has(known, &normal)).then_some(normal));
            }
        }
        let facets = Arc::new(RTree::bulk_load(curved));
        let mut relief =
            (facets.size() > 0).then_some(Self { facets, places: Vec::new(), is_held, planes })?;
        relief.adopt(mesh.nodes());
        Some(relief)
    }

    /// Takes on those of the `points` that it does not know yet.
    pub fn adopt(&mut self, points: &[[f64; 3]]) {
        points[self.places.len()..].iter().for_each(|&point| _ = self.add(point.into()));
        self.is_held.resize(points.len(), false);
    }

    fn add(&mut self, place: Point) -> Point {
        let nearest = self.facets.nearest_neighbor(place.into());
        let lift = nearest.map_or_else(Point::zeros, |facet| facet.lift(place));
        self.places.push([place, lift]);
        lift
    }

    /// How far from the middle of an edge the next `node` lies.
    pub fn split(&mut self, edge: [u32; 2], node: u32) -> Point {
        let [[from, first], [to, second]] = edge.map(|end| self.places[end as usize]);
        let bulge = self.add(0.5 * (from + to)) - 0.5 * (first + second);
        let is_held = edge.iter().all(|&end| self.is_held[end as usize]);
        self.is_held.push(is_held);
        let [own, other] = edge.map(|end| self.planes.get(&end).map_or(&[][..], Vec::as_slice));
        let shared = Vec::from_iter(own.iter().copied().filter(|normal| has(other, normal)));
        let bulge = match shared[..] {
            [] if !is_held => return bulge,
            [normal] if !is_held => bulge - normal * normal.dot(&bulge),
            _ => Point::zeros(),
        };
        self.planes.insert(node, shared);
        bulge
    }
}

fn has(normals: &[Point], normal: &Point) -> bool {
    normals.iter().any(|known| (known - normal).norm() < FLAT)
}
