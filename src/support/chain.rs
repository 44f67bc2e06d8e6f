//! The chain rule, in either direction, from forward duals alone.
//!
//! A [`Stage`] makes some tables from earlier ones, as a sum of small functions. Each of those is run
//! once to see what it reads, and then once with each of those variables seeded. That gives the stage's
//! Jacobian, whose transpose takes derivatives back to its inputs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use num_dual::Dual64;

use super::graph::Lists;
use super::lens::{Probe, Table, Tables, Variable};
use crate::machine::parallel;

/// The derivatives of what a small function adds to its stage's tables.
#[derive(Default)]
pub(crate) struct Outputs(Vec<(Variable, f64)>);

impl Outputs {
    /// A row of a table that has so many `values` in each.
    #[inline]
    pub fn row(&mut self, table: Table, row: usize, values: &[Dual64]) {
        let moving = values.iter().zip(row * values.len()..).filter(|(value, _)| value.eps != 0.0);
        self.0.extend(moving.map(|(value, index)| ((table, index), value.eps)));
    }
}

/// The derivatives of some variables by one input.
type Column = [(Variable, f64)];

/// Is handed each small function in turn.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&dyn Fn(&Probe, &mut Outputs));

pub(crate) struct Stage<'a> {
    count: usize,
    functions: Box<dyn Fn(usize, Visit) + Sync + 'a>,
}

/// The items that the threads work on before their results are added up, which bounds their memory.
const BATCH: usize = 4096;

impl<'a> Stage<'a> {
    /// `functions` hands over those of one of `count` items, such as a cell. None may read a table that
    /// the stage makes.
    pub fn new(count: usize, functions: impl Fn(usize, Visit) + Sync + 'a) -> Self {
        Self { count, functions: Box::new(functions) }
    }

    /// Adds the derivatives of its tables along those of its inputs.
    pub fn push(&self, tangents: &mut Tables) {
        let mut outputs = Outputs::default();
        for item in 0..self.count {
            (self.functions)(item, &mut |function| function(&Probe::Along(tangents), &mut outputs));
            outputs.0.drain(..).for_each(|(variable, value)| tangents.add(variable, value));
        }
    }

    /// Each of the `sets` has the derivatives of some result by the stage's tables. Adds those by the
    /// inputs that are `wanted`.
    pub fn pull(&self, sets: &mut [Tables], wanted: fn(Table) -> bool) {
        for batch in self.batches() {
            let sums = parallel::map(batch, |items| {
                let mut sums = Vec::new();
                self.columns(items, wanted, &mut |input, column| {
                    let sum = |set: &Tables| column.iter().map(|&(to, by)| set.get(to) * by).sum();
                    sums.extend(sets.iter().map(|set| (input, sum(set))));
                });
                sums
            });
            for (&(input, sum), set) in sums.iter().flatten().zip((0..sets.len()).cycle()) {
                sets[set].add(input, sum);
            }
        }
    }

    /// Its Jacobian by the `wanted` inputs, kept for many products.
    pub fn links(&self, wanted: fn(Table) -> bool) -> Vec<Link> {
        let mut entries = BTreeMap::<_, Vec<Vec<_>>>::new();
        let narrow = |index: usize| u32::try_from(index).expect("a table has under 2³² numbers");
        let found = parallel::map(parallel::shares(self.count), |items| {
            let mut found = BTreeMap::<_, Vec<_>>::new();
            self.columns(items, wanted, &mut |(input, row), column| {
                for &((output, index), value) in column {
                    let entry = Entry { output: narrow(index), value };
                    found.entry((input, output)).or_default().push((narrow(row), entry));
                }
            });
            found
        });
        found
            .into_iter()
            .flatten()
            .for_each(|(key, part)| entries.entry(key).or_default().push(part));
        let link = |((input, output), parts): (_, Vec<Vec<(u32, Entry)>>)| {
            let pairs = parts.iter().flatten().map(|&(row, entry)| (row as usize, entry));
            let rows = pairs.clone().map(|(row, _)| row + 1).max().unwrap_or(0);
            Link { input, output, rows: Lists::gather(rows, pairs) }
        };
        parallel::map(entries, link)
    }

