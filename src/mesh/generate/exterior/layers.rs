//! Layers of stretched quadrilaterals on the wall.
//!
//! A straight column of nodes stands on each wall node, and ends where its cells have grown about
//! square, so that the triangles above meet cells of their own size. Neighbouring columns differ
//! by one layer at most, and a triangle closes each such step.

use super::point::{Point, append};
use super::size::SizeField;
use crate::mesh::generate::BoundaryLayer;

/// A column ends before a cell's height exceeds this share of its width.
const LAST_ASPECT: f64 = 0.9;

/// Columns fan out over a convex wall. They end before they are this many local sizes apart.
const WIDEST: f64 = 1.4;

/// No column is taller than this, which keeps it clear of the far field.
const TALLEST: f64 = 0.5;

/// A column reaches this share of the way to the middle of a slot or a cove.
const SLOT_SHARE: f64 = 0.7;

pub(super) struct Layers {
    pub cells: Vec<Vec<u32>>,
    /// The top node of each column, anticlockwise.
    pub rim: Vec<u32>,
}

/// Adds to `points` the columns on one wall, whose nodes are `feet`. `walls` has those of all walls.
pub(super) fn raise(
    points: &mut Vec<Point>,
    feet: &[u32],
    walls: &[Point],
    corners: &[Point],
    options: Option<BoundaryLayer>,
    size: &SizeField,
) -> Layers {
    let wall: Vec<_> = feet.iter().map(|&foot| points[foot as usize]).collect();
    let n = wall.len();
    let around = |i: usize| [(i + n - 1) % n, (i + 1) % n];
    let normal = |i: usize| {
        let [before, after] = around(i).map(|j| (wall[j] - wall[i]).normalize());
        Point::new(after.y - before.y, before.x - after.x).normalize()
    };
    let normals: Vec<_> = (0..n).map(normal).collect();
    let levels = options.map_or(vec![0.0], levels);
    let node = |i: usize, level: usize| wall[i] + normals[i] * levels[level];
    let is_corner =
        |i: usize| corners.iter().any(|corner| (corner - wall[i]).norm() < 1e-8 * size.at(wall[i]));

    let fits = |i: usize, level: usize| {
        let widths = around(i)
            .map(|j| (node(j, level) - node(i, level)).dot(&(wall[j] - wall[i]).normalize()));
        let (width, local) = (0.5 * (widths[0] + widths[1]), size.at(node(i, level)));
        let height = levels[level] - levels[level - 1];
        height <= LAST_ASPECT * width.min(local)
            && width <= WIDEST * local
            && widths.iter().all(|&w| w > 0.5 * height)
    };
    // The radius of the largest circle in the fluid that touches the wall here.
    let room = |i: usize| {
        let offsets = walls.iter().map(|point| point - wall[i]);
        let ahead = offsets.filter(|offset| offset.dot(&normals[i]) > 0.0);
        ahead.map(|it| 0.5 * it.norm_squared() / it.dot(&normals[i])).fold(f64::MAX, f64::min)
    };
    let count = |i: usize| {
        let reach = if options.is_none() || is_corner(i) { 0.0 } else { SLOT_SHARE * room(i) };
        (1..levels.len()).take_while(|&level| levels[level] <= reach && fits(i, level)).count()
    };
    let mut counts: Vec<_> = (0..n).map(count).collect();
    for i in (0..2 * n).chain((0..2 * n).rev()).map(|i| i % n) {
        let [before, after] = around(i).map(|j| counts[j]);
        counts[i] = counts[i].min(before.min(after) + 1);
    }
    for i in 0..n {
        let [before, after] = around(i).map(|j| counts[j]);
        counts[i] = counts[i].min(before.max(after));
    }

    let column = |i: usize| -> Vec<u32> {
        let above = append(points, (1..=counts[i]).map(|level| node(i, level)).collect());
        [vec![feet[i]], above].concat()
    };
    let columns: Vec<_> = (0..n).map(column).collect();
    let mut cells = Vec::new();
    for i in 0..n {
        let (this, next) = (&columns[i], &columns[(i + 1) % n]);
        for level in 1..this.len().max(next.len()) {
            let corners =
                [next.get(level - 1), this.get(level - 1), this.get(level), next.get(level)];
            cells.push(corners.into_iter().flatten().copied().collect());
        }
    }
    let rim = columns.iter().filter_map(|column| column.last().copied()).collect();
    Layers { cells, rim }
}

/// The distances of the layers' tops from the wall, after the wall's own.
fn levels(layer: BoundaryLayer) -> Vec<f64> {
    let all =
        std::iter::successors(Some(0.0), |level| Some(layer.first_height + layer.growth * level));
    all.take_while(|&level| level <= TALLEST).collect()
}
