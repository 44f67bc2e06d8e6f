//! States to start from: cold, from a coarser grid, or from an earlier solve.

use crate::graph::Groups;
use crate::mesh::grid::Numbering;
use crate::parallel;
use crate::physics::Condition;
use crate::physics::gas::Primitive;
use crate::physics::scalar::{array, dot};
use crate::scheme::{Scheme, reference_state};
use crate::settings::Flow;
use crate::solution::FlowState;
use crate::{Error, Result};

/// The sweeps that smooth away the steps between agglomerated cells.
const SMOOTHING_SWEEPS: usize = 2;

/// Uniform flow, brought to rest at no-slip walls over about a boundary layer's thickness.
pub(crate) fn cold_start<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Vec<[f64; N]> {
    let (grid, settings, gas) = (scheme.grid, scheme.settings, scheme.model.gas);
    let uniform = reference_state(grid, settings);
    let mut cells = vec![gas.conserved(&uniform).to_array(); grid.cells.len()];
    if let Some(reynolds) = settings.flow.reynolds {
        let thickness = 3.0 / reynolds.sqrt();
        let walls = grid
            .boundary_faces()
            .filter(|&(_, boundary)| settings.conditions[boundary].is_no_slip());
        let reach = 4.0 * thickness;
        for (cell, distance) in
            cells.iter_mut().zip(grid.wall_distances(walls.map(|(face, _)| face), reach))
        {
            if distance < reach {
                let velocity = uniform.velocity.map(|v| v * (distance / thickness).tanh());
                *cell = gas.conserved(&Primitive { velocity, ..uniform }).to_array();
            }
        }
    }
    with_traces(scheme, cells)
}

/// The state of a grid's agglomerated cells, spread over its own and smoothed.
pub(super) fn from_coarse<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    groups: &Groups,
    coarse: &[[f64; N]],
) -> Vec<[f64; N]> {
    let grid = scheme.grid;
    let mut cells: Vec<_> = groups.of.iter().map(|&group| coarse[group as usize]).collect();
    for _ in 0..SMOOTHING_SWEEPS {
        let smoothed = |cell: usize| {
            let mut sum = cells[cell];
            for (face, other) in grid.sides.of(cell).iter().map(|&side| grid.across(side)) {
                let (share, other) = (
                    0.7 * grid.faces[face].area / grid.cells[cell].surface,
                    cells[other.unwrap_or(cell)],
                );
                sum = array(|k| sum[k] + share * (other[k] - cells[cell][k]));
            }
            sum
        };
        cells = parallel::collect(cells.len(), smoothed);
    }
    with_traces(scheme, cells)
}

/// Adds traces to the cells' states: their mean, or what a wall or an exact boundary asks for.
fn with_traces<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    mut state: Vec<[f64; N]>,
) -> Vec<[f64; N]> {
    let (grid, model) = (scheme.grid, &scheme.model);
    state.reserve_exact(grid.faces.len());
    state.resize(scheme.unknowns(), [0.0; N]);
    let (cells, traces) = state.split_at_mut(grid.cells.len());
    parallel::update(traces, |index, trace| {
        let face = &grid.faces[index];
        let [left, right] = face.cells().map(|cell| cells[cell]);
        let inside = || scheme.primitive(&left);
        *trace = match face.boundary().map(|boundary| scheme.settings.conditions[boundary]) {
            Some(Condition::Exact) => scheme.outside(model, index).to_array(),
            Some(wall) if wall.is_no_slip() => {
                model.gas.conserved(&Primitive { velocity: [0.0; D], ..inside() }).to_array()
            }
            Some(Condition::SlipWall | Condition::Symmetry) => {
                let (inside, through) = (inside(), dot(&inside().velocity, &face.normal));
                let velocity = array(|i| inside.velocity[i] - through * face.normal[i]);
                model.gas.conserved(&Primitive { velocity, ..inside }).to_array()
            }
            _ => array(|k| 0.5 * (left[k] + right[k])),
        };
    });
    state
}

/// A saved state in the grid's order, carried over to the scheme's free stream at the same Cp.
pub(crate) fn from_saved<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    saved: &FlowState,
) -> Result<Vec<[f64; N]>> {
    let (cells, traces) = (saved.cells.as_chunks::<N>().0, saved.traces.as_chunks::<N>().0);
    if (saved.dimension, cells.len(), traces.len())
        != (D, numbering.cells.len(), numbering.faces.len())
    {
        return Err(Error::new("the state to restart from belongs to another mesh")
            .help("start cold, or use that mesh"));
    }
    let cells = numbering.cells.iter().map(|&cell| cells[cell as usize]);
    let state = cells.chain(numbering.faces.iter().map(|&face| traces[face as usize]));
    let (flow, gas) = (&scheme.settings.flow, scheme.model.gas);
    if (saved.mach, saved.gamma) == (flow.mach, flow.gamma) {
        return Ok(state.collect());
    }
    let mut old_gas = gas;
    old_gas.gamma = saved.gamma;
    let (old, new) =
        (1.0 / (saved.gamma * saved.mach * saved.mach), scheme.model.free_stream.pressure);
    let carried = |state: [f64; N]| {
        let w = old_gas.primitive::<f64, D>(&crate::Conserved::from_fn(|k| state[k]));
        let ratio = (1.0 + (w.pressure - old) / new).max(0.2 * w.pressure / old);
        let density = w.density * (ratio * old / w.pressure).powf(1.0 / gas.gamma);
        gas.conserved(&Primitive { density, pressure: ratio * new, ..w }).to_array()
    };
    Ok(state.map(carried).collect())
}

/// A state in the mesh's order.
pub(super) fn to_saved<const N: usize>(
    flow: &Flow,
    numbering: &Numbering,
    state: &[[f64; N]],
) -> FlowState {
    let reordered = |values: &[[f64; N]], order: &[u32]| {
        let mut reordered = vec![[0.0; N]; order.len()];
        values.iter().zip(order).for_each(|(value, &place)| reordered[place as usize] = *value);
        reordered.into_flattened()
    };
    let (cells, traces) = state.split_at(numbering.cells.len());
    FlowState {
        dimension: N - 2,
        mach: flow.mach,
        alpha: flow.alpha,
        gamma: flow.gamma,
        cells: reordered(cells, &numbering.cells),
        traces: reordered(traces, &numbering.faces),
    }
}
