//! The order in which a direct solve eliminates, and what follows from that.
//!
//! faer's own order allows for any pivots, which takes far more fill than these matrices need. This one is for
//! pivots near the diagonal.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::lu::supernodal::{self, SymbolicSupernodalLu};
use faer::sparse::linalg::{amd, qr};

use crate::support::graph::{Lists, positions};

/// The powers of two that the rows' scales span. Their ratios must stay normal numbers in single precision.
const SPAN: f64 = 80.0;

type Pattern = SymbolicSparseColMat<u32>;

pub(super) struct Analysis {
    /// The rows of blocks in the order of their elimination, and the place of each in that. The rest is in
    /// that order.
    pub order: Vec<u32>,
    pub places: Vec<u32>,
    /// Of the blocks, and of their entries. Both are symmetric.
    pub graph: Lists,
    pub pattern: Pattern,
    pub supernodes: SymbolicSupernodalLu<u32>,
    /// For each row of blocks. faer takes the largest pivot, so later rows are made smaller, and are taken only
    /// where the nearer ones are nearly zero.
    pub scales: Vec<f64>,
}

impl Analysis {
    /// For a symmetric `graph` of blocks of this `width`, with sorted lists that hold the diagonal too.
    pub fn new(graph: &Lists, width: usize) -> Self {
        let order = least_degree_first(graph);
        let places = positions(&order);
        let graph = Lists::build(graph.len(), |place, list| {
            list.extend(graph.of(order[place] as usize).iter().map(|&row| places[row as usize]));
            list.sort_unstable();
        });
        let (supernodes, parents) = supernodes(&graph, width);
        let scales = scales(&parents).into_iter().step_by(width).collect();
        Self {
            pattern: pattern(&graph, width, |_, _| true),
            order,
            places,
            graph,
            supernodes,
            scales,
        }
    }
}

/// The entries of a `graph` of blocks that are `kept`, by their row and column.
fn pattern(graph: &Lists, width: usize, kept: fn(usize, usize) -> bool) -> Pattern {
    let (size, mut starts, mut rows) = (graph.len() * width, vec![0], Vec::new());
    for column in 0..size {
        let firsts = graph.of(column / width).iter().map(|&block| block as usize * width);
        let all = firsts.flat_map(|first| first..first + width);
        rows.extend(all.filter(|&row| kept(row, column)).map(|row| row as u32));
        starts.push(rows.len() as u32);
    }
    Pattern::new_checked(size, size, starts, None, rows)
}

fn least_degree_first(graph: &Lists) -> Vec<u32> {
    let [mut order, mut places] = [(); 2].map(|()| vec![0; graph.len()]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(graph.len(), graph.items().len()));
    let (pattern, stack) = (pattern(graph, 1, |_, _| true), MemStack::new(&mut scratch));
    amd::order(&mut order, &mut places, pattern.as_ref(), Default::default(), stack)
        .expect("it has the scratch that it asked for");
    order
}

/// The groups of columns that are eliminated together, and each column's parent in the tree of elimination.
///
/// faer finds them for a matrix A from the Cholesky factor of AᵀA. With the upper triangle for A, that has just
/// the fill of pivots on the diagonal.
fn supernodes(graph: &Lists, width: usize) -> (SymbolicSupernodalLu<u32>, Vec<u32>) {
    let upper = pattern(graph, width, |row, column| row <= column);
    let (lower, size) = (pattern(graph, width, |row, column| row >= column), upper.ncols());
    let mut scratch = MemBuffer::new(StackReq::any_of(&[
        qr::col_etree_scratch::<u32>(size, size),
        qr::postorder_scratch::<u32>(size),
        qr::column_counts_aat_scratch::<u32>(size, size),
        supernodal::factorize_supernodal_symbolic_lu_scratch::<u32>(size, size),
    ]));
    let stack = MemStack::new(&mut scratch);
    let [mut parents, mut postorder, mut counts, mut firsts] = [(); 4].map(|()| vec![0; size]);
    let tree = qr::col_etree(upper.as_ref(), None, &mut parents, stack);
    qr::postorder(&mut postorder, tree, stack);
    qr::column_counts_ata(&mut counts, &mut firsts, lower.as_ref(), None, tree, &postorder, stack);
    let found = supernodal::factorize_supernodal_symbolic_lu(
        upper.as_ref(),
        None,
        &firsts,
        tree,
        &counts,
        stack,
        Default::default(),
    );
    (found.expect("a pattern takes less memory than its matrix"), parents)
}

/// Powers of two that fall from the leaves of a tree to its root, and fastest among the many small branches.
fn scales(parents: &[u32]) -> Vec<f64> {
    let mut heights = vec![0.0_f64; parents.len()];
    for (child, &parent) in parents.iter().enumerate() {
        let above = heights[child] + 1.0;
        heights.get_mut(parent as usize).into_iter().for_each(|it| *it = it.max(above));
    }
    // A low tree needs only a part of the span.
    let top = heights.iter().copied().fold((0.5 * SPAN).powi(2), f64::max);
    heights.iter().map(|height| (SPAN * (0.5 - (height / top).sqrt())).round().exp2()).collect()
}
