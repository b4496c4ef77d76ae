//! The scan over every start, length and frequency.
//!
//! With y the whitened samples and L(k, f) = Σ_{j<k} y_j exp(2πifj), an interval of n samples has
//! the signal-to-noise ratio Z = max_f |L(end, f) − L(start, f)|² / (n v). The noise level v is
//! measured beside the band, so that muscle, movement and a change of gain raise it too.

use std::f64::consts::TAU;
use std::ops::Range;

use evospec_core::simd::architecture;
use evospec_core::stats;
use pulp::{Simd, WithSimd};

use crate::filter::Filtered;
use crate::grid::{RATE, STEP, STEPS_PER_SECOND, mean, shoulders};
use crate::lanes::{ComplexLanes, LANES, larger, raise};

/// The lengths tried, in steps: 0.5 to 2 s.
const LENGTHS: [usize; 8] = [5, 6, 7, 8, 10, 12, 15, 20];
pub(crate) const SHORTEST: usize = LENGTHS[0];
pub(crate) const LONGEST: usize = LENGTHS[LENGTHS.len() - 1];
/// Frequencies per Hz: half the resolution of the longest interval.
const PER_HERTZ: usize = 4;
pub(crate) const FREQUENCY_STEP: f64 = 1.0 / PER_HERTZ as f64;
/// The samples after which all frequencies of the grid repeat.
const PERIOD: usize = PER_HERTZ * RATE;
/// The grid reaches this many Hz below the lower shoulder, so that alpha is seen as alpha.
const ALPHA_REACH: f64 = 0.75;
/// Steps on each side of an interval that count towards its noise level.
pub(crate) const WIDENING: usize = 2;
/// Seconds on each side over which the slow noise level is a median.
const SLOW_REACH: usize = 4;
/// A noise level above the background rests on a few seconds, so its excess counts this many
/// times. At this value, noise that changes gives about as many false events as steady noise.
const CAUTION: f32 = 1.5;
/// Starts per call of [`Scanner::scan`]. The sums begin anew each time, which keeps them in the
/// cache and keeps a glitch from swamping single precision for long.
pub(crate) const BATCH: usize = 240;

/// An interval with its signal-to-noise ratio.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Candidate {
    pub(crate) steps: Range<usize>,
    pub(crate) ratio: f32,
}

/// The least noise level in each second of a piece: the background's, or the running median of
/// the flanks where that is higher.
pub(crate) fn slow_levels(flank: &[f32]) -> Vec<f32> {
    let seconds: Vec<f64> = flank.chunks(STEPS_PER_SECOND).map(mean).collect();
    stats::running_median(&seconds, SLOW_REACH).iter().map(|level| level.max(1.0) as f32).collect()
}

pub(crate) struct Scanner {
    /// The grid's first frequency, in Hz.
    lowest: f64,
    /// For each group of eight frequencies, exp(2πifj) over one period; 0 beyond the grid.
    phasors: Vec<[ComplexLanes; PERIOD]>,
}

/// Working memory of [`Scanner::scan`].
pub(crate) struct Sums(Vec<[ComplexLanes; BATCH + LONGEST]>);

impl Scanner {
    pub(crate) fn new(band: [f64; 2]) -> Self {
        let [below, above] = shoulders(band);
        let [first, last] =
            [below - ALPHA_REACH, above].map(|f| (f / FREQUENCY_STEP).round() as usize);
        let group = |group: usize| {
            std::array::from_fn(|sample| {
                let mut phasor = ComplexLanes::default();
                for (lane, index) in (group..=last).take(LANES).enumerate() {
                    let (im, re) =
                        (TAU * (index * sample % PERIOD) as f64 / PERIOD as f64).sin_cos();
                    (phasor.re[lane], phasor.im[lane]) = (re as f32, im as f32);
                }
                phasor
            })
        };
        let phasors = (first..=last).step_by(LANES).map(group).collect();
        Self { lowest: first as f64 * FREQUENCY_STEP, phasors }
    }

    pub(crate) fn sums(&self) -> Sums {
        Sums(vec![[ComplexLanes::default(); BATCH + LONGEST]; self.phasors.len()])
    }

