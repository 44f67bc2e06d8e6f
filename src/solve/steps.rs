//! The limits that keep a step's density and pressure positive, and its local time steps.

use num_dual::Dual64;

use crate::assemble::Scheme;
use crate::machine::parallel;
use crate::newton::PseudoTime;
use crate::physics::scalar::{array, dot};
use crate::physics::state::State;
use crate::support::tuning::TUNING;

/// How the steps are held back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    Bold,
    /// For the paper's wave speed, which leaves the cells and traces at a shock almost free.
    Wary,
    /// Through a fold. A disturbance grows there at a rate like the square root of the residual, and
    /// an implicit step goes the wrong way unless its pseudo-time term is larger.
    Marching,
}

/// A change of a state, relative to that state.
struct Relative {
    density: f64,
    pressure: f64,
    temperature: f64,
    /// (γ − 1)ρ|Δv|²/p
    kinetic: f64,
    /// The largest of any scalar, relative to its value and its typical size together.
    scalar: f64,
}

impl Relative {
    #[inline(always)]
    fn new<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        state: &[f64; N],
        change: &[f64; N],
    ) -> Self {
        let (gas, units) = (scheme.model.gas, &scheme.weights.units);
        let state = State::<_, D, N>(array(|k| Dual64::new(state[k], change[k] * units[k])));
        let w = gas.primitive(&state.gas());
        let velocity = array::<f64, D>(|i| w.velocity[i].eps);
        // A flux that is scaled for slow flow acts as if the pressure were about ρ|v|².
        let dynamic = w.density.re * dot(&w.velocity, &w.velocity).re;
        let felt = w.pressure.re * scheme.model.scales.impedance.powi(2) + dynamic;
        let per_pressure = felt.min(w.pressure.re).recip();
        let scalar =
            |j: usize| state.scalar(j).eps.abs() / (state.scalar(j).re.abs() + units[D + 2 + j]);
        let density = w.density.eps * w.density.re.recip();
        Self {
            density,
            temperature: w.pressure.eps * w.pressure.re.recip() - density,
            pressure: w.pressure.eps * per_pressure,
            kinetic: (gas.gamma - 1.0) * w.density.re * dot(&velocity, &velocity) * per_pressure,
            scalar: (0..State::<f64, D, N>::SCALARS).map(scalar).fold(0.0, f64::max),
        }
    }

    #[inline(always)]
    fn size(&self) -> f64 {
        (self.density.powi(2) + self.pressure.powi(2) + 2.0 * self.kinetic + self.scalar.powi(2))
            .sqrt()
    }
}

/// How many times the largest allowed step a change is. That keeps over a third of the pressure, and a quarter
/// of the density.
#[inline(always)]
pub(super) fn excess<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[f64; N],
    change: &[f64; N],
) -> f64 {
    let Relative { density, pressure, temperature, kinetic, .. } =
        Relative::new(scheme, state, change);
    // With the pressure, it is what the state is `moved` by.
    let other = if scheme.is_viscous() { temperature } else { density };
    let (fall, rise) = (-other.min(pressure), other.max(pressure) * (1.0 - TUNING.step_limit));
    fall.max(rise).max((2.0 * kinetic).sqrt()) / TUNING.step_limit
}

/// A `state` after a `change` that keeps to the limits.
///
/// Inviscid flow goes straight in the conserved variables, as a shock does. Viscous flow goes straight in what
/// diffuses and in the pressure, so that diffusion is almost linear along the step. Otherwise a rough change
/// of density would leave a rough error in the velocity, and thin cells would make a great stress of that.
#[inline(always)]
fn moved<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[f64; N],
    change: &[f64; N],
) -> [f64; N] {
    let (gas, end) = (scheme.model.gas, |value: Dual64| value.re + value.eps);
    let state =
        State::<_, D, N>(array(|k| Dual64::new(state[k], change[k] * scheme.weights.units[k])));
    if !scheme.is_viscous() {
        return state.0.map(end);
    }
    let primitives = state.primitives(gas);
    let mut next = primitives.map(end);
    next[0] = next[D + 1] / end(primitives[D + 1] / primitives[0]);
    State::<f64, D, N>::from_primitives(gas, &next).0
}

/// See [`System::advance`](crate::newton::System::advance). Each unknown is held to the limits on its
/// own, so that one bad cell does not slow the rest.
pub(super) fn advance<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    step: &mut [[f64; N]],
) -> f64 {
    let largest = parallel::split(step, |share, step| {
        let mut largest = 0_f64;
        for (index, step) in share.zip(step) {
            let (all, state) = (state, &state[index]);
            let change: [f64; N] = array(|k| -step[k]);
            let excess = excess(scheme, state, &change);
            let length = if excess > 1.0 { excess.recip() } else { 1.0 };
            *step = moved(scheme, state, &change.map(|change| change * length));
            largest = largest.max(excess).max(hold_scalars(scheme, all, index, step));
        }
        largest
    });
    scheme.space.fill(step);
    scheme.space.ranks.most(largest.into_iter().fold(0.0, f64::max))
}

