//! Brings triangles nearer to equilateral, by flipping edges and moving nodes.

use super::point::Point;
use crate::mesh::narrow;

/// Marks a side that lies on the boundary.
pub(super) const NO_TWIN: u32 = u32::MAX;

/// Rounds that flip edges towards six at each node, and then rounds that flip them for shape.
const VALENCE_ROUNDS: usize = 2;
const SHAPE_ROUNDS: usize = 2;
const SWEEPS_PER_ROUND: usize = 2;

/// A flip for the sake of valence may make no triangle more distorted than this.
const TOLERATED_DISTORTION: f64 = 3.0;

/// Side 3t + k of triangle t runs from its corner k to the next, anticlockwise.
pub(super) struct Triangles {
    pub corners: Vec<[u32; 3]>,
    /// For each side, the side of the neighbour that runs the other way.
    pub twins: Vec<u32>,
}

fn next(side: usize) -> usize {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

/// The sum of the squared sides over the area: 1 if equilateral, infinite if flat or inverted.
fn distortion(a: Point, b: Point, c: Point) -> f64 {
    let sides = (b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared();
    let twice_area = (b - a).perp(&(c - a));
    if twice_area > 0.0 { sides / (12_f64.sqrt() * twice_area) } else { f64::INFINITY }
}

impl Triangles {
    /// Only the nodes from `first_free` on are moved.
    pub(super) fn improve(&mut self, points: &mut [Point], first_free: usize) {
        for round in 0..VALENCE_ROUNDS + SHAPE_ROUNDS {
            self.flip_edges(points, first_free, round < VALENCE_ROUNDS);
            let mut first_sides = vec![NO_TWIN; points.len()];
            for (side, &node) in self.corners.as_flattened().iter().enumerate() {
                first_sides[node as usize] = narrow(side);
            }
            let mut ring = Vec::new();
            for _ in 0..SWEEPS_PER_ROUND {
                for node in first_free..points.len() {
                    self.ring(first_sides[node], points, &mut ring);
                    points[node] = better_place(points[node], &ring);
                }
            }
        }
    }

    fn start(&self, side: usize) -> usize {
        self.corners.as_flattened()[side] as usize
    }

    /// The neighbours of the node at which side `first` starts, anticlockwise, and the first again.
    fn ring(&self, first: u32, points: &[Point], ring: &mut Vec<Point>) {
        ring.clear();
        let mut side = first;
        while side != NO_TWIN {
            ring.push(points[self.start(next(side as usize))]);
            if side == first && ring.len() > 1 {
                return;
            }
            side = self.twins[next(next(side as usize))];
        }
        ring.clear();
    }

    fn flip_edges(&mut self, points: &[Point], first_free: usize, for_valence: bool) {
        // Each node's triangles less its due: one for every 60° of fluid around it.
        let mut excess = vec![-6.0; points.len()];
        excess[..first_free].fill(0.0);
        for side in 0..self.twins.len() {
            let [node, a, b] = [side, next(side), next(next(side))].map(|side| self.start(side));
            excess[node] += 1.0;
            if node < first_free {
                let angle = (points[a] - points[node]).angle(&(points[b] - points[node]));
                excess[node] -= angle.to_degrees() / 60.0;
            }
        }
        for side in 0..self.twins.len() {
            let twin = self.twins[side] as usize;
            if self.twins[side] == NO_TWIN || twin < side {
                continue;
            }
            let nodes =
                [side, twin, next(next(side)), next(next(twin))].map(|side| self.start(side));
            let [a, b, c, d] = nodes.map(|node| points[node]);
            let flipped = || distortion(c, a, d).max(distortion(d, b, c));
            let better = if for_valence {
                let [a, b, c, d] = nodes.map(|node| excess[node]);
                a + b - c - d > 2.5 && flipped() < TOLERATED_DISTORTION
            } else {
                flipped() < distortion(a, b, c).max(distortion(b, a, d))
            };
            if better {
                self.flip(side, twin);
                for (node, change) in nodes.into_iter().zip([-1.0, -1.0, 1.0, 1.0]) {
                    excess[node] += change;
                }
            }
        }
    }

    /// Turns the triangles abc and bad, which share `side` ab, into dbc and cad.
    fn flip(&mut self, side: usize, twin: usize) {
        let (ca, db) = (next(next(side)), next(next(twin)));
        let corners = self.corners.as_flattened_mut();
        (corners[side], corners[twin]) = (corners[db], corners[ca]);
        for (one, other) in [(side, self.twins[db]), (twin, self.twins[ca]), (ca, narrow(db))] {
            self.twins[one] = other;
            if other != NO_TWIN {
                self.twins[other as usize] = narrow(one);
            }
        }
    }
}

/// A step down the sum of the squared distortions of the triangles around `point`.
fn better_place(point: Point, ring: &[Point]) -> Point {
    let (mut cost, mut gradient, mut curvature) = (0.0, Point::zeros(), 0.0);
    for pair in ring.windows(2) {
        let (a, b) = (pair[0] - point, pair[1] - point);
        let (sides, inverse) =
            (a.norm_squared() + b.norm_squared() + (b - a).norm_squared(), 1.0 / a.perp(&b));
        let (ratio, inward) = (sides * inverse, Point::new(a.y - b.y, b.x - a.x));
        let slope = (-2.0 * (a + b) - ratio * inward) * inverse;
        cost += ratio * ratio / 12.0;
        gradient += ratio * slope;
        curvature += 4.0 * ratio * inverse + slope.norm_squared();
    }
    let cost_at = |point| {
        ring.windows(2).map(|pair| distortion(point, pair[0], pair[1]).powi(2)).sum::<f64>()
    };
    let mut trials = [1.0, 0.4, 0.1].into_iter().map(|step| point - gradient * (step / curvature));
    trials.find(|&trial| cost_at(trial) < cost).unwrap_or(point)
}
