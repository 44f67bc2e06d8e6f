//! Taking a step that keeps density and pressure positive, and choosing its local time steps.

use num_dual::Dual64;

use super::Pace;
use super::control::Control;
use crate::machine::parallel;
use crate::physics::gas::Conserved;
use crate::physics::scalar::{array, dot};
use crate::scheme::Scheme;

/// The largest relative fall and rise of density or pressure in one step.
const MAX_FALL: f64 = 0.5;
const MAX_RISE: f64 = 1.0;

/// The largest change of velocity in one step, as (γ − 1)ρ|Δv|²/p; in air, half the speed of sound.
/// With `MAX_FALL` it keeps over a third of the pressure.
const MAX_KINETIC_CHANGE: f64 = 0.14;

/// A cell's pseudo-time term holds this much of its relative residual, and a face's holds all of it.
const CELL_CAUTION: f64 = 0.5;

/// The part of each of its cells' pseudo-time terms that a face takes on.
const VISCOUS_FACE_SHARE: f32 = 0.15;
const WARY_FACE_SHARE: f32 = 5.0;

/// Near a fold a disturbance grows at a rate like the square root of the residual, and an implicit
/// step goes the wrong way unless its pseudo-time term is larger. A march adds this much of that root.
const FOLD_CAUTION: f64 = 2.0;

/// A change of a state, relative to that state.
struct Relative {
    density: f64,
    pressure: f64,
    /// (γ − 1)ρ|Δv|²/p
    kinetic: f64,
}

impl Relative {
    #[inline(always)]
    fn new<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        state: &[f64; N],
        change: &[f64; N],
    ) -> Self {
        let gas = scheme.model.gas;
        let w = gas.primitive::<Dual64, D>(&Conserved::from_fn(|k| {
            Dual64::new(state[k], change[k] * scheme.units[k])
        }));
        let (velocity, dynamic) = (
            array::<f64, D>(|i| w.velocity[i].eps),
            w.density.re * dot(&w.velocity, &w.velocity).re,
        );
        // A flux that is scaled for slow flow acts as if the pressure were about ρ|v|².
        let felt = w.pressure.re * scheme.model.scales.impedance.powi(2) + dynamic;
        let per_pressure = felt.min(w.pressure.re).recip();
        Self {
            density: w.density.eps * w.density.re.recip(),
            pressure: w.pressure.eps * per_pressure,
            kinetic: (gas.gamma - 1.0) * w.density.re * dot(&velocity, &velocity) * per_pressure,
        }
    }

    /// How many times the largest allowed step it is.
    #[inline(always)]
    fn excess(&self) -> f64 {
        let (low, high) = (self.density.min(self.pressure), self.density.max(self.pressure));
        (-low / MAX_FALL).max(high / MAX_RISE).max((self.kinetic / MAX_KINETIC_CHANGE).sqrt())
    }

    #[inline(always)]
    fn size(&self) -> f64 {
        (self.density.powi(2) + self.pressure.powi(2) + 2.0 * self.kinetic).sqrt()
    }
}

/// Turns `step`, the solution of J·x = R, into the next state. Each unknown is held to the limits on
/// its own, so that one bad cell does not slow the rest. Returns the largest step asked for, in
/// units of those limits.
pub(super) fn take_step<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    step: &mut [[f64; N]],
) -> f64 {
    let largest = parallel::split(step, |share, step| {
        let mut largest = 0_f64;
        for (state, step) in state[share].iter().zip(step) {
            let change: [f64; N] = array(|k| -step[k]);
            let excess = Relative::new(scheme, state, &change).excess();
            let length = if excess > 1.0 { excess.recip() } else { 1.0 };
            *step = array(|k| state[k] + change[k] * scheme.units[k] * length);
            largest = largest.max(excess);
        }
        largest
    });
    largest.into_iter().fold(0.0, f64::max)
}

/// Moves `next` half of the way back to `state`. Pressure is concave, so it stays positive.
pub(super) fn halve_step<const N: usize>(state: &[[f64; N]], next: &mut [[f64; N]]) {
    parallel::update(next, |i, next| *next = array(|k| 0.5 * (state[i][k] + next[k])));
}

/// Moves each inviscid trace to the weighted mean of its cells, which is what its equation asks
/// for. After a limited step the two have parted.
pub(super) fn settle_traces<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    residual: &[[f64; N]],
    state: &mut [[f64; N]],
) {
    let cells = scheme.grid.cells.len();
    parallel::update(&mut state[cells..], |face, trace| {
        let change = residual[cells + face].map(|r| -r);
        let moved = |length: f64| array(|k| trace[k] + change[k] * scheme.units[k] * length);
        let w = scheme.primitive(&moved(1.0));
        let is_physical = w.density > 0.0 && w.pressure > 0.0;
        *trace = moved(if is_physical {
            1.0
        } else {
            Relative::new(scheme, trace, &change).excess().recip()
        });
    });
}

/// The norm of the equations of the pseudo-time step from `state` to `next`, given the steady
/// `residual` there.
pub(super) fn unsteady_norm<const N: usize>(
    units: [f64; N],
    rates: &[f32],
    state: &[[f64; N]],
    next: &[[f64; N]],
    residual: &[[f64; N]],
) -> f64 {
    let per_unit = units.map(f64::recip);
    let square = |i: usize| {
        let rate = f64::from(rates[i]);
        let equations: [f64; N] =
            array(|k| residual[i][k] + rate * (next[i][k] - state[i][k]) * per_unit[k]);
        dot(&equations, &equations)
    };
    parallel::sum(state.len(), square).sqrt()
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
    control: &Control,
    pace: Pace,
    rates: &mut [f32],
) {
    let (grid, gas, per_speed) = (
        scheme.grid,
        scheme.model.gas,
        0.5 / (control.effective_cfl() * scheme.model.scales.wave_speed),
    );

    let root = if pace == Pace::Marching { FOLD_CAUTION } else { 0.0 };
    parallel::update(rates, |i, rate| {
        let size = Relative::new(scheme, &state[i], &residual[i]).size();
        *rate = (control.caution * size + root * size.sqrt()) as f32;
    });
    let (local, global) = rates.split_at_mut(grid.cells.len());
    let urgencies = local.to_vec();
    parallel::update(local, |cell, rate| {
        let w = scheme.primitive(&state[cell]);
        let urgency = grid.neighbours(cell).fold(*rate, |most, other| most.max(urgencies[other]));
        let speed = dot(&w.velocity, &w.velocity).sqrt()
            + gas.sound_speed(&w) * scheme.model.scales.impedance;
        *rate = (speed * per_speed + CELL_CAUTION * f64::from(urgency)) as f32;
    });
    // An inviscid trace follows its cells. A viscous one has modes that little else holds.
    let share = match (scheme.is_viscous(), pace) {
        (true, _) => VISCOUS_FACE_SHARE,
        (false, Pace::Bold) => return global.fill(0.0),
        (false, _) => WARY_FACE_SHARE,
    };
    parallel::update(global, |face, rate| {
        let (weight, face) = (scheme.global_weight(face) as f32, &grid.faces[face]);
        *rate +=
            face.right().map_or(0.0, |right| weight * share * (local[face.left()] + local[right]));
    });
}
