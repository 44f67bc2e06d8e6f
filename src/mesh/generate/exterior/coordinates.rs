//! The points of one section: one loop (Selig) or two sides (Lednicer), in either direction.

use super::body::Body;
use super::corners;
use super::point::Point;
use super::spline::{Joint, Spline};
use crate::table::{self, Table};
use crate::{Error, Result};

/// Neighbouring points nearer than this many chords are one point.
const SAME_POINT: f64 = 1e-7;

/// A trailing edge thinner than this is the rounding of a sharp one.
const THINNEST_BASE: f64 = 2e-5;

/// Each side must reach to within this share of the chord from either end.
const END_ZONE: f64 = 0.03;

/// Points that were typed, such as 0.02, are taken to be as exact as this many chords.
const COARSEST_ROUNDING: f64 = 1e-4;

const MOST_POINTS: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub point: Point,
    pub line: usize,
}

/// Axes in which a chord has length 1.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    origin: Point,
    unit: f64,
    direction: Point,
}

impl Frame {
    pub(super) fn level(origin: Point, unit: f64) -> Self {
        Self { origin, unit, direction: Point::x() }
    }

    fn enter(&self, point: Point) -> Point {
        let offset = (point - self.origin) / self.unit;
        Point::new(self.direction.dot(&offset), self.direction.perp(&offset))
    }

    fn leave(&self, point: Point) -> Point {
        let across = Point::new(-self.direction.y, self.direction.x);
        self.origin + self.unit * (point.x * self.direction + point.y * across)
    }
}

/// A section of one element, with a chord of 1.
pub(super) fn alone(entries: &[Entry]) -> Result<Body> {
    body(entries, level_frame(entries)?, None)
}

/// An element, in the axes of the `whole`. It may be steeply inclined, and have a cove.
pub(super) fn among_others(entries: &[Entry], whole: Frame) -> Result<Body> {
    let [nose, tail] = chord(entries);
    let unit = (tail - nose).norm();
    if !(1e-3..1e3).contains(&(unit / whole.unit)) {
        return Err(Error::new("this element has no length to speak of, beside the others")
            .at_line(entries[0].line)
            .help("give the whole outline of each element, all in the same unit"));
    }
    body(entries, Frame { origin: nose, unit, direction: (tail - nose) / unit }, Some(whole))
}

pub(super) fn farthest(entries: &[Entry], from: Point) -> Point {
    let points = entries.iter().map(|entry| entry.point);
    points.max_by(|a, b| (a - from).norm().total_cmp(&(b - from).norm())).unwrap_or(from)
}

/// The leading and the trailing edge of an element at any incidence.
pub(super) fn chord(entries: &[Entry]) -> [Point; 2] {
    let (first, last) = (entries[0].point, entries[entries.len() - 1].point);
    let is_loop = (last - first).norm() < 0.5 * (farthest(entries, first) - first).norm();
    let start = if is_loop { 0.5 * (first + last) } else { first };
    let end = farthest(entries, start);
    if start.x < end.x { [start, end] } else { [end, start] }
}

/// Half the last decimal place that the points use.
fn rounding(entries: &[Entry]) -> f64 {
    let is_whole = |value: f64| (value - value.round()).abs() < 1e-4;
    let fits = |&places: &i32| entries.iter().all(|it| is_whole(it.point.y * 10_f64.powi(places)));
    0.5 * 0.1_f64.powi((2..9).find(fits).unwrap_or(9))
}

