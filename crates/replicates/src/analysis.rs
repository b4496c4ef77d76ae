//! The result of an analysis.

use evospec_core::Warning;
use ndarray::Array3;
use serde::{Deserialize, Serialize};

use crate::{Correlation, Options, nested};

/// What [`analyze`](crate::analyze) found. Powers are in the square of the signal's unit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The settings used, with every automatic choice filled in.
    pub options: Options,
    /// The sampling rate in Hz.
    pub rate: f64,
    /// The time of each trial's first sample in seconds: that of the first trial given.
    pub start: f64,
    /// Whether the spectrum depends on trial order.
    pub evolution: Evolution,
    /// A summary of each scale, finest first.
    pub scales: Vec<Scale>,
    /// Trials that are flat, or far larger than their neighbours.
    pub outlying_trials: Vec<usize>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
    /// The wavelet spectrum: trials × scales, finest first, × samples. Its sum over scales is the
    /// local variance. Only the published estimators can be negative.
    #[serde(with = "nested")]
    pub spectrum: Array3<f64>,
    /// Pointwise intervals for the spectrum; `None` for the published estimators.
    pub intervals: Option<Intervals>,
    /// One trial against all, if [`Options::coherence`] asked for it.
    pub coherence: Option<Coherence>,
    /// The local autocovariance, trials × lags from 0 × samples, if
    /// [`Options::autocovariance_lags`] asked for it.
    #[serde(with = "nested::optional")]
    pub autocovariance: Option<Array3<f64>>,
}

/// The test of whether the spectrum depends on trial order.
///
/// Its null is that all orders of the trials are equally likely. A slow drift in gain, or trials
/// sorted by condition, count against that as much as learning does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evolution {
    /// The p-value over all scales; `None` for one trial and for the published estimators.
    pub p_value: Option<f64>,
}

/// A summary of one scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scale {
    /// Its number j, from 1 for the finest.
    pub scale: usize,
    /// The octave that it covers, in Hz.
    pub band: [f64; 2],
    /// The mean of the spectrum over trials and time.
    pub mean: f64,
    /// Each trial's mean squared wavelet coefficient: neither smoothed nor corrected for leakage.
    pub power_by_trial: Vec<f64>,
    /// That power in the last quarter of the trials over the first; `None` for under four trials.
    pub last_over_first: Option<f64>,
    /// The p-value for dependence on trial order, adjusted for looking at all scales tested. It
    /// concerns the power in this octave, which a change in a neighbouring scale also leaks into.
    pub p_value: Option<f64>,
    /// The default's smoothing width in trials; `None` where it took the mean of all trials.
    pub trial_width: Option<f64>,
    /// The default's smoothing width in seconds; `None` where it took the mean over time.
    pub time_width: Option<f64>,
    /// The seconds at either end of a trial in which the estimate leans on samples beyond that end.
    pub edge: f64,
    /// The share of the estimate that came out negative, and that the default then set to 0.
    pub negative_share: f64,
    /// Whether there are intervals and no warning casts doubt on their coverage at this scale.
    pub intervals_hold: bool,
    /// The mean coherence of trials 1, 2, … apart, as far as [`Options::coherence_lags`] asked.
    pub coherence_by_lag: Vec<Option<f64>>,
}

/// Limits that hold the true spectrum with probability 1 − `alpha`, each cell by itself. They are
/// shaped like [`Analysis::spectrum`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Intervals {
    /// The lower limits.
    #[serde(with = "nested")]
    pub lower: Array3<f64>,
    /// The upper limits.
    #[serde(with = "nested")]
    pub upper: Array3<f64>,
}

/// How one trial relates to every trial: trials × scales × samples.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coherence {
    /// The trial that the others are compared with.
    pub trial: usize,
    /// The coherence, as [`Pairs::coherence`](crate::Pairs::coherence) defines it.
    #[serde(with = "nested")]
    pub values: Array3<Correlation>,
    /// The cross-spectrum, if [`Options::cross_spectrum`] asked for it.
    #[serde(with = "nested::optional")]
    pub cross_spectrum: Option<Array3<f64>>,
}
