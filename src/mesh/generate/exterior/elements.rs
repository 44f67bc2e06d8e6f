//! Coordinate files as the elements of an aerofoil, which keep their places beside each other.

use std::path::{Path, PathBuf};

use super::body::Body;
use super::coordinates::{self, Entry, Frame};
use super::point::Point;
use crate::table::{self, Table};
use crate::{Error, Result};

/// MSES parts its elements with a row of this number.
const SEPARATOR: f64 = 999.0;

const MOST_ELEMENTS: usize = 20;

/// The ends of a loop lie within this share of its size from each other.
const LOOP_GAP: f64 = 0.2;

/// Elements nearer to each other than this many chords touch.
const LEAST_GAP: f64 = 1e-5;

pub(super) fn read(paths: &[PathBuf]) -> Result<Vec<Body>> {
    let mut outlines = Vec::new();
    for path in paths {
        let found = split(&table::read(path)?).map_err(|error| error.in_file(path))?;
        outlines.extend(found.into_iter().map(|entries| (path.as_path(), entries)));
    }
    bodies(outlines)
}

/// The points of each element: parted by rows of 999, by lines of text, or only by closing a loop.
pub(super) fn split(table: &Table) -> Result<Vec<Vec<Entry>>> {
    let entries = coordinates::entries(table)?;
    let is_separator = |entry: &Entry| entry.point.iter().all(|it| (it - SEPARATOR).abs() < 1.0);
    let mut rest = &entries[..];
    let zones = table.zones.iter().filter_map(|zone| rest.split_off(..zone.rows.len()));
    let parts = if entries.iter().any(is_separator) {
        entries.split(is_separator).filter(|part| !part.is_empty()).collect()
    } else {
        let are_loops = |parts: &Vec<&[Entry]>| parts.iter().all(|part| is_loop(part));
        let ways = [zones.collect(), closed_loops(&entries)];
        ways.into_iter().filter(|parts| parts.len() > 1).find(are_loops).unwrap_or(vec![&entries])
    };
    parts.into_iter().map(coordinates::in_a_loop).collect()
}

/// Cut wherever the points come back to their start.
fn closed_loops(mut entries: &[Entry]) -> Vec<&[Entry]> {
    let mut loops = Vec::new();
    while let Some(first) = entries.first() {
        let back = (3..entries.len()).find(|&i| entries[i].point == first.point);
        loops.extend(entries.split_off(..back.map_or(entries.len(), |back| back + 1)));
    }
    loops
}

fn is_loop(entries: &[Entry]) -> bool {
    let [first, _, .., last] = entries else { return false };
    let size = (coordinates::farthest(entries, first.point) - first.point).norm();
    (last.point - first.point).norm() < LOOP_GAP * size
}

pub(super) fn bodies(outlines: Vec<(&Path, Vec<Entry>)>) -> Result<Vec<Body>> {
    if let [(path, entries)] = &outlines[..] {
        return Ok(vec![coordinates::alone(entries).map_err(|error| error.in_file(path))?]);
    }
    if !(1..=MOST_ELEMENTS).contains(&outlines.len()) {
        return Err(Error::new(format!("the aerofoil has {} elements", outlines.len()))
            .help(format!("give the points of 1 to {MOST_ELEMENTS} elements")));
    }
    let chords: Vec<_> = outlines.iter().map(|(_, entries)| coordinates::chord(entries)).collect();
    let frame = frame(&chords);
    let body = |(path, entries): &(&Path, Vec<Entry>)| {
        coordinates::among_others(entries, frame).map_err(|error| error.in_file(path))
    };
    let bodies = outlines.iter().map(body).collect::<Result<Vec<_>>>()?;
    for (index, (path, entries)) in outlines.iter().enumerate() {
        if let Some(other) = (0..index).find(|&other| overlap(&bodies[index], &bodies[other])) {
            return Err(Error::new(format!("elements {} and {} overlap", other + 1, index + 1))
                .at_line(entries[0].line)
                .in_file(path)
                .help("give each element in its place, in the same axes and units as the others"));
        }
    }
    Ok(bodies)
}

/// Keeps fractions of the chord, and divides percentages by 100: the longest element then starts
/// near the origin, and is most of the chord. Otherwise it is made to run from there to x = 1.
fn frame(chords: &[[Point; 2]]) -> Frame {
    let length = |[nose, tail]: &[Point; 2]| tail.x - nose.x;
    let longest = chords.iter().max_by(|a, b| length(a).total_cmp(&length(b)));
    let longest = longest.copied().unwrap_or_default();
    let is_unit = |unit: &f64| {
        (0.5..1.1).contains(&(length(&longest) / unit)) && longest[0].norm() < 0.25 * unit
    };
    match [1.0, 100.0].into_iter().find(is_unit) {
        Some(unit) => Frame::level(Point::zeros(), unit),
        None => Frame::level(longest[0], length(&longest)),
    }
}

fn overlap(one: &Body, other: &Body) -> bool {
    let encloses = |outer: &Body, inner: &Body| {
        let polygon = outer.samples();
        let is_inside = |point: &Point| {
            let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
            let crosses = |(a, b): &(&Point, &Point)| {
                (a.y > point.y) != (b.y > point.y)
                    && ((*b - *a).perp(&(point - *a)) > 0.0) == (b.y > a.y)
            };
            sides.filter(crosses).count() % 2 == 1
        };
        inner.samples().iter().any(is_inside)
    };
    encloses(one, other) || encloses(other, one) || one.gap(other).1 < LEAST_GAP
}
