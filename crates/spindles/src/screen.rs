//! Finds missing, flat and clipped samples.

use std::borrow::Cow;
use std::ops::Range;

use crate::Fault;

/// Equal values for this many seconds are flat. Coarsely digitised EEG stays put for up to 0.7 s.
const FLAT_SECONDS: f64 = 1.0;
/// Clipping is judged in windows of this many seconds, so that the limits need not be known.
pub(crate) const WINDOW_SECONDS: f64 = 2.0;
/// A window is clipped if it rests on its extremes for this many seconds in all. The crest of a
/// slow wave keeps one digital value for 0.05 s at most.
const CLIPPED_SECONDS: f64 = 0.08;
/// No measurement is so large, and differences of larger values could overflow.
const LARGEST: f64 = 1e150;

/// Whether a sample holds a measurement.
pub(crate) fn is_present(sample: f64) -> bool {
    sample.abs() < LARGEST
}

/// The faulty runs among `samples`, by start. Clipped ones may overlap the others.
///
/// Windows of `window` samples count from the first.
#[inline(always)]
pub(crate) fn faults(samples: &[f64], rate: f64, window: usize) -> Vec<(Range<usize>, Fault)> {
    let flat_length = (FLAT_SECONDS * rate).round() as usize;
    let clipped_length = (CLIPPED_SECONDS * rate).round() as usize;
    let mut faults = Vec::new();
    let mut suspect = samples.iter().filter(|&&sample| !is_present(sample)).count() > 0;
    for (index, part) in samples.chunks(window).enumerate() {
        let repeats = part.iter().zip(&part[1..]).filter(|(a, b)| a == b).count();
        // At least half of a flat run lies in one window.
        suspect |= repeats + 1 >= flat_length / 2;
        if repeats >= clipped_length {
            let shift = |run: Range<usize>| index * window + run.start..index * window + run.end;
            let run = clipped(part, clipped_length);
            faults.extend(run.map(|run| (shift(run), Fault::Clipped)));
        }
    }
    if suspect {
        let dead = dead_runs(samples, flat_length);
        // A flat line at a window's extreme is reported once, as flat.
        let covers = |outer: &Range<usize>, inner: &Range<usize>| {
            outer.start <= inner.start && inner.end <= outer.end
        };
        faults.retain(|(run, _)| !dead.iter().any(|(outer, _)| covers(outer, run)));
        faults.extend(dead);
        faults.sort_by_key(|(run, _)| run.start);
    }
    faults
}

/// From the first to the last sample that rests on an extreme, if at least `length` do.
fn clipped(part: &[f64], length: usize) -> Option<Range<usize>> {
    let lowest = part.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = part.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let rests = |pair: &[f64]| pair[0] == pair[1] && (pair[0] == lowest || pair[0] == highest);
    if part.windows(2).filter(|pair| rests(pair)).count() < length {
        return None;
    }
    Some(part.windows(2).position(rests)?..part.windows(2).rposition(rests)? + 2)
}

fn dead_runs(samples: &[f64], flat_length: usize) -> Vec<(Range<usize>, Fault)> {
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in samples.chunk_by(|&a, &b| a == b || !(is_present(a) || is_present(b))) {
        if !is_present(run[0]) {
            runs.push((start..start + run.len(), Fault::Missing));
        } else if run.len() >= flat_length {
            runs.push((start..start + run.len(), Fault::Flat));
        }
        start += run.len();
    }
    runs
}

/// Replaces missing and flat runs by a line between their neighbours, so that no filter rings.
pub(crate) fn bridged<'a>(samples: &'a [f64], faults: &[(Range<usize>, Fault)]) -> Cow<'a, [f64]> {
    let mut samples = Cow::Borrowed(samples);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (run, _) in faults.iter().filter(|(_, fault)| *fault != Fault::Clipped) {
        match runs.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => runs.push(run.clone()),
        }
    }
    for run in runs {
        let before = run.start.checked_sub(1).map(|index| samples[index]);
        let after = samples.get(run.end).copied();
        let (from, to) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        let slope = (to - from) / (run.len() + 1) as f64;
        for (index, sample) in samples.to_mut()[run].iter_mut().enumerate() {
            *sample = from + slope * (index + 1) as f64;
        }
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave() -> Vec<f64> {
        (0..1000).map(|t| (f64::from(t) * 0.071).sin()).collect()
    }

    #[test]
    fn each_fault_is_found_where_it_lies() {
        let mut samples = wave();
        assert_eq!(faults(&samples, 100.0, 200), []);
        samples[10] = f64::INFINITY;
        samples[150..250].fill(7.0);
        samples[450..549].fill(0.1);
        samples[820..830].fill(2.0);
        let expected =
            [(10..11, Fault::Missing), (150..250, Fault::Flat), (820..830, Fault::Clipped)];
        assert_eq!(faults(&samples, 100.0, 200), expected);
    }

    #[test]
    fn touching_faults_share_one_bridge() {
        let samples = [1.0, 9.0, 9.0, f64::NAN, 5.0, f64::NAN];
        let runs = [(1..3, Fault::Flat), (3..4, Fault::Missing), (5..6, Fault::Missing)];
        assert_eq!(*bridged(&samples, &runs), [1.0, 2.0, 3.0, 4.0, 5.0, 5.0]);
    }
}
