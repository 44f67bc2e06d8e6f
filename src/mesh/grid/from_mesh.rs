//! Scales and reorders a mesh, and joins its periodic boundaries.

use std::collections::HashMap;

use super::cells::{BOUNDARY, Face, Grid, Numbering, Twin};
use super::motion::Motion;
use super::order;
use crate::machine::parallel;
use crate::mesh::{CellId, FaceId, Mesh, Neighbour, Periodic};
use crate::support::graph::{Lists, positions, tidy};

impl<const D: usize> Grid<D> {
    /// The grid of a mesh of dimension `D`, whose coordinates are divided by `length`.
    pub fn new(mesh: &Mesh, length: f64, periodic: &[Periodic]) -> (Self, Numbering) {
        let links = mesh.face_ids().flat_map(|face| {
            let face = mesh.face(face);
            let right = match face.right {
                Neighbour::Cell(right) => {
                    Some([(face.left.index(), right.0), (right.index(), face.left.0)])
                }
                Neighbour::Boundary(_) => None,
            };
            right.into_iter().flatten()
        });
        let links = Lists::gather(mesh.cell_count(), links);
        let neighbours = Lists::build(links.len(), |cell, list| {
            list.extend(links.of(cell));
            tidy(list, cell);
        });
        let scaled = |vector: [f64; 3], factor: f64| std::array::from_fn(|i| vector[i] * factor);
        let cell = |cell: usize| {
            let geometry = mesh.cell_geometry(CellId(cell as u32));
            (scaled(geometry.centroid, 1.0 / length), geometry.volume / length.powi(D as i32))
        };
        let (centroids, volumes): (Vec<[f64; D]>, Vec<_>) =
            parallel::collect(mesh.cell_count(), cell).into_iter().unzip();
        let cell_order = order::streamwise(&neighbours, &centroids);
        drop((links, neighbours));
        let position = positions(&cell_order);

        // Of two periodic faces, that of the earlier cell becomes the seam.
        let (mut seams, mut twins) = (HashMap::new(), Vec::new());
        let cell_of = |face: FaceId| position[mesh.face(face).left.index()];
        for (Periodic { motion, pairs }, index) in periodic.iter().zip(0..) {
            for &[from, to] in pairs {
                let (kept, twin, seam, turn) = match cell_of(to) < cell_of(from) {
                    true => (to, from, 2 * index, motion.rotation.inverse()),
                    false => (from, to, 2 * index + 1, motion.rotation),
                };
                seams.extend([(kept, Some((cell_of(twin), seam))), (twin, None)]);
                twins.push(Twin { face: twin.0, partner: kept.0, turn });
            }
        }

        // The cells on either side in the new numbering, and the sign that their order gives.
        let seam = |face: FaceId| seams.get(&face).copied().flatten();
        let ends = |id: FaceId| {
            let face = mesh.face(id);
            let left = position[face.left.index()];
            let right = match face.right {
                Neighbour::Cell(right) => position[right.index()],
                Neighbour::Boundary(boundary) => {
                    seam(id).map_or(BOUNDARY + boundary as u32, |seam| seam.0)
                }
            };
            if left < right { (left, right, 1.0) } else { (right, left, -1.0) }
        };
        let kept = mesh.face_ids().filter(|face| seams.get(face) != Some(&None));
        let by_left = kept.map(|face| (ends(face).0 as usize, face.0));
        let face_order = Lists::gather(mesh.cell_count(), by_left).items().to_vec();

        let cell = |cell: usize| {
            (centroids[cell_order[cell] as usize], volumes[cell_order[cell] as usize])
        };
        let face = |face: usize| {
            let face = FaceId(face_order[face]);
            let (geometry, (left, right, sign)) = (mesh.face_geometry(face), ends(face));
            let area_vector = scaled(geometry.area_vector, sign / length.powi(D as i32 - 1));
            (Face::new(left, right, area_vector), scaled(geometry.centroid, 1.0 / length))
        };
        let (faces, face_centroids) = parallel::collect(face_order.len(), face).into_iter().unzip();
        let mut grid =
            Self::connect(parallel::collect(cell_order.len(), cell), faces, face_centroids);
        if !periodic.is_empty() {
            let motions = periodic.iter().flat_map(|pair| [pair.motion, pair.motion.inverse()]);
            grid.motions = motions.map(|motion| Motion::new(motion, length)).collect();
            grid.seams = face_order.iter().map(|&face| Some(seam(FaceId(face))?.1)).collect();
        }
        (grid, Numbering { cells: cell_order, faces: face_order, twins })
    }
}
