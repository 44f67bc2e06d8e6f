//! The discrete equations and their derivatives, on small meshes and far from any solution.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use super::{Condensed, Couplings, Kept, Linearisation, Scheme, Workspace};
use crate::Case;
use crate::linear::{Strength, zeros};
use crate::machine::parallel::tests::on_threads;
use crate::mesh::grid::Grid;
use crate::physics::gas::Primitive;
use crate::physics::state::State;

const FLUXES: [&str; 7] = ["lax-friedrichs", "roe", "hll", "hllem", "all-speed", "hllc", "slau2"];

const INVISCID: &str = "boundaries.right = { type = 'pressure-outlet', pressure = 0.9 }
    boundaries.bottom = 'slip-wall'
    boundaries.top = 'symmetry'";

const VISCOUS: &str = "flow.reynolds = 20
    boundaries.right = 'pressure-outlet'
    boundaries.bottom = 'adiabatic-wall'
    boundaries.top = { type = 'isothermal-wall', temperature = 1.1 }";

/// A scheme, and a state whose every unknown is the free stream changed at random by up to 10%.
pub(super) struct Sample<'a, const D: usize, const N: usize> {
    pub scheme: Scheme<D, N>,
    pub state: Vec<[f64; N]>,
    case: &'a str,
}

/// The lines of a case on a distorted square or cube.
pub(super) fn case(shape: &str, divisions: usize, more: &str) -> String {
    let is_plane = matches!(shape, "triangle" | "quadrilateral");
    let generator = if is_plane { "square" } else { "cube" };
    format!(
        "mesh = {{ generate = '{generator}', shape = '{shape}', divisions = {divisions}, distorted = true }}
        flow.mach = 0.7\nflow.alpha = 20\n{more}"
    )
}

pub(super) fn sample<const D: usize, const N: usize, R>(
    case: &str,
    check: impl FnOnce(Sample<D, N>) -> R,
) -> R {
    let problem = Case::parse(case).unwrap().prepare().unwrap();
    let (grid, flux) = (Grid::new(&problem.mesh, 1.0, &[]).0, problem.settings.flux.build());
    let mut scheme = Scheme::<D, N>::new(grid.into(), problem.settings.into(), flux);
    // The leak that holds a closed domain's mass would pass for a wall's.
    scheme.is_closed = false;
    let free = scheme.model.free_stream;
    let unknown = |index| {
        // The numbering changes with the threads, so the seed comes from the place.
        let place = scheme.position(index).map(f64::to_bits);
        let mut random =
            Rng::with_seed(place.iter().fold(1, |seed, bits| seed.rotate_left(21) ^ bits));
        let mut noise = || 0.2 * (random.f64() - 0.5);
        let state = Primitive {
            density: 1.0 + noise(),
            velocity: free.velocity.map(|v| v + noise()),
            pressure: free.pressure * (1.0 + noise()),
        };
        let sizes = &scheme.settings.flow.equations.scalars;
        let scalars: [f64; N] = std::array::from_fn(|_| 0.05 + noise());
        State::new(scheme.model.gas.conserved(&state), |j| scalars[j] * sizes[j].size).0
    };
    let state = (0..scheme.unknowns()).map(unknown).collect();
    check(Sample { scheme, state, case })
}

fn flat<const N: usize>(vector: &[[f64; N]]) -> DVector<f64> {
    DVector::from_column_slice(vector.as_flattened())
}

