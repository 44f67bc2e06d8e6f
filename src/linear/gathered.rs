//! A matrix that is spread over the ranks, made whole on each of them.

use std::sync::Arc;

use super::{Block, Layout, Matrix, Real, Space, zeros};
use crate::support::graph::{Lists, tidy};

pub(super) struct Gathered<T, const N: usize> {
    /// Its names are the whole matrix's nodes.
    space: Arc<Space>,
    layout: Layout,
    /// For each node: its columns, and the places of their blocks among those of all the ranks.
    entries: Lists<(u32, u32)>,
    pub matrix: Matrix<T, N>,
    pub weights: Vec<f64>,
}

impl<T: Real, const N: usize> Gathered<T, N> {
    pub fn new(spread: &Matrix<T, N>, weights: &[f64]) -> Self {
        let space = spread.space.counted();
        let (weights, name) =
            (space.gather(weights.as_chunks::<1>().0), |row: usize| space.name(row) as f64);
        let pairs = space
            .owned(spread.rows())
            .flat_map(|row| spread.row(row).flat_map(move |it| [name(row), name(it.0)]));
        let pairs = space.ranks.gather(pairs.collect()).concat();
        let placed = pairs
            .as_chunks()
            .0
            .iter()
            .zip(0..)
            .map(|(&[row, column], place)| (row as usize, (column as u32, place)));
        let entries = Lists::gather(weights.len(), placed);
        let graph = Lists::build(entries.len(), |node, list| {
            list.extend(entries.of(node).iter().map(|entry| entry.0));
            tidy(list, node);
        });
        let layout = Layout::for_threads(&graph);
        let weights = layout.nodes.iter().map(|&node| weights[node as usize][0]).collect();
        let mut gathered =
            Self { matrix: Matrix::new(&graph, &layout), space, layout, entries, weights };
        gathered.update(spread);
        gathered
    }

    /// Takes the present values.
    pub fn update(&mut self, spread: &Matrix<T, N>) {
        let blocks = self.space.owned(spread.rows()).flat_map(|row| spread.row(row));
        let own = blocks.flat_map(|(_, block)| block.0.as_flattened()).map(|value| value.wide());
        let (values, Layout { nodes, rows, .. }) =
            (self.space.ranks.gather(own.collect()).concat(), &self.layout);
        let blocks = values.as_chunks::<N>().0.as_chunks::<N>().0;
        self.matrix.assemble(|row| {
            for &(column, place) in self.entries.of(nodes[row.index] as usize) {
                *row.at(rows[column as usize] as usize) =
                    Block(blocks[place as usize].map(|it| it.map(T::of)));
            }
        });
    }

    /// Sets all of this rank's `x` by a `solve` with the whole matrix.
    pub fn solve(
        &self,
        b: &[[T; N]],
        x: &mut [[T; N]],
        solve: impl FnOnce(&[[T; N]], &mut [[T; N]]),
    ) {
        let (b, mut whole) = (self.space.gather(b), zeros(self.matrix.rows()));
        solve(&Vec::from_iter(self.layout.nodes.iter().map(|&node| b[node as usize])), &mut whole);
        x.iter_mut()
            .enumerate()
            .for_each(|(row, x)| *x = whole[self.layout.rows[self.space.name(row)] as usize]);
    }
}
