//! The circulation round the walls, which a far field with a vortex needs.

use super::settings::Settings;
use crate::mesh::grid::{Grid, View};
use crate::physics::model::Model;
use crate::physics::scalar::{Over, array};
use crate::physics::state::State;
use crate::support::lens::Lens;

/// The point vortex that stands in for the walls, seen from afar.
pub(super) struct Vortex {
    /// Their faces that this rank owns.
    pub walls: Vec<usize>,
    /// The foremost face of all and the hindmost.
    pub ends: [usize; 2],
}

impl Vortex {
    /// `None` if no far field asks for one, or in a supersonic stream, which feels no vortex.
    pub fn of<const D: usize>(grid: &Grid<D>, settings: &Settings) -> Option<Self> {
        if !settings.conditions.iter().any(|it| it.has_vortex) || settings.flow.mach >= 1.0 {
            return None;
        }
        let is_wall = |boundary: usize| settings.condition(boundary).kind.is_wall();
        let walls: Vec<_> =
            grid.boundary_faces().filter(|face| is_wall(face.1)).map(|face| face.0).collect();
        let by_x = |a: &&usize, b: &&usize| {
            grid.face_centroids[**a][0].total_cmp(&grid.face_centroids[**b][0])
        };
        Some(Self { ends: [*walls.iter().min_by(by_x)?, *walls.iter().max_by(by_x)?], walls })
    }

    /// It lies a quarter of the way from the one to the other.
    pub fn centre<L: Lens, const D: usize>(&self, view: View<L, D>) -> [L::Number; D] {
        let [nose, tail] = self.ends.map(|face| view.face_centroid(face));
        array(|i| nose[i] * 0.75 + tail[i] * 0.25)
    }
}

/// A wall face's part in Kutta and Joukowski's Γ = L/(ρ∞|v∞|), from the pressure of its `trace`.
pub(super) fn circulation<S: Over<L::Number>, L: Lens, const D: usize, const N: usize>(
    view: View<L, D>,
    model: &Model<S, D>,
    face: usize,
    trace: &State<S, D, N>,
) -> S {
    let (stream, normal) = (&model.free_stream, view.normal(face));
    let upwards = stream.velocity[0] * normal[1] - stream.velocity[1] * normal[0];
    (model.gas.primitive(&trace.gas()).pressure - stream.pressure) * upwards * view.area(face)
}
