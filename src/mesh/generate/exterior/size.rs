//! How long an edge should be at each point of the plane.
//!
//! The size is one fixed shape times a scale, which is the size at the wall away from the edges.
//! So meshes of different counts are refinements of each other everywhere.

use std::f64::consts::PI;

use super::body::Body;
use super::point::{Point, mirror};
use crate::mesh::generate::Exterior;

/// Growth of the size with distance, in scales per chord: near the wall, and far from it.
const NEAR_GROWTH: f64 = 4.5;
const FAR_GROWTH: f64 = 14.0;

/// The distance about which the one growth gives way to the other.
const NEAR_REGION: f64 = 1.8;

/// Growth of the size away from the wake, and away from the corners of a thin base.
const WAKE_SIDE_GROWTH: f64 = 14.0;
const BASE_GROWTH: f64 = 25.0;

/// Size at the corners of a blunt trailing edge, in scales for each unit of its thickness.
const BASE_SIZE: f64 = 60.0;

/// Size in the slot between two elements, in scales for each unit of its width.
const SLOT_SIZE: f64 = 15.0;

/// The size at the trailing edge, in scales.
const TAIL_SHARE: f64 = 0.25;

/// The wake's half width grows by this much for each unit of length.
const WAKE_SPREAD: f64 = 0.04;

/// The far field has about this many edges or more.
const FAR_FIELD_EDGES: f64 = 16.0;

/// Distances are measured to a polygon with this many sides.
const OUTLINE_SIDES: usize = 32;

pub(super) struct SizeField {
    scale: f64,
    largest: f64,
    elements: Vec<Element>,
    corners: Vec<Corner>,
}

/// What one body asks for.
struct Element {
    /// The polygon's sides as start, extent and 1/length². The circle has none.
    outline: Vec<(Point, Point, f64)>,
    /// The size at its wall, in scales. A flap or a slat has smaller cells than the main element.
    wall: f64,
    edges: Vec<Edge>,
    wake: Wake,
}

/// A leading or trailing edge. It shrinks the size to `share` of itself, fading over `reach`.
struct Edge {
    at: Point,
    share: f64,
    reach: f64,
}

struct Wake {
    start: Point,
    direction: Point,
    half_width: f64,
    refinement: f64,
}

/// A point at which the geometry or the first layer dictates the size.
struct Corner {
    at: Point,
    size: f64,
    growth: f64,
}

impl SizeField {
    pub(super) fn new(bodies: &[Body], options: &Exterior, scale: f64) -> Self {
        let longest = bodies.iter().map(Body::chord).fold(0.0, f64::max);
        let element = |body: &Body| Element::new(body, body.chord() / longest, options);
        let growth = (BASE_GROWTH * scale).min(0.6);
        let mut corners = Vec::new();
        for (index, body) in bodies.iter().enumerate() {
            // No edge is longer than a short piece of the outline, such as a base or a step.
            let ends = Vec::from_iter(pieces(body).into_iter().map(|t| body.at(t)));
            let steps = ends.windows(2).filter(|_| ends.len() > 3).map(|ends| [ends[0], ends[1]]);
            let base = (body.base() > 0.0).then(|| [body.at(0.0), body.at(2.0)]);
            for ends in steps.chain(base) {
                let size = (ends[1] - ends[0]).norm() * (BASE_SIZE * scale).min(0.7);
                corners.extend(ends.map(|at| Corner { at, size, growth }));
            }
            for (at, width) in bodies[..index].iter().map(|other| body.gap(other)) {
                corners.push(Corner { at, size: width * (SLOT_SIZE * scale).min(0.5), growth });
            }
            // Wall edges that shrink as the layers do let the layers end, one by one, before a corner.
            if let Some(layer) = options.boundary_layer {
                let (size, growth) = (layer.first_height, layer.growth - 1.0);
                corners.extend(body.corners().into_iter().map(|at| Corner { at, size, growth }));
            }
        }
        let largest = 2.0 * PI * options.far_field / FAR_FIELD_EDGES;
        Self { scale, largest, elements: bodies.iter().map(element).collect(), corners }
    }

    pub(super) fn at(&self, point: Point) -> f64 {
        let shape = self.elements.iter().map(|it| it.shape(point)).fold(f64::MAX, f64::min);
        let near = |corner: &Corner| corner.size + corner.growth * (point - corner.at).norm();
        self.corners.iter().map(near).fold((self.scale * shape).min(self.largest), f64::min)
    }

    /// The wall's nodes, anticlockwise from the upper trailing edge.
    /// Those of a `symmetric` wall are exact mirror images, with one on y = 0 at either end.
    pub(super) fn wall(&self, body: &Body, symmetric: bool) -> Vec<Point> {
        let (top, bottom) = (body.at(0.0), body.at(2.0));
        let line = |from: Point, to: Point| self.divide(|t| from + (to - from) * t, 1);
        let blunt = body.base() > 0.0;
        let mut nodes = self.outline(body, 0.0, 1.0);
        if symmetric {
            if blunt {
                nodes = [line(Point::new(top.x, 0.0), top), nodes].concat();
            }
            let lower: Vec<_> = nodes[1..].iter().rev().map(mirror).collect();
            nodes.push(body.at(1.0));
            nodes.extend(lower);
        } else {
            nodes.extend(self.outline(body, 1.0, 2.0));
            if blunt {
                nodes.extend(line(bottom, top));
            }
        }
        nodes
    }