fn body(entries: &[Entry], own: Frame, whole: Option<Frame>) -> Result<Body> {
    let rounding = (2.0 * rounding(entries) / own.unit).clamp(1e-9, COARSEST_ROUNDING);
    let entries =
        Vec::from_iter(entries.iter().map(|it| Entry { point: own.enter(it.point), ..*it }));
    let (first, second) = sides(&entries);
    let (first, second) = (side(first, whole.is_some())?, side(second, whole.is_some())?);

    let mut points: Vec<_> = first.into_iter().rev().chain(second).collect();
    points.dedup_by(|a, b| (*a - *b).norm() < SAME_POINT);
    let last = points.len() - 1;
    let twice_area: f64 = (0..=last).map(|i| points[i].perp(&points[(i + 1) % (last + 1)])).sum();
    if twice_area.abs() < 1e-4 {
        return Err(Error::new("the section has no thickness")
            .help("give both the upper and the lower side"));
    }
    if twice_area < 0.0 {
        points.reverse();
    }
    if (points[0] - points[last]).norm() <= THINNEST_BASE {
        points[0] = 0.5 * (points[0] + points[last]);
        points[last] = points[0];
    }
    let nose = (1..last).min_by(|&a, &b| points[a].x.total_cmp(&points[b].x)).unwrap_or(1);
    let joints = corners::joints(&points, nose, rounding, &doubled(&entries, &points, nose));
    let place = |point: Point| whole.map_or(point, |whole| whole.enter(own.leave(point)));
    let turned = |joint| match joint {
        Joint::Tangent(along) => Joint::Tangent((place(along) - place(Point::zeros())).normalize()),
        joint => joint,
    };
    let joints: Vec<_> = joints.into_iter().map(turned).collect();
    let curve = Spline::through(points.into_iter().map(place).collect(), &joints);
    Ok(Body::Spline { curve, nose })
}

/// The points that are given twice in a row, which is how XFOIL marks a corner. Two sides share
/// the nose, and some programs double every point.
fn doubled(entries: &[Entry], points: &[Point], nose: usize) -> Vec<bool> {
    const MOST: usize = 20;
    let twice: Vec<_> = entries.windows(2).filter(|pair| pair[0].point == pair[1].point).collect();
    let are_marks = twice.len() <= MOST.min(points.len() / 2);
    let is_marked = |i: usize| are_marks && twice.iter().any(|pair| pair[0].point == points[i]);
    (0..points.len()).map(|i| i != nose && is_marked(i)).collect()
}

/// The two columns that hold the section. A third may be constant, as CAD programs write it.
pub(super) fn entries(table: &Table) -> Result<Vec<Entry>> {
    let varies = |&column: &usize| {
        let mut values = table.rows().map(|row| row.values[column]);
        let first = values.next();
        table.width() == 2 || values.any(|value| Some(value) != first)
    };
    let named = |names: &[&str]| {
        names.iter().filter_map(|name| table.column(name)).filter(varies).collect::<Vec<_>>()
    };
    let varying: Vec<_> = (0..table.width()).filter(varies).collect();
    let (x, y) =
        match (&named(&["x", "x/c"])[..], &named(&["y", "y/c", "z", "z/c"])[..], &varying[..]) {
            (&[x], &[y], _) | (_, _, &[x, y]) => (x, y),
            _ => {
                return Err(Error::new(format!(
                    "cannot tell which of the {} columns hold the section",
                    table.width()
                ))
                .at_line(table.rows().next().map_or(1, |row| row.line))
                .help("give one point a line, as x and y, or name those columns \"x\" and \"y\""));
            }
        };
    let entry = |row: &table::Row| Entry {
        point: Point::new(row.values[x], row.values[y]),
        line: row.line,
    };
    let entries: Vec<_> = table.rows().map(entry).collect();
    if let Some(gap) = entries.iter().find(|entry| entry.point.sum().is_nan()) {
        return Err(Error::new("a value is missing")
            .at_line(gap.line)
            .help("fill it in, or remove the row"));
    }
    if let Some(beyond) = entries.get(MOST_POINTS) {
        return Err(Error::new(format!("the file has over {MOST_POINTS} points"))
            .at_line(beyond.line)
            .help("save fewer: a few hundred draw a section well"));
    }
    Ok(entries)
}

/// The points, without Lednicer's line of counts. The sides that it counts are joined at one edge.
pub(super) fn in_a_loop(entries: &[Entry]) -> Result<Vec<Entry>> {
    let mut entries = entries.to_vec();
    if let Some(count) = take_counts(&mut entries)? {
        let apart = |i: usize| (entries[i].point - entries[count].point).norm();
        if apart(0) < apart(count - 1) {
            entries[..count].reverse();
        }
    }
    Ok(entries)
}

