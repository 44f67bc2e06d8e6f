//! The aerofoil among a mesh's walls: its chord, its edges and its two sides.

use std::collections::BTreeMap;

use nalgebra::Vector2;

use crate::mesh::Mesh;
use crate::mesh::origin::position;
use crate::{Error, Result};

pub(super) type Point = Vector2<f64>;

/// A blunt base lies within this part of the chord from the tail, and is steeper than the second number.
const BASE: [f64; 2] = [0.03, 2.0];

/// A nose is sharp if it turns this many times more than the nodes beside it.
const SHARP_NOSE: f64 = 4.0;

/// A node of a side, in chords along and above the chord from the leading edge.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub node: usize,
    pub x: f64,
    pub y: f64,
}

pub(super) struct Outline {
    /// The upper and the lower, from nose to tail. Both start at the same node. If that is beside
    /// the leading edge, the side that it does not lie on has it at x = 0.
    pub sides: [Vec<Station>; 2],
    /// The whole wall, clockwise.
    pub wall: Vec<usize>,
    /// From the leading edge to the trailing edge, in mesh units.
    pub chord: Point,
    pub has_sharp_nose: bool,
}

pub(super) fn point(mesh: &Mesh, node: usize) -> Point {
    Point::from_column_slice(&mesh.nodes()[node][..2])
}

/// The area inside a clockwise `wall`.
pub(super) fn enclosed(mesh: &Mesh, wall: &[usize]) -> f64 {
    let offset = |&node: &usize| point(mesh, node) - point(mesh, wall[0]);
    0.5 * wall.windows(2).map(|edge| offset(&edge[1]).perp(&offset(&edge[0]))).sum::<f64>()
}

impl Outline {
    pub fn find(mesh: &Mesh, boundaries: &[usize]) -> Result<Self> {
        let mut wall = closed_wall(mesh, boundaries)?;
        let count = wall.len();
        let best = |wall: &[usize], score: &dyn Fn(Point) -> f64| {
            let score = |&place: &usize| score(point(mesh, wall[place]));
            (0..count).max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(0)
        };
        let hindmost = best(&wall, &|at| at.x);
        wall.rotate_left(hindmost);
        let at = |place: usize| point(mesh, wall[place % count]);
        let farthest = |from: Point| best(&wall, &|at| (at - from).norm());

        let rough = at(0) - at(farthest(at(0)));
        let is_base = |place: usize| {
            let (step, depth) = (at(place + 1) - at(place), at(0) - at(place));
            depth.dot(&rough) < BASE[0] * rough.norm_squared()
                && step.perp(&rough).abs() > BASE[1] * step.dot(&rough).abs()
        };
        let lower_end = (0..count).find(|&place| !is_base(place)).unwrap_or(0);
        let upper_end = (1..=count).rfind(|&place| !is_base(place - 1)).unwrap_or(count);
        let tail = 0.5 * (at(lower_end) + at(upper_end));
        let nose = farthest(tail);
        if nose < lower_end + 2 || nose + 2 > upper_end {
            return Err(not_an_aerofoil("has too few nodes to have two sides".into()));
        }

        let turn = |place: usize| (at(place) - at(place - 1)).angle(&(at(place + 1) - at(place)));
        let has_sharp_nose = turn(nose) > SHARP_NOSE * turn(nose - 1).max(turn(nose + 1));
        let chord = tail - at(nose);
        let local = |place: usize| {
            let offset = at(place) - at(nose);
            Point::new(chord.dot(&offset), chord.perp(&offset)) / chord.norm_squared()
        };
        let edge =
            if has_sharp_nose { Point::zeros() } else { apex(local(nose - 1), local(nose + 1)) };
        let station = |place: usize| {
            let own = local(place) - edge;
            Station { node: wall[place % count], x: own.x, y: own.y }
        };
        let mut sides: [Vec<_>; 2] = [
            (nose..=upper_end).map(station).collect(),
            (lower_end..=nose).rev().map(station).collect(),
        ];
        sides[usize::from(edge.y < 0.0)][0].x = 0.0;
        let mut steps = sides.iter().flat_map(|side| side[1..].windows(2));
        if let Some(step) = steps.find(|step| step[1].x <= step[0].x) {
            let place = position(&mesh.nodes()[step[0].node][..2]);
            return Err(not_an_aerofoil(format!("doubles back at {place}")));
        }
        Ok(Self { sides, wall, chord, has_sharp_nose })
    }

    /// The way in which nodes move, as long as the chord.
    pub fn up(&self) -> Point {
        Point::new(-self.chord.y, self.chord.x)
    }
}

/// The foremost point of the parabola x(y) through the origin and its two neighbours. A mesh need have
/// no node there, and a shape that grew from any other point would have a kink.
fn apex(below: Point, above: Point) -> Point {
    let bend = (above.x / above.y - below.x / below.y) / (above.y - below.y);
    let y = 0.5 * (above.y - above.x / (above.y * bend));
    if (below.y..above.y).contains(&y) { Point::new(-bend * y * y, y) } else { Point::zeros() }
}

fn not_an_aerofoil(fault: String) -> Error {
    Error::new(format!("the wall is not shaped like an aerofoil: it {fault}"))
        .help("each side must run from the leading edge to the trailing edge, with no cove")
}

/// The nodes of the one body that the `boundaries` enclose.
fn closed_wall(mesh: &Mesh, boundaries: &[usize]) -> Result<Vec<usize>> {
    let faces = mesh.faces_by_boundary();
    let edges = boundaries.iter().flat_map(|&boundary| &faces[boundary]);
    let edges = edges.map(|&face| mesh.face_nodes(face));
    let mut next: BTreeMap<_, _> = edges.map(|edge| (edge[0] as usize, edge[1] as usize)).collect();
    let help = "under [forces], list just the boundaries that go round one aerofoil";
    let mut walls = Vec::new();
    while let Some((first, mut node)) = next.pop_first() {
        let mut wall = vec![first];
        while node != first {
            wall.push(node);
            node = next.remove(&node).ok_or_else(|| {
                let place = position(&mesh.nodes()[node][..2]);
                Error::new(format!("the wall does not close round an aerofoil, near {place}"))
                    .help(help)
            })?;
        }
        walls.push(wall);
    }
    match &walls[..] {
        [wall] if enclosed(mesh, wall) > 0.0 => Ok(walls.remove(0)),
        [_] => Err(Error::new("the wall goes round the gas, and not round an aerofoil").help(help)),
        _ => Err(Error::new(format!(
            "the walls form {} bodies, and only one element can be optimised",
            walls.len()
        ))
        .help(help)),
    }
}