    /// The start of each edge of the outline between two values of `t`, with one at each corner.
    pub(super) fn outline(&self, body: &Body, from: f64, to: f64) -> Vec<Point> {
        const LEAST_EDGES_A_SIDE: f64 = 6.0;
        let between = pieces(body).into_iter().filter(|&t| from < t && t < to);
        let ends: Vec<_> = [from].into_iter().chain(between).chain([to]).collect();
        let piece = |ends: &[f64]| {
            let (start, span) = (ends[0], ends[1] - ends[0]);
            self.divide(|t| body.at(start + t * span), (LEAST_EDGES_A_SIDE * span).ceil() as usize)
        };
        ends.windows(2).flat_map(piece).collect()
    }

    /// Cuts a curve, given for `t` from 0 to 1, into `least` edges or more of the local size.
    /// Gives the start of each edge.
    pub(super) fn divide(&self, curve: impl Fn(f64) -> Point, least: usize) -> Vec<Point> {
        /// Pieces are halved until they span no more than this share of an edge.
        const PIECE: f64 = 0.1;
        // Each entry holds a parameter and the number of edges up to it.
        let mut table = vec![(0.0, 0.0)];
        let mut ends: Vec<_> = (1..=16).rev().map(|i| f64::from(i) / 16.0).collect();
        let (mut start, mut total) = (0.0, 0.0);
        while let Some(&end) = ends.last() {
            let middle = 0.5 * (start + end);
            let edges = (curve(end) - curve(start)).norm() / self.at(curve(middle));
            if edges > PIECE && start < middle && middle < end {
                ends.push(middle);
            } else {
                (start, total) = (end, total + edges);
                table.push((end, total));
                ends.pop();
            }
        }
        let count = (total.round() as usize).max(least);
        let node = |i: usize| {
            let wanted = total * i as f64 / count as f64;
            let after = table.partition_point(|entry| entry.1 <= wanted).clamp(1, table.len() - 1);
            let ((t0, n0), (t1, n1)) = (table[after - 1], table[after]);
            curve(t0 + (t1 - t0) * (wanted - n0) / (n1 - n0))
        };
        (0..count).map(node).collect()
    }
}

/// The values of `t` at the edges and the corners of an outline, in order.
fn pieces(body: &Body) -> Vec<f64> {
    let mut ends: Vec<_> = body.kinks().iter().map(|&(t, _)| t).chain([0.0, 1.0, 2.0]).collect();
    ends.sort_by(f64::total_cmp);
    ends
}

impl Element {
    /// `chord` is a share of the longest element's.
    fn new(body: &Body, chord: f64, options: &Exterior) -> Self {
        let (sin, cos) = options.wake_angle.to_radians().sin_cos();
        let wake = |half_width| Wake {
            start: body.tail(),
            direction: Point::new(cos, sin),
            half_width,
            refinement: options.wake_refinement,
        };
        if matches!(body, Body::Circle) {
            return Self { outline: Vec::new(), wall: 1.0, edges: Vec::new(), wake: wake(0.6) };
        }
        let vertex = |i: usize| body.at(2.0 * i as f64 / OUTLINE_SIDES as f64);
        let sides = (0..OUTLINE_SIDES).map(|i| (vertex(i), vertex(i + 1) - vertex(i)));
        let wall = chord.sqrt();
        // Most spurious drag is made at the nose, so its size follows its radius.
        let nose_share = (10.0 * body.nose_radius() / wall).clamp(0.05, 0.4);
        Self {
            outline: sides.map(|(start, side)| (start, side, 1.0 / side.norm_squared())).collect(),
            wall,
            edges: vec![
                Edge { at: body.at(1.0), share: nose_share, reach: 0.12 * chord },
                Edge { at: body.tail(), share: TAIL_SHARE, reach: 0.08 * chord },
            ],
            wake: wake(0.1),
        }
    }

    /// The size, in scales.
    fn shape(&self, point: Point) -> f64 {
        let mut shape =
            (grown(self.wall_distance(point)) - (1.0 - self.wall)).min(self.wake.shape(point));
        for edge in &self.edges {
            let distance = (point - edge.at).norm() / edge.reach;
            shape *= (edge.share + distance) / (1.0 + distance);
        }
        shape
    }

    fn wall_distance(&self, point: Point) -> f64 {
        let squared = self.outline.iter().map(|(start, side, inverse)| {
            let offset = point - start;
            (offset - side * (offset.dot(side) * inverse).clamp(0.0, 1.0)).norm_squared()
        });
        squared.reduce(f64::min).map_or((point.norm() - 0.5).abs(), f64::sqrt)
    }
}

/// A low estimate of the cells that grade the mesh down to the first layer's height at the corners.
pub(super) fn least_corner_cells(bodies: &[Body], options: &Exterior) -> f64 {
    let Some(layer) = options.boundary_layer.filter(|_| !bodies[0].corners().is_empty()) else {
        return 0.0;
    };
    // No mesh of this many cells has a smaller scale than 1/√cells.
    let tail_size = TAIL_SHARE / (options.cells as f64).sqrt();
    // Half a disc, filled with triangles whose sides grow with the radius.
    2.0 * PI * ((tail_size / layer.first_height).ln() - 1.0) / (layer.growth - 1.0).powi(2)
}

/// The size, in scales, at a distance from the wall.
fn grown(distance: f64) -> f64 {
    let far = distance * distance / (distance * distance + NEAR_REGION * NEAR_REGION);
    1.0 + distance * (NEAR_GROWTH + (FAR_GROWTH - NEAR_GROWTH) * far)
}

impl Wake {
    fn shape(&self, point: Point) -> f64 {
        let offset = point - self.start;
        let along = offset.dot(&self.direction).max(0.0);
        let aside =
            (offset - along * self.direction).norm() - self.half_width - WAKE_SPREAD * along;
        let inside = 1.0 + (grown(offset.norm()) - 1.0) / self.refinement;
        inside + WAKE_SIDE_GROWTH * aside.max(0.0)
    }
}
