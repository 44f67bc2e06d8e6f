//! A flux F(Uₗ, Uᵣ) of the states on the two sides of a face, in place of (14a).
//!
//! In inviscid flow that is the classical cell-centred scheme, and the traces only watch. In viscous
//! flow the traces keep the equation of a stand-in flux, and give the gradients.

use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::model::Scales;
use crate::physics::scalar::{Scalar, array, dot};
use crate::physics::state::State;

/// A face's normal and tangents.
#[derive(Clone, Copy)]
pub(crate) struct Frame<S, const D: usize>([[S; D]; D]);

impl<S: Scalar, const D: usize> Frame<S, D> {
    /// In space the tangents are those of Duff and others (2017), which need no branch.
    #[inline(always)]
    pub fn new(normal: &[S; D]) -> Self {
        let (x, y, z, zero) = (normal[0], normal[1], normal[D - 1], S::from(0.0));
        let sign = 1_f64.copysign(z.re());
        let a = -(z + sign).recip();
        let axes = match D {
            2 => [[x, y, zero], [-y, x, zero], [zero; 3]],
            _ => [
                [x, y, z],
                [x * sign * x * a + 1.0, x * sign * y * a, -x * sign],
                [x * y * a, y * y * a + sign, -y],
            ],
        };
        Self(array(|k| array(|i| axes[k][i])))
    }

    #[inline(always)]
    pub fn sees(&self, gas: Gas, state: &Conserved<S, D>) -> Primitive<S> {
        let Primitive { density, velocity, pressure } = gas.primitive(state);
        let along = |k: usize| if k < D { dot(&velocity, &self.0[k % D]) } else { S::from(0.0) };
        Primitive { density, velocity: [along(0), along(1), along(2)], pressure }
    }

    /// A flux in this frame, along the mesh's axes.
    #[inline(always)]
    pub fn undo(&self, Conserved { density, momentum, energy }: Conserved<S>) -> Conserved<S, D> {
        let parts: [S; D] = array(|k| momentum[k]);
        Conserved {
            density,
            momentum: array(|i| dot(&parts, &array::<S, D>(|k| self.0[k][i]))),
            energy,
        }
    }
}

/// The state beyond a wall or a plane of symmetry.
pub(crate) fn mirrored<S: Scalar, const D: usize, const N: usize>(
    cell: &State<S, D, N>,
    normal: &[S; D],
) -> State<S, D, N> {
    cell.turned::<S>(&array(|k| array(|i| -normal[k] * normal[i] * 2.0 + f64::from(i == k))))
}

/// The whole inviscid flux, from the `gas`'s. A scalar comes from upwind.
#[inline(always)]
pub(crate) fn carrying<S: Scalar, const D: usize, const N: usize>(
    gas: Conserved<S, D>,
    [left, right]: &[State<S, D, N>; 2],
) -> State<S, D, N> {
    let forwards = gas.density.max(S::from(0.0));
    State::new(gas, |j| left.scalar(j) * forwards + right.scalar(j) * (gas.density - forwards))
}

/// An interior face's equation in inviscid flow: its trace is the mean of its sides.
#[inline(always)]
pub(crate) fn global<S: Scalar, const D: usize, const N: usize>(
    scales: &Scales,
    [left, right]: [State<S, D, N>; 2],
    trace: State<S, D, N>,
) -> State<S, D, N> {
    let jump = (left + right).map(|sum| sum * 0.5) - trace;
    State::new(scales.flux_of(jump.gas()), |j| jump.carried(j) * scales.wave_speed)
}

/// What viscous flow adds to the stand-in's flux out of the left cell, and takes from the right one's.
/// That leaves the face's equation as it was, and where it holds the convective flux is `wanted`.
#[inline(always)]
pub(crate) fn correction<S: Scalar, const D: usize>(
    wanted: Conserved<S, D>,
    central: Conserved<S, D>,
    [left, right]: [Conserved<S, D>; 2],
) -> Conserved<S, D> {
    wanted - central - (left - right) * 0.5
}
