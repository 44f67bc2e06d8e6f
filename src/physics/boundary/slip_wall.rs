//! A wall along which the gas slides, and a plane of symmetry.

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use crate::physics::gas::Conserved;
use crate::physics::scalar::{Scalar, array, dot};

pub(crate) struct SlipWall;

impl BoundaryCondition for SlipWall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::SlipWall
    }

    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let (cell, through) = (face.cell, dot(&face.cell.momentum, &face.normal));
        Conserved { momentum: array(|i| cell.momentum[i] - through * face.normal[i]), ..cell }
    }
}

pub(crate) struct Symmetry;

impl BoundaryCondition for Symmetry {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Symmetry
    }

    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        SlipWall.trace(face)
    }
}
