//! The paper's equations (1) to (3).

use super::system::Equations;

/// A gas that carries nothing, with its own viscosity and no source. Without a Reynolds number these
/// are Euler's equations.
pub(crate) struct NavierStokes;

impl Equations for NavierStokes {
    const HAS_SOURCES: bool = false;
}
