//! argmin's problem: a system, with the vectors and the records of its solve.

use super::system::System;
use crate::linear::{Gmres, add_scaled, zeros};
use crate::machine::parallel;
use crate::machine::timings::Timings;

pub(crate) struct Problem<S, const N: usize> {
    pub system: S,
    /// As of the last call of `evaluate`, and its norm.
    pub residual: Vec<[f64; N]>,
    pub norm: f64,
    /// The inverse of each block's time step.
    pub rates: Vec<f32>,
    /// What the residual is to equal, if not zero.
    pub source: Vec<[f64; N]>,
    /// Whether products are finite differences, for comparison.
    pub by_differences: bool,
    pub timings: Timings,
    /// So far, with what remedies have added. See [`Tuning`](crate::support::tuning::Tuning).
    pub work: f64,
    pub steps: usize,
    pub(super) gmres: Gmres<f32, N>,
}

impl<S, const N: usize> Problem<S, N> {
    /// The same vectors and records, for a system of the same size.
    pub fn map<T>(self, change: impl FnOnce(S) -> T) -> Problem<T, N> {
        let Self {
            system,
            residual,
            norm,
            rates,
            source,
            by_differences,
            timings,
            work,
            steps,
            gmres,
        } = self;
        Problem {
            system: change(system),
            residual,
            norm,
            rates,
            source,
            by_differences,
            timings,
            work,
            steps,
            gmres,
        }
    }
}

impl<S: System<N>, const N: usize> Problem<S, N> {
    pub fn new(system: S) -> Self {
        Self {
            residual: zeros(system.len()),
            norm: 0.0,
            rates: vec![0.0; system.len()],
            source: Vec::new(),
            by_differences: false,
            timings: Timings::default(),
            work: 0.0,
            steps: 0,
            gmres: Gmres::default(),
            system,
        }
    }

    /// Sets `residual`, and returns its norm.
    pub fn evaluate(&mut self, state: &[[f64; N]]) -> f64 {
        self.timings.measure("residuals", || {
            self.system.residual(state, &mut self.residual);
            for (residual, source) in self.residual.iter_mut().zip(&self.source) {
                add_scaled(residual, -1.0, source);
            }
            self.system.space().fill(&mut self.residual);
            self.norm = self.system.space().norm(&self.residual);
        });
        self.norm
    }

    /// Like `evaluate`, but returns the norm's round-off floor: a few times what the residual changes
    /// by when every unknown changes in its last bits.
    pub fn round_off(&mut self, state: &[[f64; N]]) -> f64 {
        let jolted = parallel::collect(state.len(), |i| {
            let mut random = fastrand::Rng::with_seed(i as u64);
            state[i].map(|value| value * (1.0 + f64::EPSILON.copysign(random.f64() - 0.5)))
        });
        self.evaluate(&jolted);
        let beside = std::mem::replace(&mut self.residual, jolted);
        self.evaluate(state);
        let residual = &self.residual;
        let square = |i: usize| (0..N).map(|k| (beside[i][k] - residual[i][k]).powi(2)).sum();
        4.0 * self.system.space().sum(state.len(), square).sqrt()
    }

    /// Makes the preconditioner for `state`, which must be the last that was evaluated.
    pub fn linearise(&mut self, state: &[[f64; N]]) {
        // That needs room, and the vectors hold nothing between solves.
        self.gmres = Gmres::default();
        self.work += self.system.linearise(state, &self.rates, &mut self.timings) as f64;
    }
}
