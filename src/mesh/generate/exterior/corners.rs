//! Tells the corners of a list of points from the coarse steps of a smooth curve.

use super::point::Point;
use super::spline::Joint;

/// No corner turns by less than this many degrees.
const LEAST_TURN: f64 = 1.0;

/// Away from the nose, no smooth outline turns by this many degrees at one point. Nor does a round
/// nose by the second number.
const STEEP_TURN: f64 = 60.0;
const SHARP_NOSE: f64 = 130.0;

/// The nose reaches this share of the chord.
const NOSE_ZONE: f64 = 0.03;

/// A corner between curves turns this many times more than they would.
const SPIKE: f64 = 4.0;

/// A step this many times longer than both its neighbours, and than 1% of the chord, is straight.
const LONG_STEP: f64 = 8.0;

/// With a sharp nose, a side of so few steps is made of straight lines.
const POLYGON_STEPS: usize = 4;

/// More corners than this are the noise of a drawing that was traced.
const MOST_CORNERS: usize = 100;

/// How the outline goes through each of its `points`, which run from one trailing edge to the other
/// for a chord of 1, and may each be out by `rounding`. Those that are `marked` are corners.
pub(super) fn joints(points: &[Point], nose: usize, rounding: f64, marked: &[bool]) -> Vec<Joint> {
    let last = points.len() - 1;
    let steps: Vec<_> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let length = |step: usize| steps.get(step).map_or(0.0, Point::norm);
    // The ends have no turn to compare with.
    let inner = |i: usize, value: &dyn Fn(Point, Point) -> f64| match i == 0 || i == last {
        true => f64::INFINITY,
        false => value(steps[i - 1], steps[i]).to_degrees(),
    };
    let turn = |i: usize| inner(i, &|a, b| a.perp(&b).atan2(a.dot(&b)).abs());
    let doubt = |i: usize| inner(i, &|a, b| rounding / a.norm() + rounding / b.norm());
    let is_in_line = |i: usize| turn(i).is_finite() && turn(i) <= doubt(i);

    let has_sharp_nose = turn(nose) > SHARP_NOSE;
    let is_straight = |step: usize| {
        let side = if step < nose { nose } else { last - nose };
        let beside = length(step.wrapping_sub(1)).max(length(step + 1)).max(0.01);
        side <= if has_sharp_nose { POLYGON_STEPS } else { 2 }
            || is_in_line(step)
            || is_in_line(step + 1)
            || length(step) > LONG_STEP * beside
    };
    let joint = |i: usize| {
        if i == 0 || i == last || marked[i] {
            return Joint::Corner;
        }
        if i == nose || turn(i) < LEAST_TURN + 4.0 * doubt(i) {
            return Joint::Smooth;
        }
        let is_steep = turn(i) > STEEP_TURN && (points[i] - points[nose]).norm() > NOSE_ZONE;
        // The turn that the curve at a neighbour would make here.
        let expected = |j: usize| {
            let span = |k: usize| length(k.wrapping_sub(1)) + length(k);
            turn(j) * (span(i) / span(j)).max(1.0)
        };
        // A line runs into an arc with half the turn that the arc then makes at each point.
        let leads_on = |j: usize| turn(j) > 0.5 * turn(i) && turn(j) < STEEP_TURN;
        match (is_straight(i - 1), is_straight(i)) {
            _ if is_steep => Joint::Corner,
            (true, false) if leads_on(i + 1) => Joint::Tangent(steps[i - 1].normalize()),
            (false, true) if leads_on(i - 1) => Joint::Tangent(steps[i].normalize()),
            (false, false) if turn(i) < SPIKE * expected(i - 1).max(expected(i + 1)) => {
                Joint::Smooth
            }
            _ => Joint::Corner,
        }
    };
    let mut joints: Vec<_> = (0..=last).map(joint).collect();
    if joints.iter().filter(|&&joint| joint == Joint::Corner).count() > MOST_CORNERS {
        joints[1..last].fill(Joint::Smooth);
    }
    let is_flat = |step: usize, end: usize| is_straight(step) || joints[end] == Joint::Corner;
    let is_wedge = is_flat(nose - 1, nose - 1) && is_flat(nose, nose + 1);
    if has_sharp_nose || (is_wedge && turn(nose) > LEAST_TURN + 4.0 * doubt(nose)) {
        joints[nose] = Joint::Corner;
    }
    joints
}