/// Holds the scalars of an unknown's `next` state to their limits, and returns the largest change asked
/// for. ν̃ spans three decades within a boundary layer, so its limits follow its value there. It may rise
/// to that of its neighbours, which lets a front advance.
#[inline(always)]
fn hold_scalars<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    index: usize,
    next: &mut [f64; N],
) -> f64 {
    let (grid, mut largest) = (&*scheme.grid, 0_f64);
    for (k, scalar) in (D + 2..N).zip(&scheme.settings.flow.equations.scalars) {
        let value = |unknown: usize| state[unknown][k] / state[unknown][0];
        let (own, larger) = (value(index), |most: f64, cell: usize| most.max(value(cell).abs()));
        let near = match index.checked_sub(grid.cells.len()) {
            Some(face) => grid.faces[face].cells().into_iter().fold(own.abs(), larger),
            None => grid.neighbours(index).fold(own.abs(), larger),
        };
        let (change, least) = (next[k] / next[0] - own, scalar.least.unwrap_or(scalar.size));
        next[k] = next[0]
            * (own + change.max(-TUNING.scalar_fall * (own.abs() + 0.5 * least)).min(near + least));
        largest = largest.max(change.abs() / (own.abs() + scalar.size));
    }
    largest / TUNING.step_limit
}

/// Sets each unknown's pseudo-time term, the inverse of its local time step.
///
/// One part comes from the CFL number. Another grows with the local residual, so that a step is
/// short where a shock is still moving and long elsewhere. That part vanishes as fast as the
/// residual does, so the tail stays quadratic.
pub(super) fn set_rates<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    residual: &[[f64; N]],
    time: PseudoTime,
    pace: Pace,
    rates: &mut [f32],
) {
    let (grid, gas, scales) = (&*scheme.grid, scheme.model.gas, scheme.model.scales);
    let root = f64::from(pace == Pace::Marching) / TUNING.step_limit;
    parallel::update(rates, |i, rate| {
        let size = Relative::new(scheme, &state[i], &residual[i]).size();
        *rate = (time.caution * size + root * size.sqrt()) as f32;
    });
    let (local, global) = rates.split_at_mut(grid.cells.len());
    let urgencies = local.to_vec();
    // In laminar flow a cell's step goes with its length. By their thickness, thin cells would still be far from
    // steady when all else is, and GMRES stalls on what they leave. Turbulent flow gains nothing by that, and
    // under the paper's weak τᵈ the traces need the restraint.
    let is_laminar = scheme.is_viscous() && !scheme.settings.flow.equations.is_turbulent;
    let by_length = is_laminar && scheme.is_second_order();
    let thickness =
        |cell: usize| if by_length { (2.0 * grid.plain().roundness(cell)).min(1.0) } else { 1.0 };
    // Half of a cell's surface takes the waves in.
    parallel::update(local, |cell, rate| {
        let w = scheme.primitive(&state[cell]);
        let urgency = grid.neighbours(cell).fold(*rate, |most, other| most.max(urgencies[other]));
        let speed = dot(&w.velocity, &w.velocity).sqrt() + gas.sound_speed(&w) * scales.impedance;
        let by_cfl = thickness(cell) * speed / (time.cfl * scales.wave_speed);
        *rate = (0.5 * (by_cfl + f64::from(urgency))) as f32;
    });
    // An inviscid trace follows its cells.
    if !scheme.is_viscous() && pace == Pace::Bold {
        return global.fill(0.0);
    }
    let share = TUNING.face_shares[usize::from(!scheme.is_viscous())];
    parallel::update(global, |face, rate| {
        let (weight, face) = ((share * scheme.global_weight(face)) as f32, &grid.faces[face]);
        *rate += face.right().map_or(0.0, |right| weight * (local[face.left()] + local[right]));
    });
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Case;

    /// The primitives of the free stream, and those after each unknown has taken a `step`.
    fn stepped(
        flow: &str,
        step: impl Fn(&mut Rng, &Scheme<2, 4>) -> [f64; 4],
    ) -> [Vec<[f64; 4]>; 2] {
        let case = format!("mesh = {{ generate = 'square', divisions = 12 }}\nflow = {{ {flow} }}");
        let problem = Case::parse(&case).unwrap().prepare().unwrap();
        let (scheme, _) = Scheme::<2, 4>::on_mesh(&problem.mesh, problem.settings);
        let (state, mut random) = (vec![scheme.uniform().0; scheme.unknowns()], Rng::with_seed(1));
        let mut next = Vec::from_iter(state.iter().map(|_| step(&mut random, &scheme)));
        advance(&scheme, &state, &mut next);
        let primitives = |state| State::<f64, 2, 4>(state).primitives(scheme.model.gas);
        [state, next].map(|all| all.into_iter().map(primitives).collect())
    }

    #[test]
    fn no_step_takes_more_than_three_quarters_of_the_density_or_the_pressure() {
        for mach in [0.01, 0.8, 20.0] {
            for viscosity in ["", ", reynolds = 1000"] {
                let [before, after] = stepped(&format!("mach = {mach}{viscosity}"), |random, _| {
                    [(); 4].map(|()| (random.f64() - 0.5) * 10_f64.powi(random.i32(-3..=3)))
                });
                for (before, after) in before.iter().zip(&after) {
                    assert!([0, 3].iter().all(|&k| after[k] > 0.2499 * before[k]), "{after:?}");
                }
            }
        }
    }

    /// In a thin cell, any difference between the unknowns' velocities would be a great stress.
    #[test]
    fn a_rough_change_of_density_leaves_a_viscous_step_s_even_change_of_velocity_even() {
        const PUSH: f64 = 0.1;
        let [before, after] = stepped("mach = 0.5, reynolds = 1000", |random, scheme| {
            let rise = 0.4 * (random.f64() - 0.5);
            // At one pressure, about ρ = 1 and v = (1, 0).
            let change = [rise, rise + PUSH, 0.0, 0.5 * rise + PUSH];
            array(|k| -change[k] / scheme.weights.units[k])
        });
        for (before, after) in before.iter().zip(&after) {
            assert!((after[1] - 1.0 - PUSH).abs() < 1e-14 && (after[3] - before[3]).abs() < 1e-13);
        }
        assert!(after.iter().any(|primitives| primitives[0] > 1.15));
    }
}
