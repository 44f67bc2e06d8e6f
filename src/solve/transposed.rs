//! The adjoint's equations as a system, and the Krylov solve that they need.

use std::sync::Arc;

use super::choice::Choice;
use crate::assemble::{Inverse, Pushes, Scheme, Transpose};
use crate::linear::{Real, Space, Target, zeros};
use crate::machine::parallel;
use crate::machine::timings::Timings;
use crate::newton::{Fidelity, Problem, PseudoTime, System};
use crate::post::solution::Controls;
use crate::support::tuning::TUNING;

/// The derivatives of the Lagrangian by the flow's unknowns, which an adjoint makes zero.
pub(super) struct Transposed<'a, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    flow: &'a [[f64; N]],
    pub transpose: Transpose<'a, D, N>,
    /// Of the output.
    pushes: &'a Pushes<D>,
    choice: Choice,
    inverse: Option<Box<dyn Inverse<D, N>>>,
}

/// What a solve found.
pub(super) struct Found<const N: usize> {
    pub adjoint: Vec<[f64; N]>,
    pub reached: Target,
    pub converged: bool,
}

impl<'a, const D: usize, const N: usize> Transposed<'a, D, N> {
    pub fn problem(scheme: &'a Scheme<D, N>, flow: &'a [[f64; N]]) -> Problem<Self, N> {
        let (transpose, choice) = (Transpose::new(scheme, flow), Choice::of_blocks(scheme));
        Problem::new(Self { scheme, flow, transpose, pushes: &[], choice, inverse: None })
    }

    /// The adjoint of the output that has these `pushes`, to the flow's tolerance or to round-off.
    pub fn solve(
        equations: &mut Problem<Self, N>,
        pushes: &'a Pushes<D>,
        controls: &Controls,
    ) -> Found<N> {
        equations.system.pushes = pushes;
        let (tolerance, mut adjoint) =
            (equations.system.scheme.settings.solver.tolerance, zeros(equations.system.len()));
        let first = equations.evaluate(&adjoint).max(f64::MIN_POSITIVE);
        let (mut iterations, mut best, mut futile) = (0, first, 0);
        let mut goal = tolerance * first;
        while equations.norm > goal
            && futile < TUNING.patience
            && !equations.system.space().ranks.any(controls.is_interrupted())
        {
            equations.linearise(&adjoint);
            let (before, reduction) = (equations.norm, 0.5 * goal / equations.norm);
            let solved = equations.solve(
                &adjoint,
                Target { reduction, iterations: TUNING.step_work },
                usize::MAX,
            );
            let mut next = solved.solution;
            equations.system.advance(&adjoint, &mut next);
            (adjoint, iterations) = (next, iterations + solved.reached.iterations);
            let after = equations.evaluate(&adjoint);
            if after > goal && after > TUNING.poor * before {
                goal = goal.max(equations.round_off(&adjoint));
                equations.system.strengthen();
            }
            (best, futile) = if after < 0.5 * best { (after, 0) } else { (best, futile + 1) };
        }
        let reached = Target { reduction: equations.norm / first, iterations };
        Found { adjoint, reached, converged: equations.norm <= goal }
    }
}

impl<const D: usize, const N: usize> System<N> for Transposed<'_, D, N> {
    fn len(&self) -> usize {
        self.flow.len()
    }

    fn space(&self) -> &Arc<Space> {
        &self.scheme.space
    }

    fn units(&self) -> [f64; N] {
        [1.0; N]
    }

    fn residual(&mut self, adjoint: &[[f64; N]], out: &mut [[f64; N]]) {
        self.transpose.product(adjoint, self.pushes, out);
    }

    fn product<T: Real>(&mut self, _: &[[f64; N]], change: &[[T; N]], out: &mut [[T; N]]) {
        self.transpose.product(change, &[], out);
    }

    /// The equations are linear, and need no steps in pseudo-time.
    fn set_rates(&self, _: &[[f64; N]], _: &[[f64; N]], _: PseudoTime, rates: &mut [f32]) {
        rates.fill(0.0);
    }

    fn linearise(&mut self, _: &[[f64; N]], rates: &[f32], timings: &mut Timings) -> usize {
        let (scheme, choice, fields) = (self.scheme, self.choice, self.transpose.fields());
        let build = || {
            let (at, mut forward) = (scheme.at(self.flow), choice.build(scheme));
            forward.assemble(
                scheme,
                &at,
                fields,
                scheme.leaking(rates).as_deref().unwrap_or(rates),
            );
            forward.transposed(scheme, (&at, fields), choice.strength)
        };
        self.inverse.get_or_insert_with(|| timings.measure("blocks", build));
        choice.work()
    }

    fn fidelity(&self) -> Fidelity {
        self.choice.fidelity
    }

    fn precondition(
        &mut self,
        _: &[[f64; N]],
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize {
        self.inverse.as_mut().expect("it is made before a solve").solve(self.scheme, b, x, target)
    }

    fn advance(&self, adjoint: &[[f64; N]], step: &mut [[f64; N]]) -> f64 {
        parallel::update(step, |i, step| *step = std::array::from_fn(|k| adjoint[i][k] - step[k]));
        0.0
    }

    /// Its small Jacobians take as much memory as the Krylov vectors of a flow.
    fn is_frugal(&self) -> bool {
        true
    }

    fn strengthen(&mut self) -> bool {
        let next = self.choice.next(self.scheme);
        if std::mem::replace(&mut self.choice, next) != next {
            self.inverse = None;
        }
        self.inverse.is_none()
    }
}
