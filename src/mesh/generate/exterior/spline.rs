//! A cubic spline through points of the plane, which may have corners.

use super::point::Point;

/// How a curve goes through a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Joint {
    Smooth,
    /// With no bending on either side.
    Corner,
    /// In this direction, as where a straight line runs into an arc.
    Tangent(Point),
}

pub(super) struct Spline {
    /// The parameter at each point: the length of the polygon so far.
    pub knots: Vec<f64>,
    /// The points between the ends at which the curve changes direction abruptly.
    pub kinks: Vec<usize>,
    points: Vec<Point>,
    /// At the start and at the end of each step.
    second_derivatives: Vec<[Point; 2]>,
}

impl Spline {
    /// Needs two points or more, each different from the one before.
    pub(super) fn through(points: Vec<Point>, joints: &[Joint]) -> Self {
        let last = points.len() - 1;
        let mut knots = vec![0.0; last + 1];
        for i in 1..=last {
            knots[i] = knots[i - 1] + (points[i] - points[i - 1]).norm();
        }
        let (mut start, mut second_derivatives) = (0, Vec::new());
        for end in (1..=last).filter(|&i| i == last || joints[i] != Joint::Smooth) {
            let piece = bending(&points[start..=end], [joints[start], joints[end]]);
            second_derivatives.extend(piece.windows(2).map(|pair| [pair[0], pair[1]]));
            start = end;
        }
        let kinks = (1..last).filter(|&i| joints[i] == Joint::Corner).collect();
        Self { knots, kinks, points, second_derivatives }
    }

    pub(super) fn at(&self, parameter: f64) -> Point {
        let after = self.knots.partition_point(|&knot| knot <= parameter);
        let i = after.clamp(1, self.knots.len() - 1) - 1;
        let step = self.knots[i + 1] - self.knots[i];
        let b = (parameter - self.knots[i]) / step;
        let a = 1.0 - b;
        let [start, end] = self.second_derivatives[i];
        let bend = (a * a * a - a) * start + (b * b * b - b) * end;
        a * self.points[i] + b * self.points[i + 1] + bend * (step * step / 6.0)
    }

    /// The angle by which the polygon turns at a point between its ends, in degrees.
    pub(super) fn turn(&self, i: usize) -> f64 {
        let [a, b, c] = [i - 1, i, i + 1].map(|i| self.points[i]);
        (b - a).angle(&(c - b)).to_degrees()
    }
}

/// The second derivatives of one smooth piece, by Thomas's algorithm.
fn bending(points: &[Point], ends: [Joint; 2]) -> Vec<Point> {
    let n = points.len();
    let step = |from: usize| {
        let step = points[from + 1] - points[from];
        Some((step.norm(), step / step.norm()))
    };
    // A given direction counts as a step of no length beyond the end.
    let beyond = ends.map(|end| match end {
        Joint::Tangent(direction) => Some((0.0, direction)),
        _ => None,
    });
    let (mut upper, mut bending) = (vec![0.0; n], vec![Point::zeros(); n]);
    for i in 0..n {
        let sides = [
            if i == 0 { beyond[0] } else { step(i - 1) },
            if i == n - 1 { beyond[1] } else { step(i) },
        ];
        if let [Some((before, arriving)), Some((after, leaving))] = sides {
            let previous = i.saturating_sub(1);
            let pivot = 2.0 * (before + after) - before * upper[previous];
            upper[i] = after / pivot;
            bending[i] = (6.0 * (leaving - arriving) - before * bending[previous]) / pivot;
        }
    }
    for i in (0..n - 1).rev() {
        let next = bending[i + 1];
        bending[i] -= upper[i] * next;
    }
    bending
}
