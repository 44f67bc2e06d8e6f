//! The linear algebra against nalgebra's dense routines, on seeded random matrices.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use super::ilu::{Fill, Ilu, Smoother};
use super::{
    Block, Gmres, Layout, Matrix, Multigrid, Operator, Preconditioned, Restarted, Strength, Target,
    norm, zeros,
};
use crate::machine::parallel::tests::on_threads;
use crate::support::graph::{Lists, tidy};

const N: usize = 4;

type Vector = Vec<[f64; N]>;

/// Enough nodes for each of eight threads to have a share.
const MANY: usize = 5000;

/// The nodes of each block along the diagonal of the dense form.
const ISLAND: usize = 50;

/// Convection and diffusion on a lattice, with random blocks.
struct System {
    graph: Lists,
    /// The nodes come in separate groups of this many.
    island: usize,
    /// What the diagonal has beyond the sum of its row.
    shift: f64,
}

impl System {
    /// A lattice of triangles, or a chain if its width is 1.
    fn new(nodes: usize, island: usize, width: usize, shift: f64) -> Self {
        let graph = Lists::build(nodes, |node, list| {
            let (start, place) = (node - node % island, node % island);
            let (x, y) = ((place % width) as isize, (place / width) as isize);
            for (dx, dy) in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)] {
                let (x, y) = ((x + dx) as usize, (y + dy) as usize);
                if x < width && y < island / width {
                    list.push((start + y * width + x) as u32);
                }
            }
            tidy(list, node);
        });
        Self { graph, island, shift }
    }

    /// A node's neighbours, and last itself, each with its block.
    fn row(&self, node: usize) -> Vec<(usize, Block<f64, N>)> {
        let mut random = Rng::with_seed(node as u64);
        let (mut row, mut diagonal) = (Vec::new(), Block::default());
        for &other in self.graph.of(node) {
            let mut block =
                Block([[(); N]; N].map(|column| column.map(|()| 0.05 * (random.f64() - 0.5))));
            block.add_to_diagonal(if (other as usize) < node { -1.02 } else { -1.0 });
            diagonal.add_scaled(-1.0, &block);
            row.push((other as usize, block));
        }
        diagonal.add_to_diagonal(self.shift);
        row.push((node, diagonal));
        row
    }

    fn matrix(&self, layout: &Layout) -> Matrix<f64, N> {
        let mut matrix = Matrix::new(&self.graph, layout);
        matrix.assemble(|row| {
            for (node, block) in self.row(layout.nodes[row.index] as usize) {
                *row.at(layout.rows[node] as usize) = block;
            }
        });
        matrix
    }

    /// The dense matrix of the island that begins at `start`.
    fn dense(&self, start: usize) -> DMatrix<f64> {
        let mut dense = DMatrix::zeros(N * self.island, N * self.island);
        for place in 0..self.island {
            for (node, block) in self.row(start + place) {
                let mut target = dense.view_mut((N * place, N * (node - start)), (N, N));
                target.copy_from_slice(block.0.as_flattened());
            }
        }
        dense
    }

    /// A⁻¹ `b`, by dense LU on each island.
    fn dense_solve(&self, b: &Vector) -> Vector {
        let solve = |(index, b): (usize, &[[f64; N]])| {
            let b = DVector::from_column_slice(b.as_flattened());
            let x = self.dense(index * self.island).lu().solve(&b).unwrap();
            x.as_slice().as_chunks().0.to_vec()
        };
        b.chunks(self.island).enumerate().flat_map(solve).collect()
    }

    /// A `x`, entry by entry.
    fn times(&self, x: &Vector) -> Vector {
        let entry = |node, i: usize| {
            let term = |(other, block): (usize, Block<f64, N>)| {
                (0..N).map(|j| block.0[j][i] * x[other][j]).sum::<f64>()
            };
            self.row(node).into_iter().map(term).sum()
        };
        (0..x.len()).map(|node| std::array::from_fn(|i| entry(node, i))).collect()
    }
}

fn random_vector(count: usize) -> Vector {
    let mut random = Rng::with_seed(count as u64);
    (0..count).map(|_| [(); N].map(|()| random.f64() - 0.3)).collect()
}

