//! The floor on the convective stabilisation τ.

use crate::mesh::grid::View;
use crate::physics::scalar::Scalar;
use crate::support::lens::Lens;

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
pub(crate) fn viscous<G: Scalar, const D: usize>(
    view: View<impl Lens<Number = G>, D>,
    face: usize,
    viscosity: f64,
    speed: f64,
) -> G {
    let [left, right] = view.grid.faces[face].cells().map(|cell| view.volume(cell));
    let rise = view.area(face) * (FLOOR_DIFFUSION * viscosity) / left.max(right);
    rise.min(G::from(GREATEST_FLOOR * speed)) + least(speed)
}