    fn batches(&self) -> impl Iterator<Item = Vec<Range<usize>>> {
        (0..self.count).step_by(BATCH).map(|first| {
            let (count, parts) = (BATCH.min(self.count - first), rayon::current_num_threads());
            (0..parts).map(|k| first + k * count / parts..first + (k + 1) * count / parts).collect()
        })
    }

    /// Gives `take` each small function's derivatives by each of its inputs.
    fn columns(
        &self,
        items: Range<usize>,
        wanted: fn(Table) -> bool,
        take: &mut dyn FnMut(Variable, &Column),
    ) {
        let (mut noted, mut outputs) = (Mutex::new(Vec::new()), Outputs::default());
        for item in items {
            (self.functions)(item, &mut |function| {
                function(&Probe::Noting(&noted, wanted), &mut outputs);
                let read = noted.get_mut().unwrap_or_else(PoisonError::into_inner);

                read.sort_unstable();
                read.dedup();
                for input in read.drain(..) {
                    outputs.0.clear();
                    function(&Probe::Seeding(input), &mut outputs);
                    take(input, &outputs.0);
                }
            });
        }
    }
}

/// The derivatives of one table by another, with a row for each input.
pub(crate) struct Link {
    input: Table,
    output: Table,
    rows: Lists<Entry>,
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Entry {
    output: u32,
    value: f64,
}

impl Link {
    /// Like [`Stage::pull`]. The output's table must have its full length.
    pub fn pull(&self, tables: &mut Tables) {
        tables.alter(self.input, self.rows.len(), |tables, sums| {
            let outputs = tables.of(self.output);
            parallel::update(sums, |row, sum| {
                for entry in self.rows.of(row) {
                    *sum += outputs[entry.output as usize] * entry.value;
                }
            });
        });
    }
}

#[cfg(test)]
mod tests {
    use num_dual::DualNum;

    use super::*;
    use crate::support::lens::Lens;

    const X: Table = Table(0);
    const Y: Table = Table(1);

    #[test]
    fn every_way_through_a_stage_gives_the_derivatives_of_calculus() {
        // yᵢ = xᵢ² sin xᵢ₊₁, on a ring.
        let x = Vec::from_iter((0..5000).map(|i| 1.0 + f64::from(i) / 5000.0));
        let (next, last) = (|i: usize| (i + 1) % 5000, |i: usize| (i + 4999) % 5000);
        let stage = Stage::new(x.len(), |i, visit| {
            visit(&|lens, out| {
                let at = |i: usize| lens.see(X, i, x[i]);
                out.row(Y, i, &[at(i) * at(i) * at(next(i)).sin()]);
            });
        });
        let (own, other) =
            (|i: usize| 2.0 * x[i] * x[next(i)].sin(), |i: usize| x[i] * x[i] * x[next(i)].cos());
        let ones = |table: Table| {
            let mut tables = Tables::default();
            tables.make(table, x.len()).fill(1.0);
            tables
        };
        let (mut pushed, mut pulled, mut linked) = (ones(X), [ones(Y), Tables::default()], ones(Y));
        stage.push(&mut pushed);
        stage.pull(&mut pulled, |_| true);
        stage.links(|_| true).iter().for_each(|link| link.pull(&mut linked));
        for i in 0..x.len() {
            assert!((pushed.get((Y, i)) - own(i) - other(i)).abs() < 1e-14);
            for back in [&pulled[0], &linked] {
                assert!((back.get((X, i)) - own(i) - other(last(i))).abs() < 1e-14);
            }
            assert_eq!(pulled[1].get((X, i)), 0.0);
        }
    }
}
