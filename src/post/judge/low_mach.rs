//! Drag from a flux that damps jumps of velocity at the speed of sound (Guillard and Viozat 1999).
//!
//! A slow flow hardly depends on the speed of sound, and nor should its equations. So raise the
//! pressure everywhere, which changes the speed of sound and nothing else, and see what forces
//! appear in the momentum equations. They are that damping's, and their work is a drag. A flux
//! that scales its damping with the Mach number has none.

use super::Flow;
use crate::Warning;
use crate::assemble::{Linearisation, Scheme, Workspace};
use crate::mesh::grid::difference;
use crate::physics::boundary::BoundaryKind;
use crate::physics::scalar::{array, dot};

/// Above this Mach number, damping at the speed of sound is much like any other.
const INCOMPRESSIBLE: f64 = 0.3;

/// The part of the drag that the damping may cause. In viscous flow the estimate runs high, and
/// this stands for an error of about a tenth.
const TOLERATED: f64 = 0.15;

/// Below this Mach number the damping can bring a layer of cells to rest. Its forces then do no work.
const LOCKING: f64 = 0.05;

pub(super) fn judge<const D: usize, const N: usize>(flow: &Flow<D, N>, cd: f64) -> Option<Warning> {
    let (scheme, mach) = (flow.scheme, flow.scheme.settings.flow.mach);
    // A first-order boundary layer suffers too, as its cells are thin and its walls curved.
    let is_slow = mach < INCOMPRESSIBLE;
    // What depends on the speed of sound there is true compressibility, as at a suction peak.
    if scheme.is_second_order() && scheme.flux.is_rebalanced {
        return None;
    }
    let is_exposed = is_slow || scheme.is_viscous() && !scheme.is_second_order() && mach < 1.0;
    // In a choked duct the speed of sound matters, however slow the inflow.
    if !is_exposed || is_slow && (0..scheme.grid.cells.len()).any(|cell| flow.mach(cell) > 1.0) {
        return None;
    }
    let (work, holding) = match scheme.is_second_order() {
        // The jumps are too small to dissipate much, but the damping at a wall displaces its
        // pressure. Seen from the free stream the walls move, so that force does work too.
        true => {
            let forces = acoustic_forces(scheme, flow.state);
            (work(flow, &forces, &scheme.model.free_stream.velocity).abs(), 0.0)
        }
        // Only dissipation grows as 1/M. On triangles the jumps can shrink with M: their forces
        // then stay, as part of the usual error of first order, but dissipate nothing.
        false => {
            let forces = acoustic_forces(scheme, &with_mean_traces(flow));
            (
                work(flow, &forces, &[0.0; D]),
                if mach < LOCKING { holding(flow, &forces) } else { 0.0 },
            )
        }
    };
    let spurious = flow.coefficient(work);
    (spurious.max(flow.coefficient(holding)) > TOLERATED * cd.abs() + flow.neglected_friction()).then(|| {
        if !is_slow {
            return Warning::coded(
                "numerical-drag",
                format!("first order is too dissipative on this mesh: its damping of sound alone adds roughly {spurious:.3} to Cd"),
                "use scheme.order = 2",
            );
        }
        // Elsewhere the work is only a sign of the error, and may be far from it.
        let effect = match scheme.is_second_order() && !scheme.is_viscous() {
            true => format!(", and changes Cd by roughly {spurious:.3}"),
            false => " and the forces".to_owned(),
        };
        Warning::coded(
            "low-mach",
            format!(
                "the flux is too dissipative at Mach {mach}: its damping at the speed of sound \
                 spoils the pressures{effect}"
            ),
            "use scheme.flux = \"all-speed\" with scheme.order = 2",
        )
    })
}

/// c ∂R/∂c for each cell, with R the momentum that leaves it and c the speed of sound.
fn acoustic_forces<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Vec<[f64; D]> {
    let model = &scheme.model;
    // For each unit of ln c, the Mach number falls by M and the pressure rises by 2p∞.
    let slower = scheme.dual_model(-scheme.settings.flow.mach, 0.0);
    let mut rise = [0.0; N];
    rise[D + 1] =
        2.0 * model.free_stream.pressure / (model.gas.gamma - 1.0) / scheme.weights.units[D + 1];
    let mut change = vec![[0.0; N]; scheme.grid.cells.len()];
    scheme.product(
        &Linearisation { model: slower, ..scheme.at(state) },
        &vec![rise; state.len()],
        &mut Workspace::new(),
        &mut change,
    );
    change.iter().enumerate().map(|(cell, change)| scheme.momentum_outflow(cell, change)).collect()
}

/// That of the cells' `forces`, as seen from a `frame` of this velocity.
fn work<const D: usize, const N: usize>(
    flow: &Flow<D, N>,
    forces: &[[f64; D]],
    frame: &[f64; D],
) -> f64 {
    let part = |(cell, force)| dot(&difference(&flow.cell(cell).velocity, frame), force);
    forces.iter().enumerate().map(part).sum()
}

/// The sum of their sizes in cells that are no triangles or tetrahedra. Those have too many faces for a flow to
/// pass with no jumps.
fn holding<const D: usize, const N: usize>(flow: &Flow<D, N>, forces: &[[f64; D]]) -> f64 {
    let held = forces.iter().enumerate().filter(|&(cell, _)| flow.faces_of(cell).count() > D + 1);
    held.map(|(_, force)| dot(force, force).sqrt()).sum()
}

/// The state with each trace off the walls midway between its cells. The damping then pushes the
/// two cells equally, and its work is all dissipation.
fn with_mean_traces<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Vec<[f64; N]> {
    let (grid, mut state) = (&*flow.scheme.grid, flow.state.to_vec());
    for face in (0..grid.faces.len()).filter(|&face| !flow.is_on(face, BoundaryKind::is_wall)) {
        let [left, right] = grid.faces[face].cells().map(|cell| flow.state[cell]);
        state[grid.cells.len() + face] = array(|k| 0.5 * (left[k] + right[k]));
    }
    state
}
