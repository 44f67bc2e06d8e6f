//! Incomplete block factorisations, A ≈ (D + L) D⁻¹ (D + U), on many threads.

use std::ops::Range;

use super::block::Column;
use super::matrix::{Row, Schedule, Triangle};
use super::shared::Shared;
use super::{Block, Matrix, Real, filled};
use crate::machine::parallel;
use crate::machine::simd::{prefetch_stream, vectorised};
use crate::support::graph::Lists;

/// Which blocks a factorisation keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    /// The pattern of ILU(k), but only D and the fill are new: the rest of L and U is the matrix's
    /// own. In a graph without short cycles, such as that of triangles, this is ILU(k).
    Lean(u8),
    /// ILU(k).
    Level(u8),
}

/// An approximate inverse of a matrix, whatever the precision of its factors.
pub(crate) trait Smoother<T, const N: usize>: Send + Sync {
    fn factorise(&mut self, matrix: &Matrix<T, N>);

    /// Replaces a right-hand side by the solution.
    fn solve(&self, matrix: &Matrix<T, N>, x: &mut [[T; N]]);
}

/// Its factors are stored in the precision `F`, and worked with in the matrix's.
pub(crate) struct Ilu<F, const N: usize> {
    /// D⁻¹
    pivots: Vec<Block<F, N>>,
    /// L and U, or if `lean` what they have beyond the matrix's.
    triangles: [Triangle<F, N>; 2],
    lean: bool,
    /// That of the matrix, which the triangles were checked against.
    schedule: Schedule,
    /// The matrix's diagonal is taken to be larger by this part.
    shift: f64,
}

impl<F: Real, const N: usize> Ilu<F, N> {
    pub fn new<T: Real>(matrix: &Matrix<T, N>, fill: Fill, shift: f64) -> Self {
        let patterns = match fill {
            Fill::Level(0) => [matrix.lower.columns.clone(), matrix.upper.columns.clone()],
            Fill::Level(level) => with_transpose(fill_by_level(matrix, level, false)),
            Fill::Lean(level) => with_transpose(fill_by_level(matrix, level, true)),
        };
        let triangles = patterns.map(Triangle::new);
        assert!(triangles.iter().all(|triangle| triangle.follows(&matrix.schedule)));
        Self {
            pivots: filled(matrix.rows()),
            triangles,
            schedule: matrix.schedule.clone(),
            lean: matches!(fill, Fill::Lean(_)),
            shift,
        }
    }

    /// The blocks off the diagonal that a solve reads.
    #[cfg(feature = "bench")]
    pub fn swept_blocks(&self, matrix: &Matrix<F, N>) -> usize {
        2 * (self.triangles[0].blocks.len() + usize::from(self.lean) * matrix.lower.blocks.len())
    }
}

impl<T: Real, F: Real, const N: usize> Smoother<T, N> for Ilu<F, N> {
    fn factorise(&mut self, matrix: &Matrix<T, N>) {
        assert!(self.schedule == matrix.schedule);
        let (pivots, lean, shift) = (Shared::new(&mut self.pivots), self.lean, T::of(self.shift));
        let [lower, upper] = &mut self.triangles;
        let (below, above) = (&lower.columns, &upper.columns);
        let (lower, upper) = (Shared::new(&mut lower.blocks), Shared::new(&mut upper.blocks));
        in_stages(
            matrix.schedule.iter(),
            #[inline(always)]
            |rows| {
                let mut work = Row::new(matrix.rows());
                for row in rows {
                    let (left, right) = (below.of(row), above.of(row));
                    work.open(row, left, right);
                    work.at(row).add_scaled(T::of(1.0) + shift, &matrix.diagonal[row]);
                    let borrowed = if lean { matrix.lower.columns.span(row) } else { 0..0 };
                    if !lean {
                        for triangle in [&matrix.lower, &matrix.upper] {
                            triangle.row(row).for_each(|(column, block)| *work.at(column) = *block);
                        }
                    }
                    // SAFETY: see `in_stages`.
                    unsafe {
                        for step in 0..borrowed.len() + left.len() {
                            let (earlier, block) = match step.checked_sub(borrowed.len()) {
                                Some(place) => {
                                    (left[place] as usize, &*work.at(left[place] as usize))
                                }
                                None => matrix.lower.get(borrowed.start + step),
                            };
                            let factor = block.times(&pivots.get(earlier).to());
                            for entry in above.span(earlier) {
                                let column = above.items()[entry] as usize;
                                if work.has(column) {
                                    work.at(column)
                                        .subtract_product(&factor, &upper.get(entry).to());
                                }
                            }
                            if lean {
                                for (column, block) in matrix.upper.row(earlier) {
                                    if work.has(column) {
                                        work.at(column).subtract_product(&factor, block);
                                    }
                                }
                            }
                        }
                        let (left, own, right) = work.close(left, right);
                        below
                            .span(row)
                            .zip(left)
                            .for_each(|(entry, block)| lower.set(entry, block.to()));
                        pivots.set(row, own.inverse().to());
                        above
                            .span(row)
                            .zip(right)
                            .for_each(|(entry, block)| upper.set(entry, block.to()));
                    }
                }
            },
        );
    }

