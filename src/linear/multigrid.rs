//! Aggregation multigrid with ILU smoothing.
//!
//! Coarse rows are weighted means of fine ones. For a finite volume scheme that is the scheme on
//! agglomerated cells.

use super::block::Column;
use super::ilu::{Fill, Ilu};
use super::{Gmres, Layout, Matrix, Operator, Real, Target, add_scaled, zeros};
use crate::graph::{Groups, Lists, tidy};
use crate::parallel;

/// A level with no more rows than this is solved directly.
const DIRECT_ROWS: usize = 400;

/// The passes of pairing that make the level below the finest, and the others.
const PASSES: (usize, usize) = (3, 2);

/// So much GMRES solves a coarse level in a K-cycle.
const COARSE_SOLVE: Target = Target { reduction: 0.25, iterations: 2 };

/// How a cycle visits the coarse levels. Plain aggregation needs two visits to keep its rate on fine
/// meshes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cycle {
    /// Two plain visits. They can diverge at low Mach numbers.
    W,
    /// Notay's, in which GMRES combines the visits. It cannot diverge, but it shuns a correction that
    /// raises the residual, and the one that moves a shock does so all along its wake.
    K,
}

impl Cycle {
    /// A coarse level is more diffusive than the fine one, so its correction falls short by about
    /// this factor.
    fn overcorrection(self, depth: usize) -> f64 {
        match (self, depth) {
            (Self::W, 0) => 1.4,
            (Self::W, _) => 1.2,
            (Self::K, _) => 1.5,
        }
    }
}

/// On the finest level ILU can amplify some errors without bound, unless it takes the diagonal to be
/// larger by this part. That slows subsonic flow, so the lean smoother goes without.
const SHIFT: f64 = 0.015;

/// How much work the preconditioner may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// A W-cycle whose smoother stores only what ILU(1) adds to the matrix.
    Lean,
    /// A K-cycle with ILU(k) smoothing.
    Fill(u8),
    /// A complete factorisation.
    Direct,
}

impl Strength {
    /// That of the finest level's smoother, if it has one.
    pub(super) fn fill(self) -> Option<Fill> {
        match self {
            Self::Lean => Some(Fill::Lean(1)),
            Self::Fill(level) => Some(Fill::Level(level)),
            Self::Direct => None,
        }
    }

    fn cycle(self) -> Cycle {
        if self == Self::Lean { Cycle::W } else { Cycle::K }
    }
}

/// An approximate inverse of a matrix.
pub(crate) struct Multigrid<T, const N: usize> {
    /// `None` where the next level is the same matrix in the order of a direct solve.
    smoother: Option<Ilu<T, N>>,
    coarser: Option<Box<Coarser<T, N>>>,
    scratch: Vec<[T; N]>,
}

struct Coarser<T, const N: usize> {
    groups: Groups,
    /// Each fine row's part in its coarse row.
    parts: Vec<T>,
    matrix: Matrix<T, N>,
    multigrid: Multigrid<T, N>,
    overcorrection: f64,
    second_visit: SecondVisit<T, N>,
    b: Vec<[T; N]>,
    x: Vec<[T; N]>,
}

/// The memory that the second visit to a level takes.
enum SecondVisit<T, const N: usize> {
    /// The level is solved exactly.
    None,
    Plain {
        residual: Vec<[T; N]>,
        change: Vec<[T; N]>,
    },
    Krylov(Gmres<T, N>),
}

impl<T: Real, const N: usize> Multigrid<T, N> {
    /// Chooses the levels from the matrix's values. A row times its weight is a conservation law.
    /// Call [`Self::update`] before use.
    pub fn new(matrix: &Matrix<T, N>, weights: &[f64], strength: Strength) -> Self {
        Self::level(matrix, weights, strength, 0)
    }

