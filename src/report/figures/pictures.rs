//! The pictures of one run: the field in a plane, the surface of a 3D body, and their meshes.

use rayon::prelude::*;

use super::{COORDINATES, FAILED, Scene, ranges};
use crate::post::{self, Bounds, Flow, Plane, Polygons, Quantity, Sheet, Units, Variable};
use crate::report::Warnings;
use crate::report::files::tables::{self, Cell};
use crate::report::plot::{Axis, Bar, Colours, Ink, Picture, Plot, drawing_error, round_levels};
use crate::{Mesh, Result};

/// Isolines of Cp show the shocks on a surface, so it has some unless the case gives a number.
const SURFACE_ISOLINES: usize = 20;
const THIN: Ink = Ink { width: 1.0, is_white: false };
const WALL: Ink = Ink { width: 1.8, is_white: false };
const STREAMLINE_WIDTH: f64 = 1.3;
const SONIC_WIDTH: f64 = 3.2;
/// The length of a streamline's arrowhead, as a part of the window's larger size.
const ARROW: f64 = 0.01;
const LONGEST_NAME: usize = 40;
const MACH: Variable = Variable::Gas(Quantity::Mach);
/// The room round a body, as a part of its larger size.
const BODY_MARGIN: f64 = 0.03;

/// From where a 3D surface is seen.
#[derive(Clone, Copy)]
pub(super) enum View {
    Upper,
    Lower,
    From([f64; 3]),
}

enum Subject {
    /// A file's stem, what it shows, and the range asked for, in the units shown.
    Field(String, Variable, Option<[f64; 2]>),
    Mesh,
    Surface(View),
    SurfaceMesh(View),
}

pub(crate) fn pictures(
    scene: &Scene,
    converged: bool,
    warnings: &mut Warnings,
) -> Result<Vec<Plot>> {
    let (plots, is_3d) = (scene.plots, scene.surface.is_3d());
    let view = plots.view.map(View::From);
    let views = [Some(View::Upper), Some(View::Lower), view].into_iter().flatten();
    let mut subjects: Vec<_> = views.filter(|_| is_3d).map(Subject::Surface).collect();
    let pressure = Variable::Gas(Quantity::Pressure);
    let range =
        plots.pressure_range.map(|range| range.map(|p| pressure.units(scene.flow.stream).show(p)));
    subjects.push(Subject::Field("mach".into(), MACH, plots.mach_range));
    subjects.push(Subject::Field("pressure".into(), pressure, range));
    for (index, asked) in plots.fields.iter().enumerate() {
        let name = asked.quantity.name();
        if !scene.flow.has(&asked.quantity) {
            warnings.push(lacking(scene.flow, name));
        } else if plots.fields[..index].iter().all(|earlier| earlier.quantity != asked.quantity) {
            let stem = format!("field-{name:.LONGEST_NAME$}");
            subjects.push(Subject::Field(stem, asked.quantity.clone(), asked.range));
        }
    }
    if plots.mesh {
        subjects.push(Subject::Mesh);
        subjects.extend(is_3d.then_some(Subject::SurfaceMesh(view.unwrap_or(View::Upper))));
    }
    let studio = Studio::new(scene, if converged { String::new() } else { format!(" ({FAILED})") });
    let pictures = subjects.into_par_iter().filter_map(|subject| match subject {
        Subject::Field(..) | Subject::Mesh if studio.sheet.polygons.len() == 0 => None,
        Subject::Field(name, variable, range) => Some(studio.field(&name, &variable, range)),
        Subject::Mesh => Some(studio.mesh()),
        Subject::Surface(view) => Some(studio.surface(&Body::new(scene, view)?)),
        Subject::SurfaceMesh(view) => Some(studio.surface_mesh(&Body::new(scene, view)?)),
    });
    pictures.collect()
}

/// One variable under a `title` of its own, and the ends of its scale; `None` if the window misses the mesh.
pub(crate) fn picture(
    scene: &Scene,
    variable: &Variable,
    range: Option<[f64; 2]>,
    title: &str,
) -> Option<(Picture, [f64; 2])> {
    let studio = Studio::new(scene, String::new());
    let painted =
        (studio.sheet.polygons.len() > 0).then(|| studio.paint(variable, range, title))?;
    Some((painted.picture, painted.range))
}

/// Any `mesh`, in the scene's plane and window.
pub(crate) fn mesh_picture(scene: &Scene, mesh: &Mesh, name: &str, title: &str) -> Result<Plot> {
    let sheet = Sheet::new(mesh, &scene.plane(), &scene.window);
    let points = Vec::from_iter(sheet.points.iter().map(|&[x, y]| [x, y, 0.0]));
    let (title, axes) = (title.to_owned() + &scene.plane_name(), [0, scene.up]);
    let mut picture =
        Picture::new(&title, &scene.window, axes.map(|k| Axis::linear(COORDINATES[k])), None);
    picture.lines(THIN, edges(&points, &sheet.polygons));
    Plot::picture(name, &title, picture)
}

