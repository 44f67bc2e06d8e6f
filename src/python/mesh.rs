//! Meshes from and to arrays and files.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::arrays::{Matrix, Rows, Vector, corners, points};
use super::job::Job;
use crate::case::MeshSource;
use crate::report;

#[pyclass(frozen, module = "fcfv._native")]
pub(super) struct Mesh(pub Arc<crate::Mesh>);

#[pymethods]
impl Mesh {
    #[staticmethod]
    fn from_arrays(
        py: Python<'_>,
        nodes: PyReadonlyArray2<'_, f64>,
        cells: PyReadonlyArray2<'_, i64>,
        boundaries: Vec<(String, PyReadonlyArray2<'_, i64>)>,
    ) -> PyResult<Self> {
        let (nodes, cells) = (Rows::of(&nodes), Rows::of(&cells));
        let boundaries =
            Vec::from_iter(boundaries.into_iter().map(|(name, faces)| (name, Rows::of(&faces))));
        Job::default().run(py, move |_| {
            let boundaries = boundaries.iter().map(|(name, faces)| (name, faces.corners()));
            Ok(Self(crate::Mesh::from_arrays(nodes.iter(), cells.corners(), boundaries)?.into()))
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Job::default().run(py, move |_| Ok(Self(MeshSource::at(path).load()?.into())))
    }

    fn write_su2(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let (mesh, job) = (self.0.clone(), Job { threads: Some(1), saves: true });
        job.run(py, move |_| report::write_atomically(&path, |file| mesh.write_su2(file)))
    }

    /// Of dimensions, nodes and cells.
    fn counts(&self) -> (usize, usize, usize) {
        (self.0.dimension(), self.0.nodes().len(), self.0.cell_count())
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        points(py, self.0.nodes(), self.0.dimension())
    }

    fn cells<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, i64>> {
        corners(py, self.0.cells())
    }

    fn boundaries<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Matrix<'py, i64>)>> {
        let named = self.0.boundary_names().iter().zip(self.0.faces_by_boundary());
        named
            .map(|(name, faces)| {
                Ok((name.clone(), corners(py, faces.iter().map(|&face| self.0.face_nodes(face)))?))
            })
            .collect()
    }

    fn centroids<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        points(py, &py.detach(|| self.0.cell_centroids()), self.0.dimension())
    }

    fn volumes<'py>(&self, py: Python<'py>) -> Vector<'py> {
        PyArray1::from_vec(py, py.detach(|| self.0.cell_volumes()))
    }
}
