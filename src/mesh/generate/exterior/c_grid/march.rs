//! Raises one layer of a structured grid on the last.
//!
//! Each node steps along its normal. Left at that, lines would cross above a hollow, and those
//! that crowd at the trailing edge would stay crowded up to the far field. So, as in hyperbolic
//! grid generation, the step is damped by second differences along the layer, taken implicitly.

use std::ops::Range;

use crate::mesh::generate::exterior::point::Point;

/// A hollow fills as if by diffusion, with this times the distance from the wall as diffusivity.
/// Near the wall, hollows may be sharp. Far from it, more would draw the far field in.
const FILLING: [f64; 2] = [2.5, 0.5];

/// Lines lean by up to about this many radians, away from where they crowd.
const LEAN: f64 = 0.5;

/// Nearer to the wall than this, lines hardly lean, so that the boundary layer's stay orthogonal.
const UPRIGHT: f64 = 0.07;

/// The damping shortens a long step round a bend, so a layer is raised in several.
const STEPS: u32 = 4;

/// The row above `row`, on its right. `layer` spans the two rows' distances from the wall, but no
/// cell is thinner than its `least_heights`. `rate` is that of the [spacing](super::spacing).
pub(super) fn raise(
    row: &[Point],
    layer: Range<f64>,
    least_heights: &[f64],
    rate: f64,
) -> Vec<Point> {
    let (height, share) = (layer.end - layer.start, 1.0 / f64::from(STEPS));
    let heights: Vec<_> = least_heights.iter().map(|least| share * least.hypot(height)).collect();
    let distances = (0..STEPS).map(|step| layer.start + (f64::from(step) + 0.5) * share * height);
    distances.fold(row.to_vec(), |row, distance| step(&row, &heights, distance, rate))
}

fn step(row: &[Point], heights: &[f64], distance: f64, rate: f64) -> Vec<Point> {
    let last = row.len() - 1;
    let right_of = |along: Point| Point::new(along.y, -along.x).normalize();
    let farness = distance / (distance + UPRIGHT);
    let lean = LEAN * farness;
    let diffusivity = distance * (FILLING[0] + (FILLING[1] - FILLING[0]) * farness);

    // Thomas's algorithm, for step[i] = wanted + Σ weight (step[neighbour] − step[i]).
    let mut upper = vec![0.0; row.len()];
    let mut steps = vec![Point::zeros(); row.len()];
    steps[0] = heights[0] * right_of(row[1] - row[0]);
    steps[last] = heights[last] * right_of(row[last] - row[last - 1]);
    for i in 1..last {
        let edges = [row[i - 1] - row[i], row[i + 1] - row[i]];
        let lengths = edges.map(|edge| edge.norm());
        let normal = right_of(edges[1] / lengths[1] - edges[0] / lengths[0]);
        let aspect = 2.0 * heights[i] / (lengths[0] + lengths[1]);
        let stretch = 2.0 * (lengths[1] - lengths[0]) / (lengths[0] + lengths[1]);
        // Dividing by the stretch bounds the lean, however fast the lengths change.
        let spreading = lean / stretch.hypot(0.5 * rate);
        let [before, after] = lengths.map(|length| aspect * (diffusivity / length + spreading));
        let pull = before * edges[0] + after * edges[1];
        // A bulge is not pulled back, so that the layers round the nose keep their heights.
        let wanted = pull + (heights[i] - pull.dot(&normal).min(0.0)) * normal;

        let pivot = 1.0 + before + after - before * upper[i - 1];
        upper[i] = after / pivot;
        steps[i] = (wanted + before * steps[i - 1]) / pivot;
    }
    for i in (1..last).rev() {
        let next = steps[i + 1];
        steps[i] += upper[i] * next;
    }
    row.iter().zip(steps).map(|(point, step)| point + step).collect()
}
