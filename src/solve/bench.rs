//! The solver's inner loops, one by one, for `benches/kernels.rs` to time.

use super::choice::Choice;
use super::start::cold_start;
use crate::Problem;
use crate::assemble::{Condensed, Couplings, Scheme, Workspace};
use crate::linear::bench as linear;
pub use crate::linear::bench::{Timer, Work};
use crate::machine::parallel;
use crate::mesh::grid::Grid;

/// Times the kernels of a problem at its cold start, in the precisions that a solve uses.
pub fn kernels(problem: &Problem, time: Timer) {
    match problem.mesh.dimension() {
        2 => kernels_in::<2, 4>(problem, time),
        _ => kernels_in::<3, 5>(problem, time),
    }
}

fn kernels_in<const D: usize, const N: usize>(problem: &Problem, time: Timer) {
    let settings = problem.settings.clone();
    let ((grid, _), flux) =
        (Grid::new(&problem.mesh, settings.flow.length, &[]), settings.flux.build());
    let scheme = Scheme::<D, N>::new(grid.into(), settings.into(), flux);
    let (state, cells) = (cold_start(&scheme), Work::Cells(scheme.grid.cells.len()));
    let at = scheme.at(&state);

    let (mut values, mut residual) = (Workspace::new(), state.clone());
    // The blocks need its fields, even if the residual is not timed.
    scheme.residual(&state, &mut values, &mut residual);
    time("residual", cells, &mut || scheme.residual(&state, &mut values, &mut residual));

    let change = vec![[1_f32; N]; state.len()];
    let (mut duals, mut product) = (Workspace::new(), change.clone());
    time("dual product", cells, &mut || scheme.product(&at, &change, &mut duals, &mut product));

    let Choice { kept, strength, .. } = Choice::first(&scheme);
    let (mut condensed, rates) = (Condensed::<f32, N>::new(&scheme, kept), vec![0.1; state.len()]);
    let mut assemble = || condensed.assemble(&scheme, &at, &values.fields, &rates);
    assemble();
    time("blocks and condensation", cells, &mut assemble);
    condensed.factorise(strength);
    time("factorisation", cells, &mut || condensed.factorise(strength));
    time("preconditioner", cells, &mut || {
        let (scheme, work, once) =
            (&scheme, &mut duals, crate::linear::Target { reduction: 0.0, iterations: 1 });
        condensed.solve(&mut Couplings { scheme, at, work }, &change, &mut product, once);
    });
    linear::kernels(condensed.matrix(), strength, time);
}

/// Times what the memory can deliver to all threads: STREAM's triad, and a stream that only reads,
/// as the block kernels mostly do.
pub fn streams(time: Timer) {
    const LINES: usize = 2 << 20;
    type Line = [u64; 8];
    let [mut a, b, c] = [0, 1, 2].map(|value| parallel::collect::<Line>(LINES, |_| [value; 8]));
    let bytes = |arrays: usize| Work::Bytes(arrays * LINES * size_of::<Line>());
    time("triad", bytes(3), &mut || {
        parallel::update(&mut a, |i, a| *a = std::array::from_fn(|k| b[i][k] + 3 * c[i][k]));
    });
    time("read", bytes(2), &mut || {
        std::hint::black_box(parallel::map(parallel::shares(LINES), |share| {
            let (b, c) = (b[share.clone()].as_flattened(), c[share].as_flattened());
            b.iter().zip(c).map(|(b, c)| b + c).sum::<u64>()
        }));
    });
}
