//! The pure-Rust backend, by nalgebra.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView2};

/// Sweeps per eigenvalue before giving up: LAPACK's limit.
const SWEEPS_PER_EIGENVALUE: usize = 30;

fn to_nalgebra(matrix: ArrayView2<'_, f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[[row, column]])
}

fn to_ndarray(matrix: &DMatrix<f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index])
}

pub(super) fn symmetric_eigen(matrix: ArrayView2<'_, f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    let sweeps = SWEEPS_PER_EIGENVALUE * matrix.nrows();
    let eigen = to_nalgebra(matrix).try_symmetric_eigen(f64::EPSILON, sweeps)?;
    Some((eigen.eigenvalues.iter().copied().collect(), to_ndarray(&eigen.eigenvectors)))
}

pub(super) fn cholesky(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    Some(to_ndarray(&to_nalgebra(matrix).cholesky()?.unpack()))
}

pub(super) fn inverse(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    Some(to_ndarray(&to_nalgebra(matrix).lu().try_inverse()?))
}

pub(super) fn qr(matrix: ArrayView2<'_, f64>) -> Option<(Array2<f64>, Array2<f64>)> {
    let (orthonormal, triangular) = to_nalgebra(matrix).qr().unpack();
    Some((to_ndarray(&orthonormal), to_ndarray(&triangular)))
}