/// Removes the line on which Lednicer's format counts each side's points, and gives the first count.
fn take_counts(entries: &mut Vec<Entry>) -> Result<Option<usize>> {
    let [Entry { point: counts, line }, rest @ ..] = &entries[..] else {
        return Ok(None);
    };
    let highest = rest.iter().map(|entry| entry.point.y).fold(f64::MIN, f64::max);
    let lowest = rest.iter().map(|entry| entry.point.y).fold(f64::MAX, f64::min);
    let whole = counts.iter().all(|count| count.fract() == 0.0 && *count >= 2.0);
    let adds_up = counts.sum() == rest.len() as f64;
    let far_off = counts.y > highest + (highest - lowest);
    if !whole || !(adds_up || far_off) {
        return Ok(None);
    }
    if !adds_up {
        let (upper, lower, found) = (counts.x, counts.y, rest.len());
        return Err(Error::new(format!(
            "this line announces {upper} and {lower} points, but {found} follow"
        ))
        .at_line(*line)
        .help("check that the file is whole, and correct the counts"));
    }
    Ok(Some(entries.remove(0).point.x as usize))
}

/// Keeps fractions of the chord, and divides percentages by 100. Any other section is moved and
/// scaled to run from the origin to x = 1. None is turned, so incidence keeps its meaning.
fn level_frame(entries: &[Entry]) -> Result<Frame> {
    let points = || entries.iter().map(|entry| entry.point);
    let nose = points().min_by(|a, b| a.x.total_cmp(&b.x)).unwrap_or_default();
    let tail = points().map(|point| point.x).fold(nose.x, f64::max);
    let chord = tail - nose.x;
    if let Some(entry) =
        entries.iter().find(|entry| (entry.point.y - nose.y).abs() >= chord || !chord.is_normal())
    {
        return Err(Error::new("the section is taller than it is long")
            .at_line(entry.line)
            .help("give x along the chord and then y, both in the same unit"));
    }
    let is_unit = |unit: &f64| {
        (tail / unit - 1.0).abs() < 0.002
            && (nose / *unit).abs().max() < 0.05
            && nose.x < 0.002 * unit
    };
    let (origin, unit) =
        [1.0, 100.0].into_iter().find(is_unit).map_or((nose, chord), |unit| (Point::zeros(), unit));
    Ok(Frame::level(origin, unit))
}

/// Parts the points where the loop turns back, or if they end at the other edge from their start, at
/// the leap along the whole chord.
fn sides(entries: &[Entry]) -> (&[Entry], &[Entry]) {
    let x = |i: usize| entries[i].point.x;
    let leap = (1..entries.len()).find(|&i| (x(i) - x(i - 1)).abs() > 1.0 - 2.0 * END_ZONE);
    if let Some(count) = leap.filter(|_| (x(0) - x(entries.len() - 1)).abs() > 0.5) {
        return entries.split_at(count);
    }
    let sign = if x(0) > 0.5 { 1.0 } else { -1.0 };
    let turn =
        (0..entries.len()).min_by(|&a, &b| (sign * x(a)).total_cmp(&(sign * x(b)))).unwrap_or(0);
    (&entries[..=turn], &entries[turn..])
}

/// One side from the leading edge to the trailing edge, without the points of a blunt base.
fn side(entries: &[Entry], may_have_cove: bool) -> Result<Vec<Point>> {
    let mut entries = entries.to_vec();
    let last_line = entries.last().map_or(1, |entry| entry.line);
    if entries.first().zip(entries.last()).is_some_and(|(a, b)| a.point.x > b.point.x) {
        entries.reverse();
    }
    entries.dedup_by(|a, b| (a.point - b.point).norm() < SAME_POINT);
    while let [.., before, last] = entries[..] {
        let step = last.point - before.point;
        if before.point.x < 1.0 - END_ZONE || step.x.abs() > 0.2 * step.y.abs() {
            break;
        }
        entries.pop();
    }
    let whole = entries.len() >= 2
        && entries[0].point.x < END_ZONE
        && entries[entries.len() - 1].point.x > 1.0 - END_ZONE;
    if !whole {
        return Err(Error::new("the points do not make two whole sides of a section")
            .at_line(last_line)
            .help("give the upper and the lower side, each from edge to edge"));
    }
    let doubles_back =
        |pair: &&[Entry]| pair[0].point.x > END_ZONE && pair[1].point.x < pair[0].point.x;
    if let Some(pair) = entries.windows(2).find(doubles_back).filter(|_| !may_have_cove) {
        return Err(Error::new("the outline doubles back here")
            .at_line(pair[0].line.max(pair[1].line))
            .help("list the points in order along each side, with a row of 999 between elements"));
    }
    Ok(entries.iter().map(|entry| entry.point).collect())
}
