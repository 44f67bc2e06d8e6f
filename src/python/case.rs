//! A case, and the problem that it makes once it is checked.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::job::{Job, raise};
use super::mesh::Mesh;
use super::solution::{Solution, Told, told};
use crate::report::OutputFolder;

#[pyclass(frozen, module = "fcfv._native")]
pub(super) struct Case(pub crate::Case);

#[pymethods]
impl Case {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Job::on(Some(1)).run(py, move |_| crate::Case::read(path).map(Self))
    }

    #[staticmethod]
    fn parse(text: &str) -> PyResult<Self> {
        crate::Case::parse(text).map(Self).map_err(raise)
    }

    fn set(&self, key: &str, value: &str) -> Self {
        Self(self.0.clone().set(key, value))
    }

    fn with_mesh(&self, mesh: &Mesh) -> Self {
        Self(self.0.clone().with_shared_mesh(mesh.0.clone()))
    }

    fn prepare(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<Problem> {
        let case = self.0.clone();
        Job::on(threads).run(py, move |_| Ok(Problem(case.prepare()?.into())))
    }
}

#[pyclass(frozen, module = "fcfv._native")]
pub(super) struct Problem(pub Arc<crate::Problem>);

#[pymethods]
impl Problem {
    fn mesh(&self) -> Mesh {
        Mesh(self.0.mesh.clone())
    }

    fn warnings(&self) -> Vec<Told> {
        self.0.warnings().iter().map(told).collect()
    }

    /// With the warnings that arose in writing.
    fn solve(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        out: Option<PathBuf>,
    ) -> PyResult<(Solution, Vec<Told>)> {
        let problem = self.0.clone();
        Job { threads, saves: out.is_some() }.run(py, move |controls| {
            let (solution, warnings) = match out {
                Some(folder) => problem.solve_writing(&OutputFolder::open(&folder)?, controls)?,
                None => (problem.engine().solve(&controls)?, Vec::new()),
            };
            Ok((Solution::new(problem, solution, threads), warnings.iter().map(told).collect()))
        })
    }
}
