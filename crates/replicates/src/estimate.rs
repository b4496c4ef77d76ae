//! What either procedure's estimator hands on.

use std::ops::AddAssign;

use ndarray::{Array3, ArrayView1};

/// A spectrum, with the sums that were taken while its parts were in the cache.
pub(crate) struct Estimate {
    /// Trials × scales × samples, in the square of the signal's unit.
    pub(crate) spectrum: Array3<f64>,
    /// The mean squared coefficient, trials × scales, free of units.
    pub(crate) power: Vec<Vec<f64>>,
    /// One for each scale.
    pub(crate) tallies: Vec<Tally>,
}

/// Sums over part of a spectrum.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) sum: f64,
    /// The values that are negative, or were before they were set to 0.
    pub(crate) negative: usize,
}

impl Tally {
    pub(crate) fn of(values: ArrayView1<f64>) -> Self {
        let negative = values.fold(0, |count, &value| count + usize::from(value < 0.0));
        Self { sum: values.sum(), negative }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.sum += other.sum;
        self.negative += other.negative;
    }
}
