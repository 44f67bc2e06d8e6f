//! The far field of a lifting aerofoil (Thomas and Salas 1986).

use std::f64::consts::TAU;

use super::gas::{Gas, Primitive};
use super::scalar::{Scalar, array, dot};

/// The subsonic free `stream`, whose speed is 1, plus a point vortex of this clockwise `circulation`,
/// at an `offset` from it. The gas keeps the stream's entropy and total enthalpy.
pub(crate) fn with_vortex<S: Scalar, const D: usize>(
    gas: Gas,
    stream: &Primitive<S, D>,
    circulation: S,
    offset: &[S; D],
) -> Primitive<S, D> {
    // Prandtl and Glauert's rule stretches the incompressible vortex across the stream.
    let (mach, v) = (gas.sound_speed(stream).recip(), stream.velocity);
    let across = (v[0] * offset[1] - v[1] * offset[0]) * mach;
    let spin = circulation * (-mach * mach + 1.0).sqrt()
        / ((-across * across + dot(offset, offset)) * TAU);
    let velocity: [S; D] = array(|i| v[i] + spin * if i == 0 { offset[1] } else { -offset[0] });
    let warming = (dot(&v, &v) - dot(&velocity, &velocity)) * 0.5 / gas.temperature(stream);
    let compression = (warming.ln_1p() / (gas.gamma - 1.0)).exp();
    Primitive {
        density: stream.density * compression,
        velocity,
        pressure: stream.pressure * compression * (warming + 1.0),
    }
}
