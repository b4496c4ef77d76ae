//! The sample variance of the wavelet coefficients over any stretch: the paper's equation (3).

use std::ops::Range;

use evospec_core::stats::prefix_sums;

/// Running sums of one scale's squared coefficients.
pub(super) struct ScaleSums {
    /// The samples that each term stands for.
    step: usize,
    sums: Vec<f64>,
}

impl ScaleSums {
    /// From the mean square over each successive `step` samples.
    pub(super) fn new(step: usize, mean_squares: impl IntoIterator<Item = f64>) -> Self {
        Self { step, sums: prefix_sums(mean_squares) }
    }

    /// The logarithm of the mean square over a stretch of at least one step; `None` if rounding
    /// errors would decide it.
    pub(super) fn log_variance(&self, samples: &Range<usize>) -> Option<f64> {
        // The series is scaled to 1, so its coefficients' rounding errors stay well below 1e-14.
        const LEAST_VARIANCE: f64 = 1e-28;
        let (first, last) = (samples.start / self.step, samples.end / self.step);
        let variance = (self.sums[last] - self.sums[first]) / (last - first) as f64;
        (variance > LEAST_VARIANCE).then(|| variance.ln())
    }
}
