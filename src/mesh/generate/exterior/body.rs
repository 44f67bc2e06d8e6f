//! The outline of a body.

use std::f64::consts::PI;

use super::point::{Point, mirror, on_circle};
use super::spline::Spline;
use crate::mesh::generate::Naca;

/// A body of length 1 along x.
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

    /// The thickness of a blunt trailing edge, and 0 for a sharp one.
    pub(super) fn base(&self) -> f64 {
        (self.at(0.0) - self.at(2.0)).norm()
    }

    /// The points where the outline has a kink.
    pub(super) fn corners(&self) -> Vec<Point> {
        let mut corners = Vec::new();
        if !matches!(self, Self::Circle) {
            corners.push(self.at(0.0));
        }
        if self.base() > 0.0 {
            corners.push(self.at(2.0));
        }
        if matches!(self, Self::Spline { curve, .. } if curve.kink.is_some()) {
            corners.push(self.at(1.0));
        }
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

/// The four-digit formulas, with −0.1036 for the last coefficient to close the trailing edge.
fn naca_point(naca: &Naca, t: f64) -> Point {
    if t == 0.0 || t == 2.0 {
        return Point::new(1.0, 0.0);
    }
    // With this sign, √x changes from the upper side to the lower smoothly.
    let root = (0.5 * PI * (1.0 - t)).sin();
    let x = root * root;
    let polynomial = x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)));
    let thickness = 5.0 * naca.thickness * (0.2969 * root + polynomial * root.signum());
    let p = naca.camber_position;
    let reach = if x < p { p } else { 1.0 - p };
    let camber = naca.camber * (1.0 - ((x - p) / reach).powi(2));
    let slope = -2.0 * naca.camber * (x - p) / (reach * reach);
    Point::new(x, camber) + thickness * Point::new(-slope, 1.0).normalize()
}
