//! Moving sums, and the paper's estimators that are built from them. No cost grows with a window.

use evospec_core::{Control, Error};
use ndarray::{Array2, Array3, ArrayViewMut2, Axis, Zip, s};

use crate::estimate::{Estimate, Tally};
use crate::parallel::map_parts;
use crate::periodogram::{Periodogram, power};
use crate::trials::Trials;
use crate::{Estimator, tiles};

/// Columns averaged over trials at once: a page of each row, so that a whole window stays cached.
const STRIP: usize = 512;

/// A window of `half` samples on either side of each time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeWindow {
    pub(crate) half: usize,
    /// Whether it wraps around at the ends; otherwise it is cut short there.
    pub(crate) periodic: bool,
}

impl TimeWindow {
    /// Replaces each value by `weight` times the sum of its window, which must fit in a row.
    /// Several rows go together, so that no addition waits for the one before.
    #[inline(always)]
    pub(crate) fn sum<const ROWS: usize>(
        self,
        mut rows: [&mut [f64]; ROWS],
        weight: f64,
        padded: &mut [Vec<f64>; ROWS],
    ) {
        let (half, length) = (self.half, rows[0].len());
        for (padded, row) in padded.iter_mut().zip(&rows) {
            padded.clear();
            padded.reserve(length + 2 * half);
            padded.extend_from_slice(&row[length - half..]);
            padded.extend_from_slice(row);
            padded.extend_from_slice(&row[..half]);
            if !self.periodic {
                padded[..half].fill(0.0);
                padded[half + length..].fill(0.0);
            }
        }
        let mut sums: [f64; ROWS] = padded.each_ref().map(|row| row[..2 * half].iter().sum());
        let leaving = padded.each_ref().map(|row| &row[..length]);
        let entering = padded.each_ref().map(|row| &row[2 * half..][..length]);
        let rows = rows.each_mut().map(|row| &mut row[..length]);
        for time in 0..length {
            for row in 0..ROWS {
                rows[row][time] = weight * (sums[row] + entering[row][time]);
                sums[row] += entering[row][time] - leaving[row][time];
            }
        }
    }
}

/// The LSW, RLSW1 or RLSW2 spectrum. Averaging and correcting are both linear, so their order is
/// free.
pub(crate) fn published_spectrum(
    trials: &Trials,
    periodogram: &Periodogram,
    control: &mut Control<'_>,
) -> Result<Estimate, Error> {
    let plan = &trials.plan;
    let window = TimeWindow { half: plan.options.time_window_samples.unwrap_or(0), periodic: true };
    let weight = trials.unit.powi(2) / (2 * window.half + 1) as f64;
    let mut spectrum = Array3::zeros((plan.trials, plan.scales, plan.samples));
    let power = map_parts(control, "transform", spectrum.outer_iter_mut(), |trial, mut values| {
        periodogram.transform(trials, trial, values.view_mut());
        let (power, mut padded) = (power(values.view()), [Vec::new()]);
        periodogram.correct(values.view_mut());
        for row in tiles::rows(&mut values) {
            window.sum([row], weight, &mut padded);
        }
        power
    })?;
    let half = match plan.options.estimator {
        Some(Estimator::Lsw) => plan.trials,
        _ => plan.options.trial_window.unwrap_or(0),
    };
    let tallies =
        map_parts(control, "smoothing", spectrum.axis_iter_mut(Axis(1)), |_, mut scale| {
            let mut totals = Array2::zeros((plan.trials + 1, STRIP.min(plan.samples)));
            let mut tally = Tally::default();
            for strip in scale.axis_chunks_iter_mut(tiles::TIME, STRIP) {
                tally += average_trials(strip, half, &mut totals);
            }
            tally
        })?;
    Ok(Estimate { spectrum, power, tallies })
}

/// Replaces each row by the mean of those within `half` of it, cut short at the ends.
fn average_trials(mut rows: ArrayViewMut2<f64>, half: usize, totals: &mut Array2<f64>) -> Tally {
    let (count, columns) = rows.dim();
    let (mut summed, mut tally) = (0, Tally::default());
    for index in 0..count {
        let (first, end) = (index.saturating_sub(half), (index + half + 1).min(count));
        for next in summed..end {
            let (before, after) =
                totals.multi_slice_mut((s![next, ..columns], s![next + 1, ..columns]));
            Zip::from(after).and(&before).and(rows.row(next)).for_each(|a, b, new| *a = b + new);
        }
        summed = end;
        let weight = 1.0 / (end - first) as f64;
        Zip::from(rows.row_mut(index))
            .and(totals.slice(s![end, ..columns]))
            .and(totals.slice(s![first, ..columns]))
            .for_each(|mean, after, before| *mean = weight * (after - before));
        tally += Tally::of(rows.row(index));
    }
    tally
}
