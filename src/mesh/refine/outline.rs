//! The curves that the boundary of a plane mesh stands for.
//!
//! Each edge is a cubic that meets its neighbours smoothly, except at corners. Straight lines stay
//! straight. If the true shape is known, the cubic only finds the place on that.

use std::collections::HashMap;
use std::sync::Arc;

use super::facets::STEEP_TURN;
use super::relief::Relief;
use super::shapes::Shapes;
use crate::mesh::{Mesh, Neighbour};

pub(super) type Point = nalgebra::Vector3<f64>;

/// A corner between curves bends this many times more than the nodes beside it.
const SPIKE: f64 = 4.0;

/// An edge stands for a true shape that is within this part of its length. The middle of a straight
/// base is half its length from the sides that it joins.
const NEAR: f64 = 0.2;

/// Bézier's control points.
type Cubic = [Point; 4];

#[derive(Clone, Default)]
pub(super) struct Outline {
    /// For each edge of the boundary, from its lower node: its cubic, and its ends' parameters.
    spans: HashMap<[u32; 2], (Arc<Cubic>, [f64; 2])>,
    shapes: Shapes,
    /// In their place, for a solid mesh.
    pub relief: Option<Relief>,
}

impl Outline {
    /// That of a `mesh` of these `shapes`. Periodic boundaries have to match, so they stay polygons.
    pub fn new(mesh: &Mesh, shapes: Shapes, periodic: &[usize]) -> Self {
        let mut outline = Self { spans: HashMap::new(), shapes, relief: None };
        if mesh.dimension() == 3 {
            return Self { relief: Relief::new(mesh, periodic), ..outline };
        }
        let (mut edges, mut straight) = (Vec::new(), Vec::new());
        for face in mesh.face_ids() {
            if let Neighbour::Boundary(boundary) = mesh.face(face).right {
                let (ends, is_periodic) = (mesh.face_nodes(face), periodic.contains(&boundary));
                (if is_periodic { &mut straight } else { &mut edges }).push([ends[0], ends[1]]);
            }
        }
        let point = |node: u32| Point::from(mesh.nodes()[node as usize]);
        let angles = angles(&edges, point).into_iter().chain(std::iter::repeat([0.0; 2]));
        for (&edge, angles) in edges.iter().chain(&straight).zip(angles) {
            outline.insert(edge, Arc::new(cubic(edge.map(point), angles)), [0.0, 1.0]);
        }
        outline
    }

    fn insert(&mut self, [from, to]: [u32; 2], cubic: Arc<Cubic>, [start, end]: [f64; 2]) {
        let ends = if from < to { [start, end] } else { [end, start] };
        self.spans.insert([from.min(to), from.max(to)], (cubic, ends));
    }

    /// The point of the curve half way along an edge, if that is on the boundary.
    pub fn middle(&self, [from, to]: [u32; 2]) -> Option<Point> {
        let (cubic, [start, end]) = self.spans.get(&[from.min(to), from.max(to)])?;
        let ([a, b, c, d], t) = (**cubic, 0.5 * (start + end));
        let s = 1.0 - t;
        let point = a + 3.0 * s * t * (s * (b - a) + t * (c - a)) + t.powi(3) * (d - a);
        Some(self.shapes.nearest(point, NEAR * (d - a).norm()).unwrap_or(point))
    }

    /// The same, for a new `node` there.
    pub fn split(&mut self, [from, to]: [u32; 2], node: u32) -> Option<Point> {
        let (point, edge) = (self.middle([from, to])?, [from.min(to), from.max(to)]);
        let (cubic, ends) = self.spans[&edge].clone();
        for (end, parameter) in edge.into_iter().zip(ends) {
            self.insert([end, node], cubic.clone(), [parameter, 0.5 * (ends[0] + ends[1])]);
        }
        Some(point)
    }
}

/// The angles by which the curve leaves each edge at its start and at its end, positive where the
/// boundary turns left.
fn angles(edges: &[[u32; 2]], point: impl Fn(u32) -> Point) -> Vec<[f64; 2]> {
    let mut ends: [HashMap<u32, Vec<usize>>; 2] = Default::default();
    for (index, edge) in edges.iter().enumerate() {
        (0..2).for_each(|end| ends[end].entry(edge[end]).or_default().push(index));
    }
    // The edge beyond the start (0) or the end (1) of one.
    let beyond = |edge: usize, end: usize| match ends[1 - end].get(&edges[edge][end])?[..] {
        [only] => Some(only),
        _ => None,
    };
    let step = |edge: usize| point(edges[edge][1]) - point(edges[edge][0]);
    let turn = |edge: usize, end: usize| {
        let (own, other) = (step(edge), step(beyond(edge, end)?));
        let angle = own.cross(&other).z.atan2(own.dot(&other)) * if end == 1 { 1.0 } else { -1.0 };
        let curvature = 2.0 * angle / (own.norm() + other.norm());
        (angle.abs() < STEEP_TURN.to_radians()).then_some((angle, curvature))
    };
    let smooth_turn = |edge: usize, end: usize| {
        let (own, other) = (turn(edge, end)?, beyond(edge, end)?);
        let beside = [turn(edge, 1 - end), turn(other, end)].into_iter().flatten();
        let most = beside.map(|(_, curvature)| curvature.abs()).fold(0.0, f64::max);
        (own.1.abs() <= SPIKE * most).then_some(own)
    };
    // The turn along an edge. The harmonic mean leaves it straight if it is so at either end.
    let bend = |edge: usize| {
        let curvature = match [0, 1].map(|end| smooth_turn(edge, end)) {
            [Some((_, a)), Some((_, b))] if a * b > 0.0 => 2.0 * a * b / (a + b),
            [Some((_, only)), None] | [None, Some((_, only))] => only,
            _ => 0.0,
        };
        curvature * step(edge).norm()
    };
    let angle = |edge: usize, end: usize| match smooth_turn(edge, end).zip(beyond(edge, end)) {
        _ if bend(edge) == 0.0 => 0.0,
        Some(((angle, _), other)) => angle * bend(edge) / (bend(edge) + bend(other)),
        None => (0.5 * bend(edge)).clamp(-0.5, 0.5),
    };
    (0..edges.len()).map(|edge| [0, 1].map(|end| angle(edge, end))).collect()
}

/// With equal angles it is an arc of a circle at its middle, and very nearly one elsewhere.
fn cubic([start, end]: [Point; 2], angles: [f64; 2]) -> Cubic {
    let along = end - start;
    let right = Point::new(along.y, -along.x, 0.0);
    let handle = |angle: f64, sign: f64| {
        (sign * along * angle.cos() + right * angle.sin()) / (3.0 * (0.5 * angle).cos().powi(2))
    };
    [start, start + handle(angles[0], 1.0), end + handle(angles[1], -1.0), end]
}
