//! The rate, time step and frequency ranges that all stages share.
//!
//! A track's true rate may differ from [`RATE`] by half a percent. Filters and lengths ignore
//! that; reported times and frequencies do not.

use std::borrow::Cow;
use std::ops::Range;

use crate::options::SIGMA;

/// Samples per second after resampling: the least that holds the band and its flanks.
pub(crate) const RATE: usize = 50;
/// Samples per step. Bursts start and end on steps.
pub(crate) const STEP: usize = 5;
/// Steps per second.
pub(crate) const STEPS_PER_SECOND: usize = RATE / STEP;

/// The samples that make up these `steps`.
pub(crate) fn samples_of(steps: &Range<usize>) -> Range<usize> {
    steps.start * STEP..steps.end * STEP
}

/// The frequencies, in Hz, just outside all that may be a spindle. They never move inside the
/// usual band, or spindles beside a narrow `band` would be taken for background.
pub(crate) fn shoulders([low, high]: [f64; 2]) -> [f64; 2] {
    [low.min(SIGMA[0]) - 1.0, high.max(SIGMA[1]) + 1.0]
}

/// `length` of the `samples` from index `first` on, mirrored where that passes either end.
pub(crate) fn mirrored<T: Copy>(samples: &[T], first: isize, length: usize) -> Cow<'_, [T]> {
    let inside = usize::try_from(first).ok().and_then(|first| samples.get(first..first + length));
    let period = (2 * samples.len() as isize - 2).max(1);
    let sample = |index: isize| {
        let phase = index.rem_euclid(period);
        samples[phase.min(period - phase) as usize]
    };
    inside.map_or_else(|| (first..first + length as isize).map(sample).collect(), Cow::Borrowed)
}

/// The mean of some steps' powers.
pub(crate) fn mean(powers: &[f32]) -> f64 {
    powers.iter().copied().map(f64::from).sum::<f64>() / powers.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_mirror() {
        assert_eq!(*mirrored(&[1, 2, 3], -2, 8), [3, 2, 1, 2, 3, 2, 1, 2]);
    }
}
