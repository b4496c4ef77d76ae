//! Matrices that make the covariance of centred channels the identity.

use evospec_core::Error;
use evospec_core::linalg::symmetric_eigen;
use ndarray::{Array2, ArrayView2, Axis, s};

/// A direction with less than this share of the largest variance holds only rounding errors.
const RANK_TOLERANCE: f64 = 1e-10;

pub(super) fn covariance(centred: ArrayView2<'_, f64>) -> Array2<f64> {
    centred.dot(&centred.t()) / centred.ncols() as f64
}

/// A whitening matrix, rank × channels. It works on correlations, so that a channel in a smaller
/// unit does not pass for rounding.
pub(super) fn whitener(covariance: &Array2<f64>) -> Result<Array2<f64>, Error> {
    let inverse_sd =
        |variance: f64| if variance.is_normal() { variance.sqrt().recip() } else { 0.0 };
    let scales = covariance.diag().mapv(inverse_sd);
    let correlation = covariance * &scales * scales.view().insert_axis(Axis(1));
    let eigen = symmetric_eigen(correlation.view())?;
    let rank = eigen.values.iter().filter(|&&v| v > RANK_TOLERANCE * eigen.values[0]).count();
    let components = &eigen.vectors.slice(s![.., ..rank]) / &eigen.values.slice(s![..rank]).sqrt();
    Ok(components.reversed_axes() * &scales)
}

/// The symmetric inverse root of the covariance, which keeps each channel as like itself as can be.
/// Where that does not exist, the general [`whitener`].
pub(crate) fn symmetric_whitener(centred: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
    let covariance = covariance(centred);
    let eigen = symmetric_eigen(covariance.view())?;
    if eigen.values.iter().all(|&value| value > RANK_TOLERANCE * eigen.values[0]) {
        Ok(eigen.apply(|value| value.sqrt().recip()))
    } else {
        whitener(&covariance)
    }
}
