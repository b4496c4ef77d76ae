//! Monte Carlo estimates with their standard errors.

use evospec_core::stats;
use serde::{Deserialize, Serialize};

/// A figure measured over simulated runs.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    /// Its Monte Carlo standard error.
    pub(crate) error: f64,
    pub(crate) runs: usize,
}

impl Estimate {
    /// A figure without Monte Carlo error, such as one from a real recording.
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, error: 0.0, runs: 1 }
    }

    /// The share of runs in which something happened.
    pub(crate) fn rate(outcomes: impl IntoIterator<Item = bool>) -> Self {
        let (hits, runs) = outcomes
            .into_iter()
            .fold((0, 0), |(hits, runs), hit| (hits + usize::from(hit), runs + 1));
        // Half a run on each side, so that 0 of n does not claim to be exact.
        let share = (hits as f64 + 0.5) / (runs as f64 + 1.0);
        Self {
            value: hits as f64 / runs as f64,
            error: (share * (1.0 - share) / runs as f64).sqrt(),
            runs,
        }
    }

    /// The mean over runs.
    pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let runs = values.len();
        let error = if runs > 1 { (stats::variance(&values) / runs as f64).sqrt() } else { 0.0 };
        Self { value: stats::mean(&values), error, runs }
    }

    /// The root of the mean square of `errors`; its own error is by the delta method.
    pub(crate) fn root_mean_square(errors: impl IntoIterator<Item = f64>) -> Self {
        let square = Self::mean(errors.into_iter().map(|error| error * error));
        let value = square.value.sqrt();
        Self {
            value,
            error: if value > 0.0 { square.error / (2.0 * value) } else { 0.0 },
            ..square
        }
    }

    /// The same in other units.
    pub(crate) fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs(), ..self }
    }

    /// `None` if there were no runs to take it over.
    pub(super) fn if_defined(self) -> Option<Self> {
        (self.value.is_finite() && self.error.is_finite()).then_some(self)
    }
}
