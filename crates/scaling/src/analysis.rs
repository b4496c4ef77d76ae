//! The result of an analysis.

use evospec_core::{Trace, Warning};
use serde::{Deserialize, Serialize};

use crate::{Family, Options};

/// What [`analyze`](crate::analyze) found. Times are in seconds, or in samples at a rate of 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The settings used, with every automatic choice filled in. What the default procedure finds,
    /// the number of changes and each segment's family, is left open.
    pub options: Options,
    /// The changes in order of time; empty if there is none.
    pub change_points: Vec<ChangePoint>,
    /// The stretches between them, one more than the changes.
    pub segments: Vec<Segment>,
    /// For heartbeats: how many there were and which were masked.
    pub beats: Option<Beats>,
    /// The series, reduced for drawing. Heartbeats are in seconds, masked ones interpolated.
    pub trace: Trace,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// A change of the exponent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChangePoint {
    /// The time of the new segment's first sample.
    pub time: f64,
    /// An interval for `time` that misses at rate `alpha`. The published procedure has none.
    pub interval: Option<[f64; 2]>,
    /// Its likelihood ratio between its neighbours, over what a change needs at level `alpha`.
    /// One near 1 may come and go with small edits of the series. `None` with `paper`.
    pub evidence: Option<f64>,
    /// For heartbeats: the index of the new segment's first interval in the input, from 0.
    pub beat: Option<usize>,
    /// For heartbeats: `interval` in beats.
    pub beat_interval: Option<[usize; 2]>,
}

/// A stretch with one exponent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Segment {
    /// The time of its first sample.
    pub start: f64,
    /// The time just after its last sample.
    pub end: f64,
    /// For heartbeats: `start` and `end` in beats.
    pub beats: Option<[usize; 2]>,
    /// (α + 1)/2: 0.5 for white noise, H for fractional Gaussian noise, d + 0.5 for FARIMA and
    /// H + 1 for fractional Brownian motion. It is not the α1 of detrended fluctuation analysis.
    pub hurst: f64,
    /// An interval for `hurst` that misses at rate `alpha`.
    pub interval: [f64; 2],
    /// The exponent α of a spectrum f^−α. The published procedure's is by ordinary least squares.
    pub exponent: f64,
    /// The same interval, for `exponent`.
    pub exponent_interval: [f64; 2],
    /// The same estimate as the paper states it.
    pub parameter: Parameter,
    /// With `paper`: that parameter by feasible generalised least squares.
    pub fgls: Option<Parameter>,
    /// Without `paper`: the spectrum's shape that gave the estimate.
    pub family: Option<Family>,
    /// Whether a power law describes the segment.
    pub fit: Fit,
    /// The variances from which the exponent is estimated.
    pub diagram: Diagram,
}

/// An exponent in the paper's terms.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameter {
    /// `D` for long memory, which is α; `H` for a motion, which is (α − 1)/2. For heartbeats the
    /// motion is their running sum, so that `H` equals `hurst`.
    pub name: String,
    /// The estimate.
    pub value: f64,
    /// An interval that misses at rate `alpha`.
    pub interval: [f64; 2],
}

/// The chi-square test that a segment's log-log diagram follows a power law.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The generalised squared distance of the diagram from the fit, T.
    pub statistic: f64,
    /// Its degrees of freedom: the scales less 2.
    pub freedom: usize,
    /// Its p-value.
    pub p_value: f64,
    /// Whether no power law fits: `p_value` is at most `alpha` divided by the number of segments.
    pub rejected: bool,
}

/// A segment's log-log diagram: wavelet variance against scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagram {
    /// The scales, in units of time or in beats: each octave's central period, or with `paper`
    /// the wavelet's dilation.
    pub scales: Vec<f64>,
    /// The base-2 logarithm of the variance at each scale.
    pub log_variances: Vec<f64>,
    /// Their standard errors.
    pub standard_errors: Vec<f64>,
    /// What the estimated power law predicts for them.
    pub fitted: Vec<f64>,
}

/// The heartbeats that were analysed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Beats {
    /// The number of intervals.
    pub count: usize,
    /// The intervals flagged as ectopic or as artefacts and masked, by index in the input.
    pub flagged: Vec<usize>,
    /// How many of those the recording's own labels marked.
    pub labelled: usize,
}