fn by_rows(layout: &Layout, vector: &Vector) -> Vector {
    layout.nodes.iter().map(|&node| vector[node as usize]).collect()
}

/// The norm of the difference, over that of `expected`.
fn mismatch(found: &Vector, expected: &Vector) -> f64 {
    let [found, expected] = [found, expected].map(|v| DVector::from_column_slice(v.as_flattened()));
    (found - &expected).norm() / expected.norm()
}

/// How far an ILU's solve is from undoing a product.
fn ilu_error(system: &System, layout: &Layout, fill: Fill) -> f64 {
    let (matrix, x) = (system.matrix(layout), random_vector(system.graph.len()));
    let mut ilu = Ilu::<f64, _>::new(&matrix, fill, 0.0);
    ilu.factorise(&matrix);
    let mut found = by_rows(layout, &system.times(&x));
    ilu.solve(&matrix, &mut found);
    mismatch(&found, &by_rows(layout, &x))
}

/// Solves to twelve digits as a solve does, in cycles that each refine the last. One long cycle
/// would lose the orthogonality of its basis. Returns the solution and the iterations.
fn refine(operator: &mut dyn Operator<f64, N>, b: &Vector) -> (Vector, usize) {
    let target = Target { reduction: 1e-4, iterations: 100 };
    let (mut gmres, mut x, mut iterations) = (Gmres::default(), zeros(b.len()), 0);
    let mut left = b.clone();
    for _ in 0..3 {
        iterations += gmres.cycle(operator, &left, &mut x, target).iterations;
        operator.multiply(&x, &mut left);
        for (left, b) in left.as_flattened_mut().iter_mut().zip(b.as_flattened()) {
            *left = b - *left;
        }
    }
    (x, iterations)
}

/// The error from `expected` of multigrid-preconditioned GMRES, and its iterations.
fn multigrid_solve(
    system: &System,
    strength: Strength,
    b: &Vector,
    expected: &Vector,
) -> (f64, usize) {
    let layout = Layout::for_threads(&system.graph);
    let matrix = system.matrix(&layout);
    let mut multigrid = Multigrid::new(&matrix, &vec![1.0; b.len()], strength);
    multigrid.update(&matrix);
    let (x, iterations) =
        refine(&mut Preconditioned::new(&matrix, &mut multigrid), &by_rows(&layout, b));
    (mismatch(&x, &by_rows(&layout, expected)), iterations)
}

/// A dense matrix with no preconditioner.
struct Dense(DMatrix<f64>);

impl Operator<f64, N> for Dense {
    fn multiply(&mut self, x: &[[f64; N]], product: &mut [[f64; N]]) {
        let result = &self.0 * DVector::from_column_slice(x.as_flattened());
        product.as_flattened_mut().copy_from_slice(result.as_slice());
    }
}

#[test]
fn block_products_and_inverses_are_nalgebras() {
    let mut random = Rng::with_seed(1);
    let dense = |block: &Block<f64, 5>| DMatrix::from_column_slice(5, 5, block.0.as_flattened());
    for _ in 0..20 {
        let [a, b, mut c] =
            [(); 3].map(|()| Block([[(); 5]; 5].map(|column| column.map(|()| random.f64() - 0.5))));
        assert!((dense(&a.times(&b)) - dense(&a) * dense(&b)).norm() < 1e-14);
        assert!((dense(&a.inverse()) * dense(&a)).is_identity(1e-10));
        let expected = dense(&c) - dense(&a) * dense(&b);
        c.subtract_product(&a, &b);
        assert!((dense(&c) - expected).norm() < 1e-14);
    }
}

#[test]
fn a_singular_block_has_a_zero_inverse() {
    assert_eq!(Block([[1.0, 2.0, 3.0, 4.0_f64]; 4]).inverse().norm(), 0.0);
}

