//! Fields of a grid, carried to the grid of its halved cells.

use crate::assemble::Scheme;
use crate::machine::parallel;
use crate::mesh::grid::{Numbering, difference};
use crate::mesh::refine::Halved;
use crate::physics::gas::resized;
use crate::physics::state::State;
use crate::support::graph::positions;
use crate::support::scalar::array;

/// The derivatives of a cell's values along each axis.
pub(super) type Slopes<const D: usize, const N: usize> = [[f64; N]; D];

/// Where the fine cells lie in the coarse ones, in the order of the two grids.
pub(super) struct Family<const D: usize> {
    pub parents: Vec<u32>,
    /// From the parent's centroid.
    pub offsets: Vec<[f64; D]>,
}

/// The change of some values over an `offset`.
pub(super) fn along<const D: usize, const N: usize>(
    slopes: &Slopes<D, N>,
    offset: &[f64; D],
) -> [f64; N] {
    array(|k| (0..D).map(|i| slopes[i][k] * offset[i]).sum())
}

/// The `state` of a coarse scheme on the fine one, linear in each coarse cell.
pub(super) fn prolong<const D: usize, const N: usize>(
    [(coarse, coarse_order), (fine, fine_order)]: [(&Scheme<D, N>, &Numbering); 2],
    halved: &Halved,
    state: &[[f64; N]],
) -> (Vec<[f64; N]>, Family<D>) {
    let (gas, cells, home) =
        (coarse.model.gas, fine.grid.cells.len(), positions(&coarse_order.cells));
    let parents = Vec::from_iter(
        fine_order.cells.iter().map(|&cell| home[halved.parents[cell as usize] as usize]),
    );
    let offset = |cell: usize, index: usize| {
        let place = resized(&halved.place(index).map(|x| x / coarse.settings.flow.length));
        difference(&place, &coarse.grid.cells[parents[cell] as usize].centroid)
    };
    let offsets = parallel::collect(cells, |cell| offset(cell, fine_order.cells[cell] as usize));
    let slopes = parallel::collect(coarse.grid.cells.len(), |cell| slopes(coarse, state, cell));
    let at = |cell: usize, offset: &[f64; D]| {
        let parent = parents[cell] as usize;
        let (own, change) =
            (State::<f64, D, N>(state[parent]).primitives(gas), along(&slopes[parent], offset));
        // Density, pressure and the scalars stay positive at a shock or a front.
        let is_bounded = |k: usize| !(1..=D).contains(&k) && own[k] > 0.0;
        let value = |k: usize| {
            own[k] + if is_bounded(k) { change[k].max(-0.5 * own[k]) } else { change[k] }
        };
        State::<f64, D, N>::from_primitives(gas, &array(value)).0
    };
    let trace = |index: usize| {
        let (face, place) = (&fine.grid.faces[index], cells + fine_order.faces[index] as usize);
        let is_seam = fine.grid.motion_across(2 * index as u32).is_some();
        let sides = if is_seam { [face.left(); 2] } else { face.cells() };
        let [left, right] = sides.map(|cell| at(cell, &offset(cell, place)));
        let is_held = fine.condition(index).is_some_and(|it| it.kind.is_closed());
        let wanted = is_held.then(|| fine.wanted_trace(index, &left)).flatten();
        wanted.unwrap_or(array(|k| 0.5 * (left[k] + right[k])))
    };
    let state = parallel::collect(fine.unknowns(), |index| match index.checked_sub(cells) {
        None => at(index, &offsets[index]),
        Some(face) => trace(face),
    });
    (state, Family { parents, offsets })
}

/// Those of the primitives, from the cell's own traces. Neighbours would mislead in a thin, curved layer.
fn slopes<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    cell: usize,
) -> Slopes<D, N> {
    let (grid, gas, mut slopes) = (&*scheme.grid, scheme.model.gas, [[0.0; N]; D]);
    let own = State::<f64, D, N>(state[cell]).primitives(gas);
    for &side in grid.sides.of(cell) {
        let trace = State::<f64, D, N>(state[grid.cells.len() + side as usize / 2]);
        let trace = grid.motion_to_cell(side).map_or(trace, |motion| trace.turned(&motion.turn));
        let trace = trace.primitives(gas);
        for (slope, area) in slopes.iter_mut().zip(grid.area_vector(side)) {
            *slope = array(|k| slope[k] + (trace[k] - own[k]) * area / grid.cells[cell].volume);
        }
    }
    slopes
}