    fn level(matrix: &Matrix<T, N>, weights: &[f64], strength: Strength, depth: usize) -> Self {
        let rows = matrix.rows();
        let fill = match strength.fill() {
            _ if rows <= DIRECT_ROWS => None,
            Some(_) if depth > 0 => Some(Fill::Lean(0)),
            fill => fill,
        };
        let passes = if depth == 0 { PASSES.0 } else { PASSES.1 };
        let groups = match fill {
            Some(_) => Groups::by_pairing(&ties(matrix, weights), passes),
            None => Groups::new((0..rows as u32).collect()),
        };
        let count = groups.members.len();
        // Rows with no neighbours never merge, and the smoother solves them exactly.
        let shrinks = fill.is_none() || 3 * count < 2 * rows;
        let direct = fill.is_none() || count <= DIRECT_ROWS;
        let coarser = shrinks.then(|| {
            let below = (!direct).then_some((strength, depth + 1));
            let overcorrection = fill.map_or(1.0, |_| strength.cycle().overcorrection(depth));
            Box::new(Coarser { overcorrection, ..Coarser::new(matrix, weights, groups, below) })
        });

        let shift = if depth == 0 && strength != Strength::Lean { SHIFT } else { 0.0 };
        Self {
            smoother: fill.map(|fill| Ilu::new(matrix, fill, shift)),
            coarser,
            scratch: zeros(rows),
        }
    }

    /// Whether a cycle is a linear function of its right-hand side.
    pub fn is_linear(&self) -> bool {
        self.coarser
            .as_ref()
            .is_none_or(|level| !matches!(level.second_visit, SecondVisit::Krylov(_)))
    }

    /// Factorises all levels for the matrix's present values.
    pub fn update(&mut self, matrix: &Matrix<T, N>) {
        let Self { smoother, coarser, .. } = self;
        if let Some(smoother) = smoother {
            smoother.factorise(matrix);
        }
        if let Some(coarser) = coarser {
            coarser.restrict(matrix);
            coarser.multigrid.update(&coarser.matrix);
        }
    }

    /// `x` ≈ A⁻¹ `b`, by one cycle.
    pub fn apply(&mut self, matrix: &Matrix<T, N>, b: &[[T; N]], x: &mut [[T; N]]) {
        let Self { smoother, coarser, scratch } = self;
        match (smoother, coarser) {
            (Some(smoother), Some(coarser)) => {
                coarser.correct(b, x);
                matrix.residual(Some(b), x, scratch);
                smoother.solve(matrix, scratch);
                parallel::update(x, |row, x| add_scaled(x, T::of(1.0), &scratch[row]));
            }
            (None, Some(coarser)) => coarser.correct(b, x),
            (smoother, None) => {
                x.copy_from_slice(b);
                smoother.iter().for_each(|smoother| smoother.solve(matrix, x));
            }
        }
    }
}

impl<T: Real, const N: usize> Coarser<T, N> {
    /// The level of `groups`, which is solved directly unless it has a strength and a depth.
    fn new(
        fine: &Matrix<T, N>,
        weights: &[f64],
        groups: Groups,
        below: Option<(Strength, usize)>,
    ) -> Self {
        let graph = Lists::build(groups.members.len(), |group, list| {
            for &row in groups.members.of(group) {
                list.extend(fine.row(row as usize).map(|(column, _)| groups.of[column]));
            }
            tidy(list, group);
        });
        let layout = if below.is_some() {
            Layout::for_threads(&graph)
        } else {
            Layout::for_elimination(&graph)
        };
        let groups =
            Groups::new(groups.of.iter().map(|&group| layout.rows[group as usize]).collect());
        let sum = |group| groups.members.of(group).iter().map(|&row| weights[row as usize]).sum();
        let sums: Vec<f64> = (0..graph.len()).map(sum).collect();
        let parts = weights
            .iter()
            .zip(&groups.of)
            .map(|(weight, &group)| T::of(weight / sums[group as usize]))
            .collect();
        let matrix = Matrix::new(&graph, &layout);
        let multigrid = Multigrid { smoother: None, coarser: None, scratch: Vec::new() };
        let mut level = Self {
            groups,
            parts,
            matrix,
            multigrid,
            overcorrection: 1.0,
            second_visit: SecondVisit::None,
            b: zeros(graph.len()),
            x: zeros(graph.len()),
        };
        match below {
            Some((strength, depth)) => {
                level.restrict(fine);
                level.multigrid = Multigrid::level(&level.matrix, &sums, strength, depth);
                level.second_visit = match strength.cycle() {
                    _ if level.multigrid.coarser.is_none() => SecondVisit::None,
                    Cycle::W => SecondVisit::Plain {
                        residual: zeros(graph.len()),
                        change: zeros(graph.len()),
                    },
                    Cycle::K => SecondVisit::Krylov(Gmres::default()),
                };
            }
            None => level.multigrid.smoother = Some(Ilu::new(&level.matrix, Fill::Complete, 0.0)),
        }
        level
    }

