//! The result of a solve, and its adjoints.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use serde::Serialize;

use super::arrays::{Matrix, Vector, points};
use super::job::{Error, Job};
use super::mesh::Mesh;
use crate::report::{self, OutputFolder, SurfaceTable};
use crate::{Coefficient, Problem, Warning};

/// A warning's text and its code.
pub(super) type Told = (String, Option<String>);

pub(super) fn told(warning: &Warning) -> Told {
    let text = warning.to_string();
    (text.strip_prefix("warning: ").unwrap_or(&text).to_owned(), warning.code.clone())
}

type Columns<'py> = Vec<(String, Vector<'py>)>;

/// By the nodes, the incidence and the Mach number; the adjoint's residual, and whether it converged.
type Derivatives<'py> = (Matrix<'py>, f64, f64, f64, bool);

#[pyclass(frozen, module = "fcfv._native")]
pub(super) struct Solution {
    problem: Arc<Problem>,
    solution: Arc<crate::Solution>,
    threads: Option<usize>,
}

impl Solution {
    pub fn new(problem: Arc<Problem>, solution: crate::Solution, threads: Option<usize>) -> Self {
        Self { problem, solution: solution.into(), threads }
    }
}

#[pymethods]
impl Solution {
    fn mesh(&self) -> Mesh {
        Mesh(self.problem.mesh.clone())
    }

    fn warnings(&self) -> Vec<Told> {
        self.solution.summary().warnings.iter().map(told).collect()
    }

    fn summary(&self) -> PyResult<String> {
        json(self.solution.summary())
    }

    fn history(&self) -> PyResult<String> {
        json(self.solution.history())
    }

    fn time_steps(&self) -> PyResult<String> {
        json(self.solution.time_steps())
    }

    /// Each row's boundary, and the columns of numbers.
    fn surface<'py>(&self, py: Python<'py>) -> (Vec<&str>, Columns<'py>) {
        let table = SurfaceTable::new(&self.problem.mesh, self.solution.surface());
        let column = |(name, values): (&str, _)| (name.into(), PyArray1::from_vec(py, values));
        (table.boundaries, table.columns.into_iter().map(column).collect())
    }

    fn fields<'py>(&self, py: Python<'py>) -> Columns<'py> {
        let field = |name: &str| {
            let values = py.detach(|| self.solution.field(name))?;
            Some((name.to_owned(), PyArray1::from_vec(py, values)))
        };
        self.solution.field_names().into_iter().filter_map(field).collect()
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<Vec<String>> {
        let (problem, solution) = (self.problem.clone(), self.solution.clone());
        Job { threads: self.threads, saves: true }.run(py, move |_| {
            let folder = OutputFolder::open(&folder)?;
            report::write_run(&folder, &problem.description, &problem.mesh, &solution)
        })
    }

    fn adjoints<'py>(
        &self,
        py: Python<'py>,
        names: Vec<String>,
    ) -> PyResult<Vec<Derivatives<'py>>> {
        let of: Vec<_> = names.iter().map(|name| coefficient(name)).collect::<PyResult<_>>()?;
        let (problem, solution) = (self.problem.clone(), self.solution.clone());
        let adjoints = Job::on(self.threads)
            .run(py, move |controls| problem.adjoints_with(&solution, &of, &controls))?;
        let dimension = self.problem.mesh.dimension();
        (adjoints.iter())
            .map(|it| {
                Ok((
                    points(py, &it.by_nodes, dimension)?,
                    it.by_alpha,
                    it.by_mach,
                    it.residual,
                    it.converged,
                ))
            })
            .collect()
    }
}

fn coefficient(name: &str) -> PyResult<Coefficient> {
    Coefficient::ALL.into_iter().find(|known| known.name() == name).ok_or_else(|| {
        let known = Coefficient::ALL.map(Coefficient::name).join(", ");
        Error::new_err(format!(
            "there is no coefficient named {name:?}\n  help: use one of {known}"
        ))
    })
}

fn json(value: &(impl Serialize + ?Sized)) -> PyResult<String> {
    serde_json::to_string(value).map_err(|cause| Error::new_err(cause.to_string()))
}
