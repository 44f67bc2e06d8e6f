//! A bow shock that does not fit inside the domain.

use super::Flow;
use crate::Warning;
use crate::physics::boundary::BoundaryKind;

/// A shock stands on the boundary if the pressure there is this part of that behind a normal one.
const SHOCKED: f64 = 0.9;

pub(super) fn judge<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Option<Warning> {
    let (grid, settings) = (&*flow.scheme.grid, &flow.scheme.settings.flow);
    // Rankine and Hugoniot.
    let rise = 1.0 + 2.0 * settings.gamma / (settings.gamma + 1.0) * (settings.mach.powi(2) - 1.0);
    let shocked = SHOCKED * rise * flow.scheme.model.free_stream.pressure;
    let is_blocked = |(index, _): (usize, usize)| {
        let face = &grid.faces[index];
        flow.is_on(index, |kind| kind == BoundaryKind::FarField)
            && -flow.downstream(&face.normal) * settings.mach > 1.0
            && flow.mach(face.left()) < 1.0
            && flow.cell(face.left()).pressure > shocked
    };
    grid.boundary_faces().any(is_blocked).then(|| {
        Warning::coded(
            "blocked-inflow",
            "a shock has reached the far field where the supersonic stream comes in, so the flow behind it is wrong".to_owned(),
            "move that boundary further upstream, or raise flow.mach",
        )
    })
}
