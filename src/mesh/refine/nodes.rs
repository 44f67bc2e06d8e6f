//! The nodes of a mesh that is being refined.
//!
//! Two cells may reach the same point of the face between them by different cuts. So each first node
//! has a random label, and the middle of an edge has the mean of its ends' labels, modulo a prime. A
//! point then has one label however it was reached.

use std::collections::HashMap;

use super::outline::{Outline, Point};
use super::walls::Walls;
use crate::mesh::narrow;

const PRIME: u128 = (1 << 127) - 1;

#[derive(Clone)]
pub(super) struct Nodes {
    pub points: Vec<[f64; 3]>,
    labels: Vec<u128>,
    middles: HashMap<u128, u32>,
    /// Of the nodes that were added: the edge, and how far from its middle the node was put.
    births: Vec<([u32; 2], Point)>,
    /// How many nodes there were when an edge at each node was last split.
    stirred: Vec<u32>,
    pub outline: Outline,
    pub walls: Walls,
}

fn mean(a: u128, b: u128) -> u128 {
    let sum = if a + b >= PRIME { a + b - PRIME } else { a + b };
    (sum + (sum & 1) * PRIME) / 2
}

impl Nodes {
    pub fn new(points: Vec<[f64; 3]>, mut outline: Outline) -> Self {
        outline.relief.iter_mut().for_each(|relief| relief.adopt(&points));
        let mut random = fastrand::Rng::with_seed(0);
        Self {
            labels: points.iter().map(|_| random.u128(..PRIME)).collect(),
            middles: HashMap::new(),
            births: Vec::new(),
            stirred: vec![0; points.len()],
            points,
            outline,
            walls: Walls::default(),
        }
    }

    pub fn count(&self) -> u32 {
        narrow(self.points.len())
    }

    pub fn point(&self, node: u32) -> Point {
        self.points[node as usize].into()
    }

    pub fn length(&self, [from, to]: [u32; 2]) -> f64 {
        (self.point(to) - self.point(from)).norm()
    }

    fn label(&self, [from, to]: [u32; 2]) -> u128 {
        mean(self.labels[from as usize], self.labels[to as usize])
    }

    /// The middle of an edge, if it is split.
    pub fn find(&self, edge: [u32; 2]) -> Option<u32> {
        self.middles.get(&self.label(edge)).copied()
    }

    pub fn is_split(&self, edge: [u32; 2]) -> bool {
        self.find(edge).is_some()
    }

    /// Whether a half of it is split too.
    pub fn is_split_twice(&self, edge: [u32; 2]) -> bool {
        self.find(edge).is_some_and(|middle| edge.iter().any(|&end| self.is_split([end, middle])))
    }

    /// Whether an edge at this node was split since there were so many nodes.
    pub fn is_stirred(&self, node: u32, since: u32) -> bool {
        self.stirred[node as usize] >= since
    }

    /// The middle of an edge, which is added if it is new.
    pub fn middle(&mut self, edge: [u32; 2]) -> u32 {
        let (label, node) = (self.label(edge), self.count());
        let found = *self.middles.entry(label).or_insert(node);
        if found == node {
            let ends = edge.map(|end| self.point(end));
            let straight = 0.5 * (ends[0] + ends[1]);
            let bulge = match (self.outline.split(edge, node), &mut self.outline.relief) {
                (Some(point), _) => point - straight,
                (None, Some(relief)) => relief.split(edge, node),
                (None, None) => self.walls.bulge(ends),
            };
            self.points.push((straight + bulge).into());
            self.labels.push(label);
            self.births.push((edge, bulge));
            self.stirred.push(node);
            edge.iter().for_each(|&end| self.stirred[end as usize] = node);
        }
        found
    }

    /// Where they would be if no edge had followed a curve.
    pub fn straight(&self) -> Vec<[f64; 3]> {
        let mut points = self.points[..self.points.len() - self.births.len()].to_vec();
        for (edge, _) in &self.births {
            let [from, to] = edge.map(|end| Point::from(points[end as usize]));
            points.push((0.5 * (from + to)).into());
        }
        points
    }

    /// Puts these nodes in the very middles of their edges, and moves later ones with them. Says
    /// whether any was elsewhere.
    pub fn straighten(&mut self, nodes: impl IntoIterator<Item = u32>) -> bool {
        let (first, mut has_moved) = (self.points.len() - self.births.len(), false);
        let mut pending = Vec::from_iter(nodes);
        // A node in the middle of its edge may still be carried along by the ends.
        while !has_moved && !pending.is_empty() {
            pending.sort_unstable();
            pending.dedup();
            for node in std::mem::take(&mut pending) {
                let Some(birth) = (node as usize).checked_sub(first) else { continue };
                let (edge, bulge) = &mut self.births[birth];
                has_moved |= std::mem::take(bulge) != Point::zeros();
                pending.extend(*edge);
            }
        }
        for (birth, &([from, to], bulge)) in self.births.iter().enumerate().filter(|_| has_moved) {
            self.points[first + birth] = (0.5 * (self.point(from) + self.point(to)) + bulge).into();
        }
        has_moved
    }
}
