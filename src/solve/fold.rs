//! The way out of a fold at a shock, with the paper's wave speed.
//!
//! Nothing then crosses a supersonic face upstream, so a shock that has gone too far cannot come
//! back, and the pressure behind it piles up.

use crate::assemble::Scheme;
use crate::physics::scalar::dot;
use crate::support::tuning::TUNING;

/// Moves a shock back by a cell where the cells' `squares` of the residual are largest. If that is
/// wrong, the flow carries it down again.
pub(super) fn release_shocks<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    squares: &[f64],
    state: &mut [[f64; N]],
) {
    let (grid, before) = (&*scheme.grid, state.to_vec());
    let least = TUNING.poor * scheme.space.ranks.most(squares.iter().copied().fold(0.0, f64::max));
    for cell in (0..grid.cells.len()).filter(|&cell| squares[cell] > least) {
        for &side in grid.sides.of(cell) {
            let (face, Some(upstream)) = grid.across(side) else {
                continue;
            };
            let inflow_mach = |cell: usize| {
                let w = scheme.primitive(&before[cell]);
                -dot(&w.velocity, &grid.area_vector(side))
                    / (grid.faces[face].area * scheme.model.gas.sound_speed(&w))
            };
            if inflow_mach(upstream) > 1.0 && inflow_mach(cell) < 1.0 {
                state[upstream] = before[cell];
                state[grid.cells.len() + face] = before[cell];
            }
        }
    }
    scheme.space.fill(state);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;
    use crate::mesh::grid::Grid;
    use crate::physics::gas::Primitive;

    /// The cells' densities after the release of a normal shock at x = 0.5 on 4 × 4 squares, by
    /// rows. The residual is large only behind the shock's lowest face.
    fn released(direction: f64) -> [[f64; 4]; 4] {
        let case = "mesh = { generate = 'square', shape = 'quadrilateral', divisions = 4 }
            flow.mach = 2";
        let problem = Case::parse(case).unwrap().prepare().unwrap();
        let (grid, flux) = (Grid::new(&problem.mesh, 1.0, &[]).0, problem.settings.flux.build());
        let scheme = Scheme::<2, 4>::new(grid.into(), problem.settings.into(), flux);
        let place = |i: usize| scheme.position(i).map(|x| (4.0 * x) as usize);
        // Rankine and Hugoniot's jumps at Mach 2.
        let unknown = |i| {
            let (density, rise) = if place(i)[0] < 2 { (1.0, 1.0) } else { (8.0 / 3.0, 4.5) };
            let (velocity, pressure) = ([direction / density, 0.0], rise / (1.4 * 4.0));
            scheme.with_primitive(&[1.0; 4], &Primitive { density, velocity, pressure })
        };
        let mut state: Vec<_> = (0..scheme.unknowns()).map(unknown).collect();
        let squares: Vec<_> =
            (0..16).map(|i| if place(i) == [2, 0] { 1.0 } else { 0.01 }).collect();
        release_shocks(&scheme, &squares, &mut state);
        let mut rows = [[0.0; 4]; 4];
        (0..16).for_each(|cell| rows[place(cell)[1]][place(cell)[0]] = state[cell][0]);
        rows
    }

    #[test]
    fn a_shock_moves_one_cell_upstream_where_it_is_stuck_and_an_expansion_stays() {
        let (behind, row) = (8.0 / 3.0, [1.0, 1.0, 8.0 / 3.0, 8.0 / 3.0]);
        assert_eq!(released(1.0), [[1.0, behind, behind, behind], row, row, row]);
        assert_eq!(released(-1.0), [row; 4]);
    }
}
