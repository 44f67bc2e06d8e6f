//! Block sparse matrices, in an order that lets triangular sweeps run on many threads.

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use super::block::Column;
use super::shared::Shared;
use super::{Block, Real, Space};
use crate::machine::parallel::{self, pieces, shares};
use crate::machine::simd::{prefetch, prefetch_all, prefetch_stream, vectorised};
use crate::support::graph::{Lists, positions};

/// Stages that run one after another, each of them ranges of rows that touch no other in the stage.
pub(super) type Schedule = Vec<Vec<Range<usize>>>;

/// The order of a matrix's rows.
pub(crate) struct Layout {
    /// The node of each row.
    pub nodes: Vec<u32>,
    /// The row of each node.
    pub rows: Vec<u32>,
    pub(super) schedule: Schedule,
}

impl Layout {
    /// Cuts a banded graph into a strip for each thread, and puts the seams between the strips
    /// last, where they are cut again. No coupling is dropped, so a factorisation stays as strong
    /// as on one thread.
    pub fn for_threads(graph: &Lists) -> Self {
        let (mut nodes, mut schedule) = (Vec::with_capacity(graph.len()), Schedule::new());
        let mut waiting: Vec<u32> = (0..graph.len() as u32).collect();
        let mut strip_of = vec![u32::MAX; graph.len()];
        while !waiting.is_empty() {
            let (mut stage, mut seams) = (Vec::new(), Vec::new());
            for (strip, share) in (0..).zip(shares(waiting.len())) {
                let start = nodes.len();
                for &node in &waiting[share] {
                    if graph.of(node as usize).iter().any(|&other| strip_of[other as usize] < strip)
                    {
                        seams.push(node);
                    } else {
                        strip_of[node as usize] = strip;
                        nodes.push(node);
                    }
                }
                stage.push(start..nodes.len());
            }
            waiting.iter().for_each(|&node| strip_of[node as usize] = u32::MAX);
            schedule.push(stage);
            waiting = seams;
        }
        Self { rows: positions(&nodes), nodes, schedule }
    }
}

/// The blocks on one side of the diagonal.
pub(super) struct Triangle<T, const N: usize> {
    /// Sorted within each row.
    pub columns: Lists,
    pub blocks: Vec<Block<T, N>>,
}

impl<T: Real, const N: usize> Triangle<T, N> {
    /// Sweeps rely on what is checked here: that every column is a row.
    pub fn new(columns: Lists) -> Self {
        assert!(columns.items().iter().all(|&column| (column as usize) < columns.len()));
        Self { blocks: filled(columns.items().len()), columns }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<T, N>)> {
        let span = self.columns.span(row);
        self.columns.items()[span.clone()]
            .iter()
            .map(|&column| column as usize)
            .zip(&self.blocks[span])
    }

    /// An entry's column and block.
    #[inline(always)]
    pub fn get(&self, entry: usize) -> (usize, &Block<T, N>) {
        (self.columns.items()[entry] as usize, &self.blocks[entry])
    }

    /// Whether the `schedule` has each row once, and no row has a column in another range of its
    /// stage. Threads rely on that to stay apart.
    pub fn follows(&self, schedule: &Schedule) -> bool {
        let stays_apart = |stage: &Vec<Range<usize>>| {
            let all =
                stage.first().map_or(0, |rows| rows.start)..stage.last().map_or(0, |rows| rows.end);
            stage.iter().all(|rows| {
                let columns = &self.columns.items()
                    [self.columns.start(rows.start)..self.columns.start(rows.end)];
                columns.iter().all(|&column| {
                    rows.contains(&(column as usize)) || !all.contains(&(column as usize))
                })
            })
        };
        schedule.iter().flatten().cloned().flatten().eq(0..self.columns.len())
            && schedule.iter().all(stays_apart)
    }

    pub fn view(&self) -> View<'_, T, N> {
        View { starts: self.columns.starts(), columns: self.columns.items(), blocks: &self.blocks }
    }

    fn share_out(&mut self, shares: &[Range<usize>]) -> (&Lists, Vec<&mut [Block<T, N>]>) {
        let lengths =
            shares.iter().map(|rows| self.columns.start(rows.end) - self.columns.start(rows.start));
        (&self.columns, pieces(&mut self.blocks, lengths).collect())
    }
}

