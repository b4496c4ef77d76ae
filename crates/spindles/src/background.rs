//! The spectrum of a channel's sleep with its spindles taken out.

use std::f64::consts::LN_2;

use evospec_core::{fourier, stats};

use crate::Options;
use crate::filter::Transform;
use crate::grid::{RATE, STEP, STEPS_PER_SECOND, shoulders};
use crate::track::Track;

/// Samples per periodogram: 2 s.
const FRAME: usize = 2 * RATE;
const BINS: usize = FRAME / 2 + 1;
/// Hz per bin.
const RESOLUTION: f64 = RATE as f64 / FRAME as f64;
/// With this many frames the median of a bin is good to about 2%, so no more are used.
const MOST_FRAMES: usize = 4000;
/// Fewer frames give no usable spectrum.
const FEWEST_FRAMES: usize = 5;
/// The seconds that hold so many frames, which overlap by half.
pub(crate) const FEWEST_SECONDS: usize = FEWEST_FRAMES + 1;
/// With fewer frames the medians are so noisy that they are averaged over neighbouring bins,
/// up to so many on each side.
const STEADY_FRAMES: usize = 300;
const WIDEST_SMOOTHING: usize = 3;
/// Without a hypnogram, the depth of sleep is judged on runs of this many frames.
const DEPTH_FRAMES: usize = 20;
/// The bins from 1 to 4 Hz, which grow with sleep, and from 17 to 23 Hz, which grow with waking.
const SLOW_BINS: std::ops::Range<usize> = 2..9;
const FAST_BINS: std::ops::Range<usize> = 34..47;
/// Under this share of the highest density lies the rounding error of single precision.
const DYNAMIC_RANGE: f64 = 1e-10;

type Periodogram = [f32; BINS];

/// A spectral density, on the scale where white noise has its variance.
pub(crate) struct Background {
    /// The logarithm of the density in each bin.
    levels: Vec<f64>,
}

impl Background {
    /// The median periodogram of the searched seconds; `None` if they are too few.
    pub(crate) fn estimate(track: &Track, options: &Options) -> Option<Self> {
        let mut periodograms = periodograms(track);
        if periodograms.len() < FEWEST_FRAMES {
            return None;
        }
        let asleep = options.stages.as_ref().is_some_and(|all| all.iter().all(|one| one.is_nrem()));
        if !asleep && periodograms.len() >= 2 * STEADY_FRAMES {
            periodograms = sleepier_half(&periodograms);
        }
        let median = |bin: usize| {
            let mut powers: Vec<f64> = periodograms.iter().map(|p| f64::from(p[bin])).collect();
            // The median of an exponential variable is ln 2 times its mean.
            stats::quantile_in_place(&mut powers, 0.5) / LN_2
        };
        let medians: Vec<f64> = (0..BINS).map(median).collect();
        let floor = (DYNAMIC_RANGE * stats::largest_magnitude(&medians)).max(DYNAMIC_RANGE.powi(2));
        let levels: Vec<f64> = medians.iter().map(|median| median.max(floor).ln()).collect();
        let reach = (STEADY_FRAMES / periodograms.len()).min(WIDEST_SMOOTHING);
        let smooth = |bin: usize| {
            let reach = reach.min(bin.saturating_sub(1)).min(BINS - 1 - bin);
            stats::mean(&levels[bin - reach..=bin + reach])
        };
        let mut background = Self { levels: (0..BINS).map(smooth).collect() };
        background.cut_peak(shoulders(options.searched_band()));
        Some(background)
    }

    /// Lowers what lies above the power law that joins the two `shoulders`.
    fn cut_peak(&mut self, shoulders: [f64; 2]) {
        let [low, high] = shoulders.map(|frequency| (frequency / RESOLUTION).round() as usize);
        let slope = (self.levels[high] - self.levels[low]) / (high as f64 / low as f64).ln();
        for bin in low + 1..high {
            let line = self.levels[low] + slope * (bin as f64 / low as f64).ln();
            self.levels[bin] = self.levels[bin].min(line);
        }
    }

    /// The gain that turns this background into white noise of variance 1.
    pub(crate) fn whitening_gain(&self, frequency: f64) -> f64 {
        let position = frequency / RESOLUTION;
        let bin = (position as usize).min(BINS - 2);
        let rise = self.levels[bin + 1] - self.levels[bin];
        (-(self.levels[bin] + rise * (position - bin as f64)) / 2.0).exp()
    }
}

/// Hann periodograms, a second apart or evenly thinned, of the frames that are searched whole.
fn periodograms(track: &Track) -> Vec<Periodogram> {
    let mut frames: Vec<&[f32]> = Vec::new();
    for piece in &track.pieces {
        let spans = piece.searched.windows(FRAME / STEP).enumerate().step_by(STEPS_PER_SECOND);
        let whole = spans.filter(|(_, searched)| !searched.contains(&false));
        frames.extend(whole.map(|(step, _)| &piece.samples[step * STEP..][..FRAME]));
    }
    let taper = fourier::hann(FRAME);
    let norm = taper.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    let taper: Vec<f32> = taper.iter().map(|weight| (weight / norm) as f32).collect();
    let mut transform = Transform::new(FRAME);
    let count = frames.len().min(MOST_FRAMES);
    let periodogram = |index: usize| {
        let frame = frames[index * frames.len() / count];
        let mean = frame.iter().sum::<f32>() / FRAME as f32;
        for ((slot, sample), weight) in transform.series().iter_mut().zip(frame).zip(&taper) {
            *slot = (sample - mean) * weight;
        }
        let spectrum = transform.forward();
        std::array::from_fn(|bin| spectrum[bin].norm_sqr())
    };
    (0..count).map(periodogram).collect()
}

/// The frames of the runs with the most slow activity for their fast activity. This stands in for
/// a hypnogram: hours of waking would otherwise set the background.
fn sleepier_half(periodograms: &[Periodogram]) -> Vec<Periodogram> {
    let depth = |frame: &Periodogram| {
        let [slow, fast] = [SLOW_BINS, FAST_BINS].map(|bins| frame[bins].iter().sum::<f32>());
        f64::from(slow) / f64::from(fast).max(f64::MIN_POSITIVE)
    };
    let judge = |run: &[Periodogram]| stats::median(&run.iter().map(depth).collect::<Vec<_>>());
    let depths: Vec<f64> = periodograms.chunks(DEPTH_FRAMES).map(judge).collect();
    let middle = stats::median(&depths);
    let runs = periodograms.chunks(DEPTH_FRAMES).zip(depths);
    runs.filter(|(_, depth)| *depth >= middle).flat_map(|(run, _)| run).copied().collect()
}
