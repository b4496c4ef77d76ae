//! Dense linear algebra on ndarray types: by nalgebra, or by OpenBLAS with the feature `lapack`.

#[cfg_attr(feature = "lapack", path = "lapack.rs")]
#[cfg_attr(not(feature = "lapack"), path = "native.rs")]
mod backend;

use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::{Error, stats};

/// The eigenvalues and eigenvectors of a symmetric matrix.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Eigen {
    /// Eigenvalues, largest first.
    pub values: Array1<f64>,
    /// Unit eigenvectors, one per column. Each one's largest entry is positive.
    pub vectors: Array2<f64>,
}

impl Eigen {
    /// The matrix with the same eigenvectors and `function` applied to each eigenvalue, such as
    /// the symmetric root.
    pub fn apply(&self, function: impl Fn(f64) -> f64) -> Array2<f64> {
        (&self.vectors * &self.values.mapv(function)).dot(&self.vectors.t())
    }
}

/// Decomposes a symmetric matrix, of which the lower triangle is read.
///
/// # Errors
/// [`Error::InvalidInput`] if the matrix is empty, not square or not finite.
///
/// # Examples
/// ```
/// let matrix = ndarray::array![[2.0, 1.0], [1.0, 2.0]];
/// let eigen = evospec_core::linalg::symmetric_eigen(matrix.view())?;
/// assert!((eigen.values[0] - 3.0).abs() < 1e-12);
/// # Ok::<(), evospec_core::Error>(())
/// ```
pub fn symmetric_eigen(matrix: ArrayView2<'_, f64>) -> Result<Eigen, Error> {
    check_square(matrix)?;
    let (values, vectors) = backend::symmetric_eigen(matrix)
        .ok_or_else(|| Error::input("the eigenvalues of a matrix did not converge"))?;
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let mut vectors = vectors.select(Axis(1), &order).as_standard_layout().into_owned();
    for mut vector in vectors.columns_mut() {
        let largest = stats::argmax(vector.iter().map(|entry| entry.abs())).unwrap_or(0);
        vector *= vector[largest].signum();
    }
    Ok(Eigen { values: values.select(Axis(0), &order), vectors })
}

/// The lower-triangular L with L Lᵀ = `matrix`, of which the lower triangle is read.
///
/// # Errors
/// [`Error::InvalidInput`] unless the matrix is square, finite and positive definite.
pub fn cholesky(matrix: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
    check_square(matrix)?;
    backend::cholesky(matrix).ok_or_else(|| Error::input("a matrix is not positive definite"))
}

/// The inverse of a square matrix.
///
/// # Errors
/// [`Error::InvalidInput`] unless the matrix is square, finite and regular.
pub fn inverse(matrix: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
    check_square(matrix)?;
    backend::inverse(matrix)
        .filter(|inverse| inverse.iter().all(|entry| entry.is_finite()))
        .ok_or_else(|| Error::input("a matrix is singular"))
}

/// The thin QR decomposition: Q with orthonormal columns, and upper-triangular R whose diagonal
/// is not negative.
///
/// # Errors
/// [`Error::InvalidInput`] if the matrix is empty or not finite.
pub fn qr(matrix: ArrayView2<'_, f64>) -> Result<(Array2<f64>, Array2<f64>), Error> {
    check_entries(matrix)?;
    let (mut orthonormal, mut triangular) =
        backend::qr(matrix).ok_or_else(|| Error::input("a QR decomposition failed"))?;
    for index in 0..triangular.nrows() {
        if triangular[[index, index]] < 0.0 {
            triangular.row_mut(index).mapv_inplace(|entry| -entry);
            orthonormal.column_mut(index).mapv_inplace(|entry| -entry);
        }
    }
    Ok((orthonormal, triangular))
}

fn check_entries(matrix: ArrayView2<'_, f64>) -> Result<(), Error> {
    if matrix.is_empty() || matrix.iter().any(|entry| !entry.is_finite()) {
        return Err(Error::input("a matrix is empty or holds a value that is not finite"));
    }
    Ok(())
}

fn check_square(matrix: ArrayView2<'_, f64>) -> Result<(), Error> {
    if !matrix.is_square() {
        let (rows, columns) = matrix.dim();
        return Err(Error::input(format!("a matrix of {rows} × {columns} is not square")));
    }
    check_entries(matrix)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, normals, stream};
    use ndarray::array;

    fn noise(rows: usize, columns: usize) -> Array2<f64> {
        let entries = normals(&mut stream(0, Purpose::new("test"), 0), rows * columns);
        Array2::from_shape_vec((rows, columns), entries).unwrap()
    }

    fn assert_close(found: &Array2<f64>, expected: &Array2<f64>) {
        assert!((found - expected).iter().all(|error| error.abs() < 1e-9), "{found}\n{expected}");
    }

    #[test]
    fn each_decomposition_multiplies_back() {
        for size in [1, 2, 7] {
            let tall = noise(size + 3, size);
            let gram = tall.t().dot(&tall);
            let eigen = symmetric_eigen(gram.view()).unwrap();
            assert!(eigen.values.iter().is_sorted_by(|a, b| a >= b));
            assert_close(&eigen.apply(|value| value), &gram);
            let lower = cholesky(gram.view()).unwrap();
            assert_close(&lower.dot(&lower.t()), &gram);
            let square = noise(size, size);
            assert_close(&inverse(square.view()).unwrap().dot(&square), &Array2::eye(size));
            let (q, r) = qr(tall.view()).unwrap();
            assert_close(&q.dot(&r), &tall);
            assert_close(&r, &lower.t().to_owned());
        }
    }

    #[test]
    fn unfit_matrices_are_errors() {
        assert!(symmetric_eigen(array![[f64::NAN]].view()).is_err());
        assert!(symmetric_eigen(noise(2, 3).view()).is_err());
        assert!(cholesky(array![[1.0, 2.0], [2.0, 1.0]].view()).is_err());
        assert!(inverse(array![[1.0, 2.0], [2.0, 4.0]].view()).is_err());
    }
}
