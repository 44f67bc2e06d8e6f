//! What a program adds to the built-in fluxes, limiters, conditions, equations and exact solutions.

use crate::engine::{Builder, builder};
use crate::machine::ranks::Ranks;
use crate::physics::boundary::Condition;
use crate::physics::equations::AnyEquations;
use crate::physics::exact::AnyExact;
use crate::physics::flux::AnyFlux;
use crate::physics::limiter::AnyLimiter;
use crate::support::text;
use crate::{BoundaryCondition, Equations, ExactSolution, Flux, Limiter, TwoStateFlux};

#[derive(Clone, Default)]
pub(crate) struct Registry {
    pub(super) fluxes: Vec<(String, AnyFlux)>,
    pub(super) limiters: Vec<(String, AnyLimiter)>,
    pub(super) conditions: Vec<(String, Condition)>,
    pub(super) equations: Vec<(String, (AnyEquations, Builder))>,
    pub(super) exact_solutions: Vec<(String, AnyExact)>,
    /// The processes that the program runs as.
    pub ranks: Ranks,
}

impl Registry {
    pub fn add_condition(&mut self, name: &str, condition: impl BoundaryCondition) {
        replace(&mut self.conditions, name, Condition::new(name, condition));
    }

    pub fn add_equations<E: Equations>(&mut self, name: &str, equations: E) {
        replace(&mut self.equations, name, (AnyEquations::new(equations), builder::<E>()));
    }

    pub fn add_flux(&mut self, name: &str, flux: impl Flux) {
        replace(&mut self.fluxes, name, AnyFlux::new(flux));
    }

    pub fn add_two_state_flux(&mut self, name: &str, flux: impl TwoStateFlux) {
        replace(&mut self.fluxes, name, AnyFlux::of_two_states(flux));
    }

    pub fn add_limiter(&mut self, name: &str, limiter: impl Limiter) {
        replace(&mut self.limiters, name, AnyLimiter::new(limiter));
    }

    pub fn add_exact_solution(&mut self, name: &str, solution: impl ExactSolution) {
        replace(&mut self.exact_solutions, name, AnyExact::new(solution));
    }
}

fn replace<T>(entries: &mut Vec<(String, T)>, name: &str, value: T) {
    entries.retain(|(earlier, _)| !text::same_name(earlier, name));
    entries.push((name.to_owned(), value));
}
