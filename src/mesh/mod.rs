//! Cells, faces and their geometry; readers and generators. Knows nothing of flow.

mod arrays;
mod builder;
mod cells;
pub(crate) mod deform;
mod describe;
mod distance;
mod faces;
mod finish;
mod format;
pub(crate) mod generate;
pub(crate) mod geo;
mod geometry;
pub(crate) mod grid;
mod moved;
mod origin;
mod periodic;
pub(crate) mod refine;
mod shape;
#[cfg(test)]
mod tests;
mod topology;

pub(crate) use builder::MeshBuilder;
pub(crate) use cells::narrow;
pub(crate) use distance::Walls;
pub(crate) use faces::{CellId, Face, FaceId, Neighbour, UNMARKED};
pub(crate) use geometry::{CellGeometry, FaceGeometry, NODES};
pub(crate) use periodic::Periodic;
pub(crate) use shape::{FaceNodes, Shape};

use crate::support::lens::Plain;
use cells::Cells;
use faces::StoredFace;

/// An unstructured mesh in two or three dimensions, with named boundaries.
///
/// Every cell has a positive volume, and every face lies between two cells or on one boundary.
#[derive(Clone, PartialEq)]
pub struct Mesh {
    dimension: usize,
    nodes: Vec<[f64; 3]>,
    cells: Cells,
    /// In the order of their left cells; a right cell comes after the left one.
    faces: Vec<StoredFace>,
    boundary_names: Vec<String>,
    notes: Vec<String>,
    /// SU2's `AOA_OFFSET` and `AOS_OFFSET`, kept only to be written again.
    angle_offsets: [f64; 2],
}

impl Mesh {
    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The number of faces, those on boundaries included. In 2D the faces are edges.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The names of the boundaries that have faces. Faces in no group form the last, `unmarked`.
    pub fn boundary_names(&self) -> &[String] {
        &self.boundary_names
    }

    /// The nodes that cells use, in the input's order. In 2D, z is 0.
    pub fn nodes(&self) -> &[[f64; 3]] {
        &self.nodes
    }

    /// Each cell's corners as places in [`nodes`](Self::nodes), in the order of Gmsh and VTK 9.7,
    /// positively oriented. The cells are in the input's order, as are all results for cells.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.cell_ids().map(|cell| self.cell_nodes(cell))
    }

    /// Each cell's centroid. In 2D, z is 0.
    pub fn cell_centroids(&self) -> Vec<[f64; 3]> {
        self.cell_ids().map(|cell| self.cell_geometry(cell).centroid).collect()
    }

    /// Each cell's volume, which in 2D is its area.
    pub fn cell_volumes(&self) -> Vec<f64> {
        self.cell_ids().map(|cell| self.cell_geometry(cell).volume).collect()
    }

    /// What was left out or changed in reading, for the user to see.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn cell_ids(&self) -> impl ExactSizeIterator<Item = CellId> + Clone + use<> {
        (0..narrow(self.cell_count())).map(CellId)
    }

    pub(crate) fn face_ids(&self) -> impl ExactSizeIterator<Item = FaceId> + Clone + use<> {
        (0..narrow(self.face_count())).map(FaceId)
    }

    #[inline]
    pub(crate) fn cell_shape(&self, cell: CellId) -> Shape {
        self.cells.shape(cell.index())
    }

    /// Positively oriented.
    #[inline]
    pub(crate) fn cell_nodes(&self, cell: CellId) -> &[u32] {
        self.cells.nodes(cell.index())
    }

    #[inline]
    pub(crate) fn face(&self, face: FaceId) -> Face {
        self.faces[face.index()].unpack()
    }

    /// Ordered so that the normal points out of the left cell.
    #[inline]
    pub(crate) fn face_nodes(&self, face: FaceId) -> FaceNodes {
        self.cells.side_nodes(self.faces[face.index()].left)
    }

    pub(crate) fn face_geometry(&self, face: FaceId) -> FaceGeometry {
        geometry::face(&Plain, &self.nodes, &self.face_nodes(face))
    }

    pub(crate) fn cell_geometry(&self, cell: CellId) -> CellGeometry {
        geometry::cell(&Plain, &self.nodes, self.cell_shape(cell), self.cell_nodes(cell))
    }

    /// The faces of each boundary, in the order of `boundary_names`.
    pub(crate) fn faces_by_boundary(&self) -> Vec<Vec<FaceId>> {
        let mut faces = vec![Vec::new(); self.boundary_names.len()];
        for face in self.face_ids() {
            if let Neighbour::Boundary(boundary) = self.face(face).right {
                faces[boundary].push(face);
            }
        }
        faces
    }

    /// The least and the greatest of each coordinate.
    pub(crate) fn bounding_box(&self) -> [[f64; 3]; 2] {
        geometry::bounding_box(self.nodes.iter().copied())
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Mesh")
            .field("dimension", &self.dimension)
            .field("cells", &self.cell_count())
            .field("faces", &self.face_count())
            .field("boundaries", &self.boundary_names)
            .finish_non_exhaustive()
    }
}
