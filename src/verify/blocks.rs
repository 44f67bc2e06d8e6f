//! The assembled blocks against the Jacobian-free and solves with and without condensation.

use super::tools::{distance, random_change};
use crate::assemble::check::Uncondensed;
use crate::assemble::{Condensed, Couplings, Kept, Linearisation, Scheme, Workspace};
use crate::linear::{
    Gmres, Layout, Matrix, Multigrid, Preconditioned, Strength, Target, norm, zeros,
};
use crate::physics::scalar::{array, dot};
use crate::support::graph::{Lists, tidy};

/// The most cells for which the systems are factorised, in 2D and in 3D.
const DIRECT_CELLS: [usize; 2] = [12_000, 800];

/// Pseudo-time terms on the diagonal, about CFL 2, 0.2 and 0.02. A steady Jacobian may be too ill
/// conditioned for any two solves to agree. The later ones serve only if GMRES does not converge.
const RATES: [f32; 3] = [0.25, 2.5, 25.0];

/// A wave slower than this part of the speed of sound nearly stands still.
const STANDING: f64 = 0.02;

const TO_ROUND_OFF: Target = Target { reduction: 1e-14, iterations: 120 };

/// GMRES orthogonalises for loose tolerances. Only short cycles take it to round-off.
const RESTART: usize = 4;

/// A condensed solve against the uncondensed system.
pub(crate) struct Condensation {
    pub kept: Kept,
    /// The relative distance between the solutions.
    pub mismatch: f64,
    /// Whether the uncondensed system was factorised. If not, its solution is known, because the
    /// right-hand side was made from it.
    pub factorised: bool,
}

/// The condensed Jacobian that the solver preconditions with, with no pseudo-time term.
pub(crate) struct CondensedMatrix {
    pub kept: Kept,
    pub entries: sprs::CsMat<f64>,
}

impl CondensedMatrix {
    pub(super) fn at<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        state: &[[f64; N]],
    ) -> Self {
        let kept = scheme.ways_to_condense()[0];
        let condensed = condense(scheme, state, kept, &vec![0.0; state.len()]);
        Self { kept, entries: condensed.matrix().to_sparse() }
    }
}

fn condense<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    kept: Kept,
    rates: &[f32],
) -> Condensed<f64, N> {
    let mut condensed = Condensed::new(scheme, kept);
    condensed.assemble(scheme, &scheme.at(state), &scheme.fields_of(state), rates);
    condensed
}

/// The relative distance between the two products with a random vector.
pub(super) fn jacobian_mismatch<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> f64 {
    let (state, change) = (&with_moving_waves(scheme, state), random_change(state.len()));
    let (at, mut free) =
        (Linearisation { reconstruct: false, ..scheme.at(state) }, zeros(state.len()));
    scheme.product(&at, &change, &mut Workspace::new(), &mut free);
    let assembled = Uncondensed::new(scheme, state, &vec![0.0; state.len()]).product(&change);
    distance(&assembled, &free) / norm(&free)
}

/// Speeds up the traces on which a wave nearly stands still. A face's equation is divided by τ,
/// which may vanish there and multiplies the round-off of its derivatives by (c/τ)².
pub(super) fn with_moving_waves<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Vec<[f64; N]> {
    let (grid, gas, mut state) = (&*scheme.grid, scheme.model.gas, state.to_vec());
    for (trace, face) in state[grid.cells.len()..].iter_mut().zip(&grid.faces) {
        let mut w = scheme.primitive(trace);
        let (vn, c) = (dot(&w.velocity, &face.normal), gas.sound_speed(&w));
        if [vn - c, vn, vn + c].iter().any(|speed| speed.abs() < STANDING * c) {
            w.velocity = array(|i| w.velocity[i] + 2.0 * STANDING * c * face.normal[i]);
            *trace = scheme.with_primitive(trace, &w);
        }
    }
    state
}

pub(super) fn condensations<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Vec<Condensation> {
    let factorised = scheme.grid.cells.len() <= DIRECT_CELLS[D - 2];
    let mut found = Vec::new();
    for rate in RATES {
        let (rates, mut expected) = (vec![rate; state.len()], random_change(state.len()));
        let whole = Uncondensed::new(scheme, state, &rates);
        let b = whole.product(&expected);
        if factorised {
            expected = solve_directly(&whole, &b);
        }
        drop(whole);
        let mut converged = true;
        // One solve each: refining against the uncondensed equations would repair a wrong one.
        let compare = |&kept: &Kept| {
            let (mut condensed, mut x) = (condense(scheme, state, kept, &rates), zeros(b.len()));
            condensed.restart_after(Some(RESTART));
            condensed.factorise(match factorised {
                true => Strength::Direct,
                false => Strength::Fill(0),
            });
            let (at, work) = (scheme.at(state), &mut Workspace::new());
            let iterations =
                condensed.solve(&mut Couplings { scheme, at, work }, &b, &mut x, TO_ROUND_OFF);
            converged &= iterations < TO_ROUND_OFF.iterations;
            Condensation { kept, mismatch: distance(&x, &expected) / norm(&expected), factorised }
        };
        found = scheme.ways_to_condense().iter().map(compare).collect();
        if converged {
            break;
        }
    }
    found
}

/// Solves for all cells and faces at once, by a complete factorisation.
fn solve_directly<const D: usize, const N: usize>(
    whole: &Uncondensed<D, N>,
    b: &[[f64; N]],
) -> Vec<[f64; N]> {
    let graph = Lists::build(b.len(), |row, list| {
        whole.row(row, &mut |column, _| list.push(column as u32));
        tidy(list, row);
    });
    let layout = Layout::for_threads(&graph);
    let mut matrix = Matrix::<f64, N>::new(&graph, &layout);
    matrix.assemble(|row| {
        whole.row(layout.nodes[row.index] as usize, &mut |column, block| {
            row.at(layout.rows[column] as usize).add_scaled(1.0, block);
        });
    });
    let mut factors = Multigrid::new(&matrix, &vec![1.0; b.len()], Strength::Direct);
    factors.update(&matrix);
    let b: Vec<_> = layout.nodes.iter().map(|&node| b[node as usize]).collect();
    let mut x = zeros(b.len());
    Gmres::default().cycle(
        &mut Preconditioned::new(&matrix, &mut factors),
        &b,
        &mut x,
        TO_ROUND_OFF,
    );
    layout.rows.iter().map(|&row| x[row as usize]).collect()
}
