//! A natural cubic spline through points of the plane.

use super::point::Point;

pub(super) struct Spline {
    /// The parameter at each point: the length of the polygon so far.
    pub knots: Vec<f64>,
    /// The point at which the curve may change direction abruptly.
    pub kink: Option<usize>,
    points: Vec<Point>,
    second_derivatives: Vec<Point>,
}

impl Spline {
    /// Needs two points or more, each different from the one before.
    pub(super) fn through(points: Vec<Point>, kink: Option<usize>) -> Self {
        let n = points.len();
        let steps: Vec<_> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
        let mut knots = vec![0.0; n];
        for i in 1..n {
            knots[i] = knots[i - 1] + steps[i - 1];
        }
        // Thomas's algorithm. The rows of the ends and of the kink say that there is no bending.
        let mut upper = vec![0.0; n];
        let mut second_derivatives = vec![Point::zeros(); n];
        for i in (1..n - 1).filter(|&i| Some(i) != kink) {
            let (before, after) = (steps[i - 1], steps[i]);
            let turn = (points[i + 1] - points[i]) / after - (points[i] - points[i - 1]) / before;
            let pivot = 2.0 * (before + after) - before * upper[i - 1];
            upper[i] = after / pivot;
            second_derivatives[i] = (6.0 * turn - before * second_derivatives[i - 1]) / pivot;
        }
        for i in (1..n - 1).rev() {
            let next = second_derivatives[i + 1];
            second_derivatives[i] -= upper[i] * next;
        }
        Self { knots, kink, points, second_derivatives }
    }

    pub(super) fn at(&self, parameter: f64) -> Point {
        let after = self.knots.partition_point(|&knot| knot <= parameter);
        let i = after.clamp(1, self.knots.len() - 1) - 1;
        let step = self.knots[i + 1] - self.knots[i];
        let b = (parameter - self.knots[i]) / step;
        let a = 1.0 - b;
        let bend = (a * a * a - a) * self.second_derivatives[i]
            + (b * b * b - b) * self.second_derivatives[i + 1];
        a * self.points[i] + b * self.points[i + 1] + bend * (step * step / 6.0)
    }
}
