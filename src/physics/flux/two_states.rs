//! The interface of a flux that sees both sides of a face, as most of the literature's do.

use crate::machine::simd::vectorised_into;
use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::lanes::{LANES, Lanes};
use crate::physics::number::Number;
use crate::physics::scalar::{Scalar, array};

/// A numerical flux of the states on the two sides of a face. No derivative is needed.
///
/// It works in the face's own frame. A vector's first component is along the normal, which points from
/// left to right, and the other two are tangential. In plane flow the last is zero.
///
/// ```
/// use fcfv::{Conserved, Scalar, TwoStateFlux, TwoStates};
///
/// struct Rusanov;
///
/// impl TwoStateFlux for Rusanov {
///     #[inline(always)]
///     fn flux<S: Scalar>(&self, states: &TwoStates<S>) -> Conserved<S> {
///         let TwoStates { left, right, gas, .. } = *states;
///         let speed = (left.velocity[0].abs() + gas.sound_speed(&left))
///             .max(right.velocity[0].abs() + gas.sound_speed(&right));
///         let (left, right, normal) = (gas.conserved(&left), gas.conserved(&right), [1.0, 0.0, 0.0]);
///         (gas.euler_flux(&left, &normal) + gas.euler_flux(&right, &normal) - (right - left) * speed) * 0.5
///     }
/// }
/// ```
pub trait TwoStateFlux: Send + Sync + 'static {
    /// The flux from left to right. Mark it `#[inline(always)]` to have it vectorised across faces.
    fn flux<S: Scalar>(&self, states: &TwoStates<S>) -> Conserved<S>;
}

/// What a [`TwoStateFlux`] sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TwoStates<S> {
    /// The state that the normal points away from.
    pub left: Primitive<S>,
    /// The state that it points to.
    pub right: Primitive<S>,
    /// The gas, which gives conserved variables, sound speeds and Euler fluxes.
    pub gas: Gas,
    /// The free stream's Mach number.
    pub mach_inf: S,
}

/// The number of such a flux's inputs: each side's ρ, velocity and p, and then `mach_inf`.
pub(crate) const PAIR: usize = 11;

/// Those inputs.
#[inline(always)]
pub(crate) fn in_frame<S: Scalar>([left, right]: [Primitive<S>; 2], mach_inf: S) -> [S; PAIR] {
    let ([a, b, c], [d, e, f]) = (left.velocity, right.velocity);
    [left.density, a, b, c, left.pressure, right.density, d, e, f, right.pressure, mach_inf]
}

/// A flux of two states on a packet of faces, for one kind of number.
pub(crate) trait PairKernel<S>: Send + Sync {
    /// In the plane it may leave the last component of momentum as it is.
    fn flux(&self, gas: Gas, dimension: usize, pair: &[Lanes<S>; PAIR], flux: &mut [Lanes<S>; 5]);
}

impl<S: Number, F: TwoStateFlux> PairKernel<S> for F {
    fn flux(&self, gas: Gas, dimension: usize, pair: &[Lanes<S>; PAIR], flux: &mut [Lanes<S>; 5]) {
        match dimension {
            2 => on_lanes::<S, 2>(self, gas, pair, flux),
            _ => on_lanes::<S, 3>(self, gas, pair, flux),
        }
    }
}

fn on_lanes<S: Number, const D: usize>(
    flux: &impl TwoStateFlux,
    gas: Gas,
    pair: &[Lanes<S>; PAIR],
    out: &mut [Lanes<S>; 5],
) {
    vectorised_into(
        out,
        #[inline(always)]
        |out| {
            for lane in 0..LANES {
                let [left, right] = array(
                    #[inline(always)]
                    |side| Primitive::from_fn(|k| pair[5 * side + k].get(lane)),
                );
                let found =
                    flux.flux(&TwoStates { left, right, gas, mach_inf: pair[PAIR - 1].get(lane) });
                for (k, out) in out.iter_mut().enumerate() {
                    if k != 3 || D == 3 {
                        out.set(lane, found.get(k));
                    }
                }
            }
        },
    );
}
