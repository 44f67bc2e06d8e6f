//! Between the solver's vectors and states that are kept, which are in the mesh's order.

use nalgebra::Vector3;

use super::start::{cold_start, with_traces};
use crate::assemble::Scheme;
use crate::assemble::settings::Flow;
use crate::mesh::grid::Numbering;
use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::state::State;
use crate::post::solution::FlowState;
use crate::{Error, Result};

/// Where each of the grid's unknowns stands among the mesh's cells and then faces.
fn places(numbering: &Numbering) -> impl Iterator<Item = usize> {
    let faces = numbering.faces.iter().map(|&face| numbering.cells.len() + face as usize);
    numbering.cells.iter().map(|&cell| cell as usize).chain(faces)
}

pub(crate) fn in_grid_order<const N: usize>(
    numbering: &Numbering,
    vector: &[[f64; N]],
) -> Vec<[f64; N]> {
    places(numbering).map(|place| vector[place]).collect()
}

pub(crate) fn in_mesh_order<const N: usize>(
    numbering: &Numbering,
    vector: &[[f64; N]],
) -> Vec<[f64; N]> {
    let mut reordered = vec![[0.0; N]; vector.len() + numbering.twins.len()];
    places(numbering).zip(vector).for_each(|(place, value)| reordered[place] = *value);
    let faces = &mut reordered[numbering.cells.len()..];
    for twin in &numbering.twins {
        // A plane mesh turns about z, which leaves the third number as it is.
        let mut value = faces[twin.partner as usize];
        let turned = twin.turn.to_rotation_matrix() * Vector3::from_column_slice(&value[1..4]);
        value[1..4].copy_from_slice(turned.as_slice());
        faces[twin.face as usize] = value;
    }
    reordered
}

/// A saved state, carried over to the scheme's free stream at the same Cp. A scalar that it lacks is
/// the cold start's.
pub(crate) fn from_saved<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    saved: &FlowState,
) -> Result<Vec<[f64; N]>> {
    let (cells, flow, gas) = (numbering.cells.len(), &scheme.settings.flow, scheme.model.gas);
    let traces = (D + 2) * (numbering.faces.len() + numbering.twins.len());
    if (saved.dimension, saved.cells.len()) != (D, (D + 2) * cells)
        || ![0, traces].contains(&saved.traces.len())
    {
        return Err(Error::new("the state to restart from belongs to another mesh")
            .help("start cold, or use that mesh"));
    }
    let find = |name: &String| saved.scalars.iter().find(|scalar| scalar.0 == *name);
    let scalars: Vec<_> = flow.equations.scalars.iter().map(|scalar| find(&scalar.name)).collect();
    let cold = if scalars.contains(&None) { cold_start(scheme) } else { Vec::new() };
    let (old, new) =
        (1.0 / (saved.gamma * saved.mach * saved.mach), scheme.model.free_stream.pressure);
    let unknown = |(index, place): (usize, usize)| {
        let (all, row) =
            place.checked_sub(cells).map_or((&saved.cells, place), |face| (&saved.traces, face));
        let mut state = Conserved::<f64, D>::from_fn(|k| all[(D + 2) * row + k]);
        if (saved.mach, saved.gamma) != (flow.mach, flow.gamma) {
            let w = Gas { gamma: saved.gamma }.primitive(&state);
            let ratio = (1.0 + (w.pressure - old) / new).max(0.2 * w.pressure / old);
            let density = w.density * (ratio * old / w.pressure).powf(1.0 / gas.gamma);
            state = gas.conserved(&Primitive { density, pressure: ratio * new, ..w });
        }
        let scalar = |j: usize| match scalars[j] {
            Some((_, values)) => values[place],
            None => State::<f64, D, N>(cold[index]).scalar(j),
        };
        State::new(state, |j| scalar(j) * state.density).0
    };
    let unknowns = places(numbering).enumerate().map(unknown);
    Ok(match saved.traces.is_empty() {
        true => with_traces(scheme, unknowns.take(cells).collect()),
        false => unknowns.collect(),
    })
}

/// The conserved cells of a saved state and of the one before it, if they are of this very gas and stream.
pub(super) fn levels_from_saved<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    numbering: &Numbering,
    saved: &FlowState,
) -> Option<[Vec<[f64; N]>; 2]> {
    let (flow, count, both) =
        (&scheme.settings.flow, numbering.cells.len(), &saved.clock.as_ref()?.cells);
    let is_same = (saved.mach, saved.gamma) == (flow.mach, flow.gamma)
        && saved.scalars.iter().map(|it| &it.0).eq(flow
            .equations
            .scalars
            .iter()
            .map(|it| &it.name));
    let level = |first: usize| {
        numbering.cells.iter().map(|&cell| both.as_chunks::<N>().0[first + cell as usize]).collect()
    };
    (is_same && both.len() == 2 * N * count).then(|| [0, count].map(level))
}

pub(crate) fn to_saved<const N: usize>(
    flow: &Flow,
    numbering: &Numbering,
    state: &[[f64; N]],
) -> FlowState {
    let (state, width) = (in_mesh_order(numbering, state), N - flow.equations.scalars.len());
    let gas = |rows: &[[f64; N]]| {
        let mut values = Vec::with_capacity(width * rows.len());
        rows.iter().for_each(|row| values.extend(&row[..width]));
        values
    };
    let scalar = |k: usize| state.iter().map(|row| row[k] / row[0]).collect();
    let names = flow.equations.scalars.iter().map(|scalar| scalar.name.clone());
    let (cells, traces) = state.split_at(numbering.cells.len());
    FlowState {
        dimension: width - 2,
        mach: flow.mach,
        alpha: flow.alpha,
        gamma: flow.gamma,
        cells: gas(cells),
        traces: gas(traces),
        scalars: names.zip((width..N).map(scalar)).collect(),
        clock: None,
    }
}
