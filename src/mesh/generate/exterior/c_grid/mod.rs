//! Meshes the plane round an aerofoil with a C-grid of quadrilaterals, for thin boundary layers.
//!
//! The first row of nodes comes up the wake, goes round the section and returns down the wake.
//! `spacing` and `wake` place it, and `march` raises each further row on the last.

mod march;
mod spacing;
#[cfg(test)]
mod tests;
mod wake;

use super::body::Body;
use super::front::crossing;
use super::point::{Point, append, mirror};
use crate::mesh::generate::{CGrid, Exterior};
use crate::mesh::{Mesh, MeshBuilder, Shape};
use crate::{Error, Result};
use spacing::Spacing;

pub(super) fn mesh(
    body: &Body,
    exterior: &Exterior,
    options: CGrid,
    names: [&str; 2],
) -> Result<Mesh> {
    let spacing = Spacing::fit(body, exterior, options)?;
    let [upper, lower] = &spacing.sides;
    if cross(upper, lower) {
        return Err(crossing());
    }
    let stations = wake::stations(&spacing, exterior.wake_angle);
    let mut points = Vec::new();
    let block: Vec<_> =
        stations.iter().map(|station| append(&mut points, station.nodes.clone())).collect();
    let sides = upper[1..].iter().chain(lower[1..lower.len() - 1].iter().rev());
    let sides = append(&mut points, sides.copied().collect());

    let inwards = block.iter().rev().map(|nodes| nodes[0]);
    let outwards = block.iter().map(|nodes| nodes[nodes.len() - 1]);
    let mut rows = vec![Vec::from_iter(inwards.chain(sides.iter().copied()).chain(outwards))];
    let in_wake = stations.iter().map(|station| station.least_height);
    let least_heights: Vec<_> =
        in_wake.clone().rev().chain(sides.iter().map(|_| 0.0)).chain(in_wake).collect();

    let mut row: Vec<_> = rows[0].iter().map(|&node| points[node as usize]).collect();
    let mut distance = 0.0;
    for &height in &spacing.layers {
        row = march::raise(&row, distance..distance + height, &least_heights, spacing.rate);
        rows.push(append(&mut points, row.clone()));
        distance += height;
    }
    if body.is_symmetric() && exterior.wake_angle == 0.0 {
        rows.iter().chain(&block).for_each(|line| symmetrise(&mut points, line));
    }

    let mut builder = MeshBuilder::new(2);
    for point in &points {
        builder.add_node([point.x, point.y, 0.0]);
    }
    for cell in quadrilaterals(&rows).chain(quadrilaterals(&block).map(|[a, b, c, d]| [d, c, b, a]))
    {
        check_convex(cell.map(|node| points[node as usize]))?;
        builder.add_cell(Shape::Quadrilateral, &cell);
    }
    let (wake, width) = (spacing.wake.len(), row.len());
    let ends = [0, width - 1].map(|end| Vec::from_iter(rows.iter().map(|row| row[end])));
    let wall = [&rows[0][wake..width - wake], &block[0]];
    let far_field = [&rows[rows.len() - 1][..], &ends[0], &ends[1], &block[wake]];
    for (name, lines) in names.into_iter().zip([&wall[..], &far_field]) {
        let boundary = builder.add_boundary(name);
        for edge in lines.iter().flat_map(|line| line.windows(2)) {
            builder.add_boundary_face(boundary, edge);
        }
    }
    builder.build()
}

/// The cells between rows of nodes: anticlockwise, if each row is to the right of the last.
fn quadrilaterals(rows: &[Vec<u32>]) -> impl Iterator<Item = [u32; 4]> {
    rows.windows(2).flat_map(|rows| {
        let edges = rows[0].windows(2).zip(rows[1].windows(2));
        edges.map(|(inner, outer)| [inner[0], outer[0], outer[1], inner[1]])
    })
}

/// Makes the second half of a line the exact mirror image of the first.
fn symmetrise(points: &mut [Point], line: &[u32]) {
    for (&node, &image) in line.iter().zip(line.iter().rev()).take(line.len() / 2) {
        points[image as usize] = mirror(&points[node as usize]);
    }
    points[line[line.len() / 2] as usize].y = 0.0;
}

/// Whether two chains of edges cross, other than at a node that they share.
fn cross(first: &[Point], second: &[Point]) -> bool {
    let parts = |edge: &[Point], ends: &[Point]| {
        let side = |end: Point| (edge[1] - edge[0]).perp(&(end - edge[0]));
        side(ends[0]) * side(ends[1]) < 0.0
    };
    first.windows(2).any(|a| second.windows(2).any(|b| parts(a, b) && parts(b, a)))
}

fn check_convex(corners: [Point; 4]) -> Result<()> {
    let edge = |i: usize| corners[(i + 1) % 4] - corners[i % 4];
    if (0..4).all(|i| edge(i).perp(&edge(i + 1)) > 0.0) {
        return Ok(());
    }
    let (x, y) = (corners[0].x, corners[0].y);
    Err(Error::new(format!("the layers round this section fold at ({x:.4}, {y:.4})"))
        .help("ask for more cells or a smaller wake angle, or mesh the section with Gmsh"))
}
