//! Incomplete block factorisations, A ≈ (D + L) D⁻¹ (D + U), on many threads.

use std::ops::Range;

use super::block::Column;
use super::matrix::{Row, Schedule, Triangle};
use super::shared::Shared;
use super::{Block, Matrix, Real, filled};
use crate::graph::Lists;
use crate::parallel;
use crate::simd::vectorised;

/// Which blocks a factorisation keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fill {
    /// Only D is new: L and U are the matrix's own. In a graph without triangles this is ILU(0).
    Diagonal,
    /// ILU(k).
    Level(u8),
    Complete,
}

pub(super) struct Ilu<T, const N: usize> {
    /// D⁻¹
    pivots: Vec<Block<T, N>>,
    /// L and U, where they differ from the matrix's.
    triangles: Option<[Triangle<T, N>; 2]>,
}

impl<T: Real, const N: usize> Ilu<T, N> {
    pub fn new(matrix: &Matrix<T, N>, fill: Fill) -> Self {
        let patterns = match fill {
            Fill::Diagonal => None,
            Fill::Level(0) => Some([matrix.lower.columns.clone(), matrix.upper.columns.clone()]),
            Fill::Level(level) => Some(with_transpose(fill_by_level(matrix, level))),
            Fill::Complete => Some(with_transpose(complete_fill(&matrix.upper.columns))),
        };
        Self {
            pivots: filled(matrix.rows()),
            triangles: patterns.map(|patterns| patterns.map(Triangle::new)),
        }
    }

    pub fn factorise(&mut self, matrix: &Matrix<T, N>) {
        let pivots = Shared::new(&mut self.pivots);
        let Some([lower, upper]) = &mut self.triangles else {
            return in_stages(
                matrix.schedule.iter(),
                #[inline(always)]
                |rows| {
                    for row in rows {
                        let mut pivot = matrix.diagonal[row];
                        for (earlier, block) in matrix.lower.row(row) {
                            if let Some((_, back)) =
                                matrix.upper.row(earlier).find(|entry| entry.0 == row)
                            {
                                // SAFETY: see `in_stages`.
                                pivot.subtract_product(
                                    &block.times(unsafe { pivots.get(earlier) }),
                                    back,
                                );
                            }
                        }
                        // SAFETY: see `in_stages`.
                        unsafe { pivots.set(row, pivot.inverse()) };
                    }
                },
            );
        };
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
                    *work.at(row) = matrix.diagonal[row];
                    for triangle in [&matrix.lower, &matrix.upper] {
                        triangle.row(row).for_each(|(column, block)| *work.at(column) = *block);
                    }
                    // SAFETY: see `in_stages`.
                    unsafe {
                        for earlier in left.iter().map(|&column| column as usize) {
                            let factor = work.at(earlier).times(pivots.get(earlier));
                            for entry in above.span(earlier) {
                                work.at(above.items()[entry] as usize)
                                    .subtract_product(&factor, upper.get(entry));
                            }
                        }
                        let (left, own, right) = work.close(left, right);
                        below
                            .span(row)
                            .zip(left)
                            .for_each(|(entry, block)| lower.set(entry, *block));
                        pivots.set(row, own.inverse());
                        above
                            .span(row)
                            .zip(right)
                            .for_each(|(entry, block)| upper.set(entry, *block));
                    }
                }
            },
        );
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, matrix: &Matrix<T, N>, x: &mut [[T; N]]) {
        let [lower, upper] =
            self.triangles.as_ref().map_or([&matrix.lower, &matrix.upper], |own| own.each_ref());
        let (x, zero) = (Shared::new(x), Column::load(&[T::default(); N]));
        in_stages(
            matrix.schedule.iter(),
            #[inline(always)]
            |rows| {
                let (lower, pivots, x) = (lower.view(), self.pivots.as_slice(), x);
                // SAFETY: see `in_stages`.
                unsafe {
                    for row in rows {
                        let rest = Column::load(x.get(row))
                            - lower.add_product::<false>(zero, row, x.as_ptr(), |column| {
                                x.get(column)
                            });
                        x.set(row, pivots[row].apply(&rest.store()));
                    }
                }
            },
        );
        in_stages(
            matrix.schedule.iter().rev(),
            #[inline(always)]
            |rows| {
                let (upper, pivots, x) = (upper.view(), self.pivots.as_slice(), x);
                // SAFETY: see `in_stages`.
                unsafe {
                    for row in rows.rev() {
                        let later = upper
                            .add_product::<true>(zero, row, x.as_ptr(), |column| x.get(column));
                        x.set(
                            row,
                            (Column::load(x.get(row)) - pivots[row].product(&later.store()))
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
fn fill_by_level<T: Real, const N: usize>(matrix: &Matrix<T, N>, level: u8) -> Lists {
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

/// The pattern of U with all fill: a row hands its columns on to the first of them.
fn complete_fill(upper: &Lists) -> Lists {
    let (mut full, mut inherited) = (Lists::new(), vec![Vec::new(); upper.len()]);
    for row in 0..upper.len() {
        let mut columns = std::mem::take(&mut inherited[row]);
        columns.extend(upper.of(row));
        crate::graph::tidy(&mut columns, row);
        if let Some((&parent, rest)) = columns.split_first() {
            inherited[parent as usize].extend(rest);
        }
        full.push(&columns);
    }
    full
}
