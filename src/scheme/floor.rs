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

/// In turbulent flow it rises by this many times the cells' roundness. A round cell there is far too
/// large for any viscosity to hold the trace on a face that lies along the stream, and no layer that
/// the floor could smear fits into it.
const FOR_ROUND_CELLS: f64 = 0.6;

/// The floor in inviscid flow of this `speed`.
pub(crate) fn least(speed: f64) -> f64 {
    LEAST_FLOOR * speed
}

/// The floor on a face in viscous flow.
pub(crate) fn viscous<G: Scalar, const D: usize>(
    view: View<impl Lens<Number = G>, D>,
    face: usize,
    (viscosity, is_turbulent): (f64, bool),
    speed: f64,
) -> G {
    let [left, right] = view.grid.faces[face].cells();
    let volume = view.volume(left).max(view.volume(right));
    let rise = view.area(face) * (FLOOR_DIFFUSION * viscosity) / volume;
    let floor = rise.min(G::from(GREATEST_FLOOR * speed)) + least(speed);
    match is_turbulent {
        true => floor + view.roundness(left).min(view.roundness(right)) * (FOR_ROUND_CELLS * speed),
        false => floor,
    }
}