    /// For each of up to [`BATCH`] `starts`, the best interval, if its ratio exceeds `least`.
    pub(crate) fn scan(
        &self,
        (filtered, slow_levels): (&Filtered, &[f32]),
        starts: Range<usize>,
        least: f32,
        sums: &mut Sums,
    ) -> Vec<Candidate> {
        architecture().dispatch(Batch { scanner: self, filtered, slow_levels, starts, least, sums })
    }

    /// The frequency with the most energy in `whitened`, placed between those of the grid by a
    /// parabola, and that energy per sample.
    pub(crate) fn peak(&self, whitened: &[f32]) -> (f64, f64) {
        let energies = architecture().dispatch(Energies { scanner: self, whitened });
        let best = stats::argmax(energies.iter().copied()).unwrap_or(0);
        let shift = match best.checked_sub(1).and_then(|left| energies.get(left..left + 3)) {
            Some(&[left, top, right]) => (right - left) / (2.0 * (2.0 * top - left - right)),
            _ => 0.0,
        };
        let frequency = self.lowest + (best as f64 + shift) * FREQUENCY_STEP;
        (frequency, energies[best] / whitened.len() as f64)
    }
}

struct Energies<'a> {
    scanner: &'a Scanner,
    whitened: &'a [f32],
}

impl WithSimd for Energies<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        let mut energies = Vec::with_capacity(LANES * self.scanner.phasors.len());
        for phasors in &self.scanner.phasors {
            let mut sum = ComplexLanes::default();
            for period in self.whitened.chunks(PERIOD) {
                for (phasor, &sample) in phasors.iter().zip(period) {
                    sum.add_scaled(phasor, sample);
                }
            }
            energies.extend(sum.squared_distance(&ComplexLanes::default()).map(f64::from));
        }
        energies
    }
}

struct Batch<'a> {
    scanner: &'a Scanner,
    filtered: &'a Filtered,
    slow_levels: &'a [f32],
    starts: Range<usize>,
    least: f32,
    sums: &'a mut Sums,
}

