//! Points of the plane.

use std::f64::consts::PI;

use crate::mesh::narrow;

pub(super) type Point = nalgebra::Vector2<f64>;

/// Adds points, and gives their numbers.
pub(super) fn append(points: &mut Vec<Point>, more: Vec<Point>) -> Vec<u32> {
    let first = narrow(points.len());
    points.extend(more);
    (first..narrow(points.len())).collect()
}

/// The point of a circle at an angle of `t` half turns, exactly on y = 0 where `t` is whole.
pub(super) fn on_circle(radius: f64, t: f64) -> Point {
    let (sin, cos) = (PI * t).sin_cos();
    radius * Point::new(cos, if t.fract() == 0.0 { 0.0 } else { sin })
}

pub(super) fn mirror(point: &Point) -> Point {
    Point::new(point.x, -point.y)
}
