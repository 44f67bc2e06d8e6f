//! The fluxes and exact solutions that a program adds to the built-in ones.

use crate::physics::exact::AnyExact;
use crate::physics::flux::AnyFlux;
use crate::support::text;
use crate::{ExactSolution, Flux};

#[derive(Clone, Default)]
pub(crate) struct Registry {
    pub(super) fluxes: Vec<(String, AnyFlux)>,
    pub(super) exact_solutions: Vec<(String, AnyExact)>,
}

impl Registry {
    pub fn add_flux(&mut self, name: &str, flux: impl Flux) {
        replace(&mut self.fluxes, name, AnyFlux::new(flux));
    }

    pub fn add_exact_solution(&mut self, name: &str, solution: impl ExactSolution) {
        replace(&mut self.exact_solutions, name, AnyExact::new(solution));
    }
}

fn replace<T>(entries: &mut Vec<(String, T)>, name: &str, value: T) {
    entries.retain(|(earlier, _)| !text::same_name(earlier, name));
    entries.push((name.to_owned(), value));
}
