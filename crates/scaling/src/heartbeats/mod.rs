//! Intervals between heartbeats: their unit, their clock, and which of them to trust.

mod ectopic;

use std::ops::RangeInclusive;

use evospec_core::stats::{median, prefix_sums};
use evospec_core::{Error, Warning};

use crate::Beats;
use crate::finding::Clock;

/// The intervals of a human heart, in seconds: 240 to 24 beats a minute.
const PLAUSIBLE: RangeInclusive<f64> = 0.25..=2.5;

/// Typical values of a heart rate in beats per minute. No interval in seconds or milliseconds is.
const BEATS_PER_MINUTE: RangeInclusive<f64> = 24.0..=240.0;

/// The share of flagged intervals from which heart-rate studies usually distrust a recording.
const DOUBTFUL_SHARE: f64 = 0.05;

/// Even a coarse clock at a high heart rate repeats fewer of its intervals than this.
const MOST_REPEATED_SHARE: f64 = 0.75;

/// The raw intervals between successive heartbeats (RR intervals), ectopic ones included.
///
/// # Examples
/// ```
/// use evospec_core::Control;
/// use evospec_scaling::{RrIntervals, Options, analyze_heartbeats};
/// use evospec_sim::scaling::{Piecewise, Process, heartbeats};
///
/// let noise = Piecewise::new(&[Process::Fgn { hurst: 0.9 }], &[], 3000)?.simulate(0);
/// let mut intervals = heartbeats(&noise, 0.0, 0)?;
/// intervals[1000] *= 2.0; // a missed beat
/// let part = RrIntervals::new(&intervals)?.between(600.0, f64::INFINITY)?;
/// let found = analyze_heartbeats(&part, &Options::default(), &mut Control::default())?;
/// assert!(found.beats.is_some_and(|beats| beats.flagged.contains(&1000)));
/// # Ok::<(), evospec_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct RrIntervals {
    /// In seconds.
    intervals: Vec<f64>,
    /// When each interval starts, and the last one ends.
    times: Vec<f64>,
    labels: Vec<bool>,
    /// The index of the first interval in the input.
    first: usize,
    given_as_times: bool,
}

/// Heartbeats made fit for analysis.
pub(crate) struct Cleaned {
    pub(crate) intervals: Vec<f64>,
    pub(crate) flagged: Vec<bool>,
    pub(crate) beats: Beats,
    pub(crate) warnings: Vec<Warning>,
}

impl RrIntervals {
    /// Reads intervals in seconds or in milliseconds, whichever is plausible. Values that only
    /// increase are read as the times of the beats, in seconds. The clock is the running sum of
    /// the raw intervals, from 0.
    ///
    /// # Errors
    /// [`Error::InvalidInput`] if a value is negative or not finite, or if they are typical of no
    /// heart: a heart rate in beats per minute, for one.
    pub fn new(values: &[f64]) -> Result<Self, Error> {
        if let Some(index) = values.iter().position(|value| !(value.is_finite() && *value >= 0.0)) {
            let value = values[index];
            return Err(Error::input(format!(
                "value {index} is {value}, which is no interval between heartbeats"
            )));
        }
        if values.len() < 3 {
            let needed = crate::default::FEWEST_SAMPLES;
            return Err(Error::too_short("intervals between heartbeats", values.len(), needed));
        }
        let given_as_times = values.is_sorted_by(|a, b| a < b);
        let intervals = if given_as_times { steps(values)? } else { in_seconds(values)? };
        let times = prefix_sums(intervals.iter().copied());
        if !times[intervals.len()].is_finite() {
            return Err(Error::input("the intervals between heartbeats have no finite sum"));
        }
        let labels = vec![false; intervals.len()];
        Ok(Self { intervals, times, labels, first: 0, given_as_times })
    }

    /// Marks the intervals that the recording labels as not normal. They are masked along with
    /// those that the analysis flags itself.
    ///
    /// # Errors
    /// [`Error::InvalidInput`] unless there is one label per interval.
    pub fn with_labels(mut self, ectopic: &[bool]) -> Result<Self, Error> {
        let (labels, intervals) = (ectopic.len(), self.count());
        if labels != intervals {
            return Err(Error::input(format!(
                "{labels} labels were given for {intervals} intervals between heartbeats"
            )));
        }
        self.labels = ectopic.to_vec();
        Ok(self)
    }

