//! Exact solutions. Their sources, stresses and heat fluxes come from differentiating them.

mod couette;
mod manufactured;
mod ringleb;

use std::sync::Arc;

use num_dual::{Dual, Dual64};

use super::gas::{Conserved, Gas, Primitive, resized};
use super::scalar::{Scalar, array};
use super::viscous::{Mixed, Transport};

/// A flow given by formulas, to measure errors against.
///
/// It need not satisfy the equations: the solver differentiates it twice and adds the source that
/// makes it exact.
///
/// ```
/// use fcfv::{ExactSolution, Parameters, Primitive, Scalar};
///
/// /// A shear flow with a sine profile.
/// struct Shear;
///
/// impl ExactSolution for Shear {
///     fn state<S: Scalar>(&self, [_, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
///         let pressure = S::from(1.0 / (flow.gamma * flow.mach * flow.mach));
///         let zero = S::from(0.0);
///         Primitive { density: S::from(1.0), velocity: [y.sin() + 1.0, zero, zero], pressure }
///     }
/// }
/// ```
pub trait ExactSolution: Send + Sync + 'static {
    /// The flow at a point, whose coordinates are in units of the reference length.
    fn state<S: Scalar>(&self, point: [S; 3], flow: &Parameters) -> Primitive<S>;
}

/// The case's values that an exact solution may depend on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// The free stream's Mach number.
    pub mach: f64,
    /// The ratio of specific heats.
    pub gamma: f64,
    /// The Prandtl number.
    pub prandtl: f64,
}

/// A number with derivatives along two directions, and their mixed second derivative.
type Twice = Dual<Dual64>;

type StateAt = dyn Fn([Twice; 3], &Parameters) -> Primitive<Twice> + Send + Sync;

/// A built-in exact solution, or a user's.
#[derive(Clone)]
pub(crate) struct AnyExact(Arc<StateAt>);

impl AnyExact {
    pub fn new(solution: impl ExactSolution) -> Self {
        Self(Arc::new(move |point, flow| solution.state(point, flow)))
    }

    pub fn ringleb() -> Self {
        Self::new(ringleb::Ringleb)
    }

    pub fn couette() -> Self {
        Self::new(couette::Couette)
    }

    pub fn manufactured() -> Self {
        Self::new(manufactured::Manufactured)
    }

    pub fn state<const D: usize>(&self, point: &[f64; D], flow: &Parameters) -> Primitive<f64, D> {
        let state = self.differentiated(point, flow, 0, 0);
        Primitive {
            density: state.density.re.re,
            velocity: state.velocity.map(|v| v.re.re),
            pressure: state.pressure.re.re,
        }
    }

    /// The strain rate and the temperature gradient.
    pub fn mixed<const D: usize>(&self, point: &[f64; D], flow: &Parameters) -> Mixed<f64, D> {
        let (_, mixed) = self.along(point, flow, 0);
        Mixed::from_fn(|k| mixed.get(k).re)
    }

    /// ∇·(F − G), the source that makes the solution exact.
    pub fn source<const D: usize>(
        &self,
        point: &[f64; D],
        flow: &Parameters,
        transport: Option<&Transport<Dual64>>,
    ) -> Conserved<f64, D> {
        let gas = Gas { gamma: flow.gamma };
        (0..D).fold(Conserved::from_fn(|_| 0.0), |sum, axis| {
            let normal = array(|i| f64::from(i == axis));
            let (state, mixed) = self.along(point, flow, axis);
            let mut flux = gas.euler_flux(&gas.conserved(&state), &normal);
            if let Some(transport) = transport {
                flux = flux - transport.flux(&state, &mixed, &normal);
            }
            sum + Conserved::from_fn(|k| flux.get(k).eps)
        })
    }

    /// The state and the mixed variables, with their derivatives along `axis`.
    fn along<const D: usize>(
        &self,
        point: &[f64; D],
        flow: &Parameters,
        axis: usize,
    ) -> (Primitive<Dual64, D>, Mixed<Dual64, D>) {
        let gas = Gas { gamma: flow.gamma };
        let states: [_; D] = array(|j| self.differentiated(point, flow, axis, j));
        let mixed = Mixed::from_gradients(
            |i, j| states[j].velocity[i].eps,
            array(|j| gas.temperature(&states[j]).eps),
        );
        let Primitive { density, velocity, pressure } = states[0];
        (
            Primitive {
                density: density.re,
                velocity: velocity.map(|v| v.re),
                pressure: pressure.re,
            },
            mixed,
        )
    }

    fn differentiated<const D: usize>(
        &self,
        point: &[f64; D],
        flow: &Parameters,
        inner: usize,
        outer: usize,
    ) -> Primitive<Twice, D> {
        let seeded: [Twice; D] = array(|i| {
            Dual::new(
                Dual64::new(point[i], f64::from(i == inner)),
                Dual64::from(f64::from(i == outer)),
            )
        });
        let Primitive { density, velocity, pressure } = (self.0)(resized(&seeded), flow);
        Primitive { density, velocity: resized(&velocity), pressure }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::Viscosity;

    const FLOW: Parameters = Parameters { mach: 0.15, gamma: 1.4, prandtl: 0.71 };

    #[test]
    fn ringleb_flow_needs_no_source() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let source = AnyExact::ringleb().source(&[random.f64(), random.f64()], &FLOW, None);
            assert!((0..4).all(|k| source.get(k).abs() < 1e-11), "{source:?}");
        }
    }

    #[test]
    fn couette_source_matches_the_papers_formula() {
        let reynolds = 7.0;
        let transport =
            Transport::new(Gas { gamma: 1.4 }, reynolds, 0.71, Viscosity::Constant, 1.0.into());
        for y in [0.0, 0.3, 0.9_f64] {
            let (log, z) = (y.ln_1p(), 1.0 + y);
            let energy =
                log * log + y * log / z + (y * (3.0 + 2.0 * y) * log - 2.0 * y - 1.0) / (z * z);
            let expected = [0.0, (2.0 + y) / (z * z), 0.0, energy].map(|term| -term / reynolds);
            let source = AnyExact::couette().source(&[0.4, y], &FLOW, Some(&transport));
            assert!((0..4).all(|k| (source.get(k) - expected[k]).abs() < 1e-12), "{source:?}");
        }
    }
}
