//! Lines on which a value given at the corners of polygons is constant.

use std::collections::HashMap;

use super::Polygons;

/// A point on the edge between two nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub nodes: [usize; 2],
    /// 0 at the first node, 1 at the second.
    pub fraction: f64,
}

impl Crossing {
    /// Where `value` passes zero along an edge. Zero counts as negative, so that a line through a
    /// node is neither lost nor found twice.
    pub(super) fn on([a, b]: [usize; 2], value: impl Fn(usize) -> f64) -> Option<Self> {
        let nodes = [a.min(b), a.max(b)];
        let [first, second] = nodes.map(value);
        let crosses = (first > 0.0 && second <= 0.0) || (first <= 0.0 && second > 0.0);
        crosses.then(|| Self { nodes, fraction: first / (first - second) })
    }

    pub(crate) fn value(&self, at: impl Fn(usize) -> f64) -> f64 {
        let [first, second] = self.nodes.map(at);
        first + self.fraction * (second - first)
    }

    pub(crate) fn point<const N: usize>(&self, points: &[[f64; N]]) -> [f64; N] {
        std::array::from_fn(|k| self.value(|node| points[node][k]))
    }
}

/// Values this near to a level, as a part of their range, differ from it by the solver's noise.
const NOISE: f64 = 1e-6;
/// With more polygons than this at a level, it is no accident.
const LEAST_PLATEAU: usize = 3;

/// The [`contours`] of a solution whose values spread over `range`. It has none at the level of a
/// uniform region, such as the stream ahead of a bow shock, where they would trace round-off.
pub(crate) fn isolines(
    polygons: &Polygons,
    values: &[f64],
    level: f64,
    range: f64,
) -> Vec<Vec<Crossing>> {
    let is_level = |&corner: &u32| (values[corner as usize] - level).abs() <= NOISE * range;
    match polygons.iter().filter(|corners| corners.iter().all(is_level)).nth(LEAST_PLATEAU) {
        Some(_) => Vec::new(),
        None => contours(polygons, values, level),
    }
}

/// The lines on which `values` equal `level`. A closed line ends where it began.
pub(super) fn contours(polygons: &Polygons, values: &[f64], level: f64) -> Vec<Vec<Crossing>> {
    let (mut crossings, mut known) = (Vec::new(), HashMap::new());
    let (mut links, mut ends) = (Vec::new(), Vec::new());
    for corners in polygons.iter() {
        let above = |&corner: &u32| values[corner as usize] > level;
        if corners.iter().all(above) || !corners.iter().any(above) {
            continue;
        }
        ends.clear();
        for side in Polygons::sides(corners) {
            if let Some(crossing) = Crossing::on(side, |node| values[node] - level) {
                ends.push(*known.entry(crossing.nodes).or_insert_with(|| {
                    crossings.push(crossing);
                    crossings.len() - 1
                }));
            }
        }
        links.extend(ends.chunks_exact(2).map(|pair| [pair[0], pair[1]]));
    }
    let chains = chains(&links, crossings.len()).into_iter();
    chains.map(|chain| chain.points.iter().map(|&point| crossings[point]).collect()).collect()
}

/// Links that follow one another: link `i` joins points `i` and `i + 1`.
pub(super) struct Chain {
    pub points: Vec<usize>,
    pub links: Vec<usize>,
}

/// Joins links between `count` points end to end, whichever way each runs.
pub(super) fn chains(links: &[[usize; 2]], count: usize) -> Vec<Chain> {
    let mut at_point = vec![Vec::new(); count];
    for (link, ends) in links.iter().enumerate() {
        ends.iter().for_each(|&point| at_point[point].push(link));
    }
    let loose_ends: Vec<_> = (0..count).filter(|&point| at_point[point].len() % 2 == 1).collect();
    let mut used = vec![false; links.len()];
    let mut all = Vec::new();
    for mut point in loose_ends.into_iter().chain(links.iter().map(|link| link[0])) {
        let mut chain = Chain { points: vec![point], links: Vec::new() };
        while let Some(&link) = at_point[point].iter().find(|&&link| !used[link]) {
            used[link] = true;
            point = links[link][usize::from(links[link][0] == point)];
            chain.points.push(point);
            chain.links.push(link);
        }
        if !chain.links.is_empty() {
            all.push(chain);
        }
    }
    all
}
