//! The speed at which the boundaries drive the flow, which a flux for slow flow is scaled by.

use crate::mesh::grid::Grid;
use crate::physics::Condition;
use crate::physics::scalar::{Scalar, dot};
use crate::scheme::settings::Settings;

/// Walls that leave more than the first part of the stream's section open hardly speed it up. Less
/// than the second is not believed, as a bend seems to leave none.
const OPEN: (f64, f64) = (0.6, 0.1);

/// Roughly how many times faster the `stream` gets where the walls narrow it. It is 1 in open flow.
pub(super) fn contraction<const D: usize>(
    grid: &Grid<D>,
    settings: &Settings,
    stream: &[f64; D],
) -> f64 {
    let (mut inflow, mut walls) = (0.0, Vec::new());
    for (index, boundary) in grid.boundary_faces() {
        let facing = dot(&grid.faces[index].normal, stream) * grid.faces[index].area;
        match settings.conditions.get(boundary) {
            Some(wall) if wall.is_wall() => {
                walls.push((dot(&grid.face_centroids[index], stream), facing))
            }
            _ => inflow += (-facing).max(0.0),
        }
    }
    walls.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (_, blocked) =
        walls.iter().fold((0.0, 0_f64), |(sum, most), wall| (sum + wall.1, most.max(sum + wall.1)));
    if blocked < inflow {
        OPEN.0 / (1.0 - blocked / inflow).clamp(OPEN.1, OPEN.0)
    } else {
        OPEN.0 / OPEN.1
    }
}

/// The speed that Bernoulli's law gives for the contracted stream and the outlets' pressures.
pub(super) fn drive<S: Scalar>(settings: &Settings, contraction: f64, mach: S) -> S {
    let fall = |condition: &Condition| match *condition {
        Condition::PressureOutlet { pressure } => (1.0 - pressure).abs(),
        _ => 0.0,
    };
    let fall = settings.conditions.iter().map(fall).fold(0.0, f64::max);
    ((mach * mach).recip() * (2.0 * fall / settings.flow.gamma) + contraction.powi(2)).sqrt()
}