struct Painted {
    picture: Picture,
    range: [f64; 2],
    lines: Isolines,
    /// For the end of a caption.
    remarks: String,
}

fn lacking(flow: &Flow, name: &str) -> String {
    let more = flow.more.iter().map(|&(name, _)| Variable::Other(name.into()));
    let known = Variable::standard().chain(more).filter(|variable| flow.has(variable));
    let known: Vec<_> = known.map(String::from).collect();
    format!("there is no picture of \"{name}\", since this flow has only {}", known.join(", "))
}

struct Studio<'a> {
    scene: &'a Scene<'a>,
    sheet: Sheet,
    points: Vec<[f64; 3]>,
    /// Follows the title of each picture of the flow.
    caveat: String,
    mach: Vec<f64>,
    streamlines: Vec<[[f64; 3]; 2]>,
}

impl<'a> Studio<'a> {
    fn new(scene: &'a Scene<'a>, caveat: String) -> Self {
        let sheet = Sheet::new(scene.flow.field.mesh, &scene.plane(), &scene.window);
        let points = sheet.points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        let mut studio =
            Self { scene, sheet, points, caveat, mach: Vec::new(), streamlines: Vec::new() };
        (studio.mach, studio.streamlines) = (studio.values(&MACH), studio.trace_streamlines());
        studio
    }

    fn blank(&self, title: &str, bar: Option<Bar>) -> Picture {
        let axes = [0, self.scene.up].map(|k| Axis::linear(COORDINATES[k]));
        Picture::new(title, &self.scene.window, axes, bar)
    }

    /// At the sheet's points.
    fn values(&self, variable: &Variable) -> Vec<f64> {
        let cells = self.scene.flow.values(variable, self.scene.up).unwrap_or_default();
        self.sheet.values(self.scene.flow.field.mesh, &cells)
    }

    /// The straight pieces of the streamlines, and of an arrowhead half way along each.
    fn trace_streamlines(&self) -> Vec<[[f64; 3]; 2]> {
        let (Scene { window, plots, up, .. }, sheet) = (self.scene, &self.sheet);
        if plots.streamlines == 0 {
            return Vec::new();
        }
        let [u, v] = [0, *up].map(|k| self.values(&Variable::Gas(Flow::VELOCITY[k])));
        let (mut pieces, arrow) = (Vec::new(), ARROW * window.size()[0].max(window.size()[1]));
        for line in
            post::streamlines(&sheet.points, &sheet.polygons, [&u, &v], window, plots.streamlines)
        {
            pieces.extend(line.windows(2).map(|pair| [pair[0], pair[1]]));
            if let [[x, y], [to_x, to_y], ..] = line[line.len() / 2..] {
                let heading = (to_y - y).atan2(to_x - x);
                let barb =
                    |angle: f64| [[x - arrow * angle.cos(), y - arrow * angle.sin()], [x, y]];
                pieces.extend([heading - 0.4, heading + 0.4].map(barb));
            }
        }
        pieces.into_iter().map(|ends| ends.map(|[x, y]| [x, y, 0.0])).collect()
    }

    fn field(&self, name: &str, variable: &Variable, asked: Option<[f64; 2]>) -> Result<Plot> {
        let (scene, units) = (self.scene, variable.units(self.scene.flow.stream));
        let what = if units.symbol == "Cp" { Variable::Cp.title() } else { variable.title() };
        let title = format!("{what}{}{}", scene.plane_name(), self.caveat);
        let Painted { picture, lines, remarks, .. } = self.paint(variable, asked, &title);
        let mut plot = Plot::picture(name, &(title + &remarks), picture)?;
        plot.data = lines.data([0, scene.up], &units)?;
        Ok(plot)
    }

    fn paint(&self, variable: &Variable, asked: Option<[f64; 2]>, title: &str) -> Painted {
        let (scene, polygons) = (self.scene, &self.sheet.polygons);
        let units = variable.units(scene.flow.stream);
        let mut values = if *variable == MACH { self.mach.clone() } else { self.values(variable) };
        values.iter_mut().for_each(|value| *value = units.show(*value));
        let (range, is_clipped) = ranges::of(variable, &self.sheet, &values, &scene.window, asked);
        let colours = match variable {
            Variable::Vorticity => Colours::Signed,
            Variable::Schlieren => Colours::Greys,
            _ => Colours::Viridis,
        };
        let mut picture =
            self.blank(title, Some(Bar { name: units.symbol.clone(), range, colours }));
        picture.fill(&self.points, polygons, &values);

        // Black lines would pass for shocks on a schlieren picture.
        let is_bare = *variable == Variable::Schlieren;
        let count = if is_bare { 0 } else { scene.plots.isolines };
        let streamlines = if is_bare { &[] } else { &self.streamlines[..] };
        let lines =
            Isolines::new(&self.points, polygons, &values, range, &round_levels(range, count));
        picture.lines(THIN, lines.pieces());
        let clear = |width| Ink { width, is_white: colours == Colours::Viridis };
        picture.lines(clear(STREAMLINE_WIDTH), streamlines.iter().copied());
        let level =
            Vec::from_iter(scene.plots.sonic_line.unwrap_or(*variable == MACH).then_some(1.0));
        let sonic = Isolines::new(&self.points, polygons, &self.mach, [0.0, 1.0], &level);
        picture.lines(clear(SONIC_WIDTH), sonic.pieces());
        if !scene.surface.is_3d() {
            picture.lines(WALL, edges(&scene.surface.nodes, &scene.surface.faces));
        }
        let remarks = [
            (!streamlines.is_empty(), ", with streamlines"),
            (!sonic.0.is_empty(), ". The thick line is sonic"),
            (is_clipped, ". Some values lie beyond the scale"),
        ];
        let remarks: String =
            remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect();
        Painted { picture, range, lines, remarks }
    }

