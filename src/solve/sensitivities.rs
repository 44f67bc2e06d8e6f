//! Exact derivatives of the forces by incidence and Mach number.
//!
//! R(x, a) = 0 gives J dx/da = −∂R/∂a. The right side, the products and the forces all come from
//! the generic residual, with the parameter as a dual number.

use num_dual::Dual64;

use super::system::Steady;
use crate::assemble::settings::Jacobian;
use crate::assemble::{Fields, Linearisation, Scheme, Workspace};
use crate::linear::Target;
use crate::newton::Problem;
use crate::physics::scalar::Over;
use crate::post::forces::Body;
use crate::post::solution::Sensitivities;
use crate::support::lens::{Lens, Plain};

const LINEAR_SOLVE: Target = Target { reduction: 1e-12, iterations: 2000 };

/// A linear solve that gains less than this gives no sensitivities.
const ACCEPTABLE: f64 = 1e-7;

/// The sensitivities of a converged state, unless a linear solve fails.
pub(super) fn sensitivities<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Option<Sensitivities> {
    let state = &scheme.share().space.scatter(state.to_vec());
    let mut equations = linearised(scheme.share(), state);
    let mut derivatives = |mach: f64, alpha: f64| {
        let tangent = tangent(&mut equations, state, [mach, alpha], LINEAR_SOLVE);
        (tangent.reduction <= ACCEPTABLE).then_some(tangent.coefficients)
    };
    let ([dcl_dalpha, dcd_dalpha, dcm_dalpha], [dcl_dmach, dcd_dmach, dcm_dmach]) =
        (derivatives(0.0, 1.0)?, derivatives(1.0, 0.0)?);
    Some(Sensitivities { dcl_dalpha, dcd_dalpha, dcm_dalpha, dcl_dmach, dcd_dmach, dcm_dmach })
}

/// The equations at a `state`, ready for linear solves.
pub(super) fn linearised<'a, const D: usize, const N: usize>(
    scheme: &'a Scheme<D, N>,
    state: &[[f64; N]],
) -> Problem<Steady<'a, D, N>, N> {
    let mut equations = Steady::problem(scheme, Jacobian::Exact);
    equations.evaluate(state);
    equations.linearise(state);
    equations
}

/// How a solution follows a parameter.
pub(super) struct Tangent<const N: usize> {
    pub change: Vec<[f64; N]>,
    /// Of Cl, Cd and Cm.
    pub coefficients: [f64; 3],
    /// What the linear solve reached.
    pub reduction: f64,
}

/// The derivatives along a change of Mach number and incidence.
pub(super) fn tangent<const D: usize, const N: usize>(
    equations: &mut Problem<Steady<D, N>, N>,
    state: &[[f64; N]],
    [mach, alpha]: [f64; 2],
    target: Target,
) -> Tangent<N> {
    // The opposite change of the parameter gives the minus sign.
    let scheme = equations.system.scheme;
    let at = Linearisation { model: scheme.dual_model(-mach, -alpha), ..scheme.at(state) };
    scheme.product(&at, &[], &mut Workspace::new(), &mut equations.residual);
    let solved = equations.solve(state, target, usize::MAX);
    let coefficients = coefficients_along(scheme, &Plain, state, &solved.solution, [mach, alpha]);
    Tangent { change: solved.solution, coefficients, reduction: solved.reached.reduction }
}

/// The derivatives of Cl, Cd and Cm along a `change` of the state, of Mach number and incidence, and of
/// the shape as the `lens` has it.
pub(super) fn coefficients_along<L: Lens, const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    lens: &L,
    state: &[[f64; N]],
    change: &[[f64; N]],
    [mach, alpha]: [f64; 2],
) -> [f64; 3]
where
    Dual64: Over<L::Number>,
{
    let (unknown, mut fields) = (scheme.seeded(state, change), Fields::new());
    let model = scheme.dual_model(mach, alpha);
    scheme.update_fields(lens, &model, &unknown, &mut fields, true);
    Body::new(scheme).coefficients(lens, &model, &unknown, &fields).map(|it| it.eps)
}