#[test]
fn rows_that_threads_work_on_at_once_are_never_coupled() {
    let graph = System::new(MANY, MANY, 50, 1.0).graph;
    for threads in 1..=8 {
        let layout = on_threads(threads, || Layout::for_threads(&graph));
        assert_eq!(layout.schedule[0].len(), threads);
        let rows = layout.schedule.iter().flatten().cloned().flatten();
        assert!(rows.eq(0..MANY));
        for stage in &layout.schedule {
            let range_of = |row: usize| stage.iter().position(|rows| rows.contains(&row));
            for row in stage.iter().cloned().flatten() {
                for &other in graph.of(layout.nodes[row] as usize) {
                    let other = range_of(layout.rows[other as usize] as usize);
                    assert!(other.is_none() || other == range_of(row));
                }
            }
        }
    }
}

#[test]
fn products_and_residuals_are_right_on_any_number_of_threads() {
    let (system, x) = (System::new(MANY, MANY, 50, 1.0), random_vector(MANY));
    let b = system.times(&x);
    for threads in 1..=8 {
        on_threads(threads, || {
            let layout = Layout::for_threads(&system.graph);
            let (matrix, mut out) = (system.matrix(&layout), zeros(MANY));
            let (x, b) = (by_rows(&layout, &x), by_rows(&layout, &b));
            matrix.residual(None, &x, &mut out);
            assert!(mismatch(&out, &b) < 1e-14);
            matrix.residual(Some(&b), &zeros(MANY), &mut out);
            assert_eq!(out, b);
            matrix.residual(Some(&b), &x, &mut out);
            assert!(norm(&out) < 1e-14 * norm(&b));
        });
    }
}

#[test]
fn the_sparse_form_has_the_same_entries() {
    let system = System::new(30, 30, 5, 1.0);
    let sparse = system.matrix(&Layout::for_threads(&system.graph)).to_sparse();
    let entry = |i, j| sparse.get(i, j).copied().unwrap_or(0.0);
    assert_eq!(DMatrix::from_fn(30 * N, 30 * N, entry), system.dense(0));
}

#[test]
fn every_factorisation_of_a_chain_is_exact() {
    let chain = System::new(200, 200, 1, 0.1);
    for fill in [Fill::Lean(0), Fill::Lean(1), Fill::Level(0), Fill::Level(2)] {
        assert!(ilu_error(&chain, &Layout::for_threads(&chain.graph), fill) < 1e-12, "{fill:?}");
    }
}

#[test]
fn a_lean_factorisation_of_a_honeycomb_is_the_full_one() {
    const WIDTH: usize = 20;
    let mut system = System::new(WIDTH * WIDTH, WIDTH * WIDTH, WIDTH, 0.1);
    // A brick wall: every link along a row, and every other one across.
    system.graph = Lists::build(WIDTH * WIDTH, |node, list| {
        let is_linked = |&&other: &&u32| {
            let (first, gap) = (node.min(other as usize), node.abs_diff(other as usize));
            gap == 1 || gap == WIDTH && (first % WIDTH + first / WIDTH).is_multiple_of(2)
        };
        list.extend(system.graph.of(node).iter().filter(is_linked));
    });
    let error = |fill| ilu_error(&system, &Layout::for_threads(&system.graph), fill);
    for level in 0..2 {
        assert!((error(Fill::Lean(level)) - error(Fill::Level(level))).abs() < 1e-12);
    }
    assert!(error(Fill::Lean(1)) < 0.9 * error(Fill::Lean(0)));
}

#[test]
fn enough_fill_makes_a_factorisation_exact() {
    let system = System::new(120, 120, 10, 0.1);
    let layout = Layout::for_threads(&system.graph);
    assert!(ilu_error(&system, &layout, Fill::Level(120)) < 1e-12);
    assert!(ilu_error(&system, &layout, Fill::Level(0)) > 1e-2);
}

#[test]
fn more_fill_is_more_accurate_and_threads_cost_little_of_that() {
    let system = System::new(MANY, MANY, 50, 1.0);
    let errors = |threads| {
        on_threads(threads, || {
            let layout = Layout::for_threads(&system.graph);
            [Fill::Lean(0), Fill::Level(0), Fill::Level(1), Fill::Level(2)]
                .map(|fill| ilu_error(&system, &layout, fill))
        })
    };
    let alone = errors(1);
    for errors in (1..=8).map(errors) {
        assert!(errors.is_sorted_by(|a, b| a > b), "{errors:?}");
        assert!(errors[1] < 1.5 * alone[1], "{errors:?} against {alone:?}");
    }
}

