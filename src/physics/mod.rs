//! Pointwise functions, generic over the scalar and the dimension. Knows nothing of meshes or solvers.

pub(crate) mod formula;
pub(crate) mod scalar;
