//! Exact derivatives of the forces by incidence and Mach number.
//!
//! R(x, a) = 0 gives J dx/da = −∂R/∂a. The right side, the products and the forces all come from
//! the generic residual, with the parameter as a dual number.

use super::system::Steady;
use crate::assemble::settings::Jacobian;
use crate::assemble::{Fields, Linearisation, Scheme, Workspace};
use crate::linear::Target;
use crate::post::forces::Body;
use crate::post::solution::Sensitivities;

const LINEAR_SOLVE: Target = Target { reduction: 1e-10, iterations: 2000 };

/// A linear solve that gains less than this gives no sensitivities.
const ACCEPTABLE: f64 = 1e-7;

/// The sensitivities of a converged state, unless a linear solve fails.
pub(super) fn sensitivities<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Option<Sensitivities> {
    let mut equations = Steady::problem(scheme, Jacobian::Exact);
    let body = Body::new(scheme);
    equations.evaluate(state);
    equations.linearise(state);
    let mut derivatives = |mach: f64, alpha: f64| {
        // The opposite change of the parameter gives the minus sign.
        let at = Linearisation { model: scheme.dual_model(-mach, -alpha), ..scheme.at(state) };
        scheme.product(&at, &[], &mut Workspace::new(), &mut equations.residual);
        let solved = equations.solve(state, LINEAR_SOLVE, usize::MAX);
        if solved.reached.reduction > ACCEPTABLE {
            return None;
        }
        let (unknown, mut fields) = (scheme.seeded(state, &solved.solution), Fields::new());
        let model = scheme.dual_model(mach, alpha);
        scheme.update_fields(&model, &unknown, &mut fields, true);
        Some(body.coefficients(&model, &unknown, &fields).map(|coefficient| coefficient.eps))
    };
    let ([dcl_dalpha, dcd_dalpha, dcm_dalpha], [dcl_dmach, dcd_dmach, dcm_dmach]) =
        (derivatives(0.0, 1.0)?, derivatives(1.0, 0.0)?);
    Some(Sensitivities { dcl_dalpha, dcd_dalpha, dcm_dalpha, dcl_dmach, dcd_dmach, dcm_dmach })
}
