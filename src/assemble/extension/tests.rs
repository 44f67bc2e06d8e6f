//! The extended system against the exact products of the residual.

use fastrand::Rng;

use super::Limiting;
use crate::Case;
use crate::assemble::tests::{Sample, case, sample};
use crate::assemble::{Condensed, Couplings, Kept, Scheme, Workspace};
use crate::linear::{Layout, Strength, Target, norm, zeros};
use crate::machine::parallel::tests::on_threads;

/// The part of a random right-hand side that a solve about uniform flow leaves.
fn left_in_uniform_flow<const D: usize, const N: usize>(case: &str, is_extended: bool) -> f64 {
    const RATE: f32 = 0.1;
    let problem = Case::parse(case).unwrap().set("flow.alpha", 0).prepare().unwrap();
    let scheme = &Scheme::<D, N>::on_mesh(&problem.mesh, problem.settings).0;
    let (state, mut random) = (vec![scheme.uniform().0; scheme.unknowns()], Rng::with_seed(1));
    let b = Vec::from_iter(state.iter().map(|_| [(); N].map(|()| random.f64() - 0.5)));
    let rates = Vec::from_iter((0..b.len()).map(|i| RATE * f32::from(i < scheme.grid.cells.len())));

    let (at, mut condensed) = (scheme.at(&state), Condensed::<f64, N>::new(scheme, Kept::Cells));
    if is_extended {
        condensed.extend(scheme);
    }
    condensed.assemble(scheme, &at, &scheme.fields_of(&state), &rates);
    condensed.factorise(Strength::Lean);
    let (work, mut x, mut left) = (&mut Workspace::new(), zeros(b.len()), zeros(b.len()));
    let target = Target { reduction: 1e-8, iterations: 200 };
    condensed.solve(&mut Couplings { scheme, at, work }, &b, &mut x, target);

    scheme.product(&at, &x, work, &mut left);
    for (i, left) in left.iter_mut().enumerate() {
        let inertia = scheme.inertia(i, &state[i], x[i]);
        *left = std::array::from_fn(|k| left[k] + f64::from(rates[i]) * inertia[k] - b[i][k]);
    }
    norm(&left) / norm(&b)
}

#[test]
fn in_uniform_flow_only_the_rounding_of_its_weights_is_left() {
    for boundaries in [
        "boundaries = { bottom = 'slip-wall', top = 'symmetry' }",
        "boundaries.bottom = { type = 'periodic', to = 'top' }",
    ] {
        let keys = format!("scheme.order = 2\n{boundaries}");
        let check = |shape: &str, divisions: usize, left: fn(&str, bool) -> f64| {
            let case = case(shape, divisions, &keys);
            let [plain, extended] = [false, true].map(|is_extended| left(&case, is_extended));
            assert!(plain > 0.1 && extended < 1e-3, "{plain} and {extended} in {case}");
        };
        for shape in ["triangle", "quadrilateral"] {
            check(shape, 6, left_in_uniform_flow::<2, 4>);
        }
        for shape in ["tetrahedron", "hexahedron", "prism", "pyramid"] {
            check(shape, 3, left_in_uniform_flow::<3, 5>);
        }
        on_threads(3, || check("triangle", 32, left_in_uniform_flow::<2, 4>));
    }
}

#[test]
fn the_limiter_s_derivatives_match_central_differences() {
    const STEP: f64 = 1e-3;
    let check = |sample: Sample<2, 4>| {
        let (scheme, change) = (&sample.scheme, sample.random_change());
        let layout = Layout::for_threads(&crate::assemble::cell_system::graph(scheme).0);
        let at = |step: f64| {
            let state = scheme.moved(&sample.state, &change, step);
            let parts = (scheme, scheme.metrics.stencil.as_ref().unwrap(), &layout);
            Limiting::<f64, 4>::new(parts, &state, &scheme.fields_of(&state))
        };
        let [behind, here, ahead] = [-STEP, 0.0, STEP].map(at);
        let x = Vec::from_iter(layout.nodes.iter().map(|&cell| change[cell as usize]));
        for row in 0..x.len() {
            let expected = f64::from(ahead.factors[row] - behind.factors[row]) / (2.0 * STEP);
            assert!((here.change(row, &x) - expected).abs() < 0.01, "{expected} in row {row}");
        }
        assert!((0..x.len()).any(|row| here.change(row, &x).abs() > 1.0));
    };
    sample(&case("triangle", 5, "scheme.order = 2\nboundaries.top = 'symmetry'"), check);
}
