//! The inner loop of the transform: a filter with widely spaced taps on a periodic series.

use pulp::{Simd, WithSimd};

use crate::simd::architecture;

/// Outputs summed together: eight AVX2 registers, enough to hide the latency of an addition.
const BLOCK: usize = 32;

/// The filter y(k) = Σ tap(m) x((k + m·step + offset) mod period).
#[derive(Debug, Clone)]
pub(super) struct PeriodicFilter {
    /// Each tap with the start of its terms, below the period.
    terms: Vec<(f64, usize)>,
}

impl PeriodicFilter {
    pub(super) fn new(taps: &[f64], step: i64, offset: i64, period: usize) -> Self {
        let start = |position: i64| (position * step + offset).rem_euclid(period as i64) as usize;
        Self { terms: taps.iter().copied().zip((0..).map(start)).collect() }
    }

    /// Fills `output`, of at most one period, from two periods of the input.
    pub(super) fn apply(&self, two_periods: &[f64], output: &mut [f64]) {
        architecture().dispatch(Application { terms: &self.terms, two_periods, output });
    }
}

/// Compiled once per instruction set. Each adds in the same order, so all give the same bits.
struct Application<'a> {
    terms: &'a [(f64, usize)],
    two_periods: &'a [f64],
    output: &'a mut [f64],
}

impl WithSimd for Application<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { terms, two_periods, output } = self;
        let (blocks, rest) = output.as_chunks_mut::<BLOCK>();
        for (index, block) in blocks.iter_mut().enumerate() {
            *block = sums(terms, &two_periods[index * BLOCK..]);
        }
        for (index, value) in rest.iter_mut().enumerate() {
            [*value] = sums(terms, &two_periods[blocks.len() * BLOCK + index..]);
        }
    }
}

#[inline(always)]
fn sums<const COUNT: usize>(terms: &[(f64, usize)], input: &[f64]) -> [f64; COUNT] {
    let mut sums = [0.0; COUNT];
    for &(tap, start) in terms {
        for (sum, value) in sums.iter_mut().zip(&input[start..start + COUNT]) {
            *sum += tap * value;
        }
    }
    sums
}
