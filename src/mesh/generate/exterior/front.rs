//! Fills a region with triangles by Rebay's frontal Delaunay method.
//!
//! A triangle is finished when it is no larger than the size field allows. The front is made of
//! the edges between finished triangles, or the boundary, and the others. Each new point makes a
//! nearly equilateral triangle on one such edge. Edges nearest the wall go first, which lays the
//! triangles in rows along it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use spade::handles::{DirectedEdgeHandle, FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::point::Point;
use super::size::SizeField;
use super::smooth::{NO_TWIN, Triangles};
use crate::mesh::{MeshBuilder, narrow};
use crate::{Error, Result};

/// The largest circumradius of a finished triangle, in local sizes. Equilateral ones have 0.577.
const FINISHED_RADIUS: f64 = 0.74;

/// No new point comes nearer to another, or to the boundary, than this many local sizes.
const CLEARANCE: f64 = 0.35;

/// A search that crosses more triangles than this is given up.
const LONGEST_WALK: usize = 10_000;

struct Node {
    point: Point,
    size: f64,
    /// The distance that the front has come from the wall.
    depth: f64,
    number: u32,
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.point.x, self.point.y))
    }
}

/// An edge, which stands also for the triangle on its left.
type Edge<'a> = DirectedEdgeHandle<'a, Node, (), CdtEdge<()>, ()>;

/// Edges by depth, and by their two ends. The bits of positive numbers sort as the numbers do.
type Queue = BinaryHeap<Reverse<(u64, FixedVertexHandle, FixedVertexHandle)>>;

pub(super) fn crossing() -> Error {
    Error::new("the outline of the body, or of its boundary layer, crosses itself")
        .help("check the order of the points, and that the upper side stays above the lower")
}

/// Triangulates the region on the left of the `boundary` edges, adding to `points`.
pub(super) fn advance(
    points: &mut Vec<Point>,
    boundary: &[[u32; 2]],
    size: &SizeField,
) -> Result<Triangles> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Node>::new();
    let mut handles = vec![None; points.len()];
    for &[number, _] in boundary {
        let point = points[number as usize];
        // Far from the body the size grows with depth, so the far field's edges come last.
        let depth = (point.norm() - 1.5).max(0.0);
        let expected = mesh.num_vertices();
        let handle = mesh.insert(Node { point, size: size.at(point), depth, number });
        handles[number as usize] = handle.ok().filter(|handle| handle.index() == expected);
    }
    let mut ends = Vec::new();
    for edge in boundary {
        let [a, b] = edge.map(|number| handles[number as usize]);
        let (a, b) =
            a.zip(b).filter(|&(a, b)| mesh.can_add_constraint(a, b)).ok_or_else(crossing)?;
        mesh.add_constraint(a, b);
        ends.push((a, b));
    }

    let mut queue = Queue::new();
    for face in region(&mesh, &ends)? {
        let edges = mesh.face(face).adjacent_edges().into_iter();
        edges.filter(|&edge| is_front(edge)).for_each(|edge| enqueue(&mut queue, edge));
    }
    while let Some(Reverse((_, a, b))) = queue.pop() {
        let edge = mesh.get_edge_from_neighbors(a, b).filter(|&edge| is_front(edge));
        let Some(node) = edge.and_then(|edge| apex(edge, size, narrow(points.len()))) else {
            continue;
        };
        points.push(node.point);
        MeshBuilder::check_count(points.len() as u64, "nodes")?;
        let new = mesh.insert_with_hint(node, a).map_err(|_| crossing())?;
        for spoke in mesh.vertex(new).out_edges() {
            let finished = is_finished(spoke);
            let (outer, other) = (spoke.next(), spoke.rev());
            if !finished && (outer.is_constraint_edge() || is_finished(outer.rev())) {
                enqueue(&mut queue, outer);
            } else if finished && !outer.is_constraint_edge() && !is_finished(outer.rev()) {
                enqueue(&mut queue, outer.rev());
            }
            if finished != is_finished(other) {
                enqueue(&mut queue, if finished { other } else { spoke });
            }
        }
    }
    Ok(triangles(&mesh, &region(&mesh, &ends)?))
}

fn enqueue(queue: &mut Queue, edge: Edge) {
    let depth = edge.from().data().depth + edge.to().data().depth;
    queue.push(Reverse((depth.to_bits(), edge.from().fix(), edge.to().fix())));
}

