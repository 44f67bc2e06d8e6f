//! The floor on the convective stabilisation τ.

use crate::mesh::grid::Grid;

/// The floor on τ, in units of the flow's speed, which keeps a face's equation regular where a flux
/// damps a wave by nothing.
const LEAST_FLOOR: f64 = 1e-5;

/// In viscous flow the floor rises by this many times ν·area/volume, but by no more than
/// `GREATEST_FLOOR`. The paper's τᵈ does not act on entropy, so nothing else holds the temperature
/// of a thin cell at a wall. The floor adds a few hundredths to the true diffusion at most, and its
/// effect vanishes with h.
const FLOOR_DIFFUSION: f64 = 0.06;
const GREATEST_FLOOR: f64 = 0.02;

/// The floor in inviscid flow of this `speed`.
pub(crate) fn least(speed: f64) -> f64 {
    LEAST_FLOOR * speed
}

/// The floor on a face in viscous flow.
pub(crate) fn viscous<const D: usize>(
    grid: &Grid<D>,
    face: usize,
    viscosity: f64,
    speed: f64,
) -> f64 {
    let face = &grid.faces[face];
    let [left, right] = face.cells().map(|cell| grid.cells[cell].volume);
    least(speed)
        + (FLOOR_DIFFUSION * viscosity * face.area / left.max(right)).min(GREATEST_FLOOR * speed)
}
