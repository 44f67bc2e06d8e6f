//! The plane and the window in which a field is shown.

use super::COORDINATES;
use crate::post::{Bounds, Curve, Field, Plane, Surface, cut};
use crate::report::files::figure;
use crate::report::{Cut, Line, PlotSettings, Window};

/// The room round the walls, in units of their larger size: upstream, downstream and to each side.
const MARGINS: [f64; 3] = [0.5, 0.7, 0.75];

pub(crate) struct Scene<'a> {
    pub field: &'a Field<'a>,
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
        field: &'a Field,
        surface: &'a Surface,
        lift_axis: usize,
        plots: &'a PlotSettings,
    ) -> Self {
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
                let [before, after, beside] =
                    MARGINS.map(|part| part * walls.size()[0].max(walls.size()[1]));
                let mut window = walls.grown([before, beside]);
                window.max[0] += after - before;
                window.intersection(&domain)
            }),
        };
        Self { field, surface, plots, up, position, window: window.unwrap_or(domain) }
    }

    pub(super) fn plane(&self) -> Plane {
        Plane::of_axes(self.up, self.position)
    }

    /// Says which plane this is; empty in 2D.
    pub(super) fn plane_name(&self) -> String {
        match self.field.mesh.dimension() {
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
        let list = |point: [f64; 3]| point.map(short)[..self.field.mesh.dimension()].join(", ");
        let (from, to, title) = match request.line {
            Line::Horizontal(y) => {
                (point(min[0], y), point(max[0], y), format!("{} = {y}", COORDINATES[self.up]))
            }
            Line::Vertical(x) => (point(x, min[1]), point(x, max[1]), format!("x = {x}")),
            Line::Segment { from, to } => (from, to, format!("({}) to ({})", list(from), list(to))),
        };
        let mut points = cut(self.field, request.quantity, from, to);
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
