//! Any exact solution behind one type, and its derivatives.

use std::sync::Arc;

use num_dual::{Dual, Dual64};

use super::{ExactSolution, Parameters};
use crate::physics::equations::{AnyEquations, MOST_SCALARS};
use crate::physics::gas::{Conserved, Gas, Primitive, resized};
use crate::physics::model::Model;
use crate::physics::scalar::array;
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed, viscous_flux};

/// A number with derivatives along two directions, and their mixed second derivative.
type Twice = Dual<Dual64>;

type Values = (Primitive<Twice>, [Option<Twice>; MOST_SCALARS]);
type ValuesAt = dyn Fn([Twice; 3], &Parameters, usize) -> Values + Send + Sync;

/// A built-in exact solution, or a user's.
#[derive(Clone)]
pub(crate) struct AnyExact(Arc<ValuesAt>);

impl AnyExact {
    pub fn new(solution: impl ExactSolution) -> Self {
        Self(Arc::new(move |point, flow, count| {
            let scalar = |j| if j < count { solution.scalar(j, point, flow) } else { None };
            (solution.state(point, flow), array(scalar))
        }))
    }
}

/// An exact solution of a case's equations.
pub(crate) struct ExactFlow<'a, const D: usize, const N: usize> {
    pub solution: &'a AnyExact,
    pub parameters: Parameters,
    pub equations: &'a AnyEquations,
}

impl<const D: usize, const N: usize> ExactFlow<'_, D, N> {
    pub fn state(&self, point: &[f64; D]) -> State<f64, D, N> {
        self.differentiated(point, 0, 0).map(|value| value.re.re)
    }

    pub fn mixed(&self, point: &[f64; D]) -> Mixed<f64, D, N> {
        let (_, mixed) = self.along(point, 0);
        Mixed::from_fn(|k| mixed.get(k).re)
    }

    /// ∇·(F − G)
    pub fn divergence(&self, point: &[f64; D], model: &Model<Dual64, D>) -> State<f64, D, N> {
        (0..D).fold(State([0.0; N]), |sum, axis| {
            let (normal, (state, mixed)) =
                (array(|i| f64::from(i == axis)), self.along(point, axis));
            let gas = model.gas.euler_flux(&state.gas(), &normal);
            let mut flux = State::new(gas, |j| state.scalar(j) * gas.density);
            if model.transport.is_some() {
                let velocity = model.gas.primitive(&state.gas()).velocity;
                let diffusing = self.equations.diffusing(&model.fluid(&state));
                flux = flux
                    - viscous_flux(&diffusing, &velocity, &mixed.along(&normal.map(Dual64::from)));
            }
            sum + flux.map(|value| value.eps)
        })
    }

    /// The state and the mixed variables, with their derivatives along `axis`.
    fn along(&self, point: &[f64; D], axis: usize) -> (State<Dual64, D, N>, Mixed<Dual64, D, N>) {
        let states: [_; D] = array(|i| self.differentiated(point, axis, i));
        let diffused = states.map(|state| Diffused::of(self.gas(), &state));
        (states[0].map(|value| value.re), Mixed::from_gradients(|k, i| diffused[i].0[k].eps))
    }

    fn gas(&self) -> Gas {
        Gas { gamma: self.parameters.gamma }
    }

    fn differentiated(&self, point: &[f64; D], inner: usize, outer: usize) -> State<Twice, D, N> {
        let seeded: [Twice; D] = array(|i| {
            let along = |axis: usize| f64::from(i == axis);
            Dual::new(Dual64::new(point[i], along(inner)), Dual64::from(along(outer)))
        });
        let (w, scalars) = (self.solution.0)(resized(&seeded), &self.parameters, N - D - 2);
        let plane =
            Primitive { density: w.density, velocity: resized(&w.velocity), pressure: w.pressure };
        let gas: Conserved<Twice, D> = self.gas().conserved(&plane);
        let free = |j: usize| Twice::from(self.equations.scalars[j].free_stream);
        State::new(gas, |j| scalars[j].unwrap_or_else(|| free(j)) * w.density)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::equations::NavierStokes;
    use crate::physics::exact::{Couette, Ringleb};
    use crate::physics::model::{Scales, free_stream};
    use crate::physics::viscous::{Transport, Viscosity};

    fn source(solution: impl ExactSolution, reynolds: Option<f64>, point: [f64; 2]) -> [f64; 4] {
        let (gas, parameters) =
            (Gas { gamma: 1.4 }, Parameters { mach: 0.15, gamma: 1.4, prandtl: 0.71 });
        let model = Model {
            time: 0.0,
            gas,
            free_stream: free_stream(gas, 0.15.into(), 0.0.into(), 1),
            drive: 1.0.into(),
            transport: reynolds.map(|it| Transport::new(it, 0.71, Viscosity::Constant, 1.0.into())),
            scales: Scales::of::<2>(gas, &free_stream(gas, 0.15, 0.0, 1), 1.0),
        };
        let (solution, equations) = (&AnyExact::new(solution), &AnyEquations::new(NavierStokes));
        ExactFlow { solution, parameters, equations }.divergence(&point, &model).0
    }

    #[test]
    fn ringleb_flow_needs_no_source() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let source = source(Ringleb, None, [random.f64(), random.f64()]);
            assert!(source.iter().all(|term| term.abs() < 1e-11), "{source:?}");
        }
    }

    #[test]
    fn couette_source_matches_the_papers_formula() {
        let reynolds = 7.0;
        for y in [0.0, 0.3, 0.9_f64] {
            let (log, z) = (y.ln_1p(), 1.0 + y);
            let energy =
                log * log + y * log / z + (y * (3.0 + 2.0 * y) * log - 2.0 * y - 1.0) / (z * z);
            let expected = [0.0, (2.0 + y) / (z * z), 0.0, energy].map(|term| -term / reynolds);
            let source = source(Couette, Some(reynolds), [0.4, y]);
            assert!((0..4).all(|k| (source[k] - expected[k]).abs() < 1e-12), "{source:?}");
        }
    }
}