impl<const D: usize, const N: usize> Sample<'_, D, N> {
    pub fn random_change(&self) -> Vec<[f64; N]> {
        let mut random = Rng::with_seed(2);
        self.state.iter().map(|_| [(); N].map(|()| random.f64() - 0.5)).collect()
    }

    fn residual(&self, state: &[[f64; N]]) -> DVector<f64> {
        flat(&self.scheme.residual_of(state))
    }

    fn product(&self, change: &[[f64; N]]) -> DVector<f64> {
        self.product_at(self.scheme.at(&self.state), change)
    }

    fn product_at(&self, at: Linearisation<D, N>, change: &[[f64; N]]) -> DVector<f64> {
        let (scheme, mut out) = (&self.scheme, zeros(change.len()));
        scheme.product(&at, change, &mut Workspace::new(), &mut out);
        flat(&out)
    }

    /// (J + `rate`)⁻¹ `b`, from the condensed blocks.
    fn condensed_solve(&self, kept: Kept, rate: f32, b: &[[f64; N]]) -> Vec<[f64; N]> {
        let (scheme, mut x) = (&self.scheme, zeros(b.len()));
        let (mut work, mut condensed) = (Workspace::new(), Condensed::<f64, N>::new(scheme, kept));
        scheme.residual(&self.state, &mut work, &mut x);
        // An earlier assembly, whose memory was freed, must leave no trace.
        for rate in [1.0, rate] {
            condensed.assemble(scheme, &scheme.at(&self.state), &work.fields, &vec![rate; b.len()]);
        }
        condensed.factorise(Strength::Direct);
        let work = &mut Workspace::new();
        let once = crate::linear::Target { reduction: 0.0, iterations: 1 };
        condensed.solve(
            &mut Couplings { scheme, at: scheme.at(&self.state), work },
            b,
            &mut x,
            once,
        );
        x
    }

    fn condensations(&self) -> &'static [Kept] {
        self.scheme.ways_to_condense()
    }

    fn assert_product_is_the_derivative(self) {
        const STEP: f64 = 1e-7;
        let change = self.random_change();
        let [ahead, behind] =
            [STEP, -STEP].map(|step| self.residual(&self.scheme.moved(&self.state, &change, step)));
        let expected = (ahead - behind) / (2.0 * STEP);
        let mismatch = (self.product(&change) - &expected).norm() / expected.norm();
        assert!(mismatch < 1e-7, "{mismatch} in {}", self.case);
    }

    fn assert_condensed_solve_is_the_dense_one(self) {
        let (b, size) = (self.random_change(), N * self.state.len());
        let column = |j: usize| {
            let mut unit = zeros(b.len());
            unit[j / N][j % N] = 1.0;
            self.product_at(
                Linearisation { reconstruct: false, ..self.scheme.at(&self.state) },
                &unit,
            )
        };
        let jacobian = DMatrix::from_columns(&Vec::from_iter((0..size).map(column)));
        for rate in [0.0, 0.25] {
            let mut shifted = jacobian.clone();
            for (unknown, k) in (0..b.len()).flat_map(|unknown| (0..N).map(move |k| (unknown, k))) {
                let unit = std::array::from_fn(|j| f64::from(j == k) * f64::from(rate));
                for (j, term) in
                    self.scheme.inertia(unknown, &self.state[unknown], unit).into_iter().enumerate()
                {
                    shifted[(N * unknown + j, N * unknown + k)] += term;
                }
            }
            let expected = shifted.lu().solve(&flat(&b)).unwrap();
            for &kept in self.condensations() {
                let mismatch = (flat(&self.condensed_solve(kept, rate, &b)) - &expected).norm()
                    / expected.norm();
                assert!(mismatch < 1e-10, "{mismatch} with {kept:?} in {}", self.case);
            }
        }
    }

    /// The mass and the energy that leave the first cell.
    fn outflow(self) -> [f64; 2] {
        let residual = self.residual(&self.state);
        // In slow flow the first row holds some of the last.
        let mixing = self.scheme.model.scales.impedance.powi(2) - 1.0;
        [residual[0] - mixing * residual[N - 1], residual[N - 1]]
    }
}

/// Every flux, inviscid and viscous, with every boundary condition.
fn schemes(order: usize) -> impl Iterator<Item = String> {
    let scheme = move |flux| {
        [INVISCID, VISCOUS]
            .map(|flow| format!("{flow}\nscheme = {{ flux = '{flux}', order = {order} }}"))
    };
    FLUXES.into_iter().flat_map(scheme)
}

#[test]
fn products_match_central_differences_of_the_residual() {
    for scheme in schemes(1).chain(schemes(2)) {
        for shape in ["triangle", "quadrilateral"] {
            sample::<2, 4, _>(&case(shape, 5, &scheme), |s| s.assert_product_is_the_derivative());
        }
        for shape in ["tetrahedron", "hexahedron", "prism", "pyramid"] {
            sample::<3, 5, _>(&case(shape, 2, &scheme), |s| s.assert_product_is_the_derivative());
        }
    }
}

#[test]
fn products_follow_the_circulation_to_the_far_field() {
    for order in [1, 2] {
        let case = format!(
            "mesh = {{ generate = 'aerofoil', cells = 500, far_field = 3 }}
            flow = {{ mach = 0.6, alpha = 5 }}\nscheme.order = {order}
            boundaries.farfield = {{ type = 'far-field', vortex = true }}"
        );
        sample::<2, 4, _>(&case, |s| s.assert_product_is_the_derivative());
    }
}

