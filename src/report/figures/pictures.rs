//! The pictures of one run: the field in a plane, the surface of a 3D body, and their meshes.

use rayon::prelude::*;

use super::{COORDINATES, FAILED, Scene};
use crate::Result;
use crate::post::{Bounds, Plane, Polygons, Quantity, Sheet, contours};
use crate::report::files::tables::{self, Cell};
use crate::report::plot::{Axis, Picture, Plot, drawing_error, round_levels};

/// Isolines of Cp show the shocks on a surface, so it has some unless the case gives a number.
const SURFACE_ISOLINES: usize = 20;
const ISOLINE_STRENGTH: f64 = 0.8;
const MESH_STRENGTH: f64 = 0.85;
/// The room round a body, as a part of its larger size.
const BODY_MARGIN: f64 = 0.03;

/// From where a 3D surface is seen.
#[derive(Clone, Copy)]
enum View {
    Upper,
    Lower,
    From([f64; 3]),
}

#[derive(Clone, Copy)]
enum Subject {
    Field(Quantity, Option<[f64; 2]>),
    Mesh,
    Surface(View),
    SurfaceMesh(View),
}

pub(crate) fn pictures(scene: &Scene, converged: bool) -> Result<Vec<Plot>> {
    let (plots, is_3d) = (scene.plots, scene.surface.is_3d());
    let view = plots.view.map(View::From);
    let views = [Some(View::Upper), Some(View::Lower), view].into_iter().flatten();
    let mut subjects: Vec<_> = views.filter(|_| is_3d).map(Subject::Surface).collect();
    subjects.push(Subject::Field(Quantity::Mach, plots.mach_range));
    subjects.push(Subject::Field(Quantity::Pressure, plots.pressure_range));
    if plots.mesh {
        subjects.push(Subject::Mesh);
        subjects.extend(is_3d.then_some(Subject::SurfaceMesh(view.unwrap_or(View::Upper))));
    }
    let sheet = Sheet::new(scene.field.mesh, &scene.plane(), &scene.window);
    let points = sheet.points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    let caveat = if converged { String::new() } else { format!(" ({FAILED})") };
    let studio = Studio { scene, sheet, points, caveat };
    let pictures = subjects.into_par_iter().filter_map(|subject| match subject {
        Subject::Field(..) | Subject::Mesh if studio.sheet.polygons.len() == 0 => None,
        Subject::Field(quantity, range) => Some(studio.field(quantity, range)),
        Subject::Mesh => Some(studio.mesh()),
        Subject::Surface(view) => Some(studio.surface(&Body::new(scene, view)?)),
        Subject::SurfaceMesh(view) => Some(studio.surface_mesh(&Body::new(scene, view)?)),
    });
    pictures.collect()
}

struct Studio<'a> {
    scene: &'a Scene<'a>,
    sheet: Sheet,
    points: Vec<[f64; 3]>,
    /// Follows the title of each picture of the flow.
    caveat: String,
}

impl Studio<'_> {
    fn blank(&self, title: &str, bar: Option<(Axis, [f64; 2])>) -> Picture {
        let axes = [0, self.scene.up].map(|k| Axis::linear(COORDINATES[k]));
        Picture::new(title, &self.scene.window, axes, bar)
    }

    fn field(&self, quantity: Quantity, range: Option<[f64; 2]>) -> Result<Plot> {
        let (scene, sheet) = (self.scene, &self.sheet);
        let values = sheet.values(scene.field, quantity);
        let corners = || sheet.polygons.iter().flatten().map(|&corner| corner as usize);
        let seen = corners().filter(|&corner| scene.window.contains(sheet.points[corner]));
        let range = range.or_else(|| extremes(seen.map(|corner| values[corner])));
        let range = range
            .or_else(|| extremes(corners().map(|corner| values[corner])))
            .unwrap_or([0.0, 1.0]);
        let (first, rest) = quantity.label().split_at(1);
        let title = format!("{}{rest}{}{}", first.to_uppercase(), scene.plane_name(), self.caveat);
        let mut picture = self.blank(&title, Some((Axis::linear(""), range)));
        picture.fill(&self.points, &sheet.polygons, &values);
        if !scene.surface.is_3d() {
            draw_edges(&mut picture, &scene.surface.nodes, &scene.surface.faces, 1.0);
        }
        let levels = round_levels(range, scene.plots.isolines);
        let lines = Isolines::new(&self.points, &sheet.polygons, &values, &levels);
        lines.draw(&mut picture);
        let mut plot = picture.finish(quantity.name(), &title)?;
        plot.data = lines.data([0, scene.up])?;
        Ok(plot)
    }

    fn mesh(&self) -> Result<Plot> {
        let title = format!("Mesh{}", self.scene.plane_name());
        let mut picture = self.blank(&title, None);
        draw_edges(&mut picture, &self.points, &self.sheet.polygons, MESH_STRENGTH);
        picture.finish("mesh", &title)
    }

    fn surface(&self, body: &Body) -> Result<Plot> {
        let (surface, plots) = (self.scene.surface, self.scene.plots);
        let cp = surface.at_nodes(&surface.cp);
        let range = plots.cp_range.or_else(|| extremes(cp.iter().copied())).unwrap_or([0.0, 1.0]);
        let (name, title) = match body.view {
            View::Upper => ("surface-upper", "Upper side"),
            View::Lower => ("surface-lower", "Lower side"),
            View::From(_) => ("surface-view", "Surface"),
        };
        let mut picture =
            body.blank(&format!("{title}{}", self.caveat), Some((Axis::linear("Cp"), range)));
        picture.fill(&body.points, &surface.faces, &cp);
        let count = if plots.isolines == 0 { SURFACE_ISOLINES } else { plots.isolines };
        Isolines::new(&body.points, &surface.faces, &cp, &round_levels(range, count))
            .draw(&mut picture);
        picture.finish(name, &format!("{title}: pressure coefficient"))
    }

    fn surface_mesh(&self, body: &Body) -> Result<Plot> {
        let (faces, title) = (&self.scene.surface.faces, "Surface mesh");
        let mut picture = body.blank(title, None);
        picture.shade(&body.points, faces);
        draw_edges(&mut picture, &body.points, faces, MESH_STRENGTH);
        picture.finish("surface-mesh", title)
    }
}

