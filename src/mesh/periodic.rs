//! Periodic boundaries: the shift or the rotation that lays one on the other, and the faces that meet.

use nalgebra::{Isometry3, Point3, Translation3, UnitQuaternion, Vector3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{FaceId, Mesh};
use crate::{Error, Result};

/// Faces meet if their centroids are within this part of their shortest edge, and their area vectors
/// within this part of their area. Files with six digits need that much in a boundary layer.
const TOLERANCE: f64 = 0.05;

/// Two boundaries that are one.
#[derive(Clone)]
pub(crate) struct Periodic {
    /// It takes the first boundary to the second.
    pub motion: Isometry3<f64>,
    pub pairs: Vec<[FaceId; 2]>,
}

/// A boundary's centroid and its mean normal.
struct Outline {
    centroid: Vector3<f64>,
    normal: Vector3<f64>,
}

impl Mesh {
    /// Pairs the faces of two boundaries.
    pub(crate) fn periodic(&self, boundaries: [usize; 2]) -> Result<Periodic> {
        let all = self.faces_by_boundary();
        let [from, to] = boundaries.map(|boundary| &all[boundary]);
        let [first, second] = boundaries.map(|boundary| &self.boundary_names[boundary]);
        let refuse = |reason: String| {
            Error::new(format!("the periodic boundaries {first:?} and {second:?} do not match: {reason}"))
                .help("mesh one as a shifted or rotated copy of the other, as Gmsh's Periodic command does")
        };
        if from.len() != to.len() {
            return Err(refuse(format!("they have {} and {} faces", from.len(), to.len())));
        }
        let entry = |&face: &FaceId| GeomWithData::new(self.face_geometry(face).centroid, face);
        let targets = RTree::bulk_load(to.iter().map(entry).collect());
        let attempt = |motion: Isometry3<f64>| {
            let meeting = |&face: &FaceId| {
                let place = motion * Point3::from(self.face_geometry(face).centroid);
                let other = targets.nearest_neighbor(place.into())?.data;
                self.meet(motion, [face, other]).then_some([face, other])
            };
            Periodic { motion, pairs: from.iter().filter_map(meeting).collect() }
        };
        let attempts = motions(self.outline(from), self.outline(to), self.dimension).map(attempt);
        let best = attempts
            .reduce(|best, next| if next.pairs.len() > best.pairs.len() { next } else { best });
        let best = best.expect("a shift is always tried");
        let is_alone = |(place, face): &(usize, &FaceId)| {
            best.pairs.get(*place).is_none_or(|pair| pair[0] != **face)
        };
        if let Some((_, &face)) = from.iter().enumerate().find(is_alone) {
            let (lacking, place) = (from.len() - best.pairs.len(), self.extent_of(&[face]));
            return Err(refuse(format!(
                "no shift or rotation finds a partner for {lacking} of their {} faces, the first at {place}",
                from.len()
            )));
        }
        if best.pairs.iter().any(|&[a, b]| self.face(a).left == self.face(b).left) {
            return Err(Error::new(format!(
                "only one cell lies between the periodic boundaries {first:?} and {second:?}"
            ))
            .help("put two or more cells between them; for plane flow make both \"symmetry\""));
        }
        Ok(best)
    }

    fn outline(&self, faces: &[FaceId]) -> Outline {
        let (mut moment, mut normal, mut area) = (Vector3::zeros(), Vector3::zeros(), 0.0);
        for face in faces.iter().map(|&face| self.face_geometry(face)) {
            moment += Vector3::from(face.centroid) * face.area();
            normal += Vector3::from(face.area_vector);
            area += face.area();
        }
        Outline { centroid: moment / area, normal: normal / area }
    }

    fn meet(&self, motion: Isometry3<f64>, faces: [FaceId; 2]) -> bool {
        let ([from, to], nodes) =
            (faces.map(|face| self.face_geometry(face)), self.face_nodes(faces[0]));
        let corner = |place: usize| Vector3::from(self.nodes[nodes[place % nodes.len()] as usize]);
        let edges = (0..nodes.len()).map(|place| (corner(place + 1) - corner(place)).norm());
        let gap = (motion * Point3::from(from.centroid) - Point3::from(to.centroid)).norm();
        let misfit =
            (motion * Vector3::from(from.area_vector) + Vector3::from(to.area_vector)).norm();
        gap < TOLERANCE * edges.fold(f64::INFINITY, f64::min) && misfit < TOLERANCE * from.area()
    }
}

/// The motions that take one outline to face the other, the simplest first: a shift, rotations about
/// each axis, and the least rotation.
fn motions(from: Outline, to: Outline, dimension: usize) -> impl Iterator<Item = Isometry3<f64>> {
    let (a, b, start, end) = (from.normal, -to.normal, from.centroid, to.centroid);
    let about = move |axis: Vector3<f64>| {
        let angle = a.cross(&b).dot(&axis).atan2(a.dot(&b) - a.dot(&axis) * b.dot(&axis));
        UnitQuaternion::from_scaled_axis(axis * angle)
    };
    let axes = [
        Vector3::z(),
        Vector3::x(),
        Vector3::y(),
        a.cross(&b).try_normalize(0.0).unwrap_or_default(),
    ];
    let axes = axes.into_iter().take(if dimension == 2 { 1 } else { 4 });
    let turns = std::iter::once(UnitQuaternion::identity()).chain(axes.map(about));
    turns.map(move |turn| Isometry3::from_parts(Translation3::from(end - turn * start), turn))
}
