//! How each variable moves the wall, and what that does to the section's area and thickness.
//!
//! With x = (1 − cos θ)/2, variable k of a side adds sin(kθ) cos(θ/2) / k^1.5 chords to it. The first
//! n span √x (1 − x) times the polynomials of degree below n, which are Kulfan's CST shapes. Unlike
//! her Bernstein basis they are nearly orthogonal.

use nalgebra::DVector;

use super::outline::{Outline, Station, enclosed, point};
use crate::mesh::Mesh;

/// Drag feels a wave in the wall by its slope and its curvature, which grow as k and k². Heights that
/// fall by a power between the two let the optimiser treat all variables alike.
const DECAY: f64 = 1.5;

/// Stations nearer than this many chords, as on the two sides of a symmetric section, are one.
const SAME_STATION: f64 = 1e-9;

/// A size of the section over its first value: 1 + `slopes` · variables.
pub(crate) struct Ratio {
    pub slopes: DVector<f64>,
}

impl Ratio {
    pub fn at(&self, variables: &[f64]) -> f64 {
        1.0 + self.slopes.iter().zip(variables).map(|(slope, value)| slope * value).sum::<f64>()
    }
}

/// The upper side has the first half of the variables.
pub(super) struct Modes<'a> {
    pub outline: &'a Outline,
    pub count: usize,
}

impl Modes<'_> {
    /// How many chords a station of a side rises for a unit of each variable.
    fn rise(&self, side: usize, station: &Station) -> DVector<f64> {
        let (stations, upper) = (&self.outline.sides[side], self.count.div_ceil(2));
        let x = station.x / stations[stations.len() - 1].x;
        // A sharp nose stays sharp.
        let class = (1.0 - x).sqrt() * if self.outline.has_sharp_nose { x.sqrt() } else { 1.0 };
        let (angle, mut rise) = (2.0 * x.sqrt().asin(), DVector::zeros(self.count));
        let (own, outwards) = if side == 0 { (0..upper, 1.0) } else { (upper..self.count, -1.0) };
        for (variable, k) in own.zip((1_u32..).map(f64::from)) {
            rise[variable] = outwards * class * (k * angle).sin() / k.powf(DECAY);
        }
        rise
    }

    /// The nodes of both sides, each with its rise. The nose's two add up.
    pub fn wall(&self) -> impl Iterator<Item = (usize, DVector<f64>)> {
        let sides = self.outline.sides.iter().enumerate();
        sides.flat_map(move |(side, all)| all.iter().map(move |at| (at.node, self.rise(side, at))))
    }

    pub fn area(&self, mesh: &Mesh) -> Ratio {
        let (wall, up) = (&self.outline.wall, self.outline.up());
        let mut slopes = DVector::zeros(self.count);
        for (node, rise) in self.wall() {
            let place = wall.iter().position(|&own| own == node).unwrap_or(0);
            let [before, after] =
                [wall.len() - 1, 1].map(|on| point(mesh, wall[(place + on) % wall.len()]));
            slopes += 0.5 * (after - before).perp(&up) * rise;
        }
        Ratio { slopes: slopes / enclosed(mesh, wall) }
    }

    /// The thickness at each node of either side. While all are positive, the sides cannot cross. A
    /// round nose adds each side's own share, which keeps it round.
    pub fn thicknesses(&self) -> Vec<Ratio> {
        let sides = self.outline.sides.each_ref().map(|side| &side[1..]);
        let height = |side: usize, x: f64| {
            let after = sides[side].partition_point(|station| station.x <= x);
            let (from, to) = (sides[side].get(after.checked_sub(1)?)?, sides[side].get(after)?);
            let part = (x - from.x) / (to.x - from.x);
            let rise = self.rise(side, from).lerp(&self.rise(side, to), part);
            Some((from.y + part * (to.y - from.y), rise))
        };
        let thickness = |x: f64| {
            let ((top, upper), (bottom, lower)) = (height(0, x)?, height(1, x)?);
            (top > bottom).then(|| Ratio { slopes: (upper - lower) / (top - bottom) })
        };
        let inner = sides.iter().flat_map(|side| &side[..side.len() - 1]);
        let mut places: Vec<_> = inner.map(|station| station.x).collect();
        places.sort_by(|a, b| b.total_cmp(a));
        places.dedup_by(|a, b| *b - *a < SAME_STATION);
        let nose = (0..2).filter(|_| !self.outline.has_sharp_nose);
        let nose =
            nose.map(|side| Ratio { slopes: self.rise(side, &sides[side][0]) / sides[side][0].y });
        nose.chain(places.into_iter().filter_map(thickness)).collect()
    }
}
