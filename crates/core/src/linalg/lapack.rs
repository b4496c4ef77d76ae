//! The LAPACK backend, by ndarray-linalg on the system's OpenBLAS.

use ndarray::{Array1, Array2, ArrayView2};
use ndarray_linalg::{Cholesky, Eigh, Inverse, QR, UPLO};

// Linking by name spares the download client that ndarray-linalg's own OpenBLAS features build.
#[expect(unsafe_code, reason = "an empty block that only names the library to link")]
#[link(name = "openblas")]
unsafe extern "C" {}

/// A copy in row order: ndarray-linalg refuses strided views.
fn contiguous(matrix: ArrayView2<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.dim(), |index| matrix[index])
}

pub(super) fn symmetric_eigen(matrix: ArrayView2<'_, f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    // Mirrored, because which triangle ndarray-linalg reads depends on the memory order.
    let mirror = |(row, column): (usize, usize)| matrix[[row.max(column), row.min(column)]];
    Array2::from_shape_fn(matrix.dim(), mirror).eigh(UPLO::Lower).ok()
}

pub(super) fn cholesky(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    Some(contiguous(contiguous(matrix).cholesky(UPLO::Lower).ok()?.view()))
}

pub(super) fn inverse(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    Some(contiguous(contiguous(matrix).inv().ok()?.view()))
}

pub(super) fn qr(matrix: ArrayView2<'_, f64>) -> Option<(Array2<f64>, Array2<f64>)> {
    let (orthonormal, triangular) = contiguous(matrix).qr().ok()?;
    Some((contiguous(orthonormal.view()), contiguous(triangular.view())))
}
