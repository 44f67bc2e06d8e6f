//! Makes one node of those that coincide: along collapsed edges, and across cuts.
//!
//! Gaps are measured against the edges at a node, since one grid's cells span ten powers of ten.

use super::grid::Grid;
use super::patch::{Corners, Patch};
use crate::mesh::{FaceNodes, narrow};

/// An edge this much shorter than the longest beside it is round-off, and has collapsed.
const COLLAPSED: f64 = 1e-13;

/// The gap across a cut that no map names, over the shortest edge. A cusp must stay open.
const FOUND_GAP: f64 = 1e-3;

/// The gap across a cut that a map names, over the shortest edge or the longest. The second allows
/// for single precision along a wake's thin cells.
const NAMED_GAP: [f64; 2] = [0.1, 1e-4];

/// Faces are sorted along this direction, which no grid line is likely to be normal to.
const SKEW: [f64; 3] = [0.754_877_666, 0.569_840_291, 0.324_717_957];

/// How far along that order a face's twin is sought, which bounds the work on a damaged grid.
const MAX_RIVALS: usize = 1000;

pub(crate) struct Joints<'a> {
    grid: &'a Grid,
    /// For each node, itself or an earlier node that it is joined to.
    earlier: Vec<u32>,
}

impl<'a> Joints<'a> {
    /// With the collapsed edges on the blocks' faces closed.
    pub fn new(grid: &'a Grid) -> Self {
        let mut joints = Self { grid, earlier: (0..narrow(grid.points.len())).collect() };
        for side in grid.blocks.iter().flat_map(Patch::sides) {
            for [a, b, c, d] in side.faces() {
                let noise = COLLAPSED * joints.longest_edge(a);
                for (from, to) in [(a, b), (b, c), (c, d), (d, a)] {
                    if grid.distance(from, to) <= noise {
                        joints.join(from, to);
                    }
                }
            }
        }
        joints
    }

    /// The node that stands for this one and all that are joined to it.
    pub fn root(&mut self, mut node: u32) -> u32 {
        while self.earlier[node as usize] != node {
            let next = self.earlier[self.earlier[node as usize] as usize];
            self.earlier[node as usize] = next;
            node = next;
        }
        node
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.earlier[a.max(b) as usize] = a.min(b);
    }

    /// The distinct corners of a polygon, in order round it.
    pub fn polygon(&mut self, corners: Corners) -> FaceNodes {
        let roots = corners.map(|node| self.root(node));
        let new = (0..4).filter(|&place| !roots[..place].contains(&roots[place]));
        FaceNodes::new(new.map(|place| roots[place]))
    }

    /// A face's nodes, unless it has collapsed to nothing.
    pub fn remains_of(&mut self, face: Corners) -> Option<FaceNodes> {
        Some(self.polygon(face)).filter(|nodes| nodes.len() >= self.grid.dimension)
    }

    fn longest_edge(&self, node: u32) -> f64 {
        self.grid.edges(node).fold(0.0, f64::max)
    }

    fn shortest_edge(&self, node: u32) -> f64 {
        let longest = self.longest_edge(node);
        self.grid.edges(node).filter(|&edge| edge > COLLAPSED * longest).fold(longest, f64::min)
    }

    /// Joins two nodes that a map pairs, unless they are too far apart.
    pub fn join_named(&mut self, a: u32, b: u32) -> bool {
        let [short, long] = NAMED_GAP;
        let allowed = |node| (short * self.shortest_edge(node)).max(long * self.longest_edge(node));
        let coincide = self.grid.distance(a, b) <= allowed(a).min(allowed(b));
        if coincide {
            self.join(a, b);
        }
        coincide
    }

    /// Joins the faces that coincide, and says for each whether it was joined.
    pub fn join_coincident_faces(&mut self, faces: &[Corners]) -> Vec<bool> {
        let grid = self.grid;
        let least = |values: [f64; 4]| values.into_iter().fold(f64::INFINITY, f64::min);
        let height = |node: u32| (0..3).map(|i| SKEW[i] * grid.points[node as usize][i]).sum();
        let real = (0..faces.len()).filter(|&face| self.remains_of(faces[face]).is_some());
        let mut order: Vec<_> = real.map(|face| (least(faces[face].map(height)), face)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_joined = vec![false; faces.len()];
        for (place, &(own_height, face)) in order.iter().enumerate() {
            if is_joined[face] {
                continue;
            }
            let gaps = faces[face].map(|node| FOUND_GAP * self.shortest_edge(node));
            let reach = own_height + gaps.into_iter().fold(0.0, f64::max);
            // For each corner, the one of `to` that is at the same place.
            let twins = |from: Corners, to: Corners| {
                let meet = |a, b| match grid.distance(a, b) {
                    gap if gap > reach - own_height => false,
                    gap => gap <= FOUND_GAP * self.shortest_edge(a).min(self.shortest_edge(b)),
                };
                let twin = |a| to.into_iter().find(|&b| meet(a, b));
                Some([twin(from[0])?, twin(from[1])?, twin(from[2])?, twin(from[3])?])
            };
            let rivals = order[place + 1..].iter().take(MAX_RIVALS);
            let found = rivals.take_while(|rival| rival.0 <= reach).find_map(|&(_, other)| {
                twins(faces[other], faces[face]).filter(|_| !is_joined[other])?;
                Some((other, twins(faces[face], faces[other])?))
            });
            if let Some((other, twins)) = found {
                (is_joined[face], is_joined[other]) = (true, true);
                faces[face].into_iter().zip(twins).for_each(|(a, b)| self.join(a, b));
            }
        }
        is_joined
    }
}
