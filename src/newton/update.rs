//! Taking a step that keeps density and pressure positive.

use num_dual::Dual64;
use rayon::prelude::*;

use crate::linear::CHUNK;
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{array, dot};
use crate::scheme::Scheme;

/// Sets `next` to `state` less `length` times `change`, but moves no unknown by more than the
/// limits. Returns the number of unknowns that were held back.
pub(super) fn take_step<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    change: &[[f64; N]],
    length: f64,
    next: &mut [[f64; N]],
) -> usize {
    let (gas, units) = (scheme.model.gas, scheme.units);
    let (fall, rise, vel) = (
        crate::t!("FALL", 0.3),
        crate::t!("RISE", 0.3),
        crate::t!("VEL", 0.5),
    );
    let prim = crate::t!("PRIM", 0) > 0.0;
    let step = |(next, state, change): (&mut [f64; N], &[f64; N], &[f64; N])| {
        let change: [f64; N] = array(|k| -length * change[k] * units[k]);
        let w =
            gas.primitive::<Dual64, D>(&Conserved::from_fn(|k| Dual64::new(state[k], change[k])));
        let excess = |x: Dual64| (x.eps / (x.re * rise)).max(-x.eps / (x.re * fall));
        let dv = w.velocity.map(|v| v.eps);
        let excess = excess(w.density)
            .max(excess(w.pressure))
            .max((dot(&dv, &dv) * w.density.re / (w.pressure.re * gas.gamma)).sqrt() / vel)
            .max(1.0);
        if prim {
            let w: [Dual64; N] = w.to_array();
            *next = gas
                .conserved::<f64, D>(&Primitive::from_fn(|k| w[k].re + w[k].eps / excess))
                .to_array();
        } else {
            *next = array(|k| state[k] + change[k] / excess);
        }
        usize::from(excess > 1.0)
    };
    (next, state, change)
        .into_par_iter()
        .with_min_len(CHUNK)
        .map(step)
        .sum()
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
        (0..N)
            .map(|k| {
                (residual[i][k] + f64::from(rates[i]) * (next[i][k] - state[i][k]) * per_unit[k])
                    .powi(2)
            })
            .sum::<f64>()
    };
    let chunk = |chunk: usize| {
        (chunk * CHUNK..state.len().min((chunk + 1) * CHUNK))
            .map(square)
            .sum()
    };
    (0..state.len().div_ceil(CHUNK))
        .into_par_iter()
        .map(chunk)
        .collect::<Vec<f64>>()
        .iter()
        .sum::<f64>()
        .sqrt()
}

/// Sets each unknown's pseudo-time term for a local time step at `cfl`.
pub(super) fn set_rates<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    cfl: f64,
    rates: &mut [f32],
) {
    let (cells, scale) = (
        scheme.grid.cells.len(),
        0.5 / (cfl * scheme.model.scales.wave_speed),
    );
    let on_faces = if scheme.is_viscous() {
        crate::t!("FRATE", 0.1)
    } else {
        crate::t!("IFRATE", 0)
    };
    rates
        .par_iter_mut()
        .zip(state)
        .enumerate()
        .with_min_len(4 * CHUNK)
        .for_each(|(i, (rate, state))| {
            let share = match i.checked_sub(cells) {
                None => 1.0,
                Some(face) if scheme.grid.faces[face].right().is_some() => on_faces,
                Some(_) => 0.0,
            };
            let w = scheme.primitive(state);
            *rate = ((dot(&w.velocity, &w.velocity).sqrt() + scheme.model.gas.sound_speed(&w))
                * scale
                * share) as f32;
        });
}
