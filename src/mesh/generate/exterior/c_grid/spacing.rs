//! Where a C-grid's lines lie along the wall, along the wake, across a blunt base and outwards.
//!
//! One number, the `rate`, sets them all: near the trailing edge, each cell is `exp(rate)` times
//! longer than the last. Half the rate gives half the size everywhere.

use crate::mesh::generate::exterior::body::Body;
use crate::mesh::generate::exterior::point::Point;
use crate::mesh::generate::{CGrid, Exterior};
use crate::{Error, Result};

/// From the finest mesh that can be asked for, to the coarsest whose cells are still sound.
const RATES: [f64; 2] = [1e-3, 1.0];

/// Cells at the trailing edge are `rate` times this long. The lift depends on them.
const TAIL: f64 = 0.005;

/// Cells at the nose are `rate` times this share of its radius, and grow half as fast as those at
/// the trailing edge. At high lift, most of the error in the drag is made under the suction peak.
const NOSE: f64 = 0.15;

/// Cells at mid-chord are at most `rate` times this long, which is short enough for a shock.
const MIDDLE: f64 = 0.2;

/// The layers grow at this share of the rate, for the sake of the skin friction.
const LAYER_SHARE: f64 = 0.75;

/// Far from the section the flow is smooth, and cells grow this many times faster.
const FAR_HASTE: f64 = 2.2;

/// Half of that haste is reached this many chords above the wall, past any supersonic region.
const NEAR_FIELD: f64 = 2.5;

/// Points of the table from which each side's nodes are interpolated.
const SAMPLES: usize = 4000;

pub(super) struct Spacing {
    pub rate: f64,
    /// The nodes of the upper and of the lower side, each from the trailing edge to the nose.
    pub sides: [Vec<Point>; 2],
    /// The lengths of the wake's cells, from the trailing edge.
    pub wake: Vec<f64>,
    /// The heights of the cells across a blunt base, from either corner to its middle.
    pub base: Vec<f64>,
    /// The heights of the layers, from the wall.
    pub layers: Vec<f64>,
}

impl Spacing {
    /// The spacing that gives about the number of cells asked for.
    pub(super) fn fit(body: &Body, exterior: &Exterior, options: CGrid) -> Result<Self> {
        // The eddies behind a thin base need cells shorter than it is thick.
        let tail = if body.base() > 0.0 { body.base().clamp(0.2 * TAIL, TAIL) } else { TAIL };
        let sides = [0.0, 2.0].map(|end| Side::new(body, end, tail));
        let haste = |far: f64| FAR_HASTE - (FAR_HASTE - 1.0) / (1.0 + far * far);
        let near_wake = NEAR_FIELD * exterior.wake_refinement;
        let spacing = |rate: f64| {
            let upwards = options.growth.map_or(LAYER_SHARE * rate, f64::ln);
            let (height, reach) = (options.first_height, exterior.far_field);
            let sides = sides.each_ref().map(|side| side.nodes(body, rate));
            let first = sides.iter().map(|side| 0.5 * (side[1] - side[0]).norm()).sum();
            Self {
                rate,
                sides,
                wake: progression(first, reach, |x| rate * haste(x / near_wake)),
                base: progression(height, 0.5 * body.base(), |_| upwards),
                layers: progression(height, reach, |y| upwards * haste(y / NEAR_FIELD)),
            }
        };
        let wanted = exterior.cells;
        let is_coarse = |log_rate: f64| spacing(log_rate.exp()).cells() <= wanted;
        let spacing = spacing(bisect(RATES.map(f64::ln), is_coarse).exp());
        if spacing.cells() > wanted + wanted / 10 {
            let least = spacing.cells();
            return Err(Error::new(format!(
                "this mesh cannot be made with about {wanted} cells: it needs at least {least}"
            ))
            .help("ask for more cells, or a larger y_plus, first height or growth"));
        }
        Ok(spacing)
    }

    fn cells(&self) -> usize {
        let wall = self.sides[0].len() + self.sides[1].len() - 2;
        self.layers.len() * wall + 2 * self.wake.len() * (self.layers.len() + self.base.len())
    }
}

/// One side of the section, from the trailing edge to the nose.
struct Side {
    /// The outline's parameter, and the number of cells up to there at a rate of 1.
    table: Vec<(f64, f64)>,
}

impl Side {
    fn new(body: &Body, end: f64, tail: f64) -> Self {
        // A sharp nose has no radius, and a flat one must still be resolved.
        let nose = NOSE * body.nose_radius().clamp(5e-4, 0.05);
        let edges = [(body.at(end), tail, 1.0), (body.at(1.0), nose, 0.5)];
        let density = |point: Point| {
            let near =
                edges.map(|(edge, size, slope)| 1.0 / (size + slope * (point - edge).norm()));
            1.0 / MIDDLE + near[0] + near[1]
        };
        let (mut last, mut count) = (body.at(end), 0.0);
        let row = |i: usize| {
            let t = end + (1.0 - end) * (i as f64 / SAMPLES as f64);
            let point = body.at(t);
            count += (point - last).norm() * density(0.5 * (point + last));
            last = point;
            (t, count)
        };
        Self { table: (0..=SAMPLES).map(row).collect() }
    }

    fn nodes(&self, body: &Body, rate: f64) -> Vec<Point> {
        let total = self.table[SAMPLES].1;
        let cells = (total / rate).round();
        let node = |i: usize| {
            let count = total * (i as f64 / cells);
            let after = self.table.partition_point(|row| row.1 < count).clamp(1, SAMPLES);
            let [(t0, count0), (t1, count1)] = [self.table[after - 1], self.table[after]];
            body.at(t0 + (t1 - t0) * (count - count0) / (count1 - count0))
        };
        (0..cells as usize).map(node).chain([body.at(1.0)]).collect()
    }
}

/// Steps that start with `first` and add up to `length`. Each is about `exp(rate(distance))` times
/// the last.
fn progression(first: f64, length: f64, rate: impl Fn(f64) -> f64) -> Vec<f64> {
    if length < 2.0 * first {
        return Vec::from_iter((length > 0.0).then_some(length));
    }
    let (mut steps, mut step, mut distance) = (Vec::new(), first, 0.0);
    while distance + 0.5 * step < length {
        steps.push(step);
        distance += step;
        step *= rate(distance).exp();
    }
    // All ratios change by one factor, so that the last step ends at the length.
    let sum = |factor: f64| steps.iter().rfold(0.0, |sum, step| sum * factor + step);
    let factor = bisect([0.0, 2.0], |factor| sum(factor) >= length);
    steps.iter().zip(0..).map(|(step, power)| step * factor.powi(power)).collect()
}

/// The least number of a range that passes the test, or else the end of the range.
fn bisect([mut low, mut high]: [f64; 2], passes: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..40 {
        let middle = 0.5 * (low + high);
        *(if passes(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
