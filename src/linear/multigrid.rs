//! Aggregation multigrid with ILU smoothing.
//!
//! Coarse rows are weighted means of fine ones. For a finite volume scheme that is the scheme on
//! agglomerated cells.
//!
//! On several ranks, each groups the rows that it owns, and smooths those with its ghosts for an overlap.
//! The coarsest levels are gathered, and every rank works through them.

use super::block::Column;
use super::direct::Direct;
use super::gathered::Gathered;
use super::ilu::{Fill, Ilu, Smoother};
use super::{Layout, Matrix, Real, Space, add_scaled, zeros};
use crate::machine::parallel;
use crate::support::graph::{Groups, Lists, tidy};
use crate::support::tuning::TUNING;

/// A level with no more rows than this is solved directly.
const DIRECT_ROWS: usize = 100;

/// One with no more than this for each rank is not worth its messages, and is gathered.
const GATHERED_ROWS: usize = 100;

/// How much work the preconditioner may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// For convection: the smoother stores only what ILU(1) adds to the matrix.
    Lean,
    /// For diffusion too: ILU(k), and smaller groups.
    Fill(u8),
    /// For sources too: ILU(0), with a larger shift.
    Shifted,
    /// A complete factorisation.
    Direct,
}

/// What a level is made of.
pub(super) struct Recipe {
    pub fill: Fill,
    /// This and `overcorrection` are explained in [`Tuning`](crate::support::tuning::Tuning).
    shift: f64,
    /// The times that rows are paired to make the next level.
    passes: usize,
    overcorrection: f64,
}

impl Strength {
    pub(super) fn recipe(self, is_finest: bool) -> Recipe {
        let ([fine, shift], overcorrection) =
            (TUNING.shifts[usize::from(self == Self::Shifted)], TUNING.overcorrection);
        let coarse = Recipe { fill: Fill::Level(0), shift, passes: 2, overcorrection: 1.0 };
        match (self, is_finest) {
            (Self::Lean, true) => Recipe {
                fill: Fill::Lean(1),
                shift: 0.0,
                passes: 3,
                overcorrection: overcorrection.powi(2),
            },
            (Self::Lean, false) => Recipe { overcorrection, ..coarse },
            (Self::Fill(k), true) => {
                Recipe { fill: Fill::Level(k), shift: fine, passes: 2, overcorrection }
            }
            (Self::Shifted, true) => Recipe { shift: fine, overcorrection, ..coarse },
            _ => coarse,
        }
    }
}

/// An approximate inverse of a matrix.
pub(crate) enum Multigrid<T, const N: usize> {
    Direct(Box<Direct<T>>),
    /// Small enough for double precision, which the smoothest fields need on thin cells.
    Coarsest(Box<Direct<f64>>),
    Whole(Box<Whole<T, N>>),
    Cycle {
        smoother: Box<dyn Smoother<T, N>>,
        coarser: Option<Box<Coarser<T, N>>>,
        scratch: Vec<[T; N]>,
    },
}

pub(crate) struct Whole<T, const N: usize>(Gathered<T, N>, Multigrid<T, N>);

pub(crate) struct Coarser<T, const N: usize> {
    groups: Groups,
    /// Each fine row's part in its coarse row.
    parts: Vec<T>,
    matrix: Matrix<T, N>,
    multigrid: Multigrid<T, N>,
    overcorrection: f64,
    /// For the second visit of a W-cycle: the residual and the change. None on the last level.
    second_visit: Option<[Vec<[T; N]>; 2]>,
    b: Vec<[T; N]>,
    x: Vec<[T; N]>,
}

impl<T: Real, const N: usize> Multigrid<T, N> {
    /// Chooses the levels from the matrix's values. A row times its weight is a conservation law.
    /// Call [`Self::update`] before use.
    pub fn new(matrix: &Matrix<T, N>, weights: &[f64], strength: Strength) -> Self {
        Self::level(matrix, weights, strength, true)
    }

    fn level(matrix: &Matrix<T, N>, weights: &[f64], strength: Strength, is_finest: bool) -> Self {
        let (rows, space) = (matrix.rows(), &matrix.space);
        let (all, is_direct) = (space.count(rows), strength == Strength::Direct);
        if !space.ranks.is_alone() && (is_direct || all <= GATHERED_ROWS * space.ranks.job().count)
        {
            let whole = Gathered::new(matrix, weights);
            let multigrid = Self::level(&whole.matrix, &whole.weights, strength, is_finest);
            return Self::Whole(Box::new(Whole(whole, multigrid)));
        }
        if rows <= DIRECT_ROWS && space.ranks.is_alone() {
            return Self::Coarsest(Box::new(Direct::new(matrix)));
        }
        if is_direct {
            return Self::Direct(Box::new(Direct::new(matrix)));
        }
        let Recipe { fill, shift, passes, overcorrection } = strength.recipe(is_finest);
        let groups = Groups::by_pairing(&ties(matrix, weights), passes);
        let is_owned = |&group: &usize| space.owns(groups.members.of(group)[0] as usize);
        let coarse = space.ranks.sum((0..groups.members.len()).filter(is_owned).count() as f64);
        // Rows with no neighbours never merge, and the smoother solves them exactly.
        let shrinks = 3 * (coarse as usize) < 2 * all;
        let coarser = shrinks
            .then(|| Box::new(Coarser::new(matrix, weights, groups, strength, overcorrection)));
        // A shift changes the factors by far more than single precision does.
        let smoother: Box<dyn Smoother<T, N>> = match shift > 0.0 {
            true => Box::new(Ilu::<f32, N>::new(matrix, fill, shift)),
            false => Box::new(Ilu::<T, N>::new(matrix, fill, shift)),
        };
        Self::Cycle { smoother, coarser, scratch: zeros(rows) }
    }

