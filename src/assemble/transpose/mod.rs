//! The residual backwards: Jᵀ·v, the derivatives by the mesh's nodes, and a preconditioner for Jᵀ.
//!
//! The residual is a chain of small functions: [`stages`] make the cells' fields, [`carry`] takes those to
//! the faces, and [`faces`] make the fluxes. Forward duals give each one's Jacobian, and those are
//! applied transposed, from the last to the first. The linear steps of the reconstruction are transposed as
//! they stand.
//!
//! With W the size that each equation was divided by, the operator is W⁻¹JᵀW. Its rows are then
//! conservation laws like J's, and its unknowns are as smooth as the flow.

mod carry;
mod faces;
mod inverse;
mod nodes;
mod product;
mod slots;
mod stages;

pub(crate) use faces::Pushes;
pub(crate) use inverse::Inverse;
pub(crate) use nodes::Shape;
pub(crate) use product::Transpose;