/// A triangle as plain slices, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct View<'a, T, const N: usize> {
    starts: &'a [u32],
    columns: &'a [u32],
    blocks: &'a [Block<T, N>],
}

impl<T: Real, const N: usize> View<'_, T, N> {
    /// `sum` plus a row times the vector at `x`. Rows are taken in rising order unless `BACKWARDS`.
    ///
    /// # Safety
    /// The matrix must have this row, `x` must have an item for each row, and nothing may write
    /// those in this row's columns meanwhile.
    #[inline(always)]
    pub unsafe fn add_product<const BACKWARDS: bool, U: Real>(
        self,
        mut sum: Column<U, N>,
        row: usize,
        x: *const [U; N],
    ) -> Column<U, N> {
        /// How many entries ahead `x` is asked for. The processor cannot foresee which items, but with
        /// small blocks asking takes longer than waiting.
        const AHEAD: usize = 24;
        // SAFETY: the caller vouches for the row and for `x`. A row's span lies among the entries,
        // and each of their columns is a row.
        unsafe {
            let [start, end] = [row, row + 1].map(|row| *self.starts.get_unchecked(row) as usize);
            let item = |entry: usize| x.add(*self.columns.get_unchecked(entry) as usize);
            for step in 0..end - start {
                let entry = if BACKWARDS { end - 1 - step } else { start + step };
                let block = self.blocks.get_unchecked(entry);
                prefetch_stream::<_, BACKWARDS>(block);
                if N > 4 {
                    prefetch(item(match BACKWARDS {
                        true => entry.saturating_sub(AHEAD),
                        false => (entry + AHEAD).min(self.columns.len() - 1),
                    }));
                }
                sum = sum + block.to::<U>().product(&*item(entry));
            }
        }
        sum
    }
}

/// A vector of defaults, whose pages are touched by all threads.
pub(crate) fn filled<T: Default + Send>(count: usize) -> Vec<T> {
    parallel::collect(count, |_| T::default())
}

/// A vector of zeros.
pub(crate) fn zeros<T: Real, const N: usize>(count: usize) -> Vec<[T; N]> {
    parallel::collect(count, |_| [T::default(); N])
}

/// A block sparse matrix with a symmetric pattern. The triangles are stored apart, so that a sweep
/// reads memory in order.
pub(crate) struct Matrix<T, const N: usize> {
    pub(super) lower: Triangle<T, N>,
    pub(super) diagonal: Vec<Block<T, N>>,
    pub(super) upper: Triangle<T, N>,
    pub(super) schedule: Schedule,
    /// Of its rows. Those of ghosts need only be near the truth: they are the overlap of the smoothers.
    pub space: Arc<Space>,
}

/// Where a block is stored: in the lower triangle, on the diagonal or in the upper triangle, and at
/// which place there.
#[derive(Clone, Copy)]
pub(crate) struct Entry(NonZeroU32);

impl Entry {
    #[inline(always)]
    fn new(part: u32, place: usize) -> Self {
        let code = u32::try_from(3 * place + part as usize + 1).ok().and_then(NonZeroU32::new);
        Self(code.expect("a matrix has under 2³² / 3 blocks in each part"))
    }

    #[inline(always)]
    pub fn diagonal(row: u32) -> Self {
        Self::new(1, row as usize)
    }

    /// In a matrix whose two triangles have these `columns`.
    #[inline(always)]
    fn find([lower, upper]: [&Lists; 2], row: usize, column: usize) -> Option<Self> {
        let (part, columns) = if column < row { (0, lower) } else { (2, upper) };
        let place = columns.of(row).iter().position(|&known| known as usize == column)?;
        Some(Self::new(part, columns.start(row) + place))
    }

    #[inline(always)]
    fn part_and_place(self) -> (usize, usize) {
        let code = self.0.get() as usize - 1;
        (code % 3, code / 3)
    }
}

/// A matrix that several threads add to.
pub(crate) struct Sums<'a, T, const N: usize> {
    parts: [Shared<'a, Block<T, N>>; 3],
    columns: [&'a Lists; 2],
}

impl<T: Real, const N: usize> Sums<'_, T, N> {
    /// See [`Matrix::entry`].
    #[inline(always)]
    pub fn entry(&self, row: usize, column: usize) -> Option<Entry> {
        Entry::find(self.columns, row, column)
    }

    /// # Safety
    /// No other thread may add to this entry meanwhile.
    #[inline(always)]
    pub unsafe fn add(&self, entry: Entry, block: &Block<T, N>) {
        let (part, place) = entry.part_and_place();
        let part = &self.parts[part];
        // SAFETY: the caller rules out other access.
        unsafe {
            let mut sum = *part.get(place);
            sum.add_scaled(T::of(1.0), block);
            part.set(place, sum);
        }
    }
}

