//! Block sparse matrices, in an order that lets triangular sweeps run on many threads.

use std::ops::Range;

use super::{Block, Real};
use crate::graph::{Lists, positions};
use crate::parallel::{self, pieces, shares};
use crate::simd::vectorised;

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
                    if graph
                        .of(node as usize)
                        .iter()
                        .any(|&other| strip_of[other as usize] < strip)
                    {
                        seams.push(node);
                    } else {
                        strip_of[node as usize] = strip;
                        nodes.push(node);
                    }
                }
                stage.push(start..nodes.len());
            }
            waiting
                .iter()
                .for_each(|&node| strip_of[node as usize] = u32::MAX);
            schedule.push(stage);
            waiting = seams;
        }
        Self {
            rows: positions(&nodes),
            nodes,
            schedule,
        }
    }

    /// The order for a complete factorisation, on one thread.
    pub(super) fn for_elimination(graph: &Lists) -> Self {
        let nodes = graph.minimum_degree_order();
        Self {
            rows: positions(&nodes),
            schedule: vec![vec![0..nodes.len()]],
            nodes,
        }
    }
}

/// The blocks on one side of the diagonal.
pub(super) struct Triangle<T, const N: usize> {
    /// Sorted within each row.
    pub columns: Lists,
    pub blocks: Vec<Block<T, N>>,
}

impl<T: Real, const N: usize> Triangle<T, N> {
    pub fn new(columns: Lists) -> Self {
        Self {
            blocks: filled(columns.items().len()),
            columns,
        }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<T, N>)> {
        let span = self.columns.span(row);
        self.columns.items()[span.clone()]
            .iter()
            .map(|&column| column as usize)
            .zip(&self.blocks[span])
    }

    fn share_out(&mut self, shares: &[Range<usize>]) -> (&Lists, Vec<&mut [Block<T, N>]>) {
        let lengths = shares
            .iter()
            .map(|rows| self.columns.start(rows.end) - self.columns.start(rows.start));
        (&self.columns, pieces(&mut self.blocks, lengths).collect())
    }
}

/// A vector of defaults, whose pages are touched by all threads.
pub(crate) fn filled<T: Default + Send>(count: usize) -> Vec<T> {
    parallel::collect(count, |_| T::default())
}

/// A vector of zeros.
pub(crate) fn zeros<T: Real, const N: usize>(count: usize) -> Vec<[T; N]> {
    vec![[T::default(); N]; count]
}

/// A block sparse matrix with a symmetric pattern. The triangles are stored apart, so that a sweep
/// reads memory in order.
pub(crate) struct Matrix<T, const N: usize> {
    pub(super) lower: Triangle<T, N>,
    pub(super) diagonal: Vec<Block<T, N>>,
    pub(super) upper: Triangle<T, N>,
    pub(super) schedule: Schedule,
}

/// A row that is being assembled.
pub(crate) struct Row<'a, T, const N: usize> {
    pub index: usize,
    pub diagonal: &'a mut Block<T, N>,
    pub(super) lower: (&'a [u32], &'a mut [Block<T, N>]),
    pub(super) upper: (&'a [u32], &'a mut [Block<T, N>]),
}

impl<T: Real, const N: usize> Row<'_, T, N> {
    /// The block in a column, if the pattern has it.
    #[inline(always)]
    pub fn get(&mut self, column: usize) -> Option<&mut Block<T, N>> {
        let (columns, blocks) = match column.cmp(&self.index) {
            std::cmp::Ordering::Equal => return Some(self.diagonal),
            std::cmp::Ordering::Less => &mut self.lower,
            std::cmp::Ordering::Greater => &mut self.upper,
        };
        columns
            .iter()
            .position(|&known| known as usize == column)
            .map(|place| &mut blocks[place])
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
        Self {
            lower: triangle(true),
            diagonal: filled(graph.len()),
            upper: triangle(false),
            schedule: layout.schedule.clone(),
        }
    }

    pub fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// A row's columns and blocks.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<T, N>)> {
        self.lower
            .row(row)
            .chain([(row, &self.diagonal[row])])
            .chain(self.upper.row(row))
    }

    /// Clears every row and lets `fill` assemble it, in parallel.
    pub fn assemble(&mut self, fill: impl Fn(&mut Row<T, N>) + Sync) {
        let shares = shares(self.rows());
        let (lower_columns, lower) = self.lower.share_out(&shares);
        let (upper_columns, upper) = self.upper.share_out(&shares);
        let diagonal = pieces(&mut self.diagonal, shares.iter().map(Range::len));
        let tasks = shares
            .iter()
            .cloned()
            .zip(diagonal)
            .zip(lower.into_iter().zip(upper));
        parallel::map(tasks, |((rows, diagonal), (mut lower, mut upper))| {
            vectorised(
                #[inline(always)]
                || {
                    for (index, diagonal) in rows.zip(diagonal) {
                        let (below, above) = (lower_columns.of(index), upper_columns.of(index));
                        let lower = (
                            below,
                            lower.split_off_mut(..below.len()).unwrap_or_default(),
                        );
                        let upper = (
                            above,
                            upper.split_off_mut(..above.len()).unwrap_or_default(),
                        );
                        lower.1.fill(Block::default());
                        upper.1.fill(Block::default());
                        *diagonal = Block::default();
                        fill(&mut Row {
                            index,
                            diagonal,
                            lower,
                            upper,
                        });
                    }
                },
            );
        });
    }

    /// `out` = `b` − A `x`, or A `x` if there is no `b`.
    pub fn residual(&self, b: Option<&[[T; N]]>, x: &[[T; N]], out: &mut [[T; N]]) {
        parallel::update_vectorised(
            out,
            #[inline(always)]
            |row, out| {
                let mut sum = b.map_or([T::default(); N], |b| b[row]);
                self.diagonal[row].subtract_from(&mut sum, &x[row]);
                for triangle in [&self.lower, &self.upper] {
                    for (column, block) in triangle.row(row) {
                        block.subtract_from(&mut sum, &x[column]);
                    }
                }
                *out = if b.is_some() {
                    sum
                } else {
                    sum.map(|value| -value)
                };
            },
        );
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
