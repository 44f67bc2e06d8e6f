//! A solver with its state. A change gives a new one, so one that fails or is interrupted leaves
//! the old as it was.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::arrays::{Matrix, Rows, Vector, matrix};
use super::case::{Case, Problem};
use super::job::Job;
use super::solution::Solution;
use crate::Result;
use crate::post::solution::Controls;

#[pyclass(frozen, module = "fcfv._native")]
pub(super) struct Solver {
    solver: Arc<crate::Solver>,
    threads: Option<usize>,
}

impl Solver {
    fn ask<R: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&crate::Solver) -> Result<R> + Send + 'static,
    ) -> PyResult<R> {
        let solver = self.solver.clone();
        Job::on(self.threads).run(py, move |_| question(&solver))
    }

    fn changed<R: Send + 'static>(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut crate::Solver, Controls<'_>) -> Result<R> + Send + 'static,
    ) -> PyResult<(Self, R)> {
        let (solver, threads) = (self.solver.clone(), self.threads);
        Job::on(threads).run(py, move |controls| {
            let mut solver = Arc::unwrap_or_clone(solver);
            let result = change(&mut solver, controls)?;
            Ok((Self { solver: solver.into(), threads }, result))
        })
    }
}

#[pymethods]
impl Solver {
    #[staticmethod]
    fn of(py: Python<'_>, case: &Case, threads: Option<usize>) -> PyResult<Self> {
        let case = case.0.clone();
        Job::on(threads)
            .run(py, move |_| Ok(Self { solver: crate::Solver::new(case)?.into(), threads }))
    }

    fn problem(&self) -> Problem {
        Problem(self.solver.problem().clone().into())
    }

    fn set(&self, py: Python<'_>, key: String, value: String) -> PyResult<Self> {
        Ok(self.changed(py, move |solver, _| solver.set(&key, value))?.0)
    }

    fn move_nodes(&self, py: Python<'_>, nodes: PyReadonlyArray2<'_, f64>) -> PyResult<Self> {
        let point = |row: &[f64]| [0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.0));
        let nodes = Vec::from_iter(Rows::of(&nodes).iter().map(point));
        Ok(self.changed(py, move |solver, _| solver.move_nodes(&nodes))?.0)
    }

    fn solve(&self, py: Python<'_>) -> PyResult<(Self, Solution)> {
        let (next, solution) = self.changed(py, |solver, controls| solver.solve_with(controls))?;
        let solution = Solution::new(next.problem().0, solution, self.threads);
        Ok((next, solution))
    }

    fn reset(&self) -> Self {
        let mut solver = crate::Solver::clone(&self.solver);
        solver.reset();
        Self { solver: solver.into(), threads: self.threads }
    }

    fn width(&self) -> usize {
        self.solver.width()
    }

    fn state<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        matrix(py, self.ask(py, crate::Solver::state)?, self.solver.width())
    }

    fn set_state(&self, py: Python<'_>, state: PyReadonlyArray1<'_, f64>) -> PyResult<Self> {
        let state = state.as_array().to_vec();
        Ok(self.changed(py, move |solver, _| solver.set_state(&state))?.0)
    }

    /// R(`state`), or with a `change` its derivative along that.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        state: PyReadonlyArray1<'_, f64>,
        change: Option<PyReadonlyArray1<'_, f64>>,
    ) -> PyResult<Vector<'py>> {
        let (state, change) = (state.as_array().to_vec(), change.map(|it| it.as_array().to_vec()));
        let values = self.ask(py, move |solver| match change {
            Some(change) => solver.product(&state, &change),
            None => solver.residual(&state),
        })?;
        Ok(PyArray1::from_vec(py, values))
    }
}
