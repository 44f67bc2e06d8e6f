//! Aerofoil coordinate files: one loop (Selig) or two sides (Lednicer), in either direction.

use std::path::Path;

use super::body::Body;
use super::point::Point;
use super::spline::Spline;
use crate::table::{self, Table};
use crate::{Error, Result};

/// Neighbouring points nearer than this many chords are one point.
const SAME_POINT: f64 = 1e-7;

/// A trailing edge thinner than this is the rounding of a sharp one.
const THINNEST_BASE: f64 = 2e-5;

/// Each side must reach to within this share of the chord from either end.
const END_ZONE: f64 = 0.03;

/// The outline of a sharp leading edge turns by more than this many degrees at one point.
const SHARP_NOSE: f64 = 130.0;

const LEAST_POINTS_A_SIDE: usize = 4;

#[derive(Clone, Copy)]
struct Entry {
    point: Point,
    line: usize,
}

pub(super) fn read(path: &Path) -> Result<Body> {
    body(&table::read(path)?).map_err(|error| error.in_file(path))
}

pub(super) fn body(table: &Table) -> Result<Body> {
    let mut entries = entries(table)?;
    let first_side = take_counts(&mut entries)?;
    normalise(&mut entries)?;
    let (first, second) = sides(&entries, first_side);
    let (first, second) = (side(first)?, side(second)?);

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
    let turn = (points[nose] - points[nose - 1]).angle(&(points[nose + 1] - points[nose]));
    let kink = (turn.to_degrees() > SHARP_NOSE).then_some(nose);
    Ok(Body::Spline { curve: Spline::through(points, kink), nose })
}

/// The two columns that hold the section. A third may be constant, as CAD programs write it.
fn entries(table: &Table) -> Result<Vec<Entry>> {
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
    Ok(table.rows().map(entry).collect())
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
fn normalise(entries: &mut [Entry]) -> Result<()> {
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
    for entry in entries {
        entry.point = (entry.point - origin) / unit;
    }
    Ok(())
}

/// Parts the points at the count, or at a leap along the whole chord, or where the loop turns back.
fn sides(entries: &[Entry], first_side: Option<usize>) -> (&[Entry], &[Entry]) {
    let x = |i: usize| entries[i].point.x;
    let leap = || (1..entries.len()).find(|&i| (x(i) - x(i - 1)).abs() > 1.0 - 2.0 * END_ZONE);
    if let Some(count) = first_side.or_else(leap) {
        return entries.split_at(count);
    }
    let sign = if x(0) > 0.5 { 1.0 } else { -1.0 };
    let turn =
        (0..entries.len()).min_by(|&a, &b| (sign * x(a)).total_cmp(&(sign * x(b)))).unwrap_or(0);
    (&entries[..=turn], &entries[turn..])
}

/// One side from the leading edge to the trailing edge, without the points of a blunt base.
fn side(entries: &[Entry]) -> Result<Vec<Point>> {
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
    let whole = entries.len() >= LEAST_POINTS_A_SIDE
        && entries[0].point.x < END_ZONE
        && entries[entries.len() - 1].point.x > 1.0 - END_ZONE;
    if !whole {
        return Err(Error::new("the points do not make two whole sides of a section").at_line(last_line).help(format!(
            "give the upper and the lower side, each from edge to edge in {LEAST_POINTS_A_SIDE} points or more"
        )));
    }
    let doubles_back =
        |pair: &&[Entry]| pair[0].point.x > END_ZONE && pair[1].point.x < pair[0].point.x;
    if let Some(pair) = entries.windows(2).find(doubles_back) {
        return Err(Error::new("the outline doubles back here")
            .at_line(pair[0].line.max(pair[1].line))
            .help("list the points of one section, in order along each side"));
    }
    Ok(entries.iter().map(|entry| entry.point).collect())
}
