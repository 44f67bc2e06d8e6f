//! Scales and reorders a mesh, and joins its periodic boundaries.

use std::collections::HashMap;

use num_dual::DualNum;

use super::cells::{BOUNDARY, Face, Grid, Numbering, Twin};
use super::motion::Motion;
use super::order;
use super::view::{AREAS, CENTROIDS, FACE_CENTROIDS, FROM_WALLS, NORMALS, VOLUMES};
use crate::machine::parallel;
use crate::mesh::{CellId, FaceId, Mesh, Neighbour, Periodic, Walls, geometry};
use crate::support::chain::Stage;
use crate::support::graph::{Lists, positions, tidy};
use crate::support::lens::{Lens, Plain};
use crate::support::scalar::{array, dot};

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
        let cell = |cell: usize| cell_shape(mesh, &Plain, CellId(cell as u32), length);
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
            let ((vector, centroid), (left, right, sign)) =
                (face_shape(mesh, &Plain, face, length), ends(face));
            (Face::new(left, right, vector.map(|component| component * sign)), centroid)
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

    /// How its shape follows from the nodes of its `mesh`, which has these `walls`.
    pub fn stages<'a>(
        &'a self,
        (mesh, numbering, length): (&'a Mesh, &'a Numbering, f64),
        walls: &'a Walls,
    ) -> [Stage<'a>; 3] {
        let cells = Stage::new(self.cells.len(), move |cell, visit| {
            visit(&|lens, out| {
                let (centroid, volume) =
                    cell_shape::<_, D>(mesh, lens, CellId(numbering.cells[cell]), length);
                out.row(CENTROIDS, cell, &centroid);
                out.row(VOLUMES, cell, &[volume]);
            });
        });
        let faces = Stage::new(self.faces.len(), move |face, visit| {
            visit(&|lens, out| {
                let (vector, centroid) =
                    face_shape::<_, D>(mesh, lens, FaceId(numbering.faces[face]), length);
                let (area, sense) = (dot(&vector, &vector).sqrt(), self.faces[face].normal);
                let sign = dot(&vector, &sense).re.signum();
                out.row(NORMALS, face, &vector.map(|component| component * sign / area));
                out.row(AREAS, face, &[area]);
                out.row(FACE_CENTROIDS, face, &centroid);
            });
        });
        let ways = Stage::new(self.from_walls.len(), move |cell, visit| {
            let own = mesh.cell_geometry(CellId(numbering.cells[cell])).centroid;
            let Some(nearest) = walls.nearest(own) else { return };
            visit(&|lens, out| {
                let moved = self.through(lens).centroid(cell);
                let point =
                    array(|i| moved.get(i).map_or(0.0.into(), |&x| (x - x.re) * length) + own[i]);
                out.row(FROM_WALLS, cell, &nearest.way_to(lens, &point).map(|x| x / length)[..D]);
            });
        });
        [cells, faces, ways]
    }
}

/// A cell's centroid and volume.
fn cell_shape<L: Lens, const D: usize>(
    mesh: &Mesh,
    lens: &L,
    cell: CellId,
    length: f64,
) -> ([L::Number; D], L::Number) {
    let own = geometry::cell(lens, mesh.nodes(), mesh.cell_shape(cell), mesh.cell_nodes(cell));
    (array(|i| own.centroid[i] * length.recip()), own.volume / length.powi(D as i32))
}

/// A face's area vector and centroid.
fn face_shape<L: Lens, const D: usize>(
    mesh: &Mesh,
    lens: &L,
    face: FaceId,
    length: f64,
) -> ([L::Number; D], [L::Number; D]) {
    let own = geometry::face(lens, mesh.nodes(), &mesh.face_nodes(face));
    let per_area = length.powi(D as i32 - 1).recip();
    (array(|i| own.area_vector[i] * per_area), array(|i| own.centroid[i] * length.recip()))
}
