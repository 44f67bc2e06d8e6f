//! The order of the cells, which decides how well the cache, the threads and ILU work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::vector::{difference, inner};
use crate::machine::parallel;
use crate::support::graph::{Lists, positions};

/// A neighbour is downstream if the cosine between x and the way to it is above this.
const LEAST_ALIGNMENT: f64 = 0.3;

/// A tube along x for each thread, and in each tube the cells from upstream to downstream, so that
/// one sweep carries what the flow carries. Where that leaves a choice, reverse Cuthill–McKee makes
/// it, which keeps neighbours close in memory.
pub(super) fn streamwise<const D: usize>(neighbours: &Lists, centroids: &[[f64; D]]) -> Vec<u32> {
    let mut banded = neighbours.banded_order();

    let (first, second) = banded.split_at(banded.len() / 2);
    let downstream = |cells: &[u32]| {
        cells.iter().map(|&cell| centroids[cell as usize][0]).sum::<f64>() / cells.len() as f64
    };
    if downstream(first) > downstream(second) {
        banded.reverse();
    }
    let (ranks, shares) = (positions(&banded), parallel::shares(banded.len()));
    let mut order = banded.clone();
    cut_into_tubes(&mut order, &shares, centroids, 0);
    let places = positions(&order);

    parallel::split(&mut order, |tube, order| {
        let place = |cell: u32| places[cell as usize] as usize - tube.start;
        let fed_by = |cell: u32| {
            let (tube, places) = (&tube, &places);
            neighbours.of(cell as usize).iter().copied().filter(move |&other| {
                let link = difference(&centroids[other as usize], &centroids[cell as usize]);
                tube.contains(&(places[other as usize] as usize))
                    && link[0] > LEAST_ALIGNMENT * inner(&link, &link).sqrt()
            })
        };
        let mut waiting = vec![0_u8; order.len()];
        order.iter().flat_map(|&cell| fed_by(cell)).for_each(|other| waiting[place(other)] += 1);
        let sources = order.iter().filter(|&&cell| waiting[place(cell)] == 0);
        let mut ready: BinaryHeap<_> = sources.map(|&cell| Reverse(ranks[cell as usize])).collect();
        for slot in order {
            let Some(Reverse(rank)) = ready.pop() else {
                break;
            };
            *slot = banded[rank as usize];
            for other in fed_by(*slot) {
                waiting[place(other)] -= 1;
                if waiting[place(other)] == 0 {
                    ready.push(Reverse(ranks[other as usize]));
                }
            }
        }
    });
    order
}

/// Sorts `cells` into the `shares` by cutting along x, again and again.
fn cut_into_tubes<const D: usize>(
    cells: &mut [u32],
    shares: &[Range<usize>],
    centroids: &[[f64; D]],
    depth: usize,
) {
    if shares.len() < 2 {
        return;
    }
    let (axis, (first, second)) = (1 + depth % (D - 1), shares.split_at(shares.len() / 2));
    let across = |cell: &u32| centroids[*cell as usize][axis];
    let middle = second[0].start - first[0].start;
    cells.select_nth_unstable_by(middle, |a, b| across(a).total_cmp(&across(b)));
    let (lower, upper) = cells.split_at_mut(middle);
    cut_into_tubes(lower, first, centroids, depth + 1);
    cut_into_tubes(upper, second, centroids, depth + 1);
}
