//! Where to push the surface: arrows on a 2D wall, and colours on a 3D one.

use nalgebra::{Rotation2, Vector2};

use super::pictures::{Body, View, edges};
use super::{COORDINATES, Scene};
use crate::Result;
use crate::post::Surface;
use crate::post::adjoint::Coefficient;
use crate::report::files::figure;
use crate::report::plot::{Axis, Bar, Colours, Ink, Picture, Plot};

/// The distance between arrows, the longest one and a head, as parts of the walls' larger size.
const SPACING: f64 = 0.02;
const LONGEST: f64 = 0.14;
const HEAD: f64 = 0.012;
/// The derivatives have no bound at a sharp edge, so a scale leaves out this part of the largest.
const OFF_THE_SCALE: f64 = 0.1;

/// None unless the surface has its derivatives.
pub(crate) fn pushes(scene: &Scene) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    for coefficient in [Coefficient::Cd, Coefficient::Cl, Coefficient::Cm] {
        let values = &scene.surface.pushes[coefficient as usize];
        if values.iter().all(|&value| value == 0.0) {
            continue;
        }
        match scene.surface.is_3d() {
            true => plots.extend(maps(scene, coefficient, values)?),
            false => plots.extend(arrows(scene.surface, coefficient, values)?),
        }
    }
    Ok(plots)
}

/// The size that nearly all the `values` stay under.
fn scale(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes = Vec::from_iter(values.map(f64::abs).filter(|size| size.is_finite()));
    sizes.sort_by(|a, b| b.total_cmp(a));
    let most = sizes.get((OFF_THE_SCALE * sizes.len() as f64) as usize);
    most.copied().unwrap_or(0.0).max(f64::MIN_POSITIVE)
}

fn maps(scene: &Scene, coefficient: Coefficient, values: &[f64]) -> Result<Vec<Plot>> {
    let (surface, most) = (scene.surface, scale(values.iter().copied()));
    let map = |(view, side): (View, &str)| {
        let (body, name) = (Body::new(scene, view)?, format!("d{coefficient}/dn"));
        let bar = Bar { name, range: [-most, most], colours: Colours::Signed };
        let mut picture = body
            .blank(&format!("Gain in {coefficient} if the {side} side is pushed out"), Some(bar));
        picture.fill(&body.points, &surface.faces, &surface.at_nodes(values));
        let caption = format!(
            "What {coefficient} gains for each unit of volume by which the {side} side is pushed out"
        );
        Some(Plot::picture(&format!("push-{}-{side}", coefficient.name()), &caption, picture))
    };
    [(View::Upper, "upper"), (View::Lower, "lower")].into_iter().filter_map(map).collect()
}

/// A stretch of wall.
struct Stretch {
    middle: Vector2<f64>,
    /// Its length times its normal, out of the wall.
    outwards: Vector2<f64>,
    length: f64,
    /// The integral of the values.
    sum: f64,
}

/// The faces, each joined to an earlier one that is within the `spacing` and faces the same way.
fn stretches(surface: &Surface, values: &[f64], spacing: f64) -> Vec<Stretch> {
    let mut all = Vec::<Stretch>::new();
    for (face, value) in surface.faces.iter().zip(values) {
        let [from, to] =
            [0, 1].map(|end| Vector2::from_column_slice(&surface.nodes[face[end] as usize][..2]));
        let (middle, outwards) = ((from + to) / 2.0, Vector2::new(from.y - to.y, to.x - from.x));
        let length = outwards.norm();
        let is_near = |it: &&mut Stretch| {
            (it.middle - middle).norm() < 0.6 * spacing && it.outwards.dot(&outwards) > 0.0
        };
        match all.iter_mut().find(is_near) {
            Some(it) => {
                it.middle += (middle - it.middle) * length / (it.length + length);
                (it.outwards, it.length, it.sum) =
                    (it.outwards + outwards, it.length + length, it.sum + value * length);
            }
            None => all.push(Stretch { middle, outwards, length, sum: value * length }),
        }
    }
    all
}

fn arrows(surface: &Surface, coefficient: Coefficient, values: &[f64]) -> Result<Option<Plot>> {
    let Some(walls) = surface.bounds(1) else { return Ok(None) };
    let size = walls.size()[0].max(walls.size()[1]);
    let stretches = stretches(surface, values, SPACING * size);
    let most = scale(stretches.iter().map(|it| it.sum / it.length));
    let (verb, sense) =
        if coefficient == Coefficient::Cd { ("lower", -1.0) } else { ("raise", 1.0) };
    let arrow = |it: &Stretch| {
        let (part, normal) =
            ((sense * it.sum / it.length / most).clamp(-1.0, 1.0), it.outwards.normalize());
        // One that pushes inwards ends on the wall, so that all stand outside it.
        let outer = it.middle + normal * (part.abs() * LONGEST * size);
        let (tail, tip) = if part > 0.0 { (it.middle, outer) } else { (outer, it.middle) };
        let back = (tail - tip).cap_magnitude(HEAD * size);
        [tail, tip + Rotation2::new(0.4) * back, tip + Rotation2::new(-0.4) * back]
            .map(|end| [[end.x, end.y, 0.0], [tip.x, tip.y, 0.0]])
    };
    let title = format!("To {verb} {coefficient}, move the wall this way");
    let (window, axes) =
        (walls.grown([1.2 * LONGEST * size; 2]), [0, 1].map(|k| Axis::linear(COORDINATES[k])));
    let mut picture = Picture::new(&title, &window, axes, None);
    picture.lines(Ink { width: 3.0, is_white: false }, edges(&surface.nodes, &surface.faces));
    picture.lines(Ink { width: 1.3, is_white: false }, stretches.iter().flat_map(arrow));
    let caption = format!(
        "{title}. The longest arrows stand for a change of {} or more in {coefficient}, for each unit of area that the wall sweeps",
        figure(most)
    );
    Plot::picture(&format!("push-{}", coefficient.name()), &caption, picture).map(Some)
}
