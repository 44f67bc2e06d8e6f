//! A boundary that holds the exact solution.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use crate::physics::gas::Conserved;
use crate::physics::scalar::Scalar;

pub(crate) struct Exact;

impl BoundaryCondition for Exact {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Given
    }

    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        face.outside
    }
}
