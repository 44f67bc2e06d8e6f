//! How the edges near a curved boundary follow it.
//!
//! The middle of a wall's edge moves out to the curve by many times the height of a thin layer. So
//! each edge above it moves as much, less and less up to a height of its own length.

use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

use super::outline::Point;

/// The edges of the boundary, each with the way from its middle to its curve.
#[derive(Clone, Default)]
pub(super) struct Walls(RTree<GeomWithData<Line<[f64; 3]>, Point>>);

impl Walls {
    pub fn new(edges: impl Iterator<Item = ([Point; 2], Point)>) -> Self {
        let wall = |([from, to], middle): ([Point; 2], Point)| {
            GeomWithData::new(Line::new(from.into(), to.into()), middle - 0.5 * (from + to))
        };
        Self(RTree::bulk_load(edges.map(wall).collect()))
    }

    /// How far the middle of an inner edge moves.
    pub fn bulge(&self, [from, to]: [Point; 2]) -> Point {
        let (middle, edge) = (0.5 * (from + to), to - from);
        let near = self.0.locate_within_distance(middle.into(), edge.norm_squared());
        let near = near.map(|wall| (wall.distance_2(&middle.into()), wall));
        let Some((square, wall)) = near.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Point::zeros();
        };
        let [start, end] = [wall.geom().from, wall.geom().to].map(Point::from);
        let along = |vector: Point| vector.dot(&(end - start)) / (end - start).norm_squared();
        // Past the wall's end, as in a wake, nothing moves. Nor does an edge that stands on it.
        let (place, extent) = (along(middle - start).clamp(0.0, 1.0), along(edge).abs().min(1.0));
        wall.data
            * (4.0 * place * (1.0 - place) * extent * extent)
            * (1.0 - square.sqrt() / edge.norm())
    }
}
