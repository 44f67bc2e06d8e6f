//! Any boundary condition behind one type.

use std::sync::Arc;

use super::condition::{BoundaryCondition, BoundaryFace, BoundaryKind};
use crate::physics::gas::Conserved;
use crate::physics::number::{Compiled, Family, Number};
use crate::physics::scalar::Scalar;

/// A condition, for one kind of number.
pub(crate) trait Kernel<S>: Send + Sync {
    fn trace(&self, face: &BoundaryFace<S>) -> Conserved<S>;

    /// B̂, and the flux out of the cell.
    fn terms(&self, face: &BoundaryFace<S>) -> [Conserved<S>; 2];
}

impl<S: Scalar, C: BoundaryCondition> Kernel<S> for C {
    fn trace(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        BoundaryCondition::trace(self, face)
    }

    fn terms(&self, face: &BoundaryFace<S>) -> [Conserved<S>; 2] {
        [self.equation(face), self.flux(face)]
    }
}

struct Kernels;

impl Family for Kernels {
    type For<S: 'static> = dyn Kernel<S>;
}

/// A built-in condition, or a user's.
#[derive(Clone)]
pub(crate) struct Condition {
    kernel: Compiled<Kernels>,
    pub kind: BoundaryKind,
    /// Whether the stream beyond it turns round the lifting body.
    pub has_vortex: bool,
    /// Whether it lets a stream in, or drags the gas along.
    pub drives: bool,
    /// Its name and its values.
    pub description: String,
}

impl Condition {
    pub fn new(description: &str, condition: impl BoundaryCondition) -> Self {
        let (kind, kernel) = (condition.kind(), Arc::new(condition));
        let kernel = Compiled(kernel.clone() as Arc<dyn Kernel<_>>, kernel as Arc<dyn Kernel<_>>);
        let description = description.to_owned();
        Self { kernel, kind, has_vortex: false, drives: !kind.is_closed(), description }
    }

    pub fn driving(self, drives: bool) -> Self {
        Self { drives, ..self }
    }

    pub fn with_vortex(self, has_vortex: bool) -> Self {
        Self { has_vortex, ..self }
    }

    pub fn kernel<S: Number>(&self) -> &dyn Kernel<S> {
        S::pick(&self.kernel)
    }
}
