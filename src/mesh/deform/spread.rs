//! Carries a motion of the boundary into the mesh, by inverse distances to its edges.
//!
//! Near a wall the nearest edge outweighs all others as the cube of the distance. So a boundary
//! layer moves as one with the wall under it, and its cells keep their heights however thin they are.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::outline::point;
use crate::mesh::Mesh;

/// `rises` has a column for each node, which is filled for those on boundaries. This fills the rest.
pub(super) fn spread(mesh: &Mesh, mut rises: DMatrix<f64>) -> DMatrix<f64> {
    let faces = mesh.faces_by_boundary().into_iter().flatten();
    let edges: Vec<_> =
        faces.map(|face| [0, 1].map(|end| mesh.face_nodes(face)[end] as usize)).collect();
    let mut is_given = vec![false; mesh.nodes().len()];
    edges.iter().flatten().for_each(|&node| is_given[node] = true);
    let given = |node: usize| rises.column(node).into_owned();
    let edges: Vec<_> = edges
        .into_iter()
        .map(|[from, to]| {
            let ends = [from, to].map(given);
            let moves = ends.iter().flatten().any(|&rise| rise != 0.0);
            (point(mesh, from), point(mesh, to) - point(mesh, from), moves.then_some(ends))
        })
        .collect();

    let count = rises.nrows();
    let columns = rises.as_mut_slice().par_chunks_mut(count).enumerate();
    columns.filter(|(node, _)| !is_given[*node]).for_each(|(node, column)| {
        let (mut sum, mut total) = (DVector::zeros(count), 0.0);
        for (start, along, ends) in &edges {
            let offset = point(mesh, node) - start;
            let part = (offset.dot(along) / along.norm_squared()).clamp(0.0, 1.0);
            let (distance, length) = ((offset - part * along).norm(), along.norm());
            // The integral of distance⁻⁴ along the edge, both close to it and far away.
            let weight = length / (distance.powi(3) * (distance + length));
            total += weight;
            if let Some([from, to]) = ends {
                sum.axpy(weight * (1.0 - part), from, 1.0);
                sum.axpy(weight * part, to, 1.0);
            }
        }
        column.copy_from_slice((sum / total).as_slice());
    });
    rises
}