/// A row that is being assembled or eliminated.
pub(crate) struct Row<T, const N: usize> {
    pub index: usize,
    /// The blocks in the order of their columns, after one that takes what is not in the pattern.
    blocks: Vec<Block<T, N>>,
    /// Where each column stands in `blocks`. A look-up needs no search and no branch.
    places: Vec<u32>,
}

impl<T: Real, const N: usize> Row<T, N> {
    pub(super) fn new(columns: usize) -> Self {
        Self { index: 0, blocks: Vec::new(), places: vec![0; columns] }
    }

    /// Makes it a row of zeros with these columns to the left and the right of the diagonal.
    #[inline(always)]
    pub(super) fn open(&mut self, index: usize, left: &[u32], right: &[u32]) {
        self.index = index;
        self.blocks.clear();
        self.blocks.resize(left.len() + right.len() + 2, Block::default());
        let own = left.len() as u32 + 1;
        left.iter().zip(1..).for_each(|(&column, place)| self.places[column as usize] = place);
        self.places[index] = own;
        right
            .iter()
            .zip(own + 1..)
            .for_each(|(&column, place)| self.places[column as usize] = place);
    }

    /// The blocks to the left of the diagonal, on it, and to its right.
    #[inline(always)]
    pub(super) fn close(
        &mut self,
        left: &[u32],
        right: &[u32],
    ) -> (&[Block<T, N>], &Block<T, N>, &[Block<T, N>]) {
        left.iter().for_each(|&column| self.places[column as usize] = 0);
        self.places[self.index] = 0;
        right.iter().for_each(|&column| self.places[column as usize] = 0);
        let own = left.len() + 1;
        (&self.blocks[1..own], &self.blocks[own], &self.blocks[own + 1..])
    }

    #[inline(always)]
    pub(super) fn has(&self, column: usize) -> bool {
        self.places[column] != 0
    }

    /// The block in a column. What is written outside the pattern is dropped.
    #[inline(always)]
    pub fn at(&mut self, column: usize) -> &mut Block<T, N> {
        &mut self.blocks[self.places[column] as usize]
    }
}

impl<T: Real, const N: usize> Matrix<T, N> {
    /// A zero matrix with the pattern of a symmetric graph.
    pub fn new(graph: &Lists, layout: &Layout) -> Self {
        let triangle = |below: bool| {
            Triangle::new(Lists::build(graph.len(), |row, list| {
                let columns = graph
                    .of(layout.nodes[row] as usize)
                    .iter()
                    .map(|&node| layout.rows[node as usize]);
                list.extend(columns.filter(|&column| ((column as usize) < row) == below));
                list.sort_unstable();
            }))
        };
        let (lower, upper, schedule) = (triangle(true), triangle(false), layout.schedule.clone());
        assert!([&lower, &upper].iter().all(|triangle| triangle.follows(&schedule)));
        Self {
            lower,
            diagonal: filled(graph.len()),
            upper,
            schedule,
            space: Space::alone().clone(),
        }
    }

    /// W⁻¹ Aᵀ W, with each row's weight in the diagonal matrix W. If A's rows times their weights are
    /// conservation laws, so are its, and the same [`Multigrid`](super::Multigrid) serves.
    pub fn transposed(&self, weights: &[f64]) -> Self {
        let [lower, upper] = [&self.lower, &self.upper].map(|it| Triangle::new(it.columns.clone()));
        let mut transposed = Self {
            lower,
            diagonal: filled(self.rows()),
            upper,
            schedule: self.schedule.clone(),
            space: self.space.clone(),
        };
        transposed.assemble(|row| {
            let index = row.index;
            for (column, _) in self.row(index) {
                for (_, block) in self.row(column).filter(|entry| entry.0 == index) {
                    row.at(column)
                        .add_scaled(T::of(weights[column] / weights[index]), &block.transposed());
                }
            }
        });
        transposed
    }

