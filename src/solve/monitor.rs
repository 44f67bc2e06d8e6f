//! The argmin observer, which watches Newton from outside its loop.

use std::time::Instant;

use argmin::core::observers::{Observe, ObserverMode, Observers};
use argmin::core::{Error, KV, State};

use crate::newton::Iterate;
use crate::post::solution::Step;

/// Hands each step and its state to a `listener`, which keeps the history or shows progress.
pub(crate) fn monitor<const N: usize>(
    began: Instant,
    listener: impl FnMut(&Step, &[[f64; N]]) + 'static,
) -> Observers<Iterate<N>> {
    let mut observers = Observers::new();
    observers.push(Monitor { began, listener }, ObserverMode::Always);
    observers
}

struct Monitor<F> {
    began: Instant,
    listener: F,
}

impl<F> Monitor<F> {
    fn tell<const N: usize>(&mut self, step: u64, state: &Iterate<N>, values: &KV)
    where
        F: FnMut(&Step, &[[f64; N]]),
    {
        let number = |key| values.get(key).and_then(|value| value.get_float()).unwrap_or(0.0);
        let part = |key| number(key) * state.get_cost();
        let step = Step {
            step: step as usize,
            residual: state.get_cost(),
            cfl: number("cfl"),
            step_length: number("step_length"),
            krylov_iterations: number("krylov_iterations") as usize,
            cl: number("cl"),
            cd: number("cd"),
            seconds: self.began.elapsed().as_secs_f64(),
            multigrid_cycles: number("cycles") as usize,
            residual_mass: part("mass"),
            residual_momentum_x: part("momentum_x"),
            residual_momentum_y: part("momentum_y"),
            residual_momentum_z: part("momentum_z"),
            residual_energy: part("energy"),
            residual_scalars: part("scalars"),
            cm: number("cm"),
        };
        if let Some(unknowns) = state.get_param() {
            (self.listener)(&step, unknowns);
        }
    }
}

impl<F: FnMut(&Step, &[[f64; N]]), const N: usize> Observe<Iterate<N>> for Monitor<F> {
    fn observe_init(&mut self, _: &str, state: &Iterate<N>, values: &KV) -> Result<(), Error> {
        self.tell(0, state, values);
        Ok(())
    }

    fn observe_iter(&mut self, state: &Iterate<N>, values: &KV) -> Result<(), Error> {
        self.tell(state.get_iter() + 1, state, values);
        Ok(())
    }
}
