//! The speed at which the boundaries or the initial state drive the flow, which a flux for slow flow is scaled by.

use super::settings::Settings;
use crate::mesh::grid::{Cell, Grid};
use crate::physics::boundary::{BoundaryFace, BoundaryKind};
use crate::physics::gas::{Gas, resized};
use crate::physics::scalar::{Scalar, dot};

/// Walls that leave more than the first part of the stream's section open hardly speed it up. Less
/// than the second is not believed, as a bend seems to leave none.
const OPEN: (f64, f64) = (0.6, 0.1);

#[derive(Clone, Copy)]
pub(super) struct Drive {
    /// Roughly how many times faster the stream gets where the walls narrow it. It is 1 in open flow.
    contraction: f64,
    /// The most by which an inlet's or an outlet's pressure differs from p∞, over p∞.
    fall: f64,
}

impl Drive {
    pub fn of_walls<const D: usize>(
        grid: &Grid<D>,
        settings: &Settings,
        stream: &[f64; D],
    ) -> Self {
        let (mut inflow, mut walls) = (0.0, Vec::new());
        for (index, boundary) in grid.boundary_faces() {
            let facing = dot(&grid.faces[index].normal, stream) * grid.faces[index].area;
            match settings.condition(boundary).kind.is_wall() {
                true => walls.push((dot(&grid.face_centroids[index], stream), facing)),
                false => inflow += (-facing).max(0.0),
            }
        }
        walls.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (_, blocked) = walls
            .iter()
            .fold((0.0, 0_f64), |(sum, most), wall| (sum + wall.1, most.max(sum + wall.1)));
        let open = if blocked < inflow { 1.0 - blocked / inflow } else { 0.0 };
        Self { contraction: OPEN.0 / open.clamp(OPEN.1, OPEN.0), fall: 0.0 }
    }

    /// Adds the pressures that open boundaries ask for. `undisturbed` gives a face with gas
    /// beside it at the free stream's pressure, and that pressure.
    pub fn with_pressures<const D: usize>(
        self,
        grid: &Grid<D>,
        settings: &Settings,
        undisturbed: impl Fn(usize) -> (BoundaryFace<f64>, f64),
    ) -> Self {
        let fall = |(face, boundary): (usize, usize)| {
            let condition = settings.condition(boundary);
            let (face, own) = (condition.kind == BoundaryKind::Open).then(|| undisturbed(face))?;
            Some((face.gas.primitive(&condition.kernel().trace(&face)).pressure / own - 1.0).abs())
        };
        Self { fall: grid.boundary_faces().filter_map(fall).fold(self.fall, f64::max), ..self }
    }

    /// Adds the range of an initial state's pressures, as far as the stream's own does not cover it.
    pub fn with_initial<const D: usize>(
        self,
        grid: &Grid<D>,
        settings: &Settings,
        stream: f64,
    ) -> Self {
        let Some(pressure) = &settings.initial.pressure else { return self };
        let at = |cell: &Cell<D>| {
            pressure.at(&settings.site(resized(&cell.centroid.map(|x| x * settings.flow.length))))
        };
        let (least, most) = grid
            .cells
            .iter()
            .map(at)
            .fold((f64::MAX, 0_f64), |(least, most), p| (least.min(p), most.max(p)));
        Self { fall: self.fall.max((most - least - 0.5) / stream), ..self }
    }

    /// The speed that Bernoulli's law gives for the contracted stream and those pressures.
    pub fn speed<S: Scalar>(self, gas: Gas, mach: S) -> S {
        ((mach * mach).recip() * (2.0 * self.fall / gas.gamma) + self.contraction.powi(2)).sqrt()
    }
}
