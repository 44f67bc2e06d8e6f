//! Lists of neighbours, and the orderings and groupings that meshes and matrices both need.

use std::ops::Range;

use sprs::CsMatViewI;

use crate::machine::parallel;

/// Many short lists, stored end to end. As a graph, list `i` holds the neighbours of node `i`.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Send + Sync> Lists<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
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
        all.items.reserve_exact(batches.iter().map(|batch| batch.items.len()).sum());
        for batch in batches {
            let (offset, _) =
                (narrow(all.items.len()), narrow(all.items.len() + batch.items.len()));
            all.starts.extend(batch.starts[1..].iter().map(|start| start + offset));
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
        (0..count).for_each(|list| {
            starts[list + 1] = narrow(starts[list + 1] as usize + starts[list] as usize)
        });
        let mut next = starts.clone();
        let mut items = vec![T::default(); starts[count] as usize];
        pairs.for_each(|(list, item)| {
            items[next[list] as usize] = item;
            next[list] += 1;
        });
        Self { starts, items }
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Lists<U> {
        Lists {
            starts: self.starts.clone(),
            items: self.items.iter().copied().map(change).collect(),
        }
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.starts.push(narrow(self.items.len()));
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
}

/// An offset in 32 bits. A mesh that is read is held to sizes for which they suffice.
fn narrow(offset: usize) -> u32 {
    u32::try_from(offset).expect("lists hold under 2³² items")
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
            of.iter().enumerate().map(|(node, &group)| (group as usize, node as u32)),
        );
        Self { of, members }
    }

    /// Pairs each node with its most strongly tied neighbour, `passes` times over. Groups come out
    /// compact, or short across stretched cells, and in the order of their first nodes.
    pub fn by_pairing(ties: &Lists<(u32, f32)>, passes: usize) -> Self {
        let paired = |groups: Self, _| groups.then(&Self::new(pair(&groups.ties(ties))));
        (1..passes).fold(Self::new(pair(ties)), paired)
    }

    /// The groups of nodes that result if these groups are grouped in turn.
    pub fn then(&self, next: &Self) -> Self {
        Self::new(self.of.iter().map(|&group| next.of[group as usize]).collect())
    }

    /// The ties between the groups: the sums of those between their nodes.
    fn ties(&self, ties: &Lists<(u32, f32)>) -> Lists<(u32, f32)> {
        Lists::build(self.members.len(), |group, list: &mut Vec<(u32, f32)>| {
            for &(node, strength) in
                self.members.of(group).iter().flat_map(|&m| ties.of(m as usize))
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
        let free =
            ties.of(node).iter().filter(|tie| pairs[tie.0 as usize] == FREE).max_by(by_strength);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::parallel::tests::on_threads;

    /// The neighbours of a node in a square lattice, with 0 for those along x and 1 along y.
    fn lattice(width: usize, node: usize) -> impl Iterator<Item = (u32, usize)> {
        let (x, y) = (node % width, node / width);
        let near =
            [(x.wrapping_sub(1), y, 0), (x + 1, y, 0), (x, y.wrapping_sub(1), 1), (x, y + 1, 1)];
        let inside = near.into_iter().filter(move |&(x, y, _)| x < width && y < width);
        inside.map(move |(x, y, axis)| ((y * width + x) as u32, axis))
    }

    #[test]
    fn lists_keep_their_items_in_order_however_they_are_made() {
        const COUNT: usize = 5000;
        let items = |list: usize| (0..list as u32 % 4).map(move |k| list as u32 * 7 - k);
        let pairs = (0..COUNT).rev().flat_map(|list| items(list).map(move |item| (list, item)));
        let built =
            |threads| on_threads(threads, || Lists::build(COUNT, |i, list| list.extend(items(i))));
        for lists in (1..=8).map(built).chain([Lists::gather(COUNT, pairs)]) {
            assert_eq!(lists.len(), COUNT);
            assert!((0..COUNT).all(|list| items(list).eq(lists.of(list).iter().copied())));
        }
    }

    #[test]
    fn a_shuffled_lattice_is_ordered_back_into_a_band() {
        const WIDTH: usize = 30;
        // The last node is joined to nothing.
        let mut nodes: Vec<u32> = (0..=(WIDTH * WIDTH) as u32).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut nodes[..WIDTH * WIDTH]);
        let names = positions(&nodes);
        let graph = Lists::build(nodes.len(), |name, list| {
            if name < WIDTH * WIDTH {
                list.extend(
                    lattice(WIDTH, nodes[name] as usize).map(|(node, _)| names[node as usize]),
                );
            }
            tidy(list, name);
        });
        let mut order = graph.banded_order();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..graph.len() as u32));
        let place = positions(&graph.banded_order());
        for node in 0..graph.len() {
            let is_near =
                |&other: &u32| place[node].abs_diff(place[other as usize]) as usize <= WIDTH + 1;
            assert!(graph.of(node).iter().all(is_near));
        }
    }

    #[test]
    fn groups_are_squares_or_follow_the_strong_ties() {
        const WIDTH: usize = 16;
        for (strengths, extent) in
            [([1.0, 1.0], [2, 2]), ([100.0, 1.0], [4, 1]), ([1.0, 100.0], [1, 4])]
        {
            let ties = Lists::build(WIDTH * WIDTH, |node, list| {
                list.extend(lattice(WIDTH, node).map(|(other, axis)| (other, strengths[axis])));
            });
            let groups = Groups::by_pairing(&ties, 2);
            assert_eq!(groups.members.len(), WIDTH * WIDTH / 4);
            let tile = |node: usize| (node % WIDTH / extent[0], node / WIDTH / extent[1]);
            for (node, &group) in groups.of.iter().enumerate() {
                let members = groups.members.of(group as usize);
                assert!(members.contains(&(node as u32)));
                assert!(members.iter().all(|&other| tile(other as usize) == tile(node)));
            }
        }
    }
}
