//! Streamlines of a velocity given at the corners of polygons.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::{Bounds, Curve, Polygons};

type Point = Vector2<f64>;

/// The squares along the window's longer side, in which triangles are looked up.
const BINS: f64 = 200.0;
/// The steps of a line across that side.
const STEPS: f64 = 1000.0;
const MOST_STEPS: usize = 4000;
/// The seeds tried in the space between two lines. A line in reversed flow needs one such part clear.
const SEEDS: usize = 6;

/// About `count` lines across `window` from its left side, and more where those leave a gap, as
/// they do in a separation bubble. Each runs with the flow.
pub(crate) fn streamlines(
    points: &[[f64; 2]],
    polygons: &Polygons,
    velocity: [&[f64]; 2],
    window: &Bounds,
    count: usize,
) -> Vec<Curve> {
    let [width, height] = window.size();
    let longer = width.max(height);
    if count == 0 || !(longer * width * height).is_normal() {
        return Vec::new();
    }
    let mut triangles = Bins::new(window, longer / BINS);
    for corners in polygons.triangles() {
        let bounds = Bounds::of(corners.map(|corner| points[corner]));
        bounds.iter().for_each(|bounds| triangles.add(bounds, corners));
    }
    let tracer = Tracer { points, velocity, triangles, step: longer / STEPS };
    let spacing = (height / count as f64).max(longer / BINS);
    let fine = spacing / SEEDS as f64;
    let seed = |column: usize, row: usize| {
        Point::from(window.min) + fine * Point::new(column as f64 + 0.01, row as f64 + 0.5)
    };
    let (columns, rows) = ((width / fine) as usize, (height / fine) as usize);

    let (mut lines, mut drawn) = (Vec::new(), Bins::new(window, fine));
    for row in (SEEDS / 2..rows).step_by(SEEDS) {
        let mut seeds = (0..columns).map(|column| seed(column, row));
        let start = seeds.find(|&at| tracer.direction(at).is_some());
        let start = start.filter(|&at| drawn.is_clear(at, 0.0));
        lines.extend(start.map(|at| tracer.line(at, &mut drawn, false)));
    }
    for at in (0..columns * rows).map(|index| seed(index / rows, index % rows)) {
        if drawn.is_clear(at, fine)
            && let Some(direction) = tracer.direction(at)
            && (direction.x < 0.0 || drawn.is_clear(at, spacing))
        {
            lines.push(tracer.line(at, &mut drawn, true));
        }
    }
    lines.retain(|line| line.len() as f64 * tracer.step > spacing.min(0.1 * longer));
    lines
}

struct Tracer<'a> {
    points: &'a [[f64; 2]],
    velocity: [&'a [f64]; 2],
    triangles: Bins<[usize; 3]>,
    step: f64,
}

impl Tracer<'_> {
    /// Of the flow, linear in each triangle. `None` outside the fluid and where that is at rest.
    fn direction(&self, at: Point) -> Option<Point> {
        self.triangles.at(at)?.iter().find_map(|corners| {
            let [a, b, c] = corners.map(|corner| Point::from(self.points[corner]) - at);
            let areas = [b.perp(&c), c.perp(&a), a.perp(&b)];
            let weights = areas.map(|area| area / areas.iter().sum::<f64>());
            weights.iter().all(|&weight| weight > -1e-9).then_some(())?;
            let mean = |values: &[f64]| (0..3).map(|k| weights[k] * values[corners[k]]).sum();
            Point::from(self.velocity.map(mean)).try_normalize(0.0)
        })
    }

    /// The line through a point, by the midpoint rule. It ends once it has gone round, and if it
    /// `gives_way`, where it comes near to one that is `drawn`.
    fn line(&self, start: Point, drawn: &mut Bins<()>, gives_way: bool) -> Curve {
        let (mut line, mut turned) = (vec![start], 0_f64);
        for step in [-self.step, self.step] {
            line.reverse();
            let mut at = start;
            while line.len() < MOST_STEPS
                && turned.abs() < TAU
                && let Some(first) = self.direction(at)
                && let Some(middle) = self.direction(at + 0.5 * step * first)
                && first.dot(&middle) > 0.0
                && (!gives_way || drawn.is_clear(at, 0.0))
            {
                turned += 2.0 * first.perp(&middle) * step.signum();
                at += step * middle;
                line.push(at);
            }
        }
        line.iter().for_each(|&at| drawn.add(&Bounds { min: at.into(), max: at.into() }, ()));
        line.into_iter().map(Into::into).collect()
    }
}

/// Things sorted into the squares of a window.
struct Bins<T> {
    window: Bounds,
    side: f64,
    counts: [usize; 2],
    bins: Vec<Vec<T>>,
}

impl<T: Copy> Bins<T> {
    fn new(window: &Bounds, side: f64) -> Self {
        let counts = window.size().map(|length| (length / side) as usize + 1);
        Self { window: *window, side, counts, bins: vec![Vec::new(); counts[0] * counts[1]] }
    }

    /// The squares that a rectangle reaches into, or else the nearest.
    fn under(&self, bounds: &Bounds) -> impl Iterator<Item = usize> + use<T> {
        let [low, high] = [bounds.min, bounds.max].map(|corner| {
            [0, 1].map(|k| {
                (((corner[k] - self.window.min[k]) / self.side) as usize).min(self.counts[k] - 1)
            })
        });
        let columns = self.counts[0];
        (low[1]..=high[1]).flat_map(move |row| row * columns + low[0]..=row * columns + high[0])
    }

    fn add(&mut self, bounds: &Bounds, thing: T) {
        self.under(bounds).for_each(|bin| self.bins[bin].push(thing));
    }

    fn at(&self, point: Point) -> Option<&[T]> {
        let bin = self.under(&Bounds { min: point.into(), max: point.into() }).next()?;
        self.window.contains(point.into()).then(|| &self.bins[bin][..])
    }

    fn is_clear(&self, point: Point, reach: f64) -> bool {
        let near = Bounds { min: point.into(), max: point.into() }.grown([reach; 2]);
        self.under(&near).all(|bin| self.bins[bin].is_empty())
    }
}
