//! The results of an analysis.

use evospec_core::{Trace, Warning};
use serde::{Deserialize, Serialize};

use crate::Options;

/// What [`analyze`](crate::analyze) found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The settings used, with every automatic choice filled in but the two lengths of stage 2,
    /// which each [`Oscillation`] holds.
    pub options: Options,
    /// The significant oscillations, strongest first.
    pub oscillations: Vec<Oscillation>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
    /// The sampling rate in Hz.
    pub rate: f64,
    /// The signal, for drawing.
    pub signal: Trace,
    /// The progressive periodogram F̄ over the band, for drawing. It is that of the centred signal,
    /// in its unit, in the published procedure, and that of the whitened signal in the default.
    pub periodogram: Trace,
    /// Published procedure only: the height that the periodogram's first peak had to exceed.
    pub critical_value: Option<f64>,
    /// For each oscillation, the signal's local amplitude at that frequency, for drawing.
    pub envelopes: Vec<Trace>,
}

/// One frequency, and its course in time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Oscillation {
    /// In Hz. The default gives that of the strongest segment.
    pub frequency: f64,
    /// Against there being no further oscillation in the band; at least 1/(`draws` + 1).
    pub p_value: f64,
    /// No other frequency was looked for within this many Hz.
    pub resolution: f64,
    /// The changes in amplitude or phase, in order of time.
    pub change_points: Vec<ChangePoint>,
    /// The stretches before, between and after the changes.
    pub segments: Vec<Segment>,
    /// Published procedure only: the [`Options::window_samples`] used at this frequency.
    pub window_samples: Option<usize>,
    /// Published procedure only: the [`Options::change_block_samples`] used at this frequency.
    pub change_block_samples: Option<usize>,
}

/// A change in an oscillation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChangePoint {
    /// The time of the first sample after the change, in seconds.
    pub time: f64,
    /// Against there being no further change at this frequency; at least 1/(`draws` + 1).
    pub p_value: f64,
}

/// A stretch on which an oscillation does not change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Segment {
    /// The time of its first sample, in seconds.
    pub start: f64,
    /// The time just after its last sample, in seconds.
    pub end: f64,
    /// In Hz. The default fits each active segment a frequency of its own.
    pub frequency: f64,
    /// Half the distance from trough to peak, in the signal's unit, by least squares.
    pub amplitude: f64,
    /// Whether the oscillation is on. In the default it then stands out of the noise. The published
    /// procedure has no such test, and calls active whatever has half the largest amplitude.
    pub active: bool,
}
