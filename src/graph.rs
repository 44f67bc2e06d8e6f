//! Lists of neighbours, and the orderings and groupings that meshes and matrices both need.

use std::ops::Range;

use sprs::CsMatViewI;

use crate::parallel;

/// Many short lists, stored end to end. As a graph, list `i` holds the neighbours of node `i`.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Send + Sync> Lists<T> {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }

    /// `count` lists, made in parallel. `fill` is given an empty list to add to.
    pub fn build(count: usize, fill: impl Fn(usize, &mut Vec<T>) + Sync) -> Self {
        let batch = |share: Range<usize>| {
            let (mut lists, mut list) = (Self::new(), Vec::new());
            for i in share {
                list.clear();
                fill(i, &mut list);
                lists.push(&list);
            }
            lists
        };
        let mut batches = parallel::map(parallel::shares(count), batch);
        let mut all = batches.remove(0);
        all.starts.reserve_exact(count - all.len());
        all.items
            .reserve_exact(batches.iter().map(|batch| batch.items.len()).sum());
        for batch in batches {
            let offset = all.items.len() as u32;
            all.starts
                .extend(batch.starts[1..].iter().map(|start| start + offset));
            all.items.extend(batch.items);
        }
        all.items.shrink_to_fit();
        all
    }

    /// Sorts `(list, item)` pairs into `count` lists, keeping their order.
    pub fn gather(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Default,
    {
        let mut starts = vec![0_u32; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut next = starts.clone();
        let mut items = vec![T::default(); starts[count] as usize];
        pairs.for_each(|(list, item)| {
            items[next[list] as usize] = item;
            next[list] += 1;
        });
        Self { starts, items }
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where list `i` begins among the items; `i` may be one past the last list.
    #[inline(always)]
    pub fn start(&self, i: usize) -> usize {
        self.starts[i] as usize
    }

    #[inline(always)]
    pub fn span(&self, i: usize) -> Range<usize> {
        self.start(i)..self.start(i + 1)
    }

    #[inline(always)]
    pub fn of(&self, i: usize) -> &[T] {
        &self.items[self.span(i)]
    }

    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    #[inline(always)]
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl Lists {
    /// The nodes in reverse Cuthill–McKee order, which keeps neighbours close in memory.
    /// The graph must be symmetric, with sorted lists.
    pub fn banded_order(&self) -> Vec<u32> {
        let marks = vec![(); self.items.len()];
        let pattern =
            CsMatViewI::<(), u32>::new((self.len(), self.len()), &self.starts, &self.items, &marks);
        sprs::linalg::reverse_cuthill_mckee(pattern).perm.vec()
    }

    /// The nodes in approximate minimum degree order, which keeps a complete factorisation sparse.
    pub fn minimum_degree_order(&self) -> Vec<u32> {
        let count = self.len();
        let with_diagonal = Self::build(count, |i, list| {
            list.extend(self.of(i).iter().chain(&[i as u32]));
            list.sort_unstable();
        });
        let [starts, items] = [&with_diagonal.starts, &with_diagonal.items]
            .map(|list| list.iter().map(|&index| index as usize).collect::<Vec<_>>());
        let order = amd::order(count, &starts, &items, &amd::Control::default());
        let order = order.map_or_else(|_| (0..count).collect(), |(order, ..)| order);
        order.into_iter().map(|node| node as u32).collect()
    }
}

/// Sorts a list and drops its repeats and `own`.
pub(crate) fn tidy(list: &mut Vec<u32>, own: usize) {
    list.retain(|&node| node as usize != own);
    list.sort_unstable();
    list.dedup();
}

/// Where each node stands in `order`.
pub(crate) fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &node) in order.iter().enumerate() {
        positions[node as usize] = position as u32;
    }
    positions
}

/// Nodes sorted into groups.
pub(crate) struct Groups {
    /// The group of each node.
    pub of: Vec<u32>,
    /// The nodes of each group.
    pub members: Lists,
}

impl Groups {
    pub fn new(of: Vec<u32>) -> Self {
        let count = of.iter().max().map_or(0, |&last| last as usize + 1);
        let members = Lists::gather(
            count,
            of.iter()
                .enumerate()
                .map(|(node, &group)| (group as usize, node as u32)),
        );
        Self { of, members }
    }

    /// Pairs each node with its most strongly tied neighbour, `passes` times over. Groups come out
    /// compact, or short across stretched cells, and in the order of their first nodes.
    pub fn by_pairing(ties: &Lists<(u32, f32)>, passes: usize) -> Self {
        let mut groups = Self::new(pair(ties));
        for _ in 1..passes {
            let pairs = pair(&groups.ties(ties));
            groups = Self::new(
                groups
                    .of
                    .iter()
                    .map(|&group| pairs[group as usize])
                    .collect(),
            );
        }
        groups
    }

    /// The ties between the groups: the sums of those between their nodes.
    fn ties(&self, ties: &Lists<(u32, f32)>) -> Lists<(u32, f32)> {
        Lists::build(self.members.len(), |group, list: &mut Vec<(u32, f32)>| {
            for &(node, strength) in self
                .members
                .of(group)
                .iter()
                .flat_map(|&m| ties.of(m as usize))
            {
                let other = self.of[node as usize];
                match list.iter_mut().find(|tie| tie.0 == other) {
                    Some(tie) => tie.1 += strength,
                    None if other as usize != group => list.push((other, strength)),
                    None => {}
                }
            }
        })
    }
}

/// The pair of each node. A node whose strong neighbours are all taken joins the strongest's pair.
fn pair(ties: &Lists<(u32, f32)>) -> Vec<u32> {
    const FREE: u32 = u32::MAX;
    /// A tie weaker than this part of a node's strongest makes no pair.
    const WEAK: f32 = 0.3;
    let (mut pairs, mut count) = (vec![FREE; ties.len()], 0);
    for node in 0..ties.len() {
        if pairs[node] != FREE {
            continue;
        }
        let by_strength = |a: &&(u32, f32), b: &&(u32, f32)| a.1.total_cmp(&b.1);
        let strongest = ties.of(node).iter().max_by(by_strength);
        let free = ties
            .of(node)
            .iter()
            .filter(|tie| pairs[tie.0 as usize] == FREE)
            .max_by(by_strength);
        match (free, strongest) {
            (Some(free), Some(strongest)) if free.1 >= WEAK * strongest.1 => {
                pairs[free.0 as usize] = count
            }
            (_, Some(strongest)) if pairs[strongest.0 as usize] != FREE => {
                pairs[node] = pairs[strongest.0 as usize];
                continue;
            }
            _ => {}
        }
        pairs[node] = count;
        count += 1;
    }
    pairs
}