impl Batch<'_> {
    /// L at each step from the first start on.
    #[inline(always)]
    fn accumulate(&mut self) {
        let steps = self.filtered.whitened[self.starts.start * STEP..].as_chunks::<STEP>().0;
        for (sums, phasors) in self.sums.0.iter_mut().zip(&self.scanner.phasors) {
            let phasors = phasors.as_chunks::<STEP>().0;
            let mut total = ComplexLanes::default();
            for (index, (sum, samples)) in sums[1..].iter_mut().zip(steps).enumerate() {
                let mut step = ComplexLanes::default();
                for (phasor, &sample) in phasors[index % phasors.len()].iter().zip(samples) {
                    step.add_scaled(phasor, sample);
                }
                total.add_scaled(&step, 1.0);
                *sum = total;
            }
        }
    }

    /// 1/(n v) for each length and start; 0 where the interval would pass the piece's end.
    #[inline(always)]
    fn weights(&self) -> [[f32; BATCH]; LENGTHS.len()] {
        let (flank, first) = (&self.filtered.flank, self.starts.start);
        let clamped = |step: usize| step.min(flank.len() - 1);
        let powers: [f32; BATCH + LONGEST + 2 * WIDENING] =
            std::array::from_fn(|index| flank[clamped((first + index).saturating_sub(WIDENING))]);
        let floors: [f32; BATCH + LONGEST] = std::array::from_fn(|index| {
            self.slow_levels[clamped(first + index) / STEPS_PER_SECOND]
        });
        let (mut totals, mut summed) = ([0.0; BATCH], 0);
        let mut weights = [[0.0; BATCH]; LENGTHS.len()];
        for (weights, length) in weights.iter_mut().zip(LENGTHS) {
            while summed < length + 2 * WIDENING {
                totals.iter_mut().zip(&powers[summed..]).for_each(|(total, power)| *total += power);
                summed += 1;
            }
            let fitting = (flank.len() + 1).saturating_sub(first + length).min(BATCH);
            let levels = totals.iter().zip(&floors[length / 2..]);
            for (weight, (total, &floor)) in weights[..fitting].iter_mut().zip(levels) {
                let excess = larger(total / summed as f32, floor) - 1.0;
                *weight = 1.0 / ((length * STEP) as f32 * (1.0 + CAUTION * excess));
            }
        }
        weights
    }
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Candidate>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) -> Vec<Candidate> {
        self.accumulate();
        let weights = self.weights();
        let mut best = [[0.0; LANES]; BATCH];
        for sums in &self.sums.0 {
            for (index, best) in best.iter_mut().enumerate() {
                let mut highest = *best;
                for (length, weights) in LENGTHS.into_iter().zip(&weights) {
                    let energies = sums[index + length].squared_distance(&sums[index]);
                    raise(&mut highest, energies, weights[index]);
                }
                *best = highest;
            }
        }
        // Few starts pass, so which length won is worked out afterwards, and only for those.
        let mut candidates = Vec::new();
        for ((index, best), start) in best.iter().enumerate().zip(self.starts) {
            if best.iter().fold(false, |any, &ratio| any | (ratio > self.least)) {
                let ratio = best.iter().copied().fold(0.0, larger);
                let lane = best.iter().position(|&other| other == ratio).unwrap_or(0);
                let reaches = |&(length, weights): &(usize, &[f32; BATCH])| {
                    self.sums.0.iter().any(|sums| {
                        let (from, to) = (&sums[index], &sums[index + length]);
                        let (re, im) = (to.re[lane] - from.re[lane], to.im[lane] - from.im[lane]);
                        (re * re + im * im) * weights[index] == ratio
                    })
                };
                let winner = LENGTHS.into_iter().zip(&weights).find(reaches);
                candidates.extend(
                    winner.map(|(length, _)| Candidate { steps: start..start + length, ratio }),
                );
            }
        }
        candidates
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::SIGMA;
    use evospec_core::random::{Purpose, normals, stream};
    use num_complex::Complex64;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn literal_ratio(filtered: &Filtered, slow_levels: &[f32], steps: Range<usize>) -> f64 {
        let samples = steps.start * STEP..steps.end * STEP;
        let energy = |frequency: f64| {
            let term = |j: usize| {
                Complex64::from_polar(
                    filtered.whitened[j].into(),
                    TAU * frequency * j as f64 / 50.0,
                )
            };
            samples.clone().map(term).sum::<Complex64>().norm_sqr()
        };
        let last = filtered.flank.len() - 1;
        let widened = (steps.start..steps.end + 4).map(|k| k.saturating_sub(2).min(last));
        let local = mean(&widened.map(|k| filtered.flank[k]).collect::<Vec<_>>());
        let level = local.max(slow_levels[(steps.start + steps.end) / 2 / 10].into());
        let most = (37..=68).map(|quarters| energy(f64::from(quarters) / 4.0)).fold(0.0, f64::max);
        most / (samples.len() as f64 * (1.0 + 1.5 * (level - 1.0)))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]
        #[test]
        fn the_scan_equals_its_formula(steps in 5..2 * BATCH, seed in 0..1000u64) {
            let random = &mut stream(seed, Purpose::new("test"), 0);
            let filtered = Filtered {
                whitened: normals(random, steps * STEP).iter().map(|&y| y as f32).collect(),
                flank: normals(random, steps).iter().map(|u| (1.2 * u * u) as f32).collect(),
                ..Filtered::default()
            };
            let (scanner, levels) = (Scanner::new(SIGMA), slow_levels(&filtered.flank));
            let mut sums = scanner.sums();
            let batch = |first: usize| {
                scanner.scan((&filtered, &levels), first..steps.min(first + BATCH), 0.0, &mut sums)
            };
            let found: Vec<Candidate> = (0..steps).step_by(BATCH).flat_map(batch).collect();
            prop_assert_eq!(found.len(), steps - 4);
            for (start, candidate) in found.into_iter().enumerate() {
                let ends = LENGTHS.iter().map(|length| start + length).filter(|&end| end <= steps);
                let best = ends.map(|end| literal_ratio(&filtered, &levels, start..end));
                let own = literal_ratio(&filtered, &levels, candidate.steps);
                prop_assert!((own / best.fold(0.0, f64::max) - 1.0).abs() < 1e-4);
                prop_assert!((f64::from(candidate.ratio) / own - 1.0).abs() < 1e-4);
            }
        }
    }
}
