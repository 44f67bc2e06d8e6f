//! States to start from: cold, from a coarser grid, or from an earlier solve.

use crate::machine::parallel;
use crate::mesh::grid::Numbering;
use crate::physics::Condition;
use crate::physics::gas::Primitive;
use crate::physics::scalar::{array, dot};
use crate::post::solution::FlowState;
use crate::scheme::settings::Flow;
use crate::scheme::{Scheme, reference_state};
use crate::support::graph::Groups;
use crate::{Error, Result};

/// The sweeps that smooth away the steps between agglomerated cells.
const SMOOTHING_SWEEPS: usize = 2;

/// Uniform flow, brought to rest at no-slip walls.
pub(crate) fn cold_start<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Vec<[f64; N]> {
    let uniform = scheme.model.gas.conserved(&reference_state(scheme.grid, scheme.settings));
    with_traces(
        scheme,
        with_boundary_layers(scheme, vec![uniform.to_array(); scheme.grid.cells.len()], None),
    )
}

/// Slows the `cells` near no-slip walls, over about a boundary layer's thickness. If they come from
/// the means of `groups`, those have been slowed already.
fn with_boundary_layers<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    mut cells: Vec<[f64; N]>,
    groups: Option<&Groups>,
) -> Vec<[f64; N]> {
    let (grid, settings) = (scheme.grid, scheme.settings);
    let Some(reynolds) = settings.flow.reynolds else {
        return cells;
    };
    let thickness = 3.0 / reynolds.sqrt();
    let reach = 4.0 * thickness;
    let walls =
        grid.boundary_faces().filter(|&(_, boundary)| settings.conditions[boundary].is_no_slip());
    let distances = grid.wall_distances(walls.map(|(face, _)| face), reach);
    let profile =
        |cell: usize| distances[cell].map_or(1.0, |(distance, _)| (distance / thickness).tanh());
    let means = groups.map(|groups| {
        let mean = |group: usize| {
            let members = || groups.members.of(group).iter().map(|&cell| cell as usize);
            let volume: f64 = members().map(|cell| grid.cells[cell].volume).sum();
            members().map(|cell| profile(cell) * grid.cells[cell].volume).sum::<f64>() / volume
        };
        (groups, parallel::collect(groups.members.len(), mean))
    });
    parallel::update(&mut cells, |cell, state| {
        let mean = means.as_ref().map_or(1.0, |(groups, means)| means[groups.of[cell] as usize]);
        let (part, w) = (profile(cell) / mean, scheme.primitive(state));
        let Some((_, wall)) = distances[cell].filter(|_| part < 1.0) else { return };
        // The temperature follows the velocity, as in Crocco's relation.
        let density =
            match grid.faces[wall].boundary().map(|boundary| settings.conditions[boundary]) {
                Some(Condition::IsothermalWall { temperature }) => {
                    let at_wall = scheme.model.free_stream.pressure * temperature;
                    w.pressure / (at_wall + part * (w.pressure / w.density - at_wall))
                }
                _ => w.density,
            };
        let velocity = w.velocity.map(|v| v * part);
        *state = scheme.model.gas.conserved(&Primitive { density, velocity, ..w }).to_array();
    });
    cells
}

/// The state of a grid's agglomerated cells, spread over its own and smoothed.
pub(super) fn from_coarse<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    groups: &Groups,
    coarse: &[[f64; N]],
) -> Vec<[f64; N]> {
    let grid = scheme.grid;
    let cells = groups.of.iter().map(|&group| coarse[group as usize]).collect();
    let mut cells = with_boundary_layers(scheme, cells, Some(groups));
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
            Some(Condition::Exact) => scheme.outside(model, index, 0.0).to_array(),
            Some(Condition::IsothermalWall { temperature }) => {
                let density = inside().pressure / (model.free_stream.pressure * temperature);
                model
                    .gas
                    .conserved(&Primitive { density, velocity: [0.0; D], ..inside() })
                    .to_array()
            }
            Some(Condition::PressureOutlet { pressure })
                if dot(&inside().velocity, &face.normal) < model.gas.sound_speed(&inside()) =>
            {
                model
                    .gas
                    .conserved(&Primitive {
                        pressure: pressure * model.free_stream.pressure,
                        ..inside()
                    })
                    .to_array()
            }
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
