//! A bow shock that bulges, and shelters a plug of dead gas (Quirk 1994).
//!
//! Behind a sound bow shock the gas slows almost linearly to rest at the nose. Behind a carbuncle
//! it stops, or turns back, far from any wall. The stagnation pressure is a poorer sign: a coarse
//! mesh lowers it as much, and a carbuncle can leave it right.

use super::Flow;
use crate::Warning;
use crate::physics::boundary::BoundaryKind;

/// The least speed in the outer half of a sound shock layer, as a part of the linear profile's. A
/// layer that is viscous throughout has a parabolic profile, which gives a half.
const LEAST_SPEED: f64 = 0.4;

/// A slip wall lies along the stream, and stops nothing, if the sine between them is below this.
const GRAZING: f64 = 0.01;

pub(super) fn judge<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Option<Warning> {
    let (grid, settings) = (&*flow.scheme.grid, &flow.scheme.settings.flow);
    if settings.mach <= 1.0 {
        return None;
    }
    let stops_gas = |&face: &usize| {
        flow.downstream(&grid.faces[face].normal) > GRAZING
            || flow.is_on(face, BoundaryKind::is_no_slip)
    };
    let nose = flow.walls().filter(stops_gas).map(|face| flow.station(face)).reduce(f64::min)?;
    let ahead = |cell: usize| nose - flow.downstream(&grid.cells[cell].centroid);
    // Gas may be at rest in a cell on the wall, however coarse the mesh.
    let is_clear = |cell| !flow.faces_of(cell).any(|face| flow.is_on(face, BoundaryKind::is_wall));
    let layer: Vec<_> = (0..grid.cells.len())
        .filter(|&cell| ahead(cell) > 0.0 && flow.mach(cell) < 1.0 && is_clear(cell))
        .collect();
    let stand_off = layer.iter().map(|&cell| ahead(cell)).reduce(f64::max)?;

    // Rankine and Hugoniot.
    let behind_shock =
        (settings.gamma - 1.0 + 2.0 / settings.mach.powi(2)) / (settings.gamma + 1.0);
    let speed = |cell: usize| {
        flow.downstream(&flow.cell(cell).velocity) / (behind_shock * ahead(cell) / stand_off)
    };
    let outer_half = layer.into_iter().filter(|&cell| ahead(cell) > 0.5 * stand_off);
    let slowest = outer_half.map(speed).reduce(f64::min)?;
    (slowest < LEAST_SPEED).then(|| {
        let fate = if slowest < 0.0 { "flows back upstream" } else { "almost stops" };
        Warning::coded(
            "carbuncle",
            format!(
                "the bow shock has a carbuncle: the gas behind it {fate} far ahead of the nose, \
                 so the pressure and the heat flux there are wrong"
            ),
            "use scheme.flux = \"all-speed\", or else \"hll\"",
        )
    })
}
