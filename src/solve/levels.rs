//! The last few states of a flow in time, and the backward differences that they give.

use crate::assemble::settings::Order;
use crate::assemble::{Past, Scheme};
use crate::machine::parallel;
use crate::physics::scalar::array;

/// Changes below this part of the unknowns' sizes are not worth following.
const STILL: f64 = 1e-6;

pub(super) struct Level<const N: usize> {
    pub time: f64,
    /// As Newton left it.
    pub state: Vec<[f64; N]>,
    /// Its cells, [conserved](crate::assemble::Scheme::conserved). The differences are taken of these,
    /// so a step makes up for what the last one left unsolved.
    pub cells: Vec<[f64; N]>,
}

impl<const N: usize> Level<N> {
    /// Its conserved cells, and then its traces.
    pub fn conserved(&self) -> Vec<[f64; N]> {
        [&self.cells, &self.state[self.cells.len()..]].concat()
    }
}

/// The newest comes first.
pub(super) struct Levels<const N: usize> {
    pub all: Vec<Level<N>>,
    order: usize,
}

impl<const N: usize> Levels<N> {
    pub fn new(order: Order, all: Vec<Level<N>>) -> Self {
        Self { all, order: if order == Order::First { 1 } else { 2 } }
    }

    pub fn now(&self) -> &Level<N> {
        &self.all[0]
    }

    pub fn push(&mut self, level: Level<N>) {
        self.all.insert(0, level);
        self.all.truncate(self.order + 1);
    }

    /// The backward difference at `time`, for steps of any length. The very first is of order 1: one
    /// such step errs by its square.
    pub fn past(&self, time: f64) -> Past<N> {
        let (now, step) = (self.now(), time - self.now().time);
        let Some(before) = self.all.get(1).filter(|_| self.order == 2) else {
            return Past { rate: step.recip(), known: now.cells.clone() };
        };
        let ratio = step / (now.time - before.time);
        let lean = ratio * ratio / (1.0 + 2.0 * ratio);
        let known =
            |i: usize| array(|k| now.cells[i][k] + lean * (now.cells[i][k] - before.cells[i][k]));
        Past {
            rate: (1.0 + 2.0 * ratio) / ((1.0 + ratio) * step),
            known: parallel::collect(now.cells.len(), known),
        }
    }

    /// The change from now to `time`, by the polynomial through all the levels, in these `units`.
    pub fn trend(&self, time: f64, units: &[f64; N]) -> Vec<[f64; N]> {
        let weight = |level: &Level<N>| {
            let others = self.all.iter().filter(|other| other.time != level.time);
            others.map(|other| (time - other.time) / (level.time - other.time)).product::<f64>()
        };
        let (now, earlier) = (
            &self.now().state,
            Vec::from_iter(self.all[1..].iter().map(|it| (weight(it), &it.state))),
        );
        parallel::collect(now.len(), |i| {
            array(|k| {
                earlier
                    .iter()
                    .map(|(weight, state)| weight * (state[i][k] - now[i][k]))
                    .sum::<f64>()
                    / units[k]
            })
        })
    }

    /// The error of the step to `next` over its change, by Milne's device. The first steps have too few
    /// levels behind them to tell.
    pub fn error<const D: usize>(&self, scheme: &Scheme<D, N>, next: &Level<N>) -> Option<f64> {
        let (oldest, units) = (self.all.get(self.order)?, &scheme.weights.units);
        let (now, trend, cells) =
            (&self.now().state, self.trend(next.time, units), next.cells.len());
        let mean = |predicted: f64| {
            let part = |i: usize, k: usize| {
                (next.state[i][k] - now[i][k]) / units[k] - predicted * trend[i][k]
            };
            (scheme.space.sum(cells, |i| (0..N).map(|k| part(i, k).powi(2)).sum())
                / scheme.extent.cells as f64)
                .sqrt()
        };
        let rate: f64 =
            self.all[..self.order].iter().map(|level| (next.time - level.time).recip()).sum();
        Some(mean(1.0) / (1.0 + rate * (next.time - oldest.time)) / (mean(0.0) + STILL))
    }
}
