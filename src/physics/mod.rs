//! Pointwise functions, generic over the scalar and the dimension. Knows nothing of meshes or
//! solvers.
//!
//! The notation is that of Vila-Pérez, Giacomini, Sevilla and Huerta, *A non-oscillatory
//! face-centred finite volume method for compressible flows*: `cell` is U, `trace` is Û, and
//! normals point out of the cell. Functions are `#[inline(always)]` and avoid branches, so that the
//! compiler can vectorise a loop over faces that calls them.

pub(crate) mod boundary;
pub(crate) mod equations;
pub(crate) mod exact;
pub(crate) mod flux;
pub(crate) mod formula;
pub(crate) mod gas;
pub(crate) mod initial;
pub(crate) mod lanes;
pub(crate) mod limiter;
pub(crate) mod model;
pub(crate) mod number;

pub(crate) mod state;
#[cfg(test)]
mod tests;
pub(crate) mod viscous;
pub(crate) mod vortex;
pub(crate) mod waves;

pub(crate) use crate::support::scalar;