    /// Moves the clock so that every beat comes so many `seconds` later.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `seconds` is not finite.
    pub fn delayed(mut self, seconds: f64) -> Result<Self, Error> {
        if !seconds.is_finite() {
            return Err(Error::option("seconds", seconds, "finite"));
        }
        self.times.iter_mut().for_each(|time| *time += seconds);
        Ok(self)
    }

    /// The intervals that begin from `start` up to `end` on the clock. They keep their times and
    /// their numbers.
    ///
    /// # Errors
    /// [`Error::InvalidInput`] if there is none.
    pub fn between(&self, start: f64, end: f64) -> Result<Self, Error> {
        let onsets = &self.times[..self.count()];
        let [from, to] = [start, end].map(|edge| onsets.partition_point(|&time| time < edge));
        if from >= to || start.is_nan() {
            let (first, last) = (self.times[0], self.times[self.count()]);
            return Err(Error::input(format!(
                "no heartbeat lies between {start} and {end} s: they span {first:.1} to {last:.1} s"
            )));
        }
        Ok(Self {
            intervals: self.intervals[from..to].to_vec(),
            times: self.times[from..=to].to_vec(),
            labels: self.labels[from..to].to_vec(),
            first: self.first + from,
            given_as_times: self.given_as_times,
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.intervals.len()
    }

    pub(crate) fn clock(&self) -> Clock<'_> {
        Clock::Beats { times: &self.times, first: self.first }
    }

    pub(crate) fn clean(&self) -> Result<Cleaned, Error> {
        let mut flagged = ectopic::flag(&self.intervals);
        flagged.iter_mut().zip(&self.labels).for_each(|(flag, label)| *flag |= label);
        let count = self.count();
        let beats = Beats {
            count,
            flagged: (0..count).filter(|&beat| flagged[beat]).map(|b| self.first + b).collect(),
            labelled: self.labels.iter().filter(|&&label| label).count(),
        };
        let masked = beats.flagged.len();
        if 2 * masked > count {
            return Err(Error::input(format!(
                "{masked} of {count} intervals are ectopic or artefacts, which leaves too few; \
                 choose a cleaner span"
            )));
        }
        let intervals = ectopic::interpolate(&self.intervals, &flagged);
        Ok(Cleaned { intervals, flagged, beats, warnings: self.warnings(masked) })
    }

    fn warnings(&self, masked: usize) -> Vec<Warning> {
        let (count, mut warnings) = (self.count(), Vec::new());
        if self.given_as_times {
            let message = "the values only increase, so they were read as beat times in seconds";
            warnings.push(Warning::new("beat_times", message));
        }
        let share = masked as f64 / count as f64;
        if share > DOUBTFUL_SHARE {
            let message = format!(
                "{masked} of {count} intervals ({:.1}%) are ectopic or artefacts; a change may \
                 only mark where they start or stop",
                100.0 * share
            );
            warnings.push(Warning::new("many_ectopic_beats", message));
        }
        let repeats = self.intervals.windows(2).filter(|pair| pair[0] == pair[1]).count();
        if repeats as f64 > MOST_REPEATED_SHARE * count as f64 {
            let message = "most intervals repeat the one before, as in a sampled or smoothed heart \
                           rate; the exponent then describes the device and not the heart";
            warnings.push(Warning::new("repeated_intervals", message));
        }
        warnings
    }
}

fn steps(times: &[f64]) -> Result<Vec<f64>, Error> {
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let typical = median(&steps);
    if PLAUSIBLE.contains(&typical) {
        return Ok(steps);
    }
    Err(Error::input(format!(
        "the values only increase, like the times of beats, but their unit is ambiguous: the \
         typical step is {typical}; give times in seconds, or the intervals"
    )))
}

fn in_seconds(intervals: &[f64]) -> Result<Vec<f64>, Error> {
    let typical = median(intervals);
    match [1.0, 1000.0].into_iter().find(|unit| PLAUSIBLE.contains(&(typical / unit))) {
        Some(unit) => Ok(intervals.iter().map(|interval| interval / unit).collect()),
        None if BEATS_PER_MINUTE.contains(&typical) => Err(Error::input(format!(
            "the typical value is {typical}, which looks like a sampled heart rate in beats per \
             minute and not like RR intervals; export the beat-to-beat intervals, or leave out `rr`"
        ))),
        None => Err(Error::input(format!(
            "the typical value is {typical}, which is no RR interval of a human heart in seconds \
             or milliseconds; convert the unit, or leave out `rr`"
        ))),
    }
}
