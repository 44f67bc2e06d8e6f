//! Collects the nodes, cells and boundary faces of a mesh. `finish` makes a `Mesh` of them.

use std::collections::HashMap;

use super::cells::{Cells, MAX_COUNT, narrow};
use super::origin::{Origin, Origins, position};
use super::{FaceNodes, Shape};
use crate::machine::memory;
use crate::{Error, Result};

/// Memory at the peak of building, for a hexahedron (the worst case) and for a node.
const BYTES_PER_CELL: u64 = 112;
const BYTES_PER_NODE: u64 = 40;

/// The least work worth giving to another thread, in cells or nodes.
pub(super) const GRAIN: usize = 16_384;

/// A mesh in the making. Cells and boundary faces may have either orientation.
///
/// Anything may be added: `build` refuses what does not make a mesh.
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
    pub(super) angle_offsets: [f64; 2],
    /// Why the first thing that could not be stored was not.
    pub(super) refusal: Option<Error>,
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
            angle_offsets: [0.0; 2],
            refusal: None,
        }
    }

    /// Refuses a mesh of this size if it cannot be numbered, or will not fit in memory.
    pub(crate) fn check_size(nodes: u64, cells: u64) -> Result<()> {
        let (count, kind) = (nodes, "nodes").max((cells, "cells"));
        Self::check_count(count, kind)?;
        let bytes = nodes * BYTES_PER_NODE + cells * BYTES_PER_CELL;
        memory::require(bytes, &format!("a mesh of {count} {kind}"))
    }

    /// Refuses more nodes, cells or boundaries than can be numbered.
    pub(super) fn check_count(count: u64, kind: &str) -> Result<()> {
        if count > MAX_COUNT as u64 {
            let message = format!("the mesh has {count} {kind}, and the limit is {MAX_COUNT}");
            return Err(Error::new(message).help("use a coarser mesh"));
        }
        Ok(())
    }

    #[cold]
    fn refuse(&mut self, message: String, help: &str) {
        self.refusal.get_or_insert_with(|| Error::new(message).help(help));
    }

    /// Gives the node's number. Those past the limit share one, and `build` refuses them.
    #[inline]
    pub(crate) fn add_node(&mut self, point: [f64; 3]) -> u32 {
        self.nodes.push(point);
        narrow((self.nodes.len() - 1).min(MAX_COUNT))
    }

    #[inline]
    pub(crate) fn add_cell(&mut self, shape: Shape, nodes: &[u32]) {
        let (cell, given, needed) = (self.cells.len(), nodes.len(), shape.node_count());
        if given != needed {
            let (number, shape) = (self.cell_origins.number(cell), shape.name());
            let message = format!("cell {number} has {given} nodes, and a {shape} has {needed}");
            self.refuse(message, "list each of its corners once, and no other nodes");
        } else if cell == MAX_COUNT {
            let message = format!("the mesh has more cells than the limit of {MAX_COUNT}");
            self.refuse(message, "use a coarser mesh");
        } else {
            self.cells.push(shape, nodes);
        }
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
        match (self.boundary_names.get(boundary), nodes.len()) {
            (Some(_), 2..=4) => {
                self.boundary_faces.push((boundary, FaceNodes::new(nodes.iter().copied())))
            }
            (Some(name), count) => self.refuse(
                format!("a face of {name:?} has {count} nodes"),
                "give a face two nodes in 2D, and three or four in 3D",
            ),
            (None, _) => self.refuse(
                format!("a face is on boundary {boundary}, which the mesh does not have"),
                "name each boundary before giving its faces",
            ),
        }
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
