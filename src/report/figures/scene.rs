//! The plane and the window in which a field is shown.

use super::COORDINATES;
use crate::post::{Bounds, Curve, Flow, Plane, Quantity, Sheet, Surface, cut};
use crate::report::files::figure;
use crate::report::{Cut, Line, PlotSettings, Window};

// Lengths here are in units of the walls' larger size.
/// The least room round the walls, upstream and to each side.
const MARGINS: [f64; 2] = [0.5, 0.75];
/// How much is shown of the wake, in inviscid and in viscous flow.
const WAKES: [f64; 2] = [1.0, 1.75];
/// How far the window grows for a shock or an eddy, along x and across, and the room beyond it.
const REACH: [f64; 2] = [8.0, 1.5];
const CLEARANCE: f64 = 0.25;
/// A supersonic stream whose pressure has risen by this factor has passed a shock.
const SHOCKED: f64 = 1.05;

pub(crate) struct Scene<'a> {
    pub flow: &'a Flow<'a>,
    pub surface: &'a Surface,
    pub plots: &'a PlotSettings,
    /// The coordinate that points up the picture.
    pub up: usize,
    /// The third coordinate of the plane.
    pub position: f64,
    pub window: Bounds,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(
        flow: &'a Flow,
        surface: &'a Surface,
        lift_axis: usize,
        plots: &'a PlotSettings,
    ) -> Self {
        let field = &flow.field;
        let [low, high] = field.mesh.bounding_box();
        let (up, position, walls) = if field.mesh.dimension() == 2 {
            (1, 0.0, surface.bounds(1))
        } else {
            let span = 3 - lift_axis;
            let [root, tip] = surface.root_and_tip(span).unwrap_or([low[span], high[span]]);
            let position = plots.slice.unwrap_or(0.5 * (root + tip));
            let section = surface.section(span, position).map(|section| section.bounds);
            (lift_axis, position, section.or_else(|| surface.bounds(lift_axis)))
        };
        let domain = Bounds { min: [low[0], low[up]], max: [high[0], high[up]] };
        let window = match plots.window {
            Window::Box([left, right, bottom, top]) => Bounds::of([[left, bottom], [right, top]]),
            Window::Domain => None,
            Window::Walls => walls.and_then(|walls| {
                let plane = Plane::of_axes(up, position);
                surroundings(flow, &plane, &walls, !surface.cf.is_empty()).intersection(&domain)
            }),
        };
        Self { flow, surface, plots, up, position, window: window.unwrap_or(domain) }
    }

    pub(super) fn plane(&self) -> Plane {
        Plane::of_axes(self.up, self.position)
    }

    /// Says which plane this is; empty in 2D.
    pub(super) fn plane_name(&self) -> String {
        match self.flow.field.mesh.dimension() {
            2 => String::new(),
            _ => format!(" at {} = {}", COORDINATES[3 - self.up], short(self.position)),
        }
    }

    /// The field along a line. One that follows an axis is plotted against that coordinate.
    pub(super) fn profile(&self, request: &Cut) -> Profile {
        let point = |x: f64, height: f64| {
            let mut point = [x, self.position, self.position];
            point[self.up] = height;
            point
        };
        let Bounds { min, max } = self.window;
        let list =
            |point: [f64; 3]| point.map(short)[..self.flow.field.mesh.dimension()].join(", ");
        let (from, to, title) = match request.line {
            Line::Horizontal(y) => {
                (point(min[0], y), point(max[0], y), format!("{} = {y}", COORDINATES[self.up]))
            }
            Line::Vertical(x) => (point(x, min[1]), point(x, max[1]), format!("x = {x}")),
            Line::Segment { from, to } => (from, to, format!("({}) to ({})", list(from), list(to))),
        };
        let values = self.flow.values(&request.quantity, self.up);
        let mut points =
            values.map_or_else(Curve::new, |values| cut(self.flow.field.mesh, &values, from, to));
        let changing: Vec<_> = (0..3).filter(|&k| from[k] != to[k]).collect();
        let abscissa = match changing[..] {
            [k] => {
                points.iter_mut().for_each(|[s, _]| *s = from[k] + s.copysign(to[k] - from[k]));
                COORDINATES[k]
            }
            _ => "distance",
        };
        Profile { title: title.replace('-', "−"), abscissa, points }
    }
}

/// The walls with their wake, and with any bow shock, sonic pocket or reversed flow.
fn surroundings(flow: &Flow, plane: &Plane, walls: &Bounds, is_viscous: bool) -> Bounds {
    let size = walls.size()[0].max(walls.size()[1]);
    let (sin, cos) = flow.stream.map_or(0.0, |stream| stream.alpha).to_radians().sin_cos();
    let (wake, [x, y]) = (size * (WAKES[usize::from(is_viscous)] - CLEARANCE), walls.centre());
    let mut features = vec![[x + (0.5 * walls.size()[0] + wake) * cos, y + wake * sin]];
    if let Some(stream) = flow.stream {
        let reach = walls.grown(REACH.map(|part| part * size));
        let sheet = Sheet::new(flow.field.mesh, plane, &reach);
        let cells = sheet.cells().filter(|&(cell, at)| {
            let value = |quantity| flow.field.value(quantity, cell);
            let is_supersonic = stream.mach > 1.0;
            let is_shocked = at[0] < x && value(Quantity::Pressure) > SHOCKED * stream.pressure();
            let is_reversed = value(Quantity::VelocityX) * cos < 0.0;
            let is_feature = if is_supersonic { is_shocked } else { value(Quantity::Mach) > 1.0 };
            reach.contains(at) && (is_feature || is_reversed)
        });
        features.extend(cells.map(|(_, at)| at));
    }
    let least = walls.grown(MARGINS.map(|part| part * size));
    let features = Bounds::of(features).unwrap_or(least).grown([CLEARANCE * size; 2]);
    Bounds::of([least.min, least.max, features.min, features.max]).unwrap_or(least)
}

/// The result of a cut.
pub(crate) struct Profile {
    pub title: String,
    pub abscissa: &'static str,
    pub points: Curve,
}

/// A coordinate without needless zeros.
fn short(number: f64) -> String {
    figure(number).parse().unwrap_or(number).to_string()
}
