//! From a solution to what can be plotted: wall curves, sections, slices, cuts, isolines and
//! streamlines. Also its forces, and whether it can be trusted.
//!
//! It uses the mesh and the solver's plain results, and knows nothing of files or plots.

pub(crate) mod adjoint;
mod contour;
pub(crate) mod errors;
mod field;
pub(crate) mod forces;
pub(crate) mod judge;
pub(crate) mod outline;
pub(crate) mod periods;
mod polygons;
mod push;
pub(crate) mod richardson;
pub(crate) mod score;
mod sheet;
pub(crate) mod solution;
mod streamlines;
mod surface;
pub(crate) mod transfer;
mod variable;

pub(crate) use contour::isolines;
pub(crate) use field::{Field, Quantity};
pub(crate) use polygons::{Bounds, Polygons};
pub(crate) use sheet::{Plane, Sheet, cut};
pub(crate) use streamlines::streamlines;
pub(crate) use surface::{Section, Station, Surface};
pub(crate) use variable::{Flow, FreeStream, Units, Variable};

#[cfg(test)]
mod tests;

/// Points joined by lines. A point that is not finite lifts the pen.
pub(crate) type Curve = Vec<[f64; 2]>;

/// The point that separates two parts of a [`Curve`].
pub(crate) const GAP: [f64; 2] = [f64::NAN; 2];
