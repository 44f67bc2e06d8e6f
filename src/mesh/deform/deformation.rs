//! From variables to a mesh, and from derivatives by its nodes back to the variables.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::modes::{Modes, Ratio};
use super::outline::{Outline, Point, enclosed, point};
use super::spread::spread;
use crate::mesh::{CellId, Mesh, Shape, geometry};
use crate::{Error, Result};

/// A mesh is valid while each cell keeps this part of its area.
const LEAST_AREA: f64 = 0.1;

/// The edges that a side needs for each of its variables, to show the shortest wave.
const EDGES_PER_VARIABLE: usize = 2;

/// An aerofoil's mesh as a function of some variables, which are all 0 for the mesh as it came.
pub(crate) struct Deformation {
    mesh: Arc<Mesh>,
    outline: Outline,
    /// In chords, with a row for each variable and a column for each node.
    rises: DMatrix<f64>,
}

impl Deformation {
    /// The aerofoil is what the `boundaries` of a plane mesh enclose. All others stay as they are.
    pub fn new(mesh: Arc<Mesh>, boundaries: &[usize], count: usize) -> Result<Self> {
        let outline = Outline::find(&mesh, boundaries)?;
        let edges = outline.sides[0].len().min(outline.sides[1].len()) - 1;
        let most = 2 * (edges / EDGES_PER_VARIABLE);
        if count > most {
            return Err(Error::new(format!(
                "a side of the aerofoil has only {edges} edges, which is too few for {count} variables"
            ))
            .help(format!("use a finer mesh, or set optimise.variables to {most} or less")));
        }
        let mut rises = DMatrix::zeros(count, mesh.nodes().len());
        for (node, rise) in (Modes { outline: &outline, count }).wall() {
            rises.column_mut(node).axpy(1.0, &rise, 1.0);
        }
        Ok(Self { rises: spread(&mesh, rises), mesh, outline })
    }

    /// `None` if a cell would be crushed or folded.
    pub fn mesh(&self, variables: &[f64]) -> Option<Mesh> {
        let (mut mesh, up) = (Mesh::clone(&self.mesh), self.outline.up());
        let rises = self.rises.tr_mul(&DVector::from_column_slice(variables));
        for (node, rise) in mesh.nodes.iter_mut().zip(&rises) {
            node[0] += rise * up.x;
            node[1] += rise * up.y;
        }
        let is_valid = |cell: CellId| {
            mesh.cell_geometry(cell).volume > LEAST_AREA * self.mesh.cell_geometry(cell).volume
                && !(mesh.cell_shape(cell) == Shape::Quadrilateral
                    && geometry::is_bow_tie(&mesh.nodes, mesh.cell_nodes(cell)))
        };
        mesh.cell_ids().all(is_valid).then_some(mesh)
    }

    /// The derivatives by the variables, of something with these derivatives by the nodes.
    pub fn gradient(&self, by_nodes: &[[f64; 3]]) -> DVector<f64> {
        let up = self.outline.up();
        let by_rise = by_nodes.iter().map(|by| up.dot(&Point::new(by[0], by[1])));
        &self.rises * DVector::from_iterator(by_nodes.len(), by_rise)
    }

    /// The most that a `change` of the variables moves the wall, in chords.
    pub fn reach(&self, change: &DVector<f64>) -> f64 {
        let rises = self.outline.wall.iter().map(|&node| self.rises.column(node).dot(change));
        rises.fold(0.0, |most, rise| rise.abs().max(most))
    }

    pub fn area(&self) -> Ratio {
        self.modes().area(&self.mesh)
    }

    pub fn thicknesses(&self) -> Vec<Ratio> {
        self.modes().thicknesses()
    }

    /// The area of the section in one of its meshes, in mesh units.
    pub fn area_in(&self, mesh: &Mesh) -> f64 {
        enclosed(mesh, &self.outline.wall)
    }

    /// Its points, from the trailing edge over the upper side and back, without a blunt base.
    pub fn section_in(&self, mesh: &Mesh) -> Vec<[f64; 2]> {
        let [upper, lower] = &self.outline.sides;
        upper.iter().rev().chain(&lower[1..]).map(|at| point(mesh, at.node).into()).collect()
    }

    fn modes(&self) -> Modes<'_> {
        Modes { outline: &self.outline, count: self.rises.nrows() }
    }
}
