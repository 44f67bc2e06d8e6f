//! The argmin observer, which watches Newton from outside its loop.

use std::time::Instant;

use argmin::core::observers::Observe;
use argmin::core::{Error, KV, State};

use super::Iterate;
use crate::post::solution::Step;

type Listener<const N: usize> = Box<dyn FnMut(&Step, &[[f64; N]]) + Send>;

/// Hands each step and its state to a listener, which keeps the history or shows progress.
pub(crate) struct Monitor<const N: usize> {
    pub began: Instant,
    pub listener: Listener<N>,
}

impl<const N: usize> Monitor<N> {
    fn tell(&mut self, step: u64, state: &Iterate<N>, values: &KV) {
        let number = |key| values.get(key).and_then(|value| value.get_float()).unwrap_or(0.0);
        let step = Step {
            step: step as usize,
            residual: state.get_cost(),
            cfl: number("cfl"),
            step_length: number("step_length"),
            krylov_iterations: number("krylov_iterations") as usize,
            cl: number("cl"),
            cd: number("cd"),
            seconds: self.began.elapsed().as_secs_f64(),
        };
        if let Some(unknowns) = state.get_param() {
            (self.listener)(&step, unknowns);
        }
    }
}

impl<const N: usize> Observe<Iterate<N>> for Monitor<N> {
    fn observe_init(&mut self, _: &str, state: &Iterate<N>, values: &KV) -> Result<(), Error> {
        self.tell(0, state, values);
        Ok(())
    }

    fn observe_iter(&mut self, state: &Iterate<N>, values: &KV) -> Result<(), Error> {
        self.tell(state.get_iter() + 1, state, values);
        Ok(())
    }
}
