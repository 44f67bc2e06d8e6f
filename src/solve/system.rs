//! A scheme as Newton's system.

use std::sync::Arc;

use argmin::core::KV;
use argmin::kv;
use num_dual::Dual64;

use super::choice::Choice;
use super::steps::{self, Pace};
use crate::assemble::settings::Jacobian;
use crate::assemble::{Couplings, Linearisation, Preconditioner, Scheme, Workspace};
use crate::linear::{Real, Space, Target};
use crate::machine::memory;
use crate::machine::timings::Timings;
use crate::newton::{Fidelity, Problem, PseudoTime, System};
use crate::physics::scalar::array;
use crate::post::forces::Body;
use crate::support::tuning::TUNING;

/// The equations of a steady flow or of one time step, with the memory that solving them takes.
pub(crate) struct Steady<'a, const D: usize, const N: usize> {
    pub(super) scheme: &'a Scheme<D, N>,
    pub(super) jacobian: Jacobian,
    pub(super) pace: Pace,
    /// What the observers hear the forces of.
    pub(super) body: Option<Body<'a, D, N>>,
    pub(super) memory: Memory<D, N>,
}

/// What outlasts a time step.
pub(super) struct Memory<const D: usize, const N: usize> {
    choice: Choice,
    /// `None` until it is made for `choice`.
    preconditioner: Option<Preconditioner<N>>,
    pub values: Workspace<f64, D, N>,
    derivatives: Workspace<Dual64, D, N>,
}

impl<const D: usize, const N: usize> Memory<D, N> {
    pub fn has_preconditioner(&self) -> bool {
        self.preconditioner.is_some()
    }
}

impl<'a, const D: usize, const N: usize> Steady<'a, D, N> {
    pub fn problem(scheme: &'a Scheme<D, N>, jacobian: Jacobian) -> Problem<Self, N> {
        let mut problem = Problem::new(Self::new(
            scheme,
            jacobian,
            Memory {
                choice: Choice::first(scheme),
                preconditioner: None,
                values: Workspace::new(),
                derivatives: Workspace::new(),
            },
        ));
        problem.by_differences = jacobian == Jacobian::FiniteDifference;
        problem
    }

    pub(super) fn new(scheme: &'a Scheme<D, N>, jacobian: Jacobian, memory: Memory<D, N>) -> Self {
        Self { scheme, jacobian, pace: Pace::Bold, body: None, memory }
    }

    fn at<'s>(&self, state: &'s [[f64; N]]) -> Linearisation<'s, D, N> {
        Linearisation { frozen: self.jacobian == Jacobian::Frozen, ..self.scheme.at(state) }
    }
}

impl<const D: usize, const N: usize> System<N> for Steady<'_, D, N> {
    fn len(&self) -> usize {
        self.scheme.unknowns()
    }

    fn space(&self) -> &Arc<Space> {
        &self.scheme.space
    }

    fn units(&self) -> [f64; N] {
        self.scheme.weights.units
    }

    fn residual(&mut self, state: &[[f64; N]], out: &mut [[f64; N]]) {
        self.scheme.residual(state, &mut self.memory.values, out);
    }

    fn product<T: Real>(&mut self, state: &[[f64; N]], change: &[[T; N]], out: &mut [[T; N]]) {
        self.scheme.product(&self.at(state), change, &mut self.memory.derivatives, out);
        if self.memory.choice.is_frugal {
            self.memory.derivatives = Workspace::new();
        }
    }

    #[inline(always)]
    fn inertia(&self, block: usize, state: &[f64; N], change: [f64; N]) -> [f64; N] {
        self.scheme.inertia(block, state, change)
    }

    fn set_rates(
        &self,
        state: &[[f64; N]],
        residual: &[[f64; N]],
        time: PseudoTime,
        rates: &mut [f32],
    ) {
        steps::set_rates(self.scheme, state, residual, time, self.pace, rates);
    }

    fn linearise(&mut self, state: &[[f64; N]], rates: &[f32], timings: &mut Timings) -> usize {
        let (at, scheme, choice) = (self.at(state), self.scheme, self.memory.choice);
        let leaking = scheme.leaking(rates);
        let rates = leaking.as_deref().unwrap_or(rates);
        self.memory.derivatives = Workspace::new();
        let build = || timings.measure("set-up", || choice.build(scheme));
        let is_first = self.memory.preconditioner.is_none();
        let preconditioner = self.memory.preconditioner.get_or_insert_with(build);
        timings.measure("blocks", || {
            preconditioner.assemble(scheme, &at, &self.memory.values.fields, rates)
        });
        if choice.is_frugal {
            self.memory.values.shrink();
        }
        timings.measure("factorisation", || preconditioner.factorise(choice.strength));
        if choice.is_frugal && is_first {
            memory::give_back();
        }
        choice.work()
    }

    fn fidelity(&self) -> Fidelity {
        self.memory.choice.fidelity
    }

    fn precondition(
        &mut self,
        state: &[[f64; N]],
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize {
        let mut couplings = Couplings {
            scheme: self.scheme,
            at: self.at(state),
            work: &mut self.memory.derivatives,
        };
        let preconditioner =
            self.memory.preconditioner.as_mut().expect("it is made before a solve");
        preconditioner.solve(&mut couplings, b, x, target)
    }

    fn advance(&self, state: &[[f64; N]], step: &mut [[f64; N]]) -> f64 {
        steps::advance(self.scheme, state, step)
    }

    fn strengthen(&mut self) -> bool {
        let next = self.memory.choice.next(self.scheme);
        if std::mem::replace(&mut self.memory.choice, next) != next {
            self.memory.preconditioner = None;
        }
        self.memory.preconditioner.is_none()
    }

    /// Those of the turbulence model, where a boundary layer begins.
    fn has_kinks(&self) -> bool {
        self.scheme.settings.flow.equations.is_turbulent
    }

    fn is_stiff(&self) -> bool {
        self.scheme.stiffness() > TUNING.stiff[0]
    }

    fn is_frugal(&self) -> bool {
        self.memory.choice.is_frugal
    }

    /// The forces, and each equation's share of the residual's norm.
    fn figures(&self, state: &[[f64; N]], residual: &[[f64; N]]) -> KV {
        let Some(body) = &self.body else { return KV::new() };
        let [cl, cd, cm] = body.coefficients_of(state, &self.memory.values.fields);
        let add = |sums: [f64; N], row: &[f64; N]| array(|k| sums[k] + row[k] * row[k]);
        let mut squares =
            self.space().owned(residual.len()).map(|i| &residual[i]).fold([0.0; N], add);
        self.space().ranks.add_up(&mut squares);
        let all = squares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let share = |of: &[f64]| (of.iter().fold(0.0, |sum, square| sum + square) / all).sqrt();
        kv!(
            "cl" => cl;
            "cd" => cd;
            "cm" => cm;
            "mass" => share(&squares[..1]);
            "momentum_x" => share(&squares[1..2]);
            "momentum_y" => share(&squares[2..3]);
            "momentum_z" => share(&squares[3..D + 1]);
            "energy" => share(&squares[D + 1..D + 2]);
            "scalars" => share(&squares[D + 2..]);
        )
    }
}
