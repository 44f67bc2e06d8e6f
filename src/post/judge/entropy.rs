//! Entropy in inviscid flow that no shock explains.
//!
//! Entropy that is made at the rate Ṡ is a drag T∞ Ṡ/|v∞| (Oswatitsch 1945). Unlike the force on
//! the walls, it has no part from induced drag, and it can be split by where it is made.

use super::Flow;
use crate::Warning;
use crate::physics::gas::Primitive;
use crate::physics::scalar::dot;

/// A captured shock makes its entropy within this many cells of the supersonic flow.
const SHOCK_WIDTH: usize = 3;

pub(super) fn judge<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Option<Warning> {
    let scheme = flow.scheme;
    // A supersonic stream has shocks from end to end, and their drag dwarfs this one.
    if scheme.is_viscous() || scheme.settings.flow.mach >= 1.0 {
        return None;
    }
    // With entropy in units of the gas constant, T∞ is p∞/ρ∞.
    let [spurious, wave_drag] =
        production(flow).map(|made| flow.coefficient(scheme.model.free_stream.pressure * made));
    // The split is rough beside a shock, so there the spurious drag must outweigh the real one.
    let tolerated = flow.neglected_friction() + wave_drag;
    (spurious > tolerated).then(|| {
        Warning::coded(
            "spurious-entropy",
            format!(
                "this inviscid flow makes entropy that no shock explains, worth a Cd of about \
                 {spurious:.4}: the drag is in doubt by as much, and lift is lost as by friction"
            ),
            match scheme.is_second_order() {
                true if scheme.flux.is_rebalanced => "use a finer mesh, above all at the nose; if the flow has separated, it needs flow.reynolds",
                true => "use scheme.flux = \"all-speed\", and if that is not enough a finer mesh at the nose",
                false => "use scheme.order = 2 with scheme.flux = \"all-speed\", or a finer mesh",
            },
        )
    })
}

/// The entropy that is made in unit time: by the scheme, and by shocks.
fn production<const D: usize, const N: usize>(flow: &Flow<D, N>) -> [f64; 2] {
    let (grid, gamma) = (&*flow.scheme.grid, flow.scheme.model.gas.gamma);
    let entropy =
        |w: &Primitive<f64, D>| (w.pressure.ln() - gamma * w.density.ln()) / (gamma - 1.0);
    // Any mesh dissipates the trailing vortices in the end, and their drag is real.
    let tail = match D {
        2 => f64::INFINITY,
        _ => flow.walls().map(|face| flow.station(face)).fold(f64::NEG_INFINITY, f64::max),
    };
    let (mut made, mut near_shocks, mut most_by_shocks) = (0.0, 0.0, 0.0);
    for (cell, mach) in fastest_nearby(flow).into_iter().enumerate() {
        if flow.downstream(&grid.cells[cell].centroid) > tail {
            continue;
        }
        let (own, mut gain, mut through) = (entropy(&flow.cell(cell)), 0.0, 0.0);
        for &side in grid.sides.of(cell) {
            let face = grid.across(side).0;
            let (trace, outward) = (flow.trace(face), if side % 2 == 0 { 1.0 } else { -1.0 });
            let mass = trace.density
                * dot(&trace.velocity, &grid.faces[face].normal)
                * outward
                * flow.scheme.area(face);
            gain += mass * (entropy(&trace) - own);
            through += mass.max(0.0);
        }
        made += gain;
        if mach > 1.0 {
            near_shocks += gain;
            most_by_shocks += through * normal_shock_entropy(mach, gamma);
        }
    }
    // A suction peak that is barely supersonic must not excuse all that is made round it.
    let by_shocks = f64::min(near_shocks, most_by_shocks).max(0.0);
    [made - by_shocks, by_shocks]
}

/// For each cell, the greatest Mach number within a shock's width.
fn fastest_nearby<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Vec<f64> {
    let grid = &*flow.scheme.grid;
    let mut mach: Vec<_> = (0..grid.cells.len()).map(|cell| flow.mach(cell)).collect();
    for _ in 0..SHOCK_WIDTH {
        let spread =
            |cell| grid.neighbours(cell).map(|other| mach[other]).fold(mach[cell], f64::max);
        mach = (0..mach.len()).map(spread).collect();
    }
    mach
}

/// The rise of entropy through a normal shock, over the gas constant.
fn normal_shock_entropy(mach: f64, gamma: f64) -> f64 {
    let pressure = (2.0 * gamma * mach * mach - (gamma - 1.0)) / (gamma + 1.0);
    let density = (gamma + 1.0) / (gamma - 1.0 + 2.0 / (mach * mach));
    (pressure.ln() - gamma * density.ln()) / (gamma - 1.0)
}
