//! Newton by itself, on small systems with known roots.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use argmin::core::observers::Observers;
use num_dual::{Dual64, DualNum};

use super::{
    Fidelity, Newton, Outcome, Plan, Problem, PseudoTime, Remedy, StopReason, System, Trial,
};
use crate::linear::{Real, Target};
use crate::machine::timings::Timings;

/// R(x) of each block, from all the blocks. It has no preconditioner and no limits.
struct Toy<const N: usize>(usize, fn(&[[Dual64; N]], usize) -> [Dual64; N]);

impl<const N: usize> Toy<N> {
    fn along(&self, state: &[[f64; N]], change: impl Fn(usize, usize) -> f64) -> Vec<[Dual64; N]> {
        let seeded = |i: usize| std::array::from_fn(|k| Dual64::new(state[i][k], change(i, k)));
        let x = Vec::from_iter((0..self.0).map(seeded));
        (0..self.0).map(|i| self.1(&x, i)).collect()
    }
}

impl<const N: usize> System<N> for Toy<N> {
    fn len(&self) -> usize {
        self.0
    }

    fn units(&self) -> [f64; N] {
        [1.0; N]
    }

    fn residual(&mut self, state: &[[f64; N]], out: &mut [[f64; N]]) {
        out.iter_mut()
            .zip(self.along(state, |_, _| 0.0))
            .for_each(|(out, r)| *out = r.map(|r| r.re));
    }

    fn product<T: Real>(&mut self, state: &[[f64; N]], change: &[[T; N]], out: &mut [[T; N]]) {
        let found = self.along(state, |i, k| change[i][k].wide());
        out.iter_mut().zip(found).for_each(|(out, r)| *out = r.map(|r| T::of(r.eps)));
    }

    fn set_rates(&self, _: &[[f64; N]], _: &[[f64; N]], time: PseudoTime, rates: &mut [f32]) {
        rates.fill(time.cfl.recip() as f32);
    }

    fn linearise(&mut self, _: &[[f64; N]], _: &[f32], _: &mut Timings) -> usize {
        10
    }

    fn fidelity(&self) -> Fidelity {
        Fidelity::Rough
    }

    fn precondition(
        &mut self,
        _: &[[f64; N]],
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        _: Target,
    ) -> usize {
        x.copy_from_slice(b);
        1
    }

    fn advance(&self, state: &[[f64; N]], step: &mut [[f64; N]]) -> f64 {
        let size = step.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        step.iter_mut()
            .zip(state)
            .for_each(|(step, x)| *step = std::array::from_fn(|k| x[k] - step[k]));
        size
    }
}

const PURE: Plan = Plan {
    cfl: f64::INFINITY,
    reference: 1.0,
    tolerance: 1e-12,
    max_steps: 300,
    linear_tolerance: None,
    footing: super::Footing::Unknown,
    is_march: false,
    interrupt: None,
};

const ROOT_OF_TWO: Toy<1> = Toy(1, |x, _| [x[0][0] * x[0][0] - 2.0]);

fn run<const N: usize>(toy: Toy<N>, start: [f64; N], plan: Plan) -> (Outcome<N>, usize) {
    let (start, mut problem) = (vec![start; toy.0], Problem::new(toy));
    (Newton::new(plan, &[]).run(&mut problem, start, Observers::new()), problem.steps)
}

#[test]
fn pure_steps_are_herons_fractions_for_the_root_of_two() {
    for (max_steps, expected) in
        [1.0, 3.0 / 2.0, 17.0 / 12.0, 577.0 / 408.0].into_iter().enumerate()
    {
        let (end, steps) = run(ROOT_OF_TWO, [1.0], Plan { max_steps, ..PURE });
        assert_eq!((end.reason, steps), (StopReason::MaxSteps, max_steps));
        assert!((end.state[0][0] - expected).abs() < 1e-7, "{:?}", end.state);
    }
}

#[test]
fn a_circle_meets_a_hyperbola_where_algebra_says() {
    let toy = Toy(1, |x, _| {
        let [x, y] = x[0];
        [x * x + y * y - 5.0, x * y - 2.0]
    });
    let (end, steps) = run(toy, [3.0, 0.5], PURE);
    assert!(end.reason.is_converged() && steps <= 8, "{steps}");
    assert!((end.state[0][0] - 2.0).hypot(end.state[0][1] - 1.0) < 1e-12);
}

#[test]
fn the_line_search_rescues_a_start_from_which_pure_newton_overflows() {
    // The first full step, from −3, ends at 16 with a residual of 10⁷.
    let (end, _) = run(Toy(1, |x, _| [x[0][0].exp() - 1.0]), [-3.0], PURE);
    assert!(end.reason.is_converged() && end.state[0][0].abs() < 1e-12);
}

#[test]
fn pseudo_time_finds_bratus_stable_solution() {
    // u″ + exp(u) = 0 between u(0) = u(1) = 0 has u(½) = 2 ln cosh(θ/4), with θ = √2 cosh(θ/4).
    const POINTS: usize = 31;
    let toy = Toy(POINTS, |u, i| {
        let at = |j: usize| u.get(j).map_or(0.0.into(), |u| u[0]);
        [at(i) * 2.0
            - at(i.wrapping_sub(1))
            - at(i + 1)
            - at(i).exp() / ((POINTS + 1) as f64).powi(2)]
    });
    let theta = (0..50).fold(1.0, |theta: f64, _| 2_f64.sqrt() * (theta / 4.0).cosh());
    let (end, _) = run(toy, [1.0], Plan { cfl: 1.0, ..PURE });
    assert!(end.reason.is_converged());
    assert!((end.state[POINTS / 2][0] - 2.0 * (theta / 4.0).cosh().ln()).abs() < 2e-5);
}

#[test]
fn a_system_with_no_root_ends_by_itself_at_its_best_state() {
    let (end, _) = run(Toy(1, |x, _| [x[0][0] * x[0][0] + 1.0]), [2.0], PURE);
    assert!(matches!(end.reason, StopReason::Stalled | StopReason::Breakdown));
    assert!(end.residual < 1.1 && (end.state[0][0].powi(2) + 1.0 - end.residual).abs() < 1e-12);
}

#[test]
fn a_run_ends_at_round_off_at_an_interrupt_and_at_a_residual_that_is_no_number() {
    assert_eq!(
        run(ROOT_OF_TWO, [1.0], Plan { tolerance: 0.0, ..PURE }).0.reason,
        StopReason::RoundOff
    );
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    assert_eq!(
        run(ROOT_OF_TWO, [1.0], Plan { interrupt, ..PURE }).0.reason,
        StopReason::Interrupted
    );
    assert_eq!(run(Toy(1, |x, _| [x[0][0].sqrt()]), [-1.0], PURE).0.reason, StopReason::Breakdown);
}

#[test]
fn the_state_that_a_remedy_leaves_is_the_one_that_is_taken() {
    struct Oracle;
    impl Remedy<Toy<1>, 1> for Oracle {
        fn apply(
            &self,
            problem: &mut Problem<Toy<1>, 1>,
            next: &mut [[f64; 1]],
            _: &Trial,
        ) -> bool {
            next[0] = [-std::f64::consts::SQRT_2];
            problem.evaluate(next).is_finite()
        }
    }
    let mut problem = Problem::new(ROOT_OF_TWO);
    let end = Newton::new(PURE, &[&Oracle]).run(&mut problem, vec![[1.0]], Observers::new());
    assert_eq!((end.state[0][0], problem.steps), (-std::f64::consts::SQRT_2, 1));
}
