//! Upper bounds on every prefix of a series' Fourier sum, between the points of a frequency grid.
//!
//! The series is cut into parts. Inside a part, a prefix is at most the sum before the part, which
//! an FFT gives, plus the part's own ceiling, which comes from the same rule on a coarser grid. The
//! bounds are local in frequency, so a strong line does not loosen them elsewhere.

use std::f64::consts::{PI, TAU};
use std::sync::{Mutex, PoisonError};

use evospec_core::fourier::RealFft;
use evospec_core::{Control, Error};

use super::series::fast_length;

/// Grid points per Fourier frequency.
const OVERSAMPLING: usize = 4;

/// Each part costs an FFT, and loosens the bound by about the root of its share of the series.
const MOST_PARTS: usize = 16;

/// The shortest part. Below twice this, the sum of the magnitudes is ceiling enough.
const SHORTEST_PART: usize = 8;

/// Bernstein's inequality is applied to the sum times a sinc of this share of its bandwidth,
/// which damps distant frequencies as one over their distance.
const WIDENING: f64 = 0.25;

/// Cells that share one bound on the curvature.
const CELLS_PER_BLOCK: usize = 8;

/// Bounds on max_k |Σ_{t<k} x(t) exp(−iωt)| for ω from 0 to π. Cell i lies between grid points i
/// and i + 1.
#[derive(Debug)]
pub(super) struct Ceiling {
    /// The bound at each grid point.
    pub(super) at_points: Vec<f64>,
    rises: Vec<f64>,
}

impl Ceiling {
    pub(super) fn new(series: &[f64], control: &mut Control<'_>) -> Result<Self, Error> {
        let span = fast_length(series.len());
        let at_points = Mutex::new(vec![0.0; OVERSAMPLING * span / 2 + 1]);
        let parts = series.len().div_ceil(span / parts(span));
        let memory = || (Level::chain(span), vec![0.0; OVERSAMPLING * span / 2 + 1]);
        control.map_with("periodogram", parts, memory, |(levels, own), part| {
            raise(own, levels, series, part);
            // A maximum does not depend on the order in which the threads bring theirs.
            let mut shared = at_points.lock().unwrap_or_else(PoisonError::into_inner);
            shared.iter_mut().zip(own).for_each(|(shared, own)| *shared = larger(*shared, *own));
        })?;
        Ok(Self::around(at_points.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }

    fn around(at_points: Vec<f64>) -> Self {
        // A centred sum of n terms has |f''| ≤ (n/2)² sup |f|, and f rises above a chord of length
        // δ by at most δ² sup |f''|/8.
        let bend = (PI / OVERSAMPLING as f64).powi(2) / 8.0;
        let widened = bend * (1.0 + WIDENING).powi(2);
        let factor = (widened + bend * WIDENING * WIDENING / 3.0) / (1.0 - widened);
        let mut rises = damped_maxima(&block_maxima(&at_points, CELLS_PER_BLOCK), CELLS_PER_BLOCK);
        rises.iter_mut().for_each(|rise| *rise *= factor);
        Self { at_points, rises }
    }

    pub(super) fn cells(&self) -> usize {
        self.at_points.len() - 1
    }

    /// The distance between grid points, in radians per sample.
    pub(super) fn step(&self) -> f64 {
        PI / self.cells() as f64
    }

    /// How far a modulus in `cell` can exceed the larger of its values at the cell's ends. Over a
    /// share s of the cell it is s² times this.
    pub(super) fn rise(&self, cell: usize) -> f64 {
        self.rises[cell / CELLS_PER_BLOCK]
    }

    /// The bound on the whole of `cell`.
    pub(super) fn on_cell(&self, cell: usize) -> f64 {
        larger(self.at_points[cell], self.at_points[cell + 1]) + self.rise(cell)
    }
}

/// The transform for stretches of up to `span` samples.
struct Level {
    span: usize,
    fft: RealFft,
}

impl Level {
    /// The levels for `span` samples, for its parts, for theirs, and so on.
    fn chain(span: usize) -> Vec<Self> {
        let spans = std::iter::successors(Some(span), |&span| Some(span / parts(span)));
        let level = |span| Self { span, fft: RealFft::new(OVERSAMPLING * span) };
        spans.take_while(|&span| parts(span) > 1).map(level).collect()
    }
}

/// A power of two, so that it divides any span that [`fast_length`] starts.
fn parts(span: usize) -> usize {
    MOST_PARTS.min(1 << (span / SHORTEST_PART).max(1).ilog2())
}

/// Raises `at_points` to hold the prefixes of `series` that end in part number `part`.
fn raise(at_points: &mut [f64], levels: &mut [Level], series: &[f64], part: usize) {
    let (Level { span, fft }, finer) = levels.split_first_mut().expect("a span has a level");
    let (parts, length) = (parts(*span), *span / parts(*span));
    let (before, rest) = series.split_at(part * length);
    let inside = cell_bounds(finer, &rest[..length.min(rest.len())], OVERSAMPLING * length / 2);
    let cells = at_points.chunks_mut(parts).zip(fft.forward(before).chunks(parts));
    // The point at π closes the last cell.
    for ((bounds, sums), inside) in cells.zip(inside.iter().chain(inside.last())) {
        for (bound, sum) in bounds.iter_mut().zip(sums) {
            *bound = larger(*bound, sum.norm_sqr().sqrt() + inside);
        }
    }
}

fn cell_bounds(levels: &mut [Level], series: &[f64], cells: usize) -> Vec<f64> {
    let Some(span) = levels.first().map(|level| level.span) else {
        return vec![series.iter().map(|value| value.abs()).sum(); cells];
    };
    let mut at_points = vec![0.0; cells + 1];
    for part in 0..series.len().div_ceil(span / parts(span)) {
        raise(&mut at_points, levels, series, part);
    }
    let ceiling = Ceiling::around(at_points);
    (0..cells).map(|cell| ceiling.on_cell(cell)).collect()
}

/// For each block of `size` grid points, a bound on every block's maximum times the sinc at its
/// distance. Neighbours are taken as they are, and the rest from blocks of twice the size.
fn damped_maxima(maxima: &[f64], size: usize) -> Vec<f64> {
    let nearest = (size / 2) as f64 * TAU / OVERSAMPLING as f64;
    let damping = (2.0 / (WIDENING * nearest)).min(1.0);
    let distant = match maxima.len() {
        ..=2 => vec![0.0],
        _ => damped_maxima(&block_maxima(maxima, 2), 2 * size),
    };
    let bound = |block: usize| {
        let near = &maxima[block.saturating_sub(1)..maxima.len().min(block + 2)];
        larger(damping * near.iter().copied().fold(0.0, larger), distant[block / 2])
    };
    (0..maxima.len()).map(bound).collect()
}

fn block_maxima(values: &[f64], size: usize) -> Vec<f64> {
    values.chunks(size).map(|block| block.iter().copied().fold(0.0, larger)).collect()
}

/// One instruction, which `f64::max` is not, since it must look for NaN.
#[inline(always)]
fn larger(first: f64, second: f64) -> f64 {
    if first > second { first } else { second }
}
