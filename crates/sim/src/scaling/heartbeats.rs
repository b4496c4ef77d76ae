//! Intervals between heartbeats, with ectopic beats among them.

use evospec_core::Error;
use evospec_core::random::{Purpose, stream};
use evospec_core::stats::{mean, variance};
use rand::RngExt;

const ECTOPICS: Purpose = Purpose::new("sim/scaling/ectopics");

/// A resting heart, in seconds.
const MEAN_INTERVAL: f64 = 0.8;
const INTERVAL_SD: f64 = 0.03;

/// An ectopic beat comes early by this share of its interval; the pause after it makes that up.
const PREMATURITY: f64 = 0.3;

/// Turns a series into intervals between heartbeats, in seconds, with mean 0.8 and standard
/// deviation 0.03. Each beat then comes 30% early with probability `ectopic_share`.
///
/// # Errors
/// [`Error::InvalidOption`] unless `ectopic_share` is from 0 to 1, and [`Error::InvalidInput`]
/// unless the series is finite and varies.
pub fn heartbeats(series: &[f64], ectopic_share: f64, seed: u64) -> Result<Vec<f64>, Error> {
    if !(0.0..=1.0).contains(&ectopic_share) {
        return Err(Error::option("ectopic_share", ectopic_share, "from 0 to 1"));
    }
    let (centre, spread) = (mean(series), variance(series).sqrt());
    if !spread.is_normal() {
        return Err(Error::input("heartbeats need a finite series that varies"));
    }
    let interval = |value: &f64| MEAN_INTERVAL + INTERVAL_SD * (value - centre) / spread;
    let mut intervals: Vec<f64> = series.iter().map(interval).collect();
    let mut stream = stream(seed, ECTOPICS, 0);
    for beat in 1..intervals.len() {
        if stream.random_bool(ectopic_share) {
            let advance = PREMATURITY * intervals[beat - 1];
            intervals[beat - 1] -= advance;
            intervals[beat] += advance;
        }
    }
    Ok(intervals)
}