#[test]
fn the_condensed_solve_equals_the_uncondensed_one() {
    for scheme in schemes(1).chain(schemes(2).skip(8)) {
        for shape in ["triangle", "quadrilateral"] {
            sample::<2, 4, _>(&case(shape, 3, &scheme), |s| {
                s.assert_condensed_solve_is_the_dense_one()
            });
        }
        for (shape, divisions) in
            [("tetrahedron", 1), ("hexahedron", 2), ("prism", 2), ("pyramid", 1)]
        {
            sample::<3, 5, _>(&case(shape, divisions, &scheme), |s| {
                s.assert_condensed_solve_is_the_dense_one()
            });
        }
    }
}

#[test]
fn the_blocks_are_those_of_the_product_on_any_number_of_threads() {
    const RATE: f32 = 0.5;
    for (flow, threads) in [(INVISCID, 2), (INVISCID, 8), (VISCOUS, 3), (VISCOUS, 8)] {
        let check = |sample: Sample<2, 4>| {
            assert_eq!(sample.scheme.grid.parts.len(), threads);
            let b = sample.random_change();
            for &kept in sample.condensations() {
                let x = sample.condensed_solve(kept, RATE, &b);
                let left = sample.product(&x) + flat(&x) * f64::from(RATE) - flat(&b);
                assert!(left.norm() < 1e-10 * flat(&b).norm(), "{kept:?} on {threads}");
            }
        };
        on_threads(threads, || sample(&case("triangle", 50, flow), check));
    }
}

#[test]
fn the_residual_does_not_change_with_the_number_of_threads() {
    let case = case("triangle", 50, &format!("{VISCOUS}\nscheme.order = 2"));
    let residual = |threads| {
        let mut values = on_threads(threads, || sample::<2, 4, _>(&case, |s| s.residual(&s.state)));
        values.as_mut_slice().sort_by(f64::total_cmp);
        values
    };
    let alone = residual(1);
    for threads in 2..=8 {
        assert!((residual(threads) - &alone).amax() < 1e-13 * alone.amax());
    }
}

#[test]
fn walls_leak_no_mass_and_only_an_isothermal_one_passes_heat() {
    // One cell, shut in on all sides, with any state in it and on its faces.
    let outflows = |condition: &str, keys: &str| {
        let sides = ["left", "right", "bottom", "top", "front", "back"]
            .map(|side| format!("\nboundaries.{side} = '{condition}'"));
        let plane = case("quadrilateral", 1, keys) + &sides[..4].concat();
        let solid = case("hexahedron", 1, keys) + &sides.concat();
        [sample::<2, 4, _>(&plane, |s| s.outflow()), sample::<3, 5, _>(&solid, |s| s.outflow())]
    };
    for (flux, order) in FLUXES.into_iter().flat_map(|flux| [(flux, 1), (flux, 2)]) {
        let inviscid = format!("scheme = {{ flux = '{flux}', order = {order} }}");
        let viscous = format!("{inviscid}\nflow.reynolds = 20");
        for (condition, keys, passes) in [
            ("slip-wall", &inviscid, [false, false]),
            ("slip-wall", &viscous, [false, false]),
            ("symmetry", &viscous, [false, false]),
            ("adiabatic-wall", &viscous, [false, false]),
            ("isothermal-wall", &viscous, [false, true]),
            ("far-field", &viscous, [true, true]),
        ] {
            for outflow in outflows(condition, keys) {
                assert_eq!(outflow.map(|flux| flux.abs() > 1e-15), passes, "{condition}, {keys}");
            }
        }
    }
}

#[test]
fn the_flow_outside_a_turbulent_pipe_s_layer_has_no_stress() {
    let case = "mesh = { generate = 'square', divisions = 4 }
        flow = { mach = 0.3, reynolds = 1e5, turbulence = 'spalart-allmaras', axisymmetric = true }
        boundaries = { bottom = 'symmetry', top = 'adiabatic-wall' }";
    let problem = Case::parse(case).unwrap().prepare().unwrap();
    let (scheme, _) = Scheme::<2, 5>::on_mesh(&problem.mesh, problem.settings.without_viscosity());
    let residual = scheme.residual_of(&vec![scheme.uniform().0; scheme.unknowns()]);
    assert!(flat(&residual).norm() < 1e-12);
}