#[test]
fn gmres_gives_the_dense_solution() {
    let (system, b) = (System::new(60, 60, 6, 0.1), random_vector(60));
    let (x, _) = refine(&mut Dense(system.dense(0)), &b);
    assert!(mismatch(&x, &system.dense_solve(&b)) < 1e-11);
}

#[test]
fn gmres_reports_its_true_residual() {
    let (system, b) = (System::new(60, 60, 6, 0.1), random_vector(60));
    let (mut operator, mut gmres) = (Dense(system.dense(0)), Gmres::default());
    for iterations in [7, 1, 12] {
        let (mut x, mut left) = (zeros(60), zeros(60));
        let target = Target { reduction: 1e-12, iterations };
        let reached = gmres.cycle(&mut operator, &b, &mut x, target);
        assert_eq!(reached.iterations, iterations);
        let product = system.times(&x);
        assert!((reached.reduction - mismatch(&product, &b)).abs() < 1e-10);
        gmres.last_residual(&mut left);
        let sum = left.iter().zip(product).map(|(r, ax)| std::array::from_fn(|k| r[k] + ax[k]));
        assert!(mismatch(&sum.collect(), &b) < 1e-12);
    }
}

#[test]
fn gmres_stops_with_numbers_when_its_space_runs_out() {
    let target = Target { reduction: 1e-12, iterations: 10 };
    let solve = |factor: f64, b: &Vector| {
        let mut operator = Dense(DMatrix::identity(5 * N, 5 * N) * factor);
        let mut x: Vector = zeros(5);
        let reached = Gmres::default().cycle(&mut operator, b, &mut x, target);
        (x, reached)
    };
    let b = random_vector(5);
    assert!(mismatch(&solve(1.0, &b).0, &b) < 1e-14);
    assert_eq!(solve(1.0, &zeros(5)).0, [[0.0; N]; 5]);
    for hopeless in [0.0, f64::NAN] {
        let (x, reached) = solve(hopeless, &b);
        assert_eq!((x, reached.reduction), (vec![[0.0; N]; 5], 1.0));
    }
}

#[test]
fn multigrid_gives_the_dense_solution_on_any_number_of_threads() {
    let (system, b) = (System::new(MANY, ISLAND, 10, 0.05), random_vector(MANY));
    let expected = system.dense_solve(&b);
    for threads in 1..=8 {
        for strength in [
            Strength::Lean,
            Strength::Fill(0),
            Strength::Shifted,
            Strength::Fill(2),
            Strength::Direct,
        ] {
            let (error, iterations) =
                on_threads(threads, || multigrid_solve(&system, strength, &b, &expected));
            assert!(error < 1e-9, "{error} with {strength:?} on {threads}");
            assert_eq!(iterations <= 3, strength == Strength::Direct);
        }
    }
}

#[test]
fn restarts_reach_the_tolerance() {
    let (system, b) = (System::new(MANY, MANY, 50, 0.01), random_vector(MANY));
    let layout = Layout::for_threads(&system.graph);
    let (matrix, target) = (system.matrix(&layout), Target { reduction: 1e-6, iterations: 200 });
    for strength in [Strength::Lean, Strength::Fill(0)] {
        let mut multigrid = Multigrid::new(&matrix, &vec![1.0; MANY], strength);
        multigrid.update(&matrix);
        for length in [None, Some(3)] {
            let (mut spoilt, mut x) = (by_rows(&layout, &b), random_vector(MANY));
            let iterations = Restarted::new(length).solve(
                Preconditioned::new(&matrix, &mut multigrid),
                &mut spoilt,
                &mut x,
                target,
            );
            let x = layout.rows.iter().map(|&row| x[row as usize]).collect();
            let left = mismatch(&system.times(&x), &b);
            assert!(iterations > 3 && left < 1.01e-6, "{left} with {strength:?} and {length:?}");
        }
    }
}

