//! Splits the cells of any mesh, and keeps it conforming.
//!
//! Cells are split regularly (`red`), and those beside them get closures (`green`), which are made
//! anew each time. So shapes do not degrade, however often a place is refined. In a layer a cut goes
//! on through the opposite edges, and the layer stays one. New nodes follow the curves that the
//! boundaries stand for: an `outline` in 2D, and `facets` in 3D.

mod corners;
mod facets;
mod green;
mod nodes;
mod outline;
mod red;
mod relief;
mod seams;
mod shapes;
#[cfg(test)]
mod tests;
mod tree;
mod walls;

use std::sync::Arc;

use super::generate::Curve;
use super::{Mesh, Neighbour, Periodic, geometry};
use crate::Result;
use crate::support::lens::Plain;
use outline::Outline;
use shapes::Shapes;
use tree::Tree;

/// A mesh, with what it takes to refine it again.
pub(crate) struct Refinable {
    pub mesh: Arc<Mesh>,
    pub periodic: Vec<Periodic>,
    tree: Tree,
    /// Each cell with a leaf of the tree that it lies in.
    homes: Vec<[u32; 2]>,
}

/// A mesh with every edge halved.
pub(crate) struct Halved {
    pub mesh: Mesh,
    pub periodic: Vec<Periodic>,
    /// The cell that each one is a part of.
    pub parents: Vec<u32>,
    /// Where the nodes would be if no edge had followed a curve, and so within the parents.
    straight: Vec<[f64; 3]>,
}

impl Refinable {
    /// Boundaries that lie along one of the `curves` will follow it.
    pub fn new(mesh: Arc<Mesh>, periodic: &[Periodic], curves: Vec<Curve>) -> Self {
        let joined = Vec::from_iter(periodic.iter().flat_map(|it| boundaries(&mesh, it)));
        let tree = Tree::new(&mesh, Outline::new(&mesh, Shapes::new(curves), &joined), periodic);
        let homes = tree.leaves.iter().zip(0..).map(|(&(_, cell), leaf)| [cell, leaf]).collect();
        Self { mesh, periodic: periodic.to_vec(), tree, homes }
    }

    /// With the edges of the `marked` cells halved, and those that have to be with them.
    pub fn refined(&self, marked: &[bool]) -> Result<Self> {
        let homes = self.homes.iter().filter(|[cell, _]| marked[*cell as usize]);
        let mut leaves = Vec::from_iter(homes.map(|[_, leaf]| *leaf as usize));
        leaves.dedup();
        let mut tree = self.tree.clone();
        tree.split(leaves);
        let (mesh, homes) = tree.mesh()?;
        let homes = homes.into_iter().zip(0..).map(|(leaf, cell)| [cell, leaf]).collect();
        Ok(Self { periodic: self.periodic_in(&mesh)?, mesh: mesh.into(), tree, homes })
    }

    pub fn halved(&self) -> Result<Halved> {
        let mut tree = Tree::new(&self.mesh, self.tree.nodes.outline.clone(), &self.periodic);
        tree.split(0..tree.leaves.len());
        let (mesh, homes) = tree.mesh()?;
        Ok(Halved {
            periodic: self.periodic_in(&mesh)?,
            parents: homes.into_iter().map(|leaf| tree.leaves[leaf as usize].1).collect(),
            straight: tree.nodes.straight(),
            mesh,
        })
    }

    fn periodic_in(&self, finer: &Mesh) -> Result<Vec<Periodic>> {
        self.periodic.iter().map(|pair| finer.periodic(boundaries(&self.mesh, pair))).collect()
    }
}

impl Halved {
    /// The centroid that a cell, or counting on from the cells a face, has within its parent.
    pub fn place(&self, index: usize) -> [f64; 3] {
        let (mesh, cell) = (&self.mesh, &self.mesh.cells);
        match index.checked_sub(mesh.cell_count()) {
            None => {
                geometry::cell(&Plain, &self.straight, cell.shape(index), cell.nodes(index))
                    .centroid
            }
            Some(face) => {
                geometry::face(&Plain, &self.straight, &cell.side_nodes(mesh.faces[face].left))
                    .centroid
            }
        }
    }
}

fn boundaries(mesh: &Mesh, periodic: &Periodic) -> [usize; 2] {
    periodic.pairs[0].map(|face| match mesh.face(face).right {
        Neighbour::Boundary(boundary) => boundary,
        Neighbour::Cell(_) => unreachable!("periodic faces lie on boundaries"),
    })
}