    pub fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// A row's columns and blocks.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<T, N>)> {
        self.lower.row(row).chain([(row, &self.diagonal[row])]).chain(self.upper.row(row))
    }

    /// Asks for a row's blocks ahead of their use.
    #[inline(always)]
    pub(super) fn prefetch_row(&self, row: usize) {
        prefetch_all(&self.diagonal[row]);
        for triangle in [&self.lower, &self.upper] {
            triangle.blocks[triangle.columns.span(row)].iter().for_each(prefetch_all);
        }
    }

    /// A block off the diagonal, if the pattern has it.
    pub fn entry(&self, row: usize, column: usize) -> Option<Entry> {
        Entry::find([&self.lower.columns, &self.upper.columns], row, column)
    }

    #[inline(always)]
    pub fn block(&self, entry: Entry) -> &Block<T, N> {
        let (part, place) = entry.part_and_place();
        &[&self.lower.blocks, &self.diagonal, &self.upper.blocks][part][place]
    }

    /// Makes it zero, so that terms can be added.
    pub fn restart(&mut self) -> Sums<'_, T, N> {
        parallel::update(&mut self.diagonal, |_, block| *block = Block::default());
        for triangle in [&mut self.lower, &mut self.upper] {
            parallel::split(&mut triangle.blocks, |_, blocks| blocks.fill(Block::default()));
        }
        let Self { lower, diagonal, upper, .. } = self;
        Sums {
            parts: [&mut lower.blocks, diagonal, &mut upper.blocks].map(|it| Shared::new(it)),
            columns: [&lower.columns, &upper.columns],
        }
    }

    /// Clears every row and lets `fill` assemble it, in parallel.
    pub fn assemble(&mut self, fill: impl Fn(&mut Row<T, N>) + Sync) {
        let (count, shares) = (self.rows(), shares(self.rows()));
        let (lower_columns, lower) = self.lower.share_out(&shares);
        let (upper_columns, upper) = self.upper.share_out(&shares);
        let diagonal = pieces(&mut self.diagonal, shares.iter().map(Range::len));
        let tasks = shares.iter().cloned().zip(diagonal).zip(lower.into_iter().zip(upper));
        parallel::map(tasks, |((rows, diagonal), (lower, upper))| {
            let (mut row, mut lower, mut upper) =
                (Row::new(count), lower.iter_mut(), upper.iter_mut());
            vectorised(
                #[inline(always)]
                || {
                    for (index, diagonal) in rows.zip(diagonal) {
                        let (left, right) = (lower_columns.of(index), upper_columns.of(index));
                        row.open(index, left, right);
                        fill(&mut row);
                        let (left, own, right) = row.close(left, right);
                        left.iter().zip(&mut lower).for_each(|(block, slot)| *slot = *block);
                        *diagonal = *own;
                        right.iter().zip(&mut upper).for_each(|(block, slot)| *slot = *block);
                    }
                },
            );
        });
    }

    /// `out` = `b` − A `x`, or A `x` if there is no `b`.
    pub fn residual(&self, b: Option<&[[T; N]]>, x: &[[T; N]], out: &mut [[T; N]]) {
        assert!(x.len() == self.rows() && out.len() == self.rows());
        parallel::split(out, |rows, out| {
            let (lower, diagonal, upper) =
                (self.lower.view(), &self.diagonal[rows.clone()], self.upper.view());
            vectorised(
                #[inline(always)]
                move || {
                    for ((row, out), own) in rows.zip(out).zip(diagonal) {
                        prefetch_stream::<_, false>(own);
                        // SAFETY: the lengths were checked above.
                        let product = unsafe {
                            let product = lower.add_product::<false, T>(
                                own.product(&x[row]),
                                row,
                                x.as_ptr(),
                            );
                            upper.add_product::<false, T>(product, row, x.as_ptr())
                        };
                        *out = b.map_or(product, |b| Column::load(&b[row]) - product).store();
                    }
                },
            );
        });
    }

    /// The same matrix, entry by entry.
    pub fn to_sparse(&self) -> sprs::CsMat<f64> {
        let mut entries = sprs::TriMat::new((self.rows() * N, self.rows() * N));
        for row in 0..self.rows() {
            for (column, block) in self.row(row) {
                for (k, value) in block.0.as_flattened().iter().enumerate() {
                    entries.add_triplet(row * N + k % N, column * N + k / N, value.wide());
                }
            }
        }
        entries.to_csr()
    }
}