    fn mesh(&self) -> Result<Plot> {
        mesh_picture(self.scene, self.scene.flow.field.mesh, "mesh", "Mesh")
    }

    fn surface(&self, body: &Body) -> Result<Plot> {
        let (surface, plots) = (self.scene.surface, self.scene.plots);
        let cp = surface.at_nodes(&surface.cp);
        let range =
            plots.cp_range.unwrap_or_else(|| ranges::whole(&Variable::Cp, cp.iter().copied()));
        let (name, title) = match body.view {
            View::Upper => ("surface-upper", "Upper side"),
            View::Lower => ("surface-lower", "Lower side"),
            View::From(_) => ("surface-view", "Surface"),
        };
        let bar = Bar { name: "Cp".into(), range, colours: Colours::Viridis };
        let mut picture = body.blank(&format!("{title}{}", self.caveat), Some(bar));
        picture.fill(&body.points, &surface.faces, &cp);
        let count = if plots.isolines == 0 { SURFACE_ISOLINES } else { plots.isolines };
        let levels = round_levels(range, count);
        picture
            .lines(THIN, Isolines::new(&body.points, &surface.faces, &cp, range, &levels).pieces());
        Plot::picture(name, &format!("{title}: pressure coefficient"), picture)
    }

    fn surface_mesh(&self, body: &Body) -> Result<Plot> {
        let (faces, title) = (&self.scene.surface.faces, "Surface mesh");
        let mut picture = body.blank(title, None);
        picture.shade(&body.points, faces);
        picture.lines(THIN, edges(&body.points, faces));
        Plot::picture("surface-mesh", title, picture)
    }
}

/// A 3D surface as a viewer sees it.
pub(super) struct Body {
    view: View,
    span_axis: usize,
    pub points: Vec<[f64; 3]>,
    window: Bounds,
}

impl Body {
    pub fn new(scene: &Scene, view: View) -> Option<Self> {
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

    pub fn blank(&self, title: &str, bar: Option<Bar>) -> Picture {
        let axes = [0, self.span_axis].map(|k| Axis::linear(COORDINATES[k]));
        let picture = Picture::new(title, &self.window, axes, bar).with_depth();
        if matches!(self.view, View::From(_)) { picture.without_axes() } else { picture }
    }
}

/// Each side of some polygons, once.
pub(super) fn edges(
    points: &[[f64; 3]],
    polygons: &Polygons,
) -> impl Iterator<Item = [[f64; 3]; 2]> {
    let sides = polygons.iter().flat_map(Polygons::sides);
    let mut sides: Vec<_> = sides.map(|[a, b]| [a.min(b) as u32, a.max(b) as u32]).collect();
    sides.sort_unstable();
    sides.dedup();
    sides.into_iter().map(|ends| ends.map(|end| points[end as usize]))
}

/// Lines, each with its level.
struct Isolines(Vec<(f64, Vec<[f64; 3]>)>);

impl Isolines {
    fn new(
        points: &[[f64; 3]],
        polygons: &Polygons,
        values: &[f64],
        [low, high]: [f64; 2],
        levels: &[f64],
    ) -> Self {
        let lines = levels.par_iter().flat_map_iter(|&level| {
            let lines = post::isolines(polygons, values, level, high - low).into_iter();
            lines.map(move |line| {
                (level, line.iter().map(|crossing| crossing.point(points)).collect())
            })
        });
        Self(lines.collect())
    }

    fn pieces(&self) -> impl Iterator<Item = [[f64; 3]; 2]> {
        self.0.iter().flat_map(|(_, line)| line.windows(2)).map(|pair| [pair[0], pair[1]])
    }

    /// As CSV in the solver's units, if there are any. `axes` are the coordinates of the picture.
    fn data(&self, axes: [usize; 2], units: &Units) -> Result<Option<Vec<u8>>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let rows = self.0.iter().enumerate().flat_map(|(index, (level, line))| {
            let level = units.undo(*level);
            // Without the noise that multiples of a round step have in binary.
            let start = [
                Cell::Number(format!("{level:.12e}").parse().unwrap_or(level)),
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
