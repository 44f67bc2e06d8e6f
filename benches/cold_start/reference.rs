//! The yardstick of cost: the transonic aerofoil, on as many cells and at the same order.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{self, Run};

/// The numbers of cells at which it may be measured. The larger ones lie just above the largest
/// meshes, so that no dearer run is needed.
const SIZES: [usize; 6] = [2500, 5000, 10_000, 27_000, 90_000, 256_000];

/// Its time limit, which is over ten times its usual time.
const MOST_SECONDS_A_CELL: f64 = 0.01;

pub struct Reference {
    /// By order and size.
    seconds_a_cell: BTreeMap<(usize, usize), f64>,
    /// The peak memory of a run on next to no cells.
    pub idle_bytes: f64,
}

fn aerofoil(order: usize, cells: usize) -> Run {
    let case = format!(
        "mesh = {{ generate = 'aerofoil', cells = {cells} }}\n\
         flow = {{ mach = 0.8, alpha = 1.25 }}\nscheme.order = {order}\n"
    );
    Run::within(&case, 1, MOST_SECONDS_A_CELL * cells as f64)
}

/// The sizes on either side of `cells`, or twice the nearest.
fn bracket(cells: usize) -> [usize; 2] {
    let above = SIZES.partition_point(|&size| size < cells);
    [SIZES[above.saturating_sub(1)], SIZES[above.min(SIZES.len() - 1)]]
}

impl Reference {
    /// Measures what these pairs of order and number of cells need.
    pub fn measure(needs: impl Iterator<Item = (usize, usize)>) -> Self {
        let points = needs.flat_map(|(order, cells)| bracket(cells).map(|size| (order, size)));
        let points = Vec::from_iter(BTreeSet::from_iter(points));
        let measured = crate::on_each_core(&points, |&(order, size)| {
            let run = aerofoil(order, size);
            let (cells, seconds) = (run.figure("cells"), run.figure("seconds"));
            let reason = run.stop_reason();
            println!("transonic aerofoil, order {order}, {cells} cells: {seconds:.2} s, {reason}");
            if !run.converged() {
                support::refuse("the transonic aerofoil, the measure of cost, must converge");
            }
            ((order, size), seconds / cells)
        });
        let tiny = "mesh = { generate = 'aerofoil', cells = 500 }\nflow.mach = 0.5\n";
        let idle_bytes = Run::of(&format!("{tiny}solver.max_steps = 0\n"), 1).cost.bytes;
        Self { seconds_a_cell: measured.into_iter().collect(), idle_bytes }
    }

    /// Its time on `cells`. The time for each cell is interpolated in the logarithm of their
    /// number.
    pub fn seconds(&self, order: usize, cells: usize) -> f64 {
        let [below, above] = bracket(cells);
        let [low, high] = [below, above].map(|size| self.seconds_a_cell[&(order, size)]);
        let span = |size| (size as f64 / below as f64).ln();
        let part = if above == below { 0. } else { span(cells) / span(above) };
        (low + part * (high - low)) * cells as f64
    }
}
