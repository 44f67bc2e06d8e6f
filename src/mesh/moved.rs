//! The same cells on nodes that have moved.

use rayon::prelude::*;

use super::Mesh;
use super::builder::GRAIN;
use super::finish::{MAX_COORDINATE, Verdict, examine};
use super::origin::position;
use crate::{Error, Result};

impl Mesh {
    /// The mesh with its [`nodes`](Self::nodes) in new places. Its cells, faces and boundaries keep
    /// their numbers.
    ///
    /// # Errors
    /// If the count differs, a coordinate is not finite, a 2D mesh leaves its plane, or a cell would
    /// be inside out, tangled or without volume.
    pub fn with_nodes(&self, nodes: &[[f64; 3]]) -> Result<Self> {
        let (given, needed) = (nodes.len(), self.nodes.len());
        if given != needed {
            return Err(Error::new(format!("there are {given} nodes, and the mesh has {needed}"))
                .help("give every node, with those that stay"));
        }
        let is_sound = |point: &[f64; 3]| {
            point.iter().all(|x| x.abs() <= MAX_COORDINATE)
                && (self.dimension == 3 || point[2] == 0.0)
        };
        if let Some(node) = nodes.iter().position(|point| !is_sound(point)) {
            return Err(Error::new(format!("node {node} would be at {}", position(&nodes[node])))
                .help(format!(
                    "keep its coordinates within ±{MAX_COORDINATE:e}, and z at 0 in 2D"
                )));
        }
        let verdict = |cell| examine(nodes, self.cells.shape(cell), self.cells.nodes(cell));
        let cells = (0..self.cells.len()).into_par_iter().with_min_len(GRAIN);
        let spoilt: Vec<_> = cells.filter(|&cell| verdict(cell) != Verdict::Sound).collect();
        let Some(&cell) = spoilt.first() else {
            return Ok(Self { nodes: nodes.to_vec(), ..self.clone() });
        };
        let fault = match verdict(cell) {
            Verdict::InsideOut => "be inside out",
            Verdict::Twisted => "be tangled",
            _ => "have no volume",
        };
        let place = position(&self.nodes[self.cells.nodes(cell)[0] as usize][..self.dimension]);
        let others = match spoilt.len() {
            1 => String::new(),
            count => format!(" (the first of {count} cells that are spoilt)"),
        };
        Err(Error::new(format!("cell {cell}, now at {place}, would {fault}{others}"))
            .help("move the nodes less, or move their neighbours with them"))
    }
}
