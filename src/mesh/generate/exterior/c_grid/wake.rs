//! The line along which a C-grid closes behind the section, and the block behind a blunt base.

use nalgebra::Rotation2;

use super::spacing::Spacing;
use crate::mesh::generate::exterior::point::Point;

/// The layers open behind the section by this many radians in all. Those of the boundary layer
/// take half of it or more, and so hold the wake at up to 15° of incidence.
const FAN: f64 = 0.4;

/// The wake leaves along the trailing edge, and turns and opens over about this many chords.
const NEAR_WAKE: f64 = 0.2;

/// The nodes across the wake at one distance from the trailing edge.
pub(super) struct Station {
    /// From the upper side to the lower: one node, or those of the block behind a blunt base.
    pub nodes: Vec<Point>,
    /// No cell here is thinner than this.
    pub least_height: f64,
}

/// The stations from the trailing edge to the far field, which lies `degrees` from x.
pub(super) fn stations(spacing: &Spacing, degrees: f64) -> Vec<Station> {
    let [upper, lower] = &spacing.sides;
    let bisector = (upper[0] - upper[1]).normalize() + (lower[0] - lower[1]).normalize();
    let (start, end) = (bisector.y.atan2(bisector.x), degrees.to_radians());
    let base = (upper[0] - lower[0]).try_normalize(0.0).unwrap_or_else(Point::y);
    let slant = (-base.x).atan2(base.y);
    let opening = FAN / (spacing.layers.len() + spacing.base.len()) as f64;

    let (mut middle, mut distance) = (0.5 * (upper[0] + lower[0]), 0.0);
    let station = |&step: &f64| {
        distance += step;
        let share = distance / (distance + NEAR_WAKE);
        let turn = |from: f64| Rotation2::new(end + (from - end) * (1.0 - share).powi(2));
        middle += step * (turn(start) * Point::x());
        let (across, least_height) = (turn(slant) * Point::y(), opening * distance * share);
        let mut offsets = vec![0.0];
        for height in spacing.base.iter().rev() {
            offsets.push(offsets[offsets.len() - 1] + height.hypot(least_height));
        }
        let above = offsets.iter().rev().map(|&offset| middle + offset * across);
        let below = offsets[1..].iter().map(|&offset| middle - offset * across);
        Station { nodes: above.chain(below).collect(), least_height }
    };
    [0.0].iter().chain(&spacing.wake).map(station).collect()
}