    /// Factorises all levels for the matrix's present values.
    pub fn update(&mut self, matrix: &Matrix<T, N>) {
        match self {
            Self::Direct(direct) => direct.factorise(matrix),
            Self::Coarsest(direct) => direct.factorise(matrix),
            Self::Whole(whole) => {
                whole.0.update(matrix);
                whole.1.update(&whole.0.matrix);
            }
            Self::Cycle { smoother, coarser, .. } => {
                smoother.factorise(matrix);
                if let Some(coarser) = coarser {
                    Coarser::restrict(&coarser.groups, &coarser.parts, matrix, &mut coarser.matrix);
                    coarser.multigrid.update(&coarser.matrix);
                }
            }
        }
    }

    /// `x` ≈ A⁻¹ `b`, by one W-cycle. It is a linear function of `b`.
    pub fn apply(&mut self, matrix: &Matrix<T, N>, b: &[[T; N]], x: &mut [[T; N]]) {
        match self {
            Self::Direct(direct) => direct.solve(b, x),
            Self::Coarsest(direct) => direct.solve(b, x),
            Self::Whole(whole) => {
                let Whole(whole, multigrid) = &mut **whole;
                whole.solve(b, x, |b, x| multigrid.apply(&whole.matrix, b, x));
            }
            Self::Cycle { smoother, coarser: Some(coarser), scratch } => {
                coarser.correct(b, x);
                matrix.residual(Some(b), x, scratch);
                smooth(&**smoother, matrix, scratch);
                parallel::update(x, |row, x| add_scaled(x, T::of(1.0), &scratch[row]));
            }
            Self::Cycle { smoother, coarser: None, .. } => {
                x.copy_from_slice(b);
                smooth(&**smoother, matrix, x);
            }
        }
    }
}

/// Replaces a residual by the smoother's correction, which each row takes from its owner.
fn smooth<T: Real, const N: usize>(
    smoother: &dyn Smoother<T, N>,
    matrix: &Matrix<T, N>,
    x: &mut [[T; N]],
) {
    matrix.space.fill(x);
    smoother.solve(matrix, x);
    matrix.space.fill(x);
}

impl<T: Real, const N: usize> Coarser<T, N> {
    fn new(
        fine: &Matrix<T, N>,
        weights: &[f64],
        mut groups: Groups,
        strength: Strength,
        overcorrection: f64,
    ) -> Self {
        let names = (!fine.space.ranks.is_alone()).then(|| {
            let names = fine.space.regroup(&mut groups.of);
            groups = Groups::new(std::mem::take(&mut groups.of));
            names
        });
        let graph = Lists::build(groups.members.len(), |group, list| {
            for &row in groups.members.of(group) {
                list.extend(fine.row(row as usize).map(|(column, _)| groups.of[column]));
            }
            tidy(list, group);
        });
        let layout = Layout::for_threads(&graph);
        let groups =
            Groups::new(groups.of.iter().map(|&group| layout.rows[group as usize]).collect());
        let sum = |group| groups.members.of(group).iter().map(|&row| weights[row as usize]).sum();
        let sums: Vec<f64> = (0..graph.len()).map(sum).collect();
        let parts: Vec<_> = weights
            .iter()
            .zip(&groups.of)
            .map(|(weight, &group)| T::of(weight / sums[group as usize]))
            .collect();
        let mut matrix = Matrix::new(&graph, &layout);
        if let Some(names) = names {
            let (owners, names) =
                layout.nodes.iter().map(|&group| <(u32, u32)>::from(names[group as usize])).unzip();
            matrix.space = Space::new(fine.space.ranks, owners, names);
        }
        Self::restrict(&groups, &parts, fine, &mut matrix);
        let multigrid = Multigrid::level(&matrix, &sums, strength, false);
        let is_exact = match &multigrid {
            Multigrid::Whole(whole) => matches!(whole.1, Multigrid::Coarsest(_)),
            own => matches!(own, Multigrid::Coarsest(_)),
        };
        let second_visit = (!is_exact).then(|| [(); 2].map(|()| zeros(graph.len())));
        Self {
            groups,
            parts,
            matrix,
            multigrid,
            overcorrection,
            second_visit,
            b: zeros(graph.len()),
            x: zeros(graph.len()),
        }
    }

    fn restrict(groups: &Groups, parts: &[T], fine: &Matrix<T, N>, matrix: &mut Matrix<T, N>) {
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
        multigrid.apply(matrix, b, solution);
        if let Some([residual, change]) = &mut self.second_visit {
            matrix.residual(Some(b), solution, residual);
            multigrid.apply(matrix, residual, change);
            parallel::update(solution, |row, x| add_scaled(x, T::of(1.0), &change[row]));
        }
        let factor = T::of(self.overcorrection);
        let (of, solution) = (groups.of.as_slice(), solution.as_slice());
        parallel::update(x, move |row, x| {
            *x = (Column::load(&solution[of[row] as usize]) * factor).store()
        });
    }
}

/// How strongly each row is tied to its neighbours on the same rank.
fn ties<T: Real, const N: usize>(matrix: &Matrix<T, N>, weights: &[f64]) -> Lists<(u32, f32)> {
    Lists::build(matrix.rows(), |row, list| {
        let is_tied =
            |column: usize| column != row && matrix.space.owns(row) && matrix.space.owns(column);
        for (column, block) in matrix.row(row).filter(|entry| is_tied(entry.0)) {
            let back =
                matrix.row(column).find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1.norm());
            list.push((
                column as u32,
                (weights[row] * block.norm() + weights[column] * back) as f32,
            ));
        }
    })
}
