//! Between rows of numbers and NumPy's arrays.

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

pub(super) type Vector<'py, T = f64> = Bound<'py, PyArray1<T>>;
pub(super) type Matrix<'py, T = f64> = Bound<'py, PyArray2<T>>;

/// Fills the rows of cells and faces that have fewer corners than others.
const NO_NODE: i64 = -1;

pub(super) fn matrix<T: Element>(
    py: Python<'_>,
    values: Vec<T>,
    width: usize,
) -> PyResult<Matrix<'_, T>> {
    let rows = values.len() / width.max(1);
    PyArray1::from_vec(py, values).reshape([rows, width])
}

/// With a column for each of the mesh's axes.
pub(super) fn points<'py>(
    py: Python<'py>,
    points: &[[f64; 3]],
    dimension: usize,
) -> PyResult<Matrix<'py>> {
    matrix(py, points.iter().flat_map(|point| &point[..dimension]).copied().collect(), dimension)
}

pub(super) fn corners(
    py: Python<'_>,
    rows: impl Iterator<Item: std::ops::Deref<Target = [u32]>> + Clone,
) -> PyResult<Matrix<'_, i64>> {
    let (width, mut values) = (rows.clone().map(|row| row.len()).max().unwrap_or(0), Vec::new());
    for (index, row) in rows.enumerate() {
        values.extend(row.iter().map(|&node| i64::from(node)));
        values.resize((index + 1) * width, NO_NODE);
    }
    matrix(py, values, width)
}

/// A copy of an array, which Python may change while a job reads it.
pub(super) struct Rows<T> {
    values: Vec<T>,
    shape: [usize; 2],
}

impl<T: Element + Copy> Rows<T> {
    pub fn of(array: &PyReadonlyArray2<'_, T>) -> Self {
        let shape = [array.shape()[0], array.shape()[1]];
        Self { values: array.as_array().iter().copied().collect(), shape }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        let [rows, width] = self.shape;
        (0..rows).map(move |row| &self.values[row * width..][..width])
    }
}

impl Rows<i64> {
    /// Each row up to its filling. The Python side has checked that the numbers are in range.
    pub fn corners(&self) -> impl Iterator<Item = Vec<u32>> {
        self.iter().map(|row| row.iter().map_while(|&node| node.try_into().ok()).collect())
    }
}
