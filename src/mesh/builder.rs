//! Collects the nodes, cells and boundary faces of a mesh. `finish` makes a `Mesh` of them.

use std::collections::HashMap;

use super::cells::{Cells, MAX_CELLS};
use super::origin::{Origin, Origins, position};
use super::{FaceNodes, Shape};
use crate::{Error, Result, memory};

/// Memory at the peak of building, for a hexahedron (the worst case) and for a node.
const BYTES_PER_CELL: u64 = 112;
const BYTES_PER_NODE: u64 = 40;

/// The least work worth giving to another thread, in cells or nodes.
pub(super) const GRAIN: usize = 16_384;

/// A mesh in the making. Cells and boundary faces may have either orientation.
pub(crate) struct MeshBuilder {
    pub(super) dimension: usize,
    pub(super) nodes: Vec<[f64; 3]>,
    pub(super) cells: Cells,
    pub(super) boundary_names: Vec<String>,
    boundary_by_name: HashMap<String, usize>,
    pub(super) boundary_faces: Vec<(usize, FaceNodes)>,
    pub(super) cell_origins: Origins,
    pub(super) face_origins: Origins,
    pub(super) notes: Vec<String>,
}

impl MeshBuilder {
    pub(crate) fn new(dimension: usize) -> Self {
        Self {
            dimension,
            nodes: Vec::new(),
            cells: Cells::default(),
            boundary_names: Vec::new(),
            boundary_by_name: HashMap::new(),
            boundary_faces: Vec::new(),
            cell_origins: Origins::default(),
            face_origins: Origins::default(),
            notes: Vec::new(),
        }
    }

    /// Refuses a mesh of this size if it cannot be numbered, or will not fit in memory.
    pub(crate) fn check_size(nodes: u64, cells: u64) -> Result<()> {
        let (count, kind) = (nodes, "nodes").max((cells, "cells"));
        if count > MAX_CELLS as u64 {
            let message = format!("the mesh has {count} {kind}, and the limit is {MAX_CELLS}");
            return Err(Error::new(message).help("use a coarser mesh"));
        }
        let bytes = nodes * BYTES_PER_NODE + cells * BYTES_PER_CELL;
        memory::require(bytes, &format!("a mesh of {count} {kind}"))
    }

    #[inline]
    pub(crate) fn add_node(&mut self, point: [f64; 3]) -> u32 {
        self.nodes.push(point);
        (self.nodes.len() - 1) as u32
    }

    /// `nodes` must be as many as the shape has.
    #[inline]
    pub(crate) fn add_cell(&mut self, shape: Shape, nodes: &[u32]) {
        self.cells.push(shape, nodes);
    }

    /// Boundaries with the same name are one boundary.
    pub(crate) fn add_boundary(&mut self, name: impl Into<String>) -> usize {
        let entry = self.boundary_by_name.entry(name.into());
        *entry.or_insert_with_key(|name| {
            self.boundary_names.push(name.clone());
            self.boundary_names.len() - 1
        })
    }

    pub(crate) fn add_boundary_face(&mut self, boundary: usize, nodes: &[u32]) {
        let nodes = FaceNodes::new(nodes.iter().copied());
        self.boundary_faces.push((boundary, nodes));
    }

    #[inline]
    pub(super) fn add_cell_from(&mut self, origin: Origin, shape: Shape, nodes: &[u32]) {
        self.cell_origins.set(self.cells.len(), origin);
        self.add_cell(shape, nodes);
    }

    pub(super) fn add_boundary_face_from(
        &mut self,
        origin: Origin,
        boundary: usize,
        nodes: &[u32],
    ) {
        self.face_origins.set(self.boundary_faces.len(), origin);
        self.add_boundary_face(boundary, nodes);
    }

    /// The mean of some nodes, as text.
    pub(super) fn place(&self, nodes: &[u32]) -> String {
        let mean = [0, 1, 2].map(|axis| {
            let values = nodes.iter().map(|&node| self.nodes[node as usize][axis]);
            values.sum::<f64>() / nodes.len() as f64
        });
        position(&mean[..self.dimension])
    }
}
