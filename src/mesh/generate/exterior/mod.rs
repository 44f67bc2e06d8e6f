//! Meshes the plane between a body, or several, and a circular far field.
//!
//! The wall is cut into edges as long as the size field asks, layers of quadrilaterals are raised
//! on it, and a front of triangles advances from their rim. The triangles are then smoothed.
//! An aerofoil may have a `c_grid` instead.

mod base;
mod body;
mod c_grid;
mod coordinates;
mod corners;
mod elements;
mod front;
mod layers;
mod point;
#[cfg(test)]
mod section_tests;
mod size;
mod smooth;
mod spline;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use nalgebra::Rotation2;

use super::options::{Aerofoil, BoundaryLayer, CGrid, Cylinder, Exterior, Section};
use crate::mesh::{Mesh, MeshBuilder, Shape};
use crate::{Error, Result};
use base::Patch;
use body::Body;
use point::{Point, append, on_circle};
use size::SizeField;
use smooth::Triangles;

/// The names of the wall and of the far field.
pub(super) const AEROFOIL: [&str; 2] = ["airfoil", "farfield"];
pub(super) const CYLINDER: [&str; 2] = ["cylinder", "farfield"];

/// The size field is rescaled until the number of cells is this near to the one asked for.
const COUNT_TOLERANCE: f64 = 0.02;

/// A mesh whose number of cells stays further off than this is refused.
const COUNT_LIMIT: f64 = 0.1;

const MAX_ATTEMPTS: usize = 10;

/// The size field's scale in the first, coarse attempt, and in the coarsest mesh of all.
const FIRST_SCALE: f64 = 0.03;
const COARSEST_SCALE: f64 = 0.25;

/// Large meshes take their scale from a trial with this share of their cells.
const TRIAL_SHARE: f64 = 0.1;

/// A C-grid has no nodes at the corners of a side, and may cut those under this many degrees.
const SLIGHT_KINK: f64 = 3.0;

/// The growth of the layers that stand in for a C-grid. The triangles at each corner grow as fast.
const STAND_IN_GROWTH: f64 = 1.2;

pub(super) fn aerofoil(Aerofoil { section, exterior, c_grid }: &Aerofoil) -> Result<Mesh> {
    exterior.check()?;
    c_grid.map_or(Ok(()), CGrid::check)?;
    match section {
        Section::Naca(naca) => around(&[Body::Naca(*naca)], exterior, *c_grid),
        Section::Coordinates(paths) => around(&elements::read(paths)?, exterior, *c_grid)
            .map_err(|error| paths.iter().take(1).fold(error, |error, path| error.in_file(path))),
    }
}

/// The outline of a body, for a parameter from 0 to 1.
pub(crate) type Curve = Arc<dyn Fn(f64) -> [f64; 2] + Send + Sync>;

/// Those of a section's elements, or without one that of the cylinder.
pub(super) fn curves(section: Option<&Section>) -> Result<Vec<Curve>> {
    let bodies = match section {
        None => vec![Body::Circle],
        Some(Section::Naca(naca)) => vec![Body::Naca(*naca)],
        Some(Section::Coordinates(paths)) => elements::read(paths)?,
    };
    let curve = |body: Body| -> Curve { Arc::new(move |t| body.at(2.0 * t).into()) };
    Ok(bodies.into_iter().map(curve).collect())
}

fn around(bodies: &[Body], exterior: &Exterior, c_grid: Option<CGrid>) -> Result<Mesh> {
    let mut exterior = exterior.clone();
    match (bodies, c_grid) {
        ([body], Some(options)) if body.kinks().iter().all(|&(_, turn)| turn < SLIGHT_KINK) => {
            return c_grid::mesh(body, &exterior, options, AEROFOIL);
        }
        (_, Some(CGrid { first_height, growth })) => {
            let growth = growth.unwrap_or(STAND_IN_GROWTH);
            exterior.boundary_layer = Some(BoundaryLayer { first_height, growth });
        }
        (_, None) => {}
    }
    let distances =
        bodies.iter().flat_map(Body::samples).map(|it| (it - bodies[0].centre()).norm());
    let least = (distances.fold(0.0, f64::max) + 1.0).ceil();
    if exterior.far_field < least {
        return Err(Error::new("the elements reach the far field")
            .help(format!("check their places, or make mesh.far_field {least} or more")));
    }
    Draft::fit(bodies, &exterior)?.finish(AEROFOIL, 0.0)
}

