//! How a vector is spread over the ranks.
//!
//! Each row is *owned* by one rank, and others may keep a *ghost* of it. In one process every row is owned,
//! and all that is here does nothing or no more than a plain sum.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock};

use super::Real;
use crate::machine::parallel;
use crate::machine::ranks::{Letter, Ranks};

#[derive(Default)]
pub(crate) struct Space {
    pub ranks: Ranks,
    /// For each row: its owner, and what that calls it. Both are empty in one process.
    owners: Vec<u32>,
    names: Vec<u32>,
    rank: u32,
    halos: Vec<Halo>,
}

/// What it has in common with another rank, in an order that both know.
struct Halo {
    rank: usize,
    /// Its own rows of which the other has ghosts, and its ghosts of the other's.
    own: Vec<u32>,
    ghosts: Vec<u32>,
}

impl Space {
    pub fn alone() -> &'static Arc<Self> {
        static ALONE: LazyLock<Arc<Space>> = LazyLock::new(Arc::default);
        &ALONE
    }

    pub fn new(ranks: Ranks, owners: Vec<u32>, names: Vec<u32>) -> Arc<Self> {
        let (rank, mut halos) = (ranks.job().rank as u32, BTreeMap::<usize, [Vec<u32>; 2]>::new());
        let (mut rows, mut wanted) = (HashMap::new(), Vec::new());
        for ((&owner, &name), row) in owners.iter().zip(&names).zip(0..) {
            if owner == rank {
                rows.insert(name, row);
            } else {
                halos.entry(owner as usize).or_default()[1].push(row);
                wanted.extend([f64::from(owner), f64::from(name)]);
            }
        }
        for (other, wanted) in ranks.gather(wanted).iter().enumerate() {
            for &[_, name] in wanted.as_chunks().0.iter().filter(|it| it[0] == f64::from(rank)) {
                halos.entry(other).or_default()[0].push(rows[&(name as u32)]);
            }
        }
        let halos =
            halos.into_iter().map(|(rank, [own, ghosts])| Halo { rank, own, ghosts }).collect();
        Arc::new(Self { ranks, owners, names, rank, halos })
    }

    /// The space whose rows are these of its own. The owner of each must choose it too.
    pub fn of_rows(&self, rows: impl Iterator<Item = usize>) -> Arc<Self> {
        if self.ranks.is_alone() {
            return Self::alone().clone();
        }
        let (owners, names) = rows.map(|row| (self.owners[row], self.names[row])).unzip();
        Self::new(self.ranks, owners, names)
    }

    /// Changes each row's group so that a ghost is grouped as its owner has it, and gives the groups' owners
    /// and names. No group may have had both a ghost and an owned row.
    pub fn regroup(&self, groups: &mut [u32]) -> Vec<[u32; 2]> {
        let mut named = Vec::from_iter(groups.iter().map(|&group| [f64::from(group)]));
        self.fill(&mut named);
        let (mut known, mut all) = (HashMap::new(), Vec::new());
        for ((group, [name]), &owner) in groups.iter_mut().zip(named).zip(&self.owners) {
            *group = *known.entry([owner, name as u32]).or_insert_with(|| {
                all.push([owner, name as u32]);
                all.len() as u32 - 1
            });
        }
        all
    }

    /// The same rows, with their names counted from 0 over all the ranks.
    pub fn counted(&self) -> Arc<Self> {
        let counts = self.ranks.gather(vec![self.owned(self.names.len()).count() as f64]);
        let first: f64 = counts[..self.rank as usize].iter().flatten().sum();
        let mut names = vec![[0.0]; self.names.len()];
        self.owned(names.len())
            .zip(0..)
            .for_each(|(row, count)| names[row] = [first + f64::from(count)]);
        self.fill(&mut names);
        Self::new(
            self.ranks,
            self.owners.clone(),
            names.into_iter().map(|[name]| name as u32).collect(),
        )
    }

    #[inline(always)]
    pub fn owns(&self, row: usize) -> bool {
        self.owners.get(row).is_none_or(|&owner| owner == self.rank)
    }

    /// Those of the first `count` rows.
    pub fn owned(&self, count: usize) -> impl Iterator<Item = usize> + Clone {
        (0..count).filter(|&row| self.owns(row))
    }

    /// What its owner calls a row.
    pub fn name(&self, row: usize) -> usize {
        self.names.get(row).map_or(row, |&name| name as usize)
    }

    /// The sum of a `term` of each of the first `count` rows, on all ranks and once each.
    pub fn sum(&self, count: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.ranks.sum(parallel::sum(count, |row| if self.owns(row) { term(row) } else { 0.0 }))
    }

    /// How many rows that is.
    pub fn count(&self, count: usize) -> usize {
        if self.ranks.is_alone() { count } else { self.sum(count, |_| 1.0) as usize }
    }

    /// Gives the ghosts their owners' values.
    pub fn fill<T: Real, const N: usize>(&self, vector: &mut [[T; N]]) {
        self.send(vector, |halo| [&halo.own, &halo.ghosts], |_, new| new);
    }

    pub fn filled<'a, T: Real, const N: usize>(&self, vector: &'a [[T; N]]) -> Cow<'a, [[T; N]]> {
        let mut vector = Cow::Borrowed(vector);
        if !self.ranks.is_alone() {
            self.fill(vector.to_mut());
        }
        vector
    }

    /// Adds what the ghosts hold to their owners' values.
    pub fn hand_in<const N: usize>(&self, vector: &mut [[f64; N]]) {
        self.send(vector, |halo| [&halo.ghosts, &halo.own], |old, new| old + new);
    }

    /// Makes the ghosts zero, so that a plain sum counts each row once.
    pub fn clear<T: Real, const N: usize>(&self, vector: &mut [[T; N]]) {
        self.halos
            .iter()
            .flat_map(|halo| &halo.ghosts)
            .for_each(|&row| vector[row as usize] = [T::default(); N]);
    }

    fn send<T: Real, const N: usize>(
        &self,
        vector: &mut [[T; N]],
        route: fn(&Halo) -> [&Vec<u32>; 2],
        merge: impl Fn(T, T) -> T,
    ) {
        let letter = |halo: &Halo| {
            let [from, to] = route(halo);
            let sent = Vec::from_iter(from.iter().map(|&row| vector[row as usize].map(T::wide)));
            Letter {
                rank: halo.rank,
                sent: sent.into_flattened(),
                received: vec![0.0; N * to.len()],
            }
        };
        let mut letters = Vec::from_iter(self.halos.iter().map(letter));
        self.ranks.swap(&mut letters);
        for (halo, letter) in self.halos.iter().zip(letters) {
            for (&row, new) in route(halo)[1].iter().zip(letter.received.as_chunks::<N>().0) {
                let own = &mut vector[row as usize];
                *own = std::array::from_fn(|k| merge(own[k], T::of(new[k])));
            }
        }
    }

    /// Its rows of a `whole` vector, which has them by their names.
    pub fn scatter<T: Copy>(&self, whole: Vec<T>) -> Vec<T> {
        if self.ranks.is_alone() {
            whole
        } else {
            self.names.iter().map(|&name| whole[name as usize]).collect()
        }
    }

    /// The whole vector, on every rank. The names must leave no gaps.
    pub fn gather<'a, T: Real, const N: usize>(
        &self,
        own: impl Into<Cow<'a, [[T; N]]>>,
    ) -> Cow<'a, [[T; N]]> {
        let own = own.into();
        if self.ranks.is_alone() {
            return own;
        }
        let row =
            |row: usize| own[row].map(T::wide).into_iter().chain([f64::from(self.names[row])]);
        let all = self.ranks.gather(self.owned(own.len()).flat_map(row).collect());
        let rows = || all.iter().flat_map(|values| values.chunks_exact(N + 1));
        let mut whole = vec![[T::default(); N]; rows().count()];
        rows().for_each(|row| whole[row[N] as usize] = std::array::from_fn(|k| T::of(row[k])));
        Cow::Owned(whole)
    }
}