    fn solve(&self, matrix: &Matrix<T, N>, x: &mut [[T; N]]) {
        assert!(x.len() == matrix.rows() && self.schedule == matrix.schedule);
        let (x, zero) = (Shared::new(x), Column::load(&[T::default(); N]));
        in_stages(
            matrix.schedule.iter(),
            #[inline(always)]
            |rows| {
                let (own, borrowed) = (self.triangles[0].view(), matrix.lower.view());
                let (pivots, lean, x) = (self.pivots.as_slice(), self.lean, x);
                // SAFETY: see `in_stages`. The lengths were checked above.
                unsafe {
                    for row in rows {
                        prefetch_stream::<_, false>(&pivots[row]);
                        let mut earlier = own.add_product::<false, T>(zero, row, x.as_ptr());
                        if lean {
                            earlier = borrowed.add_product::<false, T>(earlier, row, x.as_ptr());
                        }
                        x.set(
                            row,
                            pivots[row].to().apply(&(Column::load(x.get(row)) - earlier).store()),
                        );
                    }
                }
            },
        );
        in_stages(
            matrix.schedule.iter().rev(),
            #[inline(always)]
            |rows| {
                let (own, borrowed) = (self.triangles[1].view(), matrix.upper.view());
                let (pivots, lean, x) = (self.pivots.as_slice(), self.lean, x);
                // SAFETY: see `in_stages`. The lengths were checked above.
                unsafe {
                    for row in rows.rev() {
                        prefetch_stream::<_, true>(&pivots[row]);
                        let mut later = own.add_product::<true, T>(zero, row, x.as_ptr());
                        if lean {
                            later = borrowed.add_product::<true, T>(later, row, x.as_ptr());
                        }
                        x.set(
                            row,
                            (Column::load(x.get(row)) - pivots[row].to().product(&later.store()))
                                .store(),
                        );
                    }
                }
            },
        );
    }
}

/// Runs `task` on each range of rows: the stages in turn, and a stage's ranges in parallel.
///
/// A task writes only what belongs to its own rows, and reads only what belongs to those and to
/// their columns. No column of a row lies in another range of the same stage, so nothing is read
/// or written by one thread while another writes it.
#[inline(always)]
fn in_stages<'a>(
    stages: impl Iterator<Item = &'a Vec<Range<usize>>>,
    task: impl Fn(Range<usize>) + Sync,
) {
    for stage in stages {
        parallel::map(stage, |rows| {
            vectorised(
                #[inline(always)]
                || task(rows.clone()),
            )
        });
    }
}

/// The patterns of L and U from that of U.
fn with_transpose(upper: Lists) -> [Lists; 2] {
    let entries = (0..upper.len())
        .flat_map(|row| upper.of(row).iter().map(move |&column| (column as usize, row as u32)));
    [Lists::gather(upper.len(), entries), upper]
}

/// The pattern of U in ILU(`level`): the later rows that a path through at most `level` earlier
/// ones reaches (Hysom and Pothen 2002), less those that another thread works on at the same time.
/// If `only_new`, the matrix's own entries are left out too.
fn fill_by_level<T: Real, const N: usize>(
    matrix: &Matrix<T, N>,
    level: u8,
    only_new: bool,
) -> Lists {
    Lists::build(matrix.rows(), |row, list| {
        // The list holds the earlier rows too until the search ends.
        list.push(row as u32);
        let mut front = 0..1;
        for _ in 0..=level {
            for index in front.clone() {
                let through = list[index] as usize;
                if through <= row {
                    for &next in matrix
                        .lower
                        .columns
                        .of(through)
                        .iter()
                        .chain(matrix.upper.columns.of(through))
                    {
                        if !list.contains(&next) {
                            list.push(next);
                        }
                    }
                }
            }
            front = front.end..list.len();
        }
        let beside = concurrent_rows(&matrix.schedule, row);
        list.retain(|&column| column as usize > row && !beside.contains(&(column as usize)));
        if only_new {
            list.retain(|column| !matrix.upper.columns.of(row).contains(column));
        }
        list.sort_unstable();
    })
}

/// The rows after `row` that are in its stage but not in its range.
fn concurrent_rows(schedule: &Schedule, row: usize) -> Range<usize> {
    let within = |stage: &Vec<Range<usize>>| {
        Some(stage.iter().find(|rows| rows.contains(&row))?.end..stage.last()?.end)
    };
    schedule.iter().find_map(within).unwrap_or(0..0)
}