#[test]
fn multigrid_iterations_grow_far_more_slowly_than_the_mesh_is_refined() {
    let iterations = |width: usize| {
        let nodes = width * width;
        let (system, x) =
            (System::new(nodes, nodes, width, 10.0 / nodes as f64), random_vector(nodes));
        let (error, iterations) =
            on_threads(2, || multigrid_solve(&system, Strength::Fill(0), &system.times(&x), &x));
        assert!(error < 1e-7, "{error}");
        iterations
    };
    // With ILU alone they grow as the width does.
    let (coarse, fine) = (iterations(40), iterations(160));
    assert!(fine < 2 * coarse, "{coarse}, then {fine}");
}

#[test]
fn the_transposed_matrix_and_its_multigrid_solve_the_dense_adjoint_system() {
    let (system, b) = (System::new(400, 400, 20, 0.05), random_vector(400));
    let (layout, weights) = (
        Layout::for_threads(&system.graph),
        Vec::from_iter((0..400).map(|row| 1.0 + row as f64 / 100.0)),
    );
    let weighted = |v: &Vector, power: i32| -> Vector {
        v.iter().zip(&weights).map(|(v, w)| v.map(|v| v * w.powi(power))).collect()
    };
    let transposed = system.matrix(&layout).transposed(&weights);
    let mut multigrid = Multigrid::new(&transposed, &weights, Strength::Fill(0));
    multigrid.update(&transposed);
    let (x, _) = refine(&mut Preconditioned::new(&transposed, &mut multigrid), &weighted(&b, -1));
    let expected = system
        .dense(0)
        .transpose()
        .lu()
        .solve(&DVector::from_column_slice(b.as_flattened()))
        .unwrap();
    assert!(mismatch(&weighted(&x, 1), &expected.as_slice().as_chunks().0.to_vec()) < 1e-9);
}

/// −u″ = 2 between u(0) = u(n + 1) = 0 has u(i) = i (n + 1 − i). Here each of `K` unknowns also feels
/// the next, so that the blocks are not diagonal.
fn assert_solves_a_string<const K: usize>() {
    const NODES: usize = 300;
    let graph = System::new(NODES, NODES, 1, 0.0).graph;
    let (layout, mut coupling) = (Layout::for_threads(&graph), Block::<f64, K>::default());
    coupling.add_to_diagonal(1.0);
    (1..K).for_each(|k| coupling.0[k][k - 1] = 0.5);
    let mut matrix = Matrix::new(&graph, &layout);
    matrix.assemble(|row| {
        row.at(row.index).add_scaled(2.0, &coupling);
        graph
            .of(row.index)
            .iter()
            .for_each(|&other| row.at(other as usize).add_scaled(-1.0, &coupling));
    });
    let mut multigrid = Multigrid::new(&matrix, &[1.0; NODES], Strength::Fill(0));
    multigrid.update(&matrix);
    let (mut b, mut x) =
        (vec![std::array::from_fn(|k| if k + 1 < K { 3.0 } else { 2.0 }); NODES], zeros(NODES));
    Restarted::new(Some(10)).solve(
        Preconditioned::new(&matrix, &mut multigrid),
        &mut b,
        &mut x,
        Target { reduction: 1e-10, iterations: 200 },
    );
    for (i, found) in (1..).zip(x) {
        assert!(
            found.iter().all(|u| (u / (i * (NODES + 1 - i)) as f64 - 1.0).abs() < 1e-7),
            "{K}: {found:?}"
        );
    }
}

#[test]
fn blocks_of_any_size_solve_a_loaded_string() {
    assert_solves_a_string::<1>();
    assert_solves_a_string::<3>();
    assert_solves_a_string::<7>();
}

#[test]
#[should_panic = "follows"]
fn a_layout_that_would_let_threads_meet_is_refused() {
    let [chain, lattice] = [1, 50].map(|width| System::new(MANY, MANY, width, 1.0));
    lattice.matrix(&on_threads(2, || Layout::for_threads(&chain.graph)));
}
