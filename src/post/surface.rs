//! The walls and the flow on them: curves in 2D, sections in 3D.

use std::collections::HashMap;

use nalgebra::Vector3;

use super::contour::{Crossing, chains, contours};
use super::field::average_at_nodes;
use super::{Bounds, Curve, GAP, Polygons};
use crate::mesh::{Mesh, narrow};
use crate::post::solution::WallFace;

/// The wall faces, with nodes of their own, and a value of each quantity for each face.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Surface {
    pub nodes: Vec<[f64; 3]>,
    pub faces: Polygons,
    pub cp: Vec<f64>,
    /// Empty in inviscid flow.
    pub cf: Vec<f64>,
    /// Empty in inviscid flow.
    pub heat_flux: Vec<f64>,
    /// The derivatives of Cl, Cd and Cm by each face's way out. Empty without adjoints.
    pub pushes: [Vec<f64>; 3],
}

/// The flow along the walls of a 2D mesh against x, or along a section of a 3D surface against x/c.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// Of the walls or the section, in x and the lift axis.
    pub bounds: Bounds,
    pub cp: Curve,
    pub cf: Curve,
    pub heat_flux: Curve,
    /// For each point of those curves, whether it is on a lower side.
    pub lower: Vec<bool>,
    /// The walls themselves, in the units of the curves' x. A closed one has the gas on its left.
    pub outline: Curve,
}

/// Where a section of a 3D surface lies.
#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub axis: usize,
    /// Of the span.
    pub fraction: f64,
    /// The coordinate along `axis`.
    pub position: f64,
    pub span: f64,
}

impl Surface {
    /// The names of the `pushes` in files.
    pub(crate) const PUSHES: [&str; 3] = ["dcl_dn", "dcd_dn", "dcm_dn"];

    pub(crate) fn new(mesh: &Mesh, walls: &[WallFace]) -> Self {
        let (mut nodes, mut faces, mut known) = (Vec::new(), Polygons::default(), HashMap::new());
        for wall in walls {
            faces.push(mesh.face_nodes(wall.face).iter().map(|&node| {
                *known.entry(node).or_insert_with(|| {
                    nodes.push(mesh.nodes()[node as usize]);
                    narrow(nodes.len() - 1)
                })
            }));
        }
        let optional = |value: fn(&WallFace) -> Option<f64>| {
            walls.iter().map(value).collect::<Option<_>>().unwrap_or_default()
        };
        Self {
            nodes,
            faces,
            cp: walls.iter().map(|wall| wall.cp).collect(),
            cf: optional(|wall| wall.cf),
            heat_flux: optional(|wall| wall.heat_flux),
            pushes: Default::default(),
        }
    }

    /// Whether the faces have an area, as those of a 3D mesh do.
    pub(crate) fn is_3d(&self) -> bool {
        self.faces.iter().next().is_some_and(|face| face.len() > 2)
    }

    /// In x and the coordinate `up`.
    pub(crate) fn bounds(&self, up: usize) -> Option<Bounds> {
        Bounds::of(self.nodes.iter().map(|node| [node[0], node[up]]))
    }

    /// Whether the walls reach both ends of the mesh in x.
    pub(crate) fn spans(&self, mesh: &Mesh) -> bool {
        /// A duct's ends need not be quite square to x.
        const MOST: f64 = 0.99;
        let [[first, ..], [last, ..]] = mesh.bounding_box();
        self.bounds(1).is_some_and(|walls| walls.size()[0] >= MOST * (last - first))
    }

    /// Values of the faces, averaged at the nodes.
    pub(crate) fn at_nodes(&self, values: &[f64]) -> Vec<f64> {
        if values.is_empty() {
            return Vec::new();
        }
        average_at_nodes(&self.nodes, self.faces.iter().zip(values.iter().copied()))
    }

    /// The faces' values in their order along the walls of a 2D mesh.
    pub(crate) fn curves(&self) -> Option<Section> {
        let edges = self.faces.iter().map(|face| [face[0] as usize, face[1] as usize]);
        let edges: Vec<_> = edges.collect();
        let mut chains = chains(&edges, self.nodes.len());
        for chain in &mut chains {
            if chain.points.first() == chain.points.last() {
                chain.links.push(chain.links[0]);
            }
        }
        let node = |&node: &usize| [self.nodes[node][0], self.nodes[node][1]];
        let middle = |&face: &usize| {
            let [a, b] = edges[face].each_ref().map(node);
            [0, 1].map(|k| 0.5 * (a[k] + b[k]))
        };
        let outline = join(chains.iter().map(|chain| chain.points.iter().map(node).collect()));
        let (mut steps, mut lower) = (lower_sides(&outline).into_iter(), Vec::new());
        for chain in &chains {
            let own: Vec<_> = steps.by_ref().take(chain.points.len() + 1).collect();
            let faces = own[..chain.points.len() - 1].iter().cycle().take(chain.links.len());
            lower.extend(faces.chain([&false]));
        }
        let curve = |values: &[f64]| {
            let point = |face: &usize| Some([middle(face)[0], *values.get(*face)?]);
            join(chains.iter().map(|chain| chain.links.iter().filter_map(point).collect()))
        };
        Some(Section {
            bounds: self.bounds(1)?,
            cp: curve(&self.cp),
            cf: curve(&self.cf),
            heat_flux: curve(&self.heat_flux),
            lower,
            outline,
        })
    }

