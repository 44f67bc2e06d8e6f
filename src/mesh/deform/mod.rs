//! A plane mesh that follows the shape of its aerofoil.
//!
//! Every node moves at right angles to the chord, by an amount that is linear in the variables. So
//! are the section's area and thickness, and derivatives by the nodes become ones by the variables
//! through a transpose.
//!
//! `outline` finds the aerofoil, `modes` moves its wall, and `spread` the rest of the mesh.

mod deformation;
mod modes;
mod outline;
mod spread;
#[cfg(test)]
mod tests;

pub(crate) use deformation::Deformation;
pub(crate) use modes::Ratio;