    fn restrict(&mut self, fine: &Matrix<T, N>) {
        let Self { groups, parts, matrix, .. } = self;
        matrix.assemble(
            #[inline(always)]
            |coarse| {
                // A group's rows lie far apart.
                for &row in groups.members.of((coarse.index + 2).min(groups.members.len() - 1)) {
                    fine.prefetch_row(row as usize);
                }
                for &row in groups.members.of(coarse.index) {
                    let (row, part) = (row as usize, parts[row as usize]);
                    coarse.at(coarse.index).add_scaled(part, &fine.diagonal[row]);
                    for triangle in [&fine.lower, &fine.upper] {
                        for (column, block) in triangle.row(row) {
                            coarse.at(groups.of[column] as usize).add_scaled(part, block);
                        }
                    }
                }
            },
        );
    }

    /// Solves for `residual` on this level, and sets `x` to the correction.
    fn correct(&mut self, residual: &[[T; N]], x: &mut [[T; N]]) {
        let Self { groups, parts, .. } = self;
        parallel::update(&mut self.b, |group, b| {
            let mut sum = [T::default(); N];
            for &row in groups.members.of(group) {
                add_scaled(&mut sum, parts[row as usize], &residual[row as usize]);
            }
            *b = sum;
        });
        let Self { matrix, multigrid, b, x: solution, .. } = self;
        match &mut self.second_visit {
            SecondVisit::None => multigrid.apply(matrix, b, solution),
            SecondVisit::Plain { residual, change } => {
                multigrid.apply(matrix, b, solution);
                matrix.residual(Some(b), solution, residual);
                multigrid.apply(matrix, residual, change);
                parallel::update(solution, |row, x| add_scaled(x, T::of(1.0), &change[row]));
            }
            SecondVisit::Krylov(gmres) => {
                parallel::update(solution, |_, x| *x = [T::default(); N]);
                gmres.cycle(&mut (&*matrix, multigrid), b, solution, COARSE_SOLVE);
            }
        }
        let factor = T::of(self.overcorrection);
        let (of, solution) = (groups.of.as_slice(), solution.as_slice());
        parallel::update(x, move |row, x| {
            *x = (Column::load(&solution[of[row] as usize]) * factor).store()
        });
    }
}

/// How strongly each row is tied to its neighbours.
fn ties<T: Real, const N: usize>(matrix: &Matrix<T, N>, weights: &[f64]) -> Lists<(u32, f32)> {
    Lists::build(matrix.rows(), |row, list| {
        for (column, block) in matrix.row(row).filter(|entry| entry.0 != row) {
            let back =
                matrix.row(column).find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1.norm());
            list.push((
                column as u32,
                (weights[row] * block.norm() + weights[column] * back) as f32,
            ));
        }
    })
}

impl<T: Real, const N: usize> Operator<T, N> for (&Matrix<T, N>, &mut Multigrid<T, N>) {
    fn multiply(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        self.0.residual(None, x, product);
    }

    fn precondition(&mut self, b: &[[T; N]], x: &mut [[T; N]], _: f64) {
        self.1.apply(self.0, b, x);
    }
}
