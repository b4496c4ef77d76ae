//! The series as one draw weights it.
//!
//! B(k, ω) is the Fourier transform of x(t) times the sum of the multipliers of those blocks
//! before k that hold t. Up to k that is a moving sum; over the next m − 1 samples it ramps down.

use evospec_core::simd::Aligned;
use pulp::Simd;

use super::blocks::Blocks;
use super::simd::{LANES, Reals, each};

/// The series times the moving sum of one draw's multipliers, for t < n − m.
pub(super) struct Weighted {
    /// G(t) − G(t − m), after a vector of zeros.
    changes: Aligned<f32>,
    values: Aligned<f32>,
    count: usize,
}

impl Weighted {
    pub(super) fn new(blocks: &Blocks) -> Self {
        let padded = blocks.count().next_multiple_of(LANES);
        Self {
            changes: Aligned::zeros(LANES + padded),
            values: Aligned::zeros(padded),
            count: blocks.count(),
        }
    }

    /// Weights the series by `multipliers`.
    #[inline(always)]
    pub(super) fn weigh<S: Simd>(&mut self, simd: S, blocks: &Blocks, multipliers: &[f32]) {
        let (count, length) = (blocks.count(), blocks.length.min(blocks.count()));
        let changes = &mut self.changes[LANES..][..count];
        changes[..length].copy_from_slice(&multipliers[..length]);
        let pairs = multipliers[length..count].iter().zip(multipliers);
        for (change, (entering, leaving)) in changes[length..].iter_mut().zip(pairs) {
            *change = entering - leaving;
        }
        // Each lane's moving sum advances by eight changes at a time.
        let mut sum = Reals::splat(simd, 0.0);
        let recent = self.changes.windows(2 * LANES).step_by(LANES);
        let samples = blocks.series.chunks(LANES);
        for ((values, recent), samples) in
            self.values.as_chunks_mut().0.iter_mut().zip(recent).zip(samples)
        {
            let mut change = Reals::load(simd, &recent[LANES..]);
            for lag in 1..LANES {
                change = change + Reals::load(simd, &recent[lag..]);
            }
            sum = sum + change;
            let samples = match samples.first_chunk() {
                Some(&whole) => whole,
                None => each(|lane| samples.get(lane).copied().unwrap_or(0.0)),
            };
            *values = (sum * Reals::new(simd, samples)).values;
        }
    }

    pub(super) fn values(&self) -> &[f32] {
        &self.values[..self.count]
    }
}

/// Ends a weighted series after `prefix` blocks, and returns the sample at which its ramp ends.
#[inline(always)]
pub(super) fn ramp_down(
    weighted: &mut [f32],
    blocks: &Blocks,
    multipliers: &[f32],
    prefix: usize,
) -> usize {
    let (end, mut sum) = (prefix + blocks.length - 1, 0.0);
    for time in (prefix..end).rev() {
        if let Some(block) = (time + 1).checked_sub(blocks.length) {
            sum += multipliers[block];
        }
        weighted[time] = sum * blocks.series[time];
    }
    end
}
