//! Evidence that Newton's derivatives are exact. Knows nothing of files or plots.
//!
//! A wrong derivative of τ is multiplied by U − Û, so it hides in smooth flow. The checks therefore
//! add random jumps to the solution.

mod blocks;
mod faces;
mod flaws;
mod flux;
mod order;
mod pointwise;
mod run;
mod taylor;
mod tools;
pub(crate) mod transpose;
mod verdict;

pub(crate) use blocks::{Condensation, CondensedMatrix};
pub(crate) use faces::Derivatives;
pub(crate) use flaws::{Flaw, first_flaw};
pub(crate) use flux::FluxProperties;
pub(crate) use order::NewtonRuns;
pub(crate) use run::{tightened, verify};
pub(crate) use taylor::{Sample, Taylor};
pub(crate) use tools::{Request, worst};
pub(crate) use transpose::Transposes;
pub(crate) use verdict::{MISMATCH, Solved, Verdict, Verification, kept_name};
