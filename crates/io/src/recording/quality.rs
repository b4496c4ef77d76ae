//! Finding missing samples, flat runs and values beyond the stated range, chunk by chunk.

use evospec_core::Warning;

use super::{Channel, Recording};
use crate::wording::{FEW, list, quote};

/// Equal values for this long mean a lost signal. In intact EEG they last under a second.
const FLAT_SECONDS: f64 = 1.0;

/// Slow channels repeat a few values by chance, so a flat run needs this many samples too.
const FLAT_SAMPLES: usize = 20;

/// Share of the stated range by which rounding may carry a value past its ends.
const RANGE_TOLERANCE: f64 = 1e-9;

/// The faults of one channel's samples.
pub(super) struct Quality<'a> {
    channel: &'a Channel,
    pub(super) missing: usize,
    outside: usize,
    flat: Vec<[f64; 2]>,
    shortest_flat: usize,
    /// The run of equal values that the last chunk ended in.
    run: Run,
    /// The time just after the last chunk.
    end: f64,
}

#[derive(Clone, Copy)]
struct Run {
    value: f64,
    length: usize,
}

const NO_RUN: Run = Run { value: f64::NAN, length: 0 };

impl<'a> Quality<'a> {
    pub(super) fn new(channel: &'a Channel) -> Self {
        let shortest_flat =
            ((FLAT_SECONDS * channel.clock_rate()).ceil() as usize).max(FLAT_SAMPLES);
        Self {
            channel,
            missing: 0,
            outside: 0,
            flat: Vec::new(),
            shortest_flat,
            run: NO_RUN,
            end: 0.0,
        }
    }

    /// Takes in the next chunk of a segment, whose first sample lies at `start` seconds.
    pub(super) fn add(&mut self, start: f64, values: &[f64]) {
        let [low, high] = self.channel.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let margin = RANGE_TOLERANCE * (high - low);
        let (low, high) = (low - margin, high + margin);
        // Without a branch, so that the usual case of no fault runs on vectors.
        let sound = values.iter().filter(|&&value| (value >= low) & (value <= high)).count();
        if sound < values.len() {
            let missing = values.iter().filter(|value| value.is_nan()).count();
            self.missing += missing;
            self.outside += values.len() - sound - missing;
        }
        self.find_flat(start, values);
    }

    /// Looks at few samples: a flat run must hold two that lie half its least length apart.
    fn find_flat(&mut self, start: f64, values: &[f64]) {
        let rate = self.channel.clock_rate();
        let time = |index: usize| start + index as f64 / rate;
        let Some(&last) = values.last() else { return };
        let mut at = count_equal(values.iter(), self.run.value);
        self.run.length += at;
        self.end = time(at);
        if at == values.len() {
            return;
        }
        self.end_segment();
        let (tail, step) = (count_equal(values.iter().rev(), last), self.shortest_flat / 2);
        while at + step < values.len() - tail {
            let value = values[at];
            if value != values[at + step] {
                at += step;
                continue;
            }
            let first = at - count_equal(values[..at].iter().rev(), value);
            at += count_equal(values[at..].iter(), value);
            self.note_if_flat(at - first, time(at));
        }
        (self.run, self.end) = (Run { value: last, length: tail }, time(values.len()));
    }

    pub(super) fn end_segment(&mut self) {
        self.note_if_flat(self.run.length, self.end);
        self.run = NO_RUN;
    }

    fn note_if_flat(&mut self, length: usize, end: f64) {
        if length >= self.shortest_flat {
            self.flat.push([(end - length as f64 / self.channel.clock_rate()).max(0.0), end]);
        }
    }
}

fn count_equal<'a>(values: impl Iterator<Item = &'a f64>, wanted: f64) -> usize {
    values.take_while(|&&value| value == wanted).count()
}

/// One entry for each channel that has the fault, or `None` if none has.
fn by_channel<'a, 'b: 'a>(
    qualities: impl IntoIterator<Item = &'a Quality<'b>>,
    fault: impl Fn(&Quality) -> Option<String>,
) -> Option<String> {
    let entry = |quality: &Quality| {
        fault(quality).map(|fault| format!("{} ({fault})", quote(&quality.channel.name)))
    };
    Some(list(qualities.into_iter().filter_map(entry), FEW)).filter(|text| !text.is_empty())
}

fn count(samples: usize) -> Option<String> {
    (samples > 0).then(|| samples.to_string())
}

pub(super) fn word_missing(qualities: &[Quality]) -> Option<String> {
    by_channel(qualities, |quality| count(quality.missing))
        .map(|channels| format!("there are missing samples (empty, NaN or infinite) in {channels}"))
}

pub(super) fn warnings(recording: &Recording, qualities: &[Quality]) -> Vec<Warning> {
    let signals = || qualities.iter().filter(|quality| !quality.channel.is_trigger());
    let outside = by_channel(signals(), |quality| count(quality.outside)).map(|channels| {
        format!("samples outside the stated range are scaled like the rest, in {channels}")
    });
    let flat_times =
        |quality: &Quality| (!quality.flat.is_empty()).then(|| recording.word_times(&quality.flat));
    let flat = by_channel(signals(), flat_times)
        .map(|channels| format!("the signal is flat (constant) in {channels}"));
    [("missing_samples", word_missing(qualities)), ("outside_range", outside), ("flat", flat)]
        .into_iter()
        .filter_map(|(code, message)| Some(Warning::new(code, message?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn probing_finds_the_runs_that_a_full_scan_does(
            runs in vec((prop_oneof![Just(1.0), Just(2.0), Just(f64::NAN)], 1..25usize), 1..20),
            chunk in 1..200usize,
        ) {
            let values: Vec<f64> = runs.iter().flat_map(|&(value, length)| vec![value; length]).collect();
            let channel = Channel::new(0, "", "", None, values.len());
            let mut quality = Quality::new(&channel);
            for (index, part) in values.chunks(chunk).enumerate() {
                quality.add((index * chunk) as f64, part);
            }
            quality.end_segment();

            let (mut expected, mut first) = (Vec::new(), 0);
            for run in values.chunk_by(|a, b| a == b) {
                if run.len() >= FLAT_SAMPLES {
                    expected.push([first as f64, (first + run.len()) as f64]);
                }
                first += run.len();
            }
            prop_assert_eq!(quality.flat, expected);
        }
    }
}
