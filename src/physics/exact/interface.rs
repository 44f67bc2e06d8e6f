//! The interface of an exact solution.

use crate::physics::gas::Primitive;
use crate::physics::scalar::Scalar;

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

    /// The value there of a scalar that the [`Equations`](crate::Equations) carry. With `None` it is
    /// the free stream's.
    fn scalar<S: Scalar>(&self, _index: usize, _point: [S; 3], _flow: &Parameters) -> Option<S> {
        None
    }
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
