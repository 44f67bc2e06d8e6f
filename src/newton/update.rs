//! Taking a step that keeps density and pressure positive.

use num_dual::Dual64;

use crate::parallel;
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
) -> f64 {
    let (gas, units) = (scheme.model.gas, scheme.units);
    let (fall, rise, vel) = (
        crate::t!("FALL", 0.5),
        crate::t!("RISE", 1),
        crate::t!("VEL", 0.5),
    );
    let prim = crate::t!("PRIM", 0) > 0.0;
    let step = |(i, next): (usize, &mut [f64; N])| {
        let (state, change) = (&state[i], &change[i]);
        let change: [f64; N] = array(|k| -length * change[k] * units[k]);
        let w =
            gas.primitive::<Dual64, D>(&Conserved::from_fn(|k| Dual64::new(state[k], change[k])));
        let excess = |x: Dual64| (x.eps / (x.re * rise)).max(-x.eps / (x.re * fall));
        let dv = w.velocity.map(|v| v.eps);
        let excess = excess(w.density)
            .max(excess(w.pressure))
            .max((dot(&dv, &dv) * w.density.re / (w.pressure.re * gas.gamma)).sqrt() / vel);
        let (size, excess) = (excess, excess.max(1.0));
        if prim {
            let w: [Dual64; N] = w.to_array();
            *next = gas
                .conserved::<f64, D>(&Primitive::from_fn(|k| w[k].re + w[k].eps / excess))
                .to_array();
        } else {
            *next = array(|k| state[k] + change[k] / excess);
        }
        size
    };
    parallel::split(next, |share, next| {
        share.zip(next).map(step).fold(0.0, f64::max)
    })
    .into_iter()
    .fold(0.0, f64::max)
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
    parallel::sum(state.len(), square).sqrt()
}

/// Sets each unknown's pseudo-time term for a local time step at `cfl`.
pub(super) fn set_rates<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    residual: &[[f64; N]],
    cfl: f64,
    rates: &mut [f32],
) {
    let (grid, gas, scale) = (
        scheme.grid,
        scheme.model.gas,
        0.5 / (cfl * scheme.model.scales.wave_speed),
    );
    let on_faces = if scheme.is_viscous() {
        crate::t!("FRATE", 0.3)
    } else {
        crate::t!("IFRATE", 0)
    };
    let (local, global) = rates.split_at_mut(grid.cells.len());
    let (k, fk, bk, low, spread) = (
        crate::t!("K", 0.5),
        crate::t!("FK", 1),
        crate::t!("BRATE", 0),
        crate::t!("LOW", 0),
        crate::t!("SPREAD", 1),
    );

    let urgency = |i: usize| {
        let w = gas.primitive::<Dual64, D>(&Conserved::from_fn(|k| {
            Dual64::new(state[i][k], residual[i][k] * scheme.units[k])
        }));
        let dv = w.velocity.map(|v| v.eps);
        ((w.density.eps / w.density.re).powi(2)
            + (w.pressure.eps / w.pressure.re).powi(2)
            + dot(&dv, &dv) * w.density.re / (w.pressure.re * gas.gamma))
            .sqrt()
    };
    let own = parallel::collect(local.len(), urgency);
    parallel::update(local, |cell, rate| {
        let w = scheme.primitive(&state[cell]);
        let urgency = grid
            .neighbours(cell)
            .map(|other| own[other] * spread)
            .fold(own[cell], f64::max);
        *rate = ((dot(&w.velocity, &w.velocity).sqrt() + gas.sound_speed(&w)) * scale + k * urgency)
            as f32;
    });
    parallel::update(global, |face, rate| {
        let [left, right] = grid.faces[face].cells().map(|cell| f64::from(local[cell]));
        let share = if grid.faces[face].right().is_some() {
            on_faces
        } else {
            bk
        };
        let mean = 0.5 * (left + right);

        *rate = (mean * share
            + low * mean * mean
            + if fk > 0.0 {
                fk * urgency(local.len() + face)
            } else {
                0.0
            }) as f32;
    });
}

/// One fixed-point sweep on the inviscid faces.
pub(super) fn relax<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    residual: &[[f64; N]],
    next: &mut [[f64; N]],
) {
    let cells = scheme.grid.cells.len();
    parallel::update(&mut next[cells..], |face, trace| {
        let new = array(|k| trace[k] - residual[cells + face][k] * scheme.units[k]);
        let w = scheme.primitive(&new);
        if w.density > 0.0 && w.pressure > 0.0 {
            *trace = new;
        }
    });
}
