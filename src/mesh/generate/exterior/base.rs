//! The triangles round a blunt trailing edge, the same below it as above.
//!
//! Inviscid flow leaves a base where the scheme's dissipation at its two corners says. If their cells
//! differ by chance, the lift changes by a per cent or two from one mesh to the next.

use super::body::Body;
use super::front;
use super::layers::Layers;
use super::point::{Point, append};
use super::size::SizeField;
use crate::Result;
use crate::mesh::narrow;

/// The patch reaches this many thicknesses of the base, but at most this share of the chord, and
/// this share of the way to another element.
const REACH: f64 = 5.0;
const CHORD_SHARE: f64 = 0.25;
const SLOT_SHARE: f64 = 0.4;

/// The base is at least this far from lying along the trailing edge's mean line, as a sine.
const LEAST_SQUARENESS: f64 = 0.9;

pub(super) struct Patch<'a> {
    body: &'a Body,
    /// Along the base, upwards.
    up: Point,
    /// Where the patch ends on the upper and on the lower side, as the outline's parameter.
    ends: [f64; 2],
    /// From the middle of the base to the patch's end, along the mean line.
    axis: Point,
}

impl<'a> Patch<'a> {
    /// `None` if the edge is sharp, or has no room for a patch.
    pub(super) fn on(body: &'a Body, bodies: &[Body]) -> Option<Self> {
        let others = bodies.iter().filter(|other| !std::ptr::eq(*other, body));
        let room = others.flat_map(Body::samples).map(|it| SLOT_SHARE * (it - body.tail()).norm());
        let reach = room.fold((REACH * body.base()).min(CHORD_SHARE * body.chord()), f64::min);
        if reach <= body.base() {
            return None;
        }
        let up = (body.at(0.0) - body.at(2.0)).normalize();
        let mut patch = Self { body, up, ends: [0.0, 2.0], axis: Point::zeros() };
        patch.ends = patch.ends.map(|end| patch.parameter(end, reach));
        let [upper, lower] = patch.ends.map(|t| body.at(t));
        patch.axis = body.tail() - 0.5 * (upper + lower);
        let is_plain = body.kinks().iter().all(|(t, _)| (patch.ends[0]..patch.ends[1]).contains(t));
        (is_plain && patch.axis.normalize().perp(&up) > LEAST_SQUARENESS).then_some(patch)
    }

    /// The distance ahead of the base.
    fn depth(&self, point: Point) -> f64 {
        self.up.perp(&(point - self.body.tail()))
    }

    /// The outline's parameter at a depth, on the side that starts at `end`.
    fn parameter(&self, end: f64, depth: f64) -> f64 {
        let (mut near, mut far) = (end, 1.0);
        for _ in 0..60 {
            let middle = 0.5 * (near + far);
            *(if self.depth(self.body.at(middle)) < depth { &mut near } else { &mut far }) = middle;
        }
        near
    }

    /// The image of a point in the mean line, which takes the upper side onto the lower.
    fn image(&self, point: Point) -> Point {
        let depth = self.depth(point);
        let middle = match depth > 0.0 {
            true => {
                [0.0, 2.0].map(|end| 0.5 * self.body.at(self.parameter(end, depth))).iter().sum()
            }
            false => self.body.tail() + self.axis * (depth / self.up.perp(&self.axis)),
        };
        point + self.up * (2.0 * self.up.dot(&(middle - point)))
    }

    /// Adds the nodes of the whole wall and of the patch. Gives the first, anticlockwise.
    pub(super) fn mesh(
        &self,
        points: &mut Vec<Point>,
        size: &SizeField,
    ) -> Result<(Vec<u32>, Layers)> {
        let (body, [upper, lower]) = (self.body, self.ends);
        let (middle, foot) = (body.tail(), body.at(upper));
        let line = |from: Point, to: Point| size.divide(|t| from + (to - from) * t, 1);
        let (angle, growth) =
            (self.axis.angle(&(foot - middle)), (foot - middle).norm() / self.axis.norm());
        let arc =
            |t: f64| middle + nalgebra::Rotation2::new(t * angle) * self.axis * growth.powf(t);

        let axis = append(points, line(middle, middle + self.axis));
        let arc = append(points, size.divide(arc, 3));
        let mut wall = vec![axis[0]];
        wall.extend(append(points, line(middle, body.at(0.0))[1..].to_vec()));
        wall.extend(append(points, size.divide(|t| body.at(t * upper), 1)));
        wall.extend(append(points, vec![foot]));
        let ring: Vec<_> = axis.iter().chain(&arc).chain(wall.iter().rev()).collect();
        let boundary: Vec<_> = ring.windows(2).map(|edge| [*edge[0], *edge[1]]).collect();
        let first_free = points.len();
        let mut triangles = front::advance(points, &boundary, size)?;
        triangles.improve(points, first_free);

        // The nodes up to the arc's first lie on the mean line, and are their own images.
        let (first, count) = (arc[1], narrow(points.len()) - arc[1]);
        let images = points[first as usize..].iter().map(|&point| self.image(point)).collect();
        append(points, images);
        let image = |&node: &u32| if node < first { node } else { node + count };
        let mut cells: Vec<_> = triangles.corners.iter().map(|corners| corners.to_vec()).collect();
        cells.extend(
            triangles.corners.iter().map(|corners| corners.iter().rev().map(image).collect()),
        );

        let front = append(points, size.outline(body, upper, lower)[1..].to_vec());
        let around = |upper: &[u32]| {
            let lower = upper[1..].iter().rev().map(image);
            Vec::from_iter(upper.iter().chain(&front).copied().chain(lower))
        };
        let rim = around(&[&arc[..], &wall[wall.len() - 1..]].concat());
        Ok((around(&wall), Layers { cells, rim }))
    }
}