/// The whole mesh turns with the wake, so that it stays symmetric about the wake's direction.
pub(super) fn cylinder(Cylinder { exterior }: &Cylinder) -> Result<Mesh> {
    exterior.check()?;
    let level = Exterior { wake_angle: 0.0, ..*exterior };
    Draft::fit(&[Body::Circle], &level)?.finish(CYLINDER, exterior.wake_angle)
}

/// A mesh before smoothing.
struct Draft {
    points: Vec<Point>,
    /// The nodes before this one lie on a boundary or in the layers, and do not move.
    first_free: usize,
    layers: Vec<Vec<u32>>,
    triangles: Triangles,
    /// The edges of the wall and of the far field.
    boundaries: [Vec<[u32; 2]>; 2],
    /// Whether this is the half above y = 0 of a symmetric mesh.
    half: bool,
}

impl Draft {
    /// Finds the scale that gives the number of cells, which is nearly linear in 1/scale².
    fn fit(bodies: &[Body], options: &Exterior) -> Result<Self> {
        let wanted = options.cells as f64;
        let refuse = |why: String| {
            Error::new(format!("this mesh cannot be made with about {wanted} cells: {why}"))
                .help("ask for more cells, a larger first height or growth, or a less refined wake")
        };
        if size::least_corner_cells(bodies, options) > wanted {
            return Err(refuse("the ends of its boundary layer alone need more".into()));
        }
        let miss = |draft: &Self| (draft.cells() as f64 / wanted - 1.0).abs();
        let attempt = |density: f64| Self::new(bodies, options, density.powf(-0.5));
        let least_density = COARSEST_SCALE.powi(-2);
        let mut density = FIRST_SCALE.powi(-2);
        let mut best = attempt(density)?;
        let mut cells = best.cells() as f64;
        let mut slope = cells / density;
        for number in 0..MAX_ATTEMPTS {
            let trial = TRIAL_SHARE * wanted;
            let goal = if number == 0 && trial > 2.0 * cells { trial } else { wanted };
            let next = (density + (goal - cells) / slope).max(density / 8.0).max(least_density);
            if miss(&best) <= COUNT_TOLERANCE || next == density {
                break;
            }
            let draft = attempt(next)?;
            let secant = (draft.cells() as f64 - cells) / (next - density);
            // Between near neighbours the secant is mostly noise.
            if (next / density - 1.0).abs() > 0.1 && secant > 0.0 {
                slope = secant;
            }
            (density, cells) = (next, draft.cells() as f64);
            if miss(&draft) < miss(&best) {
                best = draft;
            }
        }
        if miss(&best) > COUNT_LIMIT {
            return Err(refuse(format!("the nearest has {}", best.cells())));
        }
        Ok(best)
    }

    fn new(bodies: &[Body], options: &Exterior, scale: f64) -> Result<Self> {
        let half = matches!(bodies, [body] if body.is_symmetric()) && options.wake_angle == 0.0;
        let (size, centre) = (SizeField::new(bodies, options, scale), bodies[0].centre());
        let outlines: Vec<_> = bodies.iter().map(|body| size.wall(body, half)).collect();
        let feet = outlines.concat();
        let mut points = Vec::new();
        let raise = |(body, outline): (&Body, Vec<Point>)| {
            let layer = options.boundary_layer;
            if let Some(patch) = Patch::on(body, bodies).filter(|_| !half && layer.is_none()) {
                return patch.mesh(&mut points, &size);
            }
            let wall = append(&mut points, outline);
            let layers = layers::raise(&mut points, &wall, &feet, &body.corners(), layer, &size);
            Ok((wall, layers))
        };
        let (walls, layers): (Vec<_>, Vec<_>) =
            bodies.iter().zip(outlines).map(raise).collect::<Result<_>>()?;
        let far = append(&mut points, far_field(centre, options.far_field, &size));

        let kept =
            |nodes: &[u32]| !half || nodes.iter().all(|&node| points[node as usize].y >= 0.0);
        let edges = |ring: &[u32]| -> Vec<[u32; 2]> {
            let pairs = (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]);
            pairs.filter(|edge| kept(edge)).collect()
        };
        let boundaries = [walls.iter().flat_map(|wall| edges(wall)).collect(), edges(&far)];
        let rim: Vec<_> = layers.iter().flat_map(|layers| edges(&layers.rim)).collect();
        let cells =
            layers.iter().flat_map(|it| &it.cells).filter(|cell| kept(cell)).cloned().collect();

