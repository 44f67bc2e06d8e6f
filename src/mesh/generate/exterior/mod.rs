//! Meshes the plane between a body and a circular far field.
//!
//! The wall is cut into edges as long as the size field asks, layers of quadrilaterals are raised
//! on it, and a front of triangles advances from their rim. The triangles are then smoothed.
//! An aerofoil may have a `c_grid` instead.

mod body;
mod c_grid;
mod coordinates;
mod front;
mod layers;
mod point;
mod size;
mod smooth;
mod spline;
#[cfg(test)]
mod tests;

use nalgebra::Rotation2;

use super::options::{Aerofoil, CGrid, Cylinder, Exterior, Section};
use crate::mesh::{Mesh, MeshBuilder, Shape, narrow};
use crate::{Error, Result};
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

pub(super) fn aerofoil(Aerofoil { section, exterior, c_grid }: &Aerofoil) -> Result<Mesh> {
    exterior.check()?;
    c_grid.map_or(Ok(()), CGrid::check)?;
    let mesh = |body: Body| match *c_grid {
        Some(options) => c_grid::mesh(&body, exterior, options, AEROFOIL),
        None => Draft::fit(&body, exterior)?.finish(AEROFOIL, 0.0),
    };
    match section {
        Section::Naca(naca) => mesh(Body::Naca(*naca)),
        Section::Coordinates(path) => {
            mesh(coordinates::read(path)?).map_err(|error| error.in_file(path))
        }
    }
}

/// The whole mesh turns with the wake, so that it stays symmetric about the wake's direction.
pub(super) fn cylinder(Cylinder { exterior }: &Cylinder) -> Result<Mesh> {
    exterior.check()?;
    let level = Exterior { wake_angle: 0.0, ..*exterior };
    Draft::fit(&Body::Circle, &level)?.finish(CYLINDER, exterior.wake_angle)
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
    fn fit(body: &Body, options: &Exterior) -> Result<Self> {
        let wanted = options.cells as f64;
        let refuse = |why: String| {
            Error::new(format!("this mesh cannot be made with about {wanted} cells: {why}"))
                .help("ask for more cells, a larger first height or growth, or a less refined wake")
        };
        if size::least_corner_cells(body, options) > wanted {
            return Err(refuse("the ends of its boundary layer alone need more".into()));
        }
        let miss = |draft: &Self| (draft.cells() as f64 / wanted - 1.0).abs();
        let attempt = |density: f64| Self::new(body, options, density.powf(-0.5));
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

    fn new(body: &Body, options: &Exterior, scale: f64) -> Result<Self> {
        let half = body.is_symmetric() && options.wake_angle == 0.0;
        let size = SizeField::new(body, options, scale);
        let wall = size.wall(body, half);
        let layers = layers::raise(&wall, &body.corners(), options.boundary_layer, &size);
        let far = far_field(body.centre(), options.far_field, &size);

        let mut points = layers.points;
        let far = append(&mut points, far);
        let wall: Vec<_> = (0..narrow(wall.len())).collect();
        let kept =
            |nodes: &[u32]| !half || nodes.iter().all(|&node| points[node as usize].y >= 0.0);
        let edges = |ring: &[u32]| -> Vec<[u32; 2]> {
            let pairs = (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]);
            pairs.filter(|edge| kept(edge)).collect()
        };
        let boundaries = [edges(&wall), edges(&far)];
        let rim = edges(&layers.rim);
        let cells = layers.cells.into_iter().filter(|cell| kept(cell)).collect();

        // The front has the fluid on its left.
        let mut front: Vec<_> = rim.iter().map(|&[a, b]| [b, a]).collect();
        front.extend(&boundaries[1]);
        if half {
            for downstream in [true, false] {
                let on_this_side = |&node: &u32| {
                    let point = points[node as usize];
                    point.y == 0.0 && (point.x > body.centre().x) == downstream
                };
                let [inner, outer] =
                    [&layers.rim, &far].map(|ring| ring.iter().copied().find(on_this_side));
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
