//! Takes blocks of any rate to about 50 Hz, by cutting their spectrum short.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use evospec_core::simd::architecture;
use pulp::{Simd, WithSimd};

use crate::filter::Transform;
use crate::grid::RATE;
use crate::{Fault, screen};

/// A block is a whole number of windows at both rates. The first and the last are margins, which
/// take up the filter's ringing and show any flat run that reaches the core.
const BLOCK_WINDOWS: usize = 16;
/// Samples per window after resampling.
const OUTPUT_WINDOW: usize = screen::WINDOW_SECONDS as usize * RATE;
/// The anti-alias filter falls from 1 to 0 between this share of the new Nyquist frequency and it.
const PASSBAND: f64 = 0.94;

/// The resampled core of one block: `offset + scale × sample` in the channel's unit. Single
/// precision is enough once offset and unit are taken out.
pub(crate) struct Block {
    pub(crate) samples: Vec<f32>,
    pub(crate) offset: f64,
    pub(crate) scale: f64,
    /// Faulty runs of input samples, counted from the core's first.
    pub(crate) faults: Vec<(Range<usize>, Fault)>,
}

#[derive(Clone)]
pub(crate) struct Resampler {
    input_rate: f64,
    /// Input samples per window.
    window: usize,
    input: Transform,
    output: Transform,
    gains: Vec<f32>,
}

impl Resampler {
    /// Plans for an `input_rate` of at least 50 Hz.
    pub(crate) fn new(input_rate: f64) -> Self {
        let window = (screen::WINDOW_SECONDS * input_rate).round() as usize;
        let (length, nyquist) = (BLOCK_WINDOWS * window, BLOCK_WINDOWS * OUTPUT_WINDOW / 2);
        let gain = |bin: usize| {
            let descent = (bin as f64 / nyquist as f64 - PASSBAND) / (1.0 - PASSBAND);
            ((FRAC_PI_2 * descent.max(0.0)).cos().powi(2) / length as f64) as f32
        };
        Self {
            input_rate,
            window,
            input: Transform::new(length),
            output: Transform::new(2 * nyquist),
            gains: (0..=nyquist).map(gain).collect(),
        }
    }

    /// The exact rate of the output.
    pub(crate) fn output_rate(&self) -> f64 {
        self.input_rate * OUTPUT_WINDOW as f64 / self.window as f64
    }

    /// How many output samples lie within so many input samples.
    pub(crate) fn output_length(&self, input_length: usize) -> usize {
        input_length * OUTPUT_WINDOW / self.window
    }

    /// Input samples on either side of a block's core.
    pub(crate) fn margin(&self) -> usize {
        self.window
    }

    /// Input samples in a block's core.
    pub(crate) fn core(&self) -> usize {
        (BLOCK_WINDOWS - 2) * self.window
    }

    /// Screens and resamples one block, margins included.
    pub(crate) fn run(&mut self, samples: &[f64]) -> Block {
        architecture().dispatch(Job { resampler: self, samples })
    }
}

struct Job<'a> {
    resampler: &'a mut Resampler,
    samples: &'a [f64],
}

impl WithSimd for Job<'_> {
    type Output = Block;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Block {
        let Self { resampler, samples } = self;
        let (margin, core) = (resampler.margin(), resampler.core());
        let mut faults = screen::faults(samples, resampler.input_rate, resampler.window);
        let samples = &*screen::bridged(samples, &faults);
        let in_core = |index: usize| index.saturating_sub(margin).min(core);
        faults.iter_mut().for_each(|(run, _)| *run = in_core(run.start)..in_core(run.end));
        faults.retain(|(run, _)| !run.is_empty());

        let offset = samples[margin];
        // Magnitudes order as their bits do, and a maximum of integers vectorises.
        let bits = samples.iter().map(|sample| (sample - offset).abs().to_bits() as i64);
        let scale = f64::from_bits(bits.fold(0, i64::max) as u64);
        let factor = scale.max(f64::MIN_POSITIVE).recip();
        for (slot, sample) in resampler.input.series().iter_mut().zip(samples) {
            *slot = ((sample - offset) * factor) as f32;
        }
        let output = resampler.output.inverse(resampler.input.forward(), &resampler.gains);
        let samples = output[OUTPUT_WINDOW..output.len() - OUTPUT_WINDOW].to_vec();
        Block { samples, offset, scale, faults }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn a_tone_in_the_band_is_kept_and_one_that_would_alias_is_removed() {
        for rate in [100.0, 173.61, 256.0, 1000.0] {
            let mut resampler = Resampler::new(rate);
            let margin = resampler.margin() as f64;
            let kept = |time: f64| 500.0 + (TAU * 13.3 * time).sin();
            let input = |index: usize| {
                let time = (index as f64 - margin) / rate;
                kept(time) + 3.0 * (TAU * 37.1 * time).cos()
            };
            let samples: Vec<f64> = (0..BLOCK_WINDOWS * resampler.window).map(input).collect();
            let block = resampler.run(&samples);
            for (index, &sample) in block.samples.iter().enumerate() {
                let expected = kept(index as f64 / resampler.output_rate());
                assert!((block.offset + block.scale * f64::from(sample) - expected).abs() < 2e-3);
            }
        }
    }
}