        // The front has the fluid on its left.
        let mut front: Vec<_> = rim.iter().map(|&[a, b]| [b, a]).collect();
        front.extend(&boundaries[1]);
        if half {
            for downstream in [true, false] {
                let on_this_side = |&node: &u32| {
                    let point = points[node as usize];
                    point.y == 0.0 && (point.x > centre.x) == downstream
                };
                let [inner, outer] =
                    [&layers[0].rim, &far].map(|ring| ring.iter().copied().find(on_this_side));
                let (inner, outer) = inner.zip(outer).ok_or_else(front::crossing)?;
                let (from, to) = if downstream { (inner, outer) } else { (outer, inner) };
                let [start, end] = [from, to].map(|node| points[node as usize]);
                let line = size.divide(|t| start + (end - start) * t, 1);
                let mut chain = vec![from];
                chain.extend(append(&mut points, line[1..].to_vec()));
                chain.push(to);
                front.extend(chain.windows(2).map(|pair| [pair[0], pair[1]]));
            }
        }
        let first_free = points.len();
        let triangles = front::advance(&mut points, &front, &size)?;
        Ok(Self { points, first_free, layers: cells, triangles, boundaries, half })
    }

    fn cells(&self) -> usize {
        (self.layers.len() + self.triangles.corners.len()) * if self.half { 2 } else { 1 }
    }

    /// Smooths the triangles, adds the mirror image if this is a half, and turns it all.
    fn finish(mut self, names: [&str; 2], degrees: f64) -> Result<Mesh> {
        self.triangles.improve(&mut self.points, self.first_free);
        let turn = Rotation2::new(degrees.to_radians());
        let mut builder = MeshBuilder::new(2);
        let names = names.map(|name| builder.add_boundary(name));
        let mut ids: Vec<Option<u32>> = vec![None; self.points.len()];
        let mut list = Vec::new();
        for mirrored in [false, true].into_iter().take(1 + usize::from(self.half)) {
            for (id, point) in ids.iter_mut().zip(&self.points) {
                *id = id.filter(|_| point.y == 0.0);
            }
            let mut renumber = |builder: &mut MeshBuilder, nodes: &[u32], list: &mut Vec<u32>| {
                list.clear();
                list.extend(nodes.iter().map(|&node| {
                    *ids[node as usize].get_or_insert_with(|| {
                        let point = self.points[node as usize];
                        let point =
                            turn * Point::new(point.x, if mirrored { -point.y } else { point.y });
                        builder.add_node([point.x, point.y, 0.0])
                    })
                }));
                if mirrored {
                    list.reverse();
                }
            };
            let triangles = self.triangles.corners.iter().map(|corners| &corners[..]);
            for cell in self.layers.iter().map(Vec::as_slice).chain(triangles) {
                renumber(&mut builder, cell, &mut list);
                let shape = if cell.len() == 3 { Shape::Triangle } else { Shape::Quadrilateral };
                builder.add_cell(shape, &list);
            }
            for (&name, edges) in names.iter().zip(&self.boundaries) {
                for edge in edges {
                    renumber(&mut builder, edge, &mut list);
                    builder.add_boundary_face(name, &list);
                }
            }
        }
        builder.build()
    }
}

/// The nodes of the far field, anticlockwise, with one on y = 0 at either side.
fn far_field(centre: Point, radius: f64, size: &SizeField) -> Vec<Point> {
    let arc = |start: f64| size.divide(|t| centre + on_circle(radius, start + t), 4);
    [arc(0.0), arc(1.0)].concat()
}
