//! `fcfv._native`, the compiled half of the Python package. The half in `fcfv/` is what users see:
//! it converts their values and gives the warnings.
//!
//! No object here ever changes, so threads and forked processes may share any of them.

mod arrays;
mod case;
mod job;
mod mesh;
mod solution;
mod solver;

#[pyo3::pymodule(name = "_native")]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        case::{Case, Problem},
        job::Error,
        mesh::Mesh,
        solution::Solution,
        solver::Solver,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the program, and gives its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| crate::Cli::new().status(arguments) as u8)
    }
}
