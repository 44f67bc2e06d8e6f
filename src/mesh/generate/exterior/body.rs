//! The outline of a body.

use std::f64::consts::PI;
use std::iter::repeat;

use super::point::{Point, mirror, on_circle};
use super::spline::Spline;
use crate::mesh::generate::Naca;

/// Layers go round a corner that turns by up to this many degrees.
const SHARP_TURN: f64 = 40.0;

/// The outline is sampled at this many points a side, to compare it with another.
const SAMPLES: u32 = 200;

/// A body of length 1 along x, or one of several elements.
pub(super) enum Body {
    Circle,
    Naca(Naca),
    /// A curve from the upper trailing edge to the lower, with the leading edge at knot `nose`.
    Spline {
        curve: Spline,
        nose: usize,
    },
}

impl Body {
    /// The outline, anticlockwise: the upper side for `t` from 0 to 1, and the lower up to 2.
    pub(super) fn at(&self, t: f64) -> Point {
        match self {
            Self::Circle => on_circle(0.5, t),
            Self::Naca(naca) => naca_point(naca, t),
            Self::Spline { curve, nose } => {
                let (nose, end) = (curve.knots[*nose], curve.knots[curve.knots.len() - 1]);
                curve.at(if t <= 1.0 { t * nose } else { (2.0 - t) * nose + (t - 1.0) * end })
            }
        }
    }

    pub(super) fn centre(&self) -> Point {
        match self {
            Self::Circle => Point::zeros(),
            _ => Point::new(0.5, 0.0),
        }
    }

    /// The middle of the trailing edge.
    pub(super) fn tail(&self) -> Point {
        0.5 * (self.at(0.0) + self.at(2.0))
    }

    pub(super) fn chord(&self) -> f64 {
        (self.tail() - self.at(1.0)).norm()
    }

    pub(super) fn samples(&self) -> Vec<Point> {
        (0..=2 * SAMPLES).map(|i| self.at(f64::from(i) / f64::from(SAMPLES))).collect()
    }

    /// The middle and the width of the narrowest gap between two bodies.
    pub(super) fn gap(&self, other: &Self) -> (Point, f64) {
        let outlines = [self.samples(), other.samples()];
        let mut least = (Point::zeros(), f64::MAX);
        for (points, polygon) in outlines.iter().zip(outlines.iter().rev()) {
            for (side, point) in points.iter().flat_map(|it| polygon.windows(2).zip(repeat(it))) {
                let (offset, along) = (point - side[0], side[1] - side[0]);
                let across =
                    offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
                if across.norm() < least.1 {
                    least = (point - 0.5 * across, across.norm());
                }
            }
        }
        least
    }

    /// The thickness of a blunt trailing edge, and 0 for a sharp one.
    pub(super) fn base(&self) -> f64 {
        (self.at(0.0) - self.at(2.0)).norm()
    }

    /// The corners on the two sides, without those at the edges: `t`, and the turn in degrees.
    pub(super) fn kinks(&self) -> Vec<(f64, f64)> {
        let Self::Spline { curve, nose } = self else { return Vec::new() };
        let (middle, end) = (curve.knots[*nose], curve.knots[curve.knots.len() - 1]);
        let t = |knot: f64| match knot < middle {
            true => knot / middle,
            false => 1.0 + (knot - middle) / (end - middle),
        };
        let kinks = curve.kinks.iter().filter(|&kink| kink != nose);
        kinks.map(|&kink| (t(curve.knots[kink]), curve.turn(kink))).collect()
    }

    /// The corners that are too sharp for layers to go round.
    pub(super) fn corners(&self) -> Vec<Point> {
        let mut corners = Vec::new();
        if !matches!(self, Self::Circle) {
            corners.push(self.at(0.0));
        }
        if self.base() > 0.0 {
            corners.push(self.at(2.0));
        }
        if matches!(self, Self::Spline { curve, nose } if curve.kinks.contains(nose)) {
            corners.push(self.at(1.0));
        }
        let sharp = self.kinks().into_iter().filter(|&(_, turn)| turn > SHARP_TURN);
        corners.extend(sharp.map(|(t, _)| self.at(t)));
        corners
    }

    /// The radius of the circle through the leading edge and two points near it.
    pub(super) fn nose_radius(&self) -> f64 {
        let [a, b, c] = [0.999, 1.0, 1.001].map(|t| self.at(t));
        (b - a).norm() * (c - b).norm() * (c - a).norm() / (2.0 * (b - a).perp(&(c - a)).abs())
    }

    pub(super) fn is_symmetric(&self) -> bool {
        let mut samples = (0..=200).map(|i| f64::from(i) / 200.0);
        self.at(1.0).y == 0.0
            && samples.all(|t| (self.at(t) - mirror(&self.at(2.0 - t))).norm() < 1e-9)
    }
}

fn naca_point(naca: &Naca, t: f64) -> Point {
    if t == 0.0 || t == 2.0 {
        return Point::new(1.0, 0.0);
    }
    // With this sign, √x changes from the upper side to the lower smoothly.
    let root = (0.5 * PI * (1.0 - t)).sin();
    let x = root * root;
    let [camber, slope] = naca.camber(x);
    Point::new(x, camber) + naca.half_thickness(root) * Point::new(-slope, 1.0).normalize()
}