fn corners(edge: Edge) -> [(Point, f64); 3] {
    [edge.from(), edge.to(), edge.next().to()]
        .map(|vertex| (vertex.data().point, vertex.data().size))
}

/// The answer must not depend on which of its edges stands for a triangle, even in rounding.
fn is_finished(edge: Edge) -> bool {
    edge.face().adjacent_edge().is_none_or(|edge| {
        let [(a, size_a), (b, size_b), (c, size_c)] = corners(edge);
        let radius = FINISHED_RADIUS * (size_a + size_b + size_c) / 3.0;
        let sides = (b - a).norm_squared() * (c - b).norm_squared() * (a - c).norm_squared();
        sides <= (2.0 * radius * (b - a).perp(&(c - a))).powi(2)
    })
}

fn is_front(edge: Edge) -> bool {
    !is_finished(edge) && (edge.is_constraint_edge() || is_finished(edge.rev()))
}

/// The new node for an edge of the front, if there is room for one.
fn apex(edge: Edge, field: &SizeField, number: u32) -> Option<Node> {
    let [(a, size_a), (b, size_b), (c, _)] = corners(edge);
    let (middle, half) = (0.5 * (a + b), 0.5 * (b - a).norm());
    let normal = Point::new(a.y - b.y, b.x - a.x) / (2.0 * half);
    let leg = field.at(middle + normal * 0.2 * (size_a + size_b));
    // Up to the circumcentre, no node is nearer than the edge's own ends.
    let circumcentre =
        ((c - middle).norm_squared() - half * half) / (2.0 * (c - middle).dot(&normal));
    let height = (leg * leg - half * half).max(half * half).sqrt().min(circumcentre);
    let point = middle + height * normal;
    if !(height > 0.0 && has_room(edge, point, CLEARANCE * leg)) {
        return None;
    }
    let depth = 0.5 * (edge.from().data().depth + edge.to().data().depth) + height;
    Some(Node { point, size: field.at(point), depth, number })
}

/// Whether `point` can be reached without crossing the boundary, and is clear of what is there.
fn has_room(mut edge: Edge, point: Point, clearance: f64) -> bool {
    let height = |edge: Edge| {
        let (a, b) = (edge.from().data().point, edge.to().data().point);
        (b - a).perp(&(point - a)) / (b - a).norm()
    };
    for _ in 0..LONGEST_WALK {
        let sides = [edge, edge.next(), edge.prev()];
        match sides.into_iter().find(|&side| height(side) < 0.0) {
            Some(side) if side.is_constraint_edge() => return false,
            Some(side) => edge = side.rev(),
            None => {
                return sides.into_iter().all(|side| {
                    (side.from().data().point - point).norm() > clearance
                        && (!side.is_constraint_edge() || height(side) > clearance)
                });
            }
        }
    }
    false
}

/// The triangles on the left of the boundary, and all that they lead to without crossing it.
fn region(
    mesh: &ConstrainedDelaunayTriangulation<Node>,
    boundary: &[(FixedVertexHandle, FixedVertexHandle)],
) -> Result<Vec<FixedFaceHandle<InnerTag>>> {
    let seeds = boundary.iter().map(|&(a, b)| mesh.get_edge_from_neighbors(a, b));
    let mut pending: Vec<_> = seeds.collect::<Option<_>>().ok_or_else(crossing)?;
    let mut inside = vec![false; mesh.num_all_faces()];
    while let Some(edge) = pending.pop() {
        let face = edge.face().as_inner().ok_or_else(crossing)?;
        if !std::mem::replace(&mut inside[face.index()], true) {
            let open = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            pending.extend(open.map(|edge| edge.rev()));
        }
    }
    Ok(mesh.fixed_inner_faces().filter(|face| inside[face.index()]).collect())
}

fn triangles(
    mesh: &ConstrainedDelaunayTriangulation<Node>,
    faces: &[FixedFaceHandle<InnerTag>],
) -> Triangles {
    let edges = || faces.iter().map(|&face| mesh.face(face).adjacent_edges());
    let mut sides = vec![NO_TWIN; mesh.num_directed_edges()];
    for (side, edge) in edges().flatten().enumerate() {
        sides[edge.index()] = narrow(side);
    }
    Triangles {
        corners: edges().map(|edges| edges.map(|edge| edge.from().data().number)).collect(),
        twins: edges().flatten().map(|edge| sides[edge.rev().index()]).collect(),
    }
}