/// A 3D surface as a viewer sees it.
struct Body {
    view: View,
    span_axis: usize,
    points: Vec<[f64; 3]>,
    window: Bounds,
}

impl Body {
    fn new(scene: &Scene, view: View) -> Option<Self> {
        let (lift, span) = (scene.up, 3 - scene.up);
        let nodes = scene.surface.nodes.iter();
        // Both sides are drawn on the same axes, so that they can be compared.
        let mut points: Vec<_> = match view {
            View::Upper => nodes.map(|node| [node[0], node[span], node[lift]]).collect(),
            View::Lower => nodes.map(|node| [node[0], node[span], -node[lift]]).collect(),
            View::From(direction) => {
                let plane = Plane::facing(direction, lift)?;
                let seen = |&node: &[f64; 3]| {
                    [plane.project(node)[0], plane.project(node)[1], plane.height(node)]
                };
                nodes.map(seen).collect()
            }
        };
        // Heights are kept in single precision, which a body far from the origin would use up.
        let datum = points.first()?[2];
        points.iter_mut().for_each(|point| point[2] -= datum);
        let bounds = Bounds::of(points.iter().map(|&[x, y, _]| [x, y]))?;
        let window = bounds.grown([BODY_MARGIN * bounds.size()[0].max(bounds.size()[1]); 2]);
        Some(Self { view, span_axis: span, points, window })
    }

    fn blank(&self, title: &str, bar: Option<(Axis, [f64; 2])>) -> Picture {
        let axes = [0, self.span_axis].map(|k| Axis::linear(COORDINATES[k]));
        let picture = Picture::new(title, &self.window, axes, bar).with_depth();
        if matches!(self.view, View::From(_)) { picture.without_axes() } else { picture }
    }
}

fn draw_edges(picture: &mut Picture, points: &[[f64; 3]], polygons: &Polygons, strength: f64) {
    for [a, b] in polygons.iter().flat_map(Polygons::sides) {
        picture.line(points[a], points[b], strength);
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    Bounds::of(values.map(|value| [value, 0.0])).map(|bounds| [bounds.min[0], bounds.max[0]])
}

/// Lines, each with its level.
struct Isolines(Vec<(f64, Vec<[f64; 3]>)>);

impl Isolines {
    fn new(points: &[[f64; 3]], polygons: &Polygons, values: &[f64], levels: &[f64]) -> Self {
        let lines = levels.par_iter().flat_map_iter(|&level| {
            let lines = contours(polygons, values, level).into_iter();
            lines.map(move |line| {
                (level, line.iter().map(|crossing| crossing.point(points)).collect())
            })
        });
        Self(lines.collect())
    }

    fn draw(&self, picture: &mut Picture) {
        for pair in self.0.iter().flat_map(|(_, line)| line.windows(2)) {
            picture.line(pair[0], pair[1], ISOLINE_STRENGTH);
        }
    }

    /// As CSV, if there are any. `axes` are the coordinates of the picture.
    fn data(&self, axes: [usize; 2]) -> Result<Option<Vec<u8>>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let rows = self.0.iter().enumerate().flat_map(|(index, (level, line))| {
            // Without the noise that multiples of a round step have in binary.
            let start = [
                Cell::Number(format!("{level:.12e}").parse().unwrap_or(*level)),
                Cell::Count(index as u64),
            ];
            line.iter().map(move |&[x, y, _]| start.into_iter().chain([x, y].map(Cell::Number)))
        });
        let mut bytes = Vec::new();
        let header = ["level", "line", COORDINATES[axes[0]], COORDINATES[axes[1]]];
        tables::write(&mut bytes, header, rows).map_err(drawing_error)?;
        Ok(Some(bytes))
    }
}
