//! Which cells to split.

/// The part of the error whose cells are split. More reaches a tolerance on fewer meshes, but larger ones.
const BULK: f64 = 0.35;

/// At least this part of the cells is split, so that one sharp corner does not take many meshes.
const FEWEST: f64 = 0.03;

/// Marks the cells with the largest `shares` in an error, as Dörfler (1996) does.
pub(super) fn mark(shares: &[f64]) -> Vec<bool> {
    let mut sorted = shares.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let mut left = BULK * sorted.iter().sum::<f64>();
    let bulk = sorted.iter().take_while(|&share| {
        left -= share;
        left > 0.0
    });
    let least = sorted[bulk.count().max((FEWEST * shares.len() as f64) as usize)];
    shares.iter().map(|&share| share >= least).collect()
}
