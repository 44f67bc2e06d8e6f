//! The circulation round the walls, which a far field with a vortex needs.

use super::settings::Settings;
use crate::mesh::grid::Grid;
use crate::physics::model::Model;
use crate::physics::scalar::{Scalar, array};
use crate::physics::state::State;

/// The point vortex that stands in for the walls, seen from afar.
pub(super) struct Vortex<const D: usize> {
    /// A quarter of the way from the foremost wall face to the hindmost.
    pub centre: [f64; D],
    walls: Vec<usize>,
}

impl<const D: usize> Vortex<D> {
    /// `None` if no far field asks for one, or in a supersonic stream, which feels no vortex.
    pub fn of(grid: &Grid<D>, settings: &Settings) -> Option<Self> {
        if !settings.conditions.iter().any(|it| it.has_vortex) || settings.flow.mach >= 1.0 {
            return None;
        }
        let is_wall = |boundary: usize| settings.condition(boundary).kind.is_wall();
        let walls: Vec<_> =
            grid.boundary_faces().filter(|face| is_wall(face.1)).map(|face| face.0).collect();
        let places = || walls.iter().map(|&face| grid.face_centroids[face]);
        let nose = places().min_by(|a, b| a[0].total_cmp(&b[0]))?;
        let tail = places().max_by(|a, b| a[0].total_cmp(&b[0]))?;
        Some(Self { centre: array(|i| 0.75 * nose[i] + 0.25 * tail[i]), walls })
    }

    /// Kutta and Joukowski's Γ = L/(ρ∞|v∞|), from the pressure on the walls.
    pub fn circulation<S: Scalar, const N: usize>(
        &self,
        grid: &Grid<D>,
        model: &Model<S, D>,
        unknown: &impl Fn(usize) -> State<S, D, N>,
    ) -> S {
        let stream = &model.free_stream;
        let lift = |&index: &usize| {
            let (face, trace) = (&grid.faces[index], unknown(grid.cells.len() + index));
            let upwards = stream.velocity[0] * face.normal[1] - stream.velocity[1] * face.normal[0];
            (model.gas.primitive(&trace.gas()).pressure - stream.pressure) * upwards * face.area
        };
        self.walls.iter().map(lift).sum()
    }
}