    /// The spanwise coordinates of the root, the point nearest to zero, and of the further tip.
    pub(crate) fn root_and_tip(&self, span_axis: usize) -> Option<[f64; 2]> {
        let Bounds { min: [_, low], max: [_, high] } = self.bounds(span_axis)?;
        let root = 0.0_f64.clamp(low, high);
        Some([root, if high - root >= (root - low) * (1.0 - 1e-9) { high } else { low }])
    }

    /// The section of a 3D surface at `position` along `span_axis`, if it has one there.
    pub(crate) fn section(&self, span_axis: usize, position: f64) -> Option<Section> {
        let lines = [1.0, -1.0].into_iter().find_map(|side| {
            let heights: Vec<_> = self.nodes.iter().map(|node| side * node[span_axis]).collect();
            Some(contours(&self.faces, &heights, side * position)).filter(|lines| !lines.is_empty())
        })?;
        let points = lines.iter().flatten().map(|crossing| crossing.point(&self.nodes));
        let bounds = Bounds::of(points.map(|point| [point[0], point[3 - span_axis]]))?;
        let along = |height: &dyn Fn(usize) -> f64| {
            let point = |crossing: &Crossing| {
                let x = crossing.point(&self.nodes)[0];
                [(x - bounds.min[0]) / bounds.size()[0], crossing.value(height)]
            };
            join(lines.iter().map(|line| line.iter().map(point).collect()))
        };
        let curve = |values: &[f64]| match &self.at_nodes(values)[..] {
            [] => Curve::new(),
            values => along(&|node| values[node]),
        };
        let mut outline = along(&|node| self.nodes[node][3 - span_axis] / bounds.size()[0]);
        let lower = lower_sides(&outline);
        let [nx, ny] = [0, 3 - span_axis].map(|axis| self.at_nodes(&self.normals(axis)));
        for (wall, line) in outline.split_mut(|[x, _]| x.is_nan()).zip(&lines) {
            let to_the_left = |(step, at): (&[[f64; 2]], &Crossing)| {
                at.value(|n| (step[1][0] - step[0][0]) * ny[n] - (step[1][1] - step[0][1]) * nx[n])
            };
            if wall.windows(2).zip(line).map(to_the_left).sum::<f64>() > 0.0 {
                wall.reverse();
            }
        }
        Some(Section {
            bounds,
            cp: curve(&self.cp),
            cf: curve(&self.cf),
            heat_flux: curve(&self.heat_flux),
            lower,
            outline,
        })
    }

    /// One component of each 3D face's unit normal, into the wall.
    fn normals(&self, axis: usize) -> Vec<f64> {
        let normal = |face: &[u32]| {
            let [a, b, c] = [0, 1, 2].map(|k| Vector3::from(self.nodes[face[k] as usize]));
            (b - a).cross(&(c - a)).try_normalize(0.0).map_or(0.0, |normal| normal[axis])
        };
        self.faces.iter().map(normal).collect()
    }
}

fn join(parts: impl Iterator<Item = Curve>) -> Curve {
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(&GAP)
}

/// Which points of some walls begin a step on a lower side. A wall that turns back in x has its
/// sides between its foremost and its rearmost point. Any other is lower if it is below the
/// middle of all.
fn lower_sides(walls: &[[f64; 2]]) -> Vec<bool> {
    /// A side reaches over this part of its wall's length in x, which a blunt base does not.
    const SHORTEST_SIDE: f64 = 0.05;
    let Some(all) = Bounds::of(walls.iter().copied()) else { return Vec::new() };
    let mut lower = Vec::new();
    for wall in walls.split(|[x, _]| x.is_nan()) {
        let by_x = |&a: &usize, &b: &usize| wall[a][0].total_cmp(&wall[b][0]);
        let [front, rear] = [(0..wall.len()).min_by(by_x), (0..wall.len()).max_by(by_x)]
            .map(|end| end.unwrap_or(0));
        let between = front.min(rear)..front.max(rear);
        // For the rest and for the part between: the length in x, and the integral of the height.
        let mut sums = [[0.0; 2]; 2];
        for (index, pair) in wall.windows(2).enumerate() {
            let [length, moment] = &mut sums[usize::from(between.contains(&index))];
            *length += (pair[1][0] - pair[0][0]).abs();
            *moment += (pair[1][0] - pair[0][0]).abs() * 0.5 * (pair[0][1] + pair[1][1]);
        }
        let [rest, main] = sums.map(|[length, moment]| moment / length);
        let is_alone = wall.len() == walls.len();
        lower.extend((0..=wall.len()).map(|index| match sums[0][0] > SHORTEST_SIDE * sums[1][0] {
            true => between.contains(&index) == (main < rest),
            false => !is_alone && main < all.centre()[1] - 1e-9 * all.size()[0],
        }));
    }
    lower
}
