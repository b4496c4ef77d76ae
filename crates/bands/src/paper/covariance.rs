//! The time-varying covariance that the bootstrap's white noise is given (equation 9).

use std::ops::Range;

use evospec_core::{Control, Error, linalg};
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

/// Times per task. Each starts from exact sums, so rounding errors do not build up.
const TIMES_PER_TASK: usize = 256;
/// The share of each channel's variance that is added to the diagonal, so that dependent channels
/// have a Cholesky factor. It is below what single precision resolves.
const RIDGE: f64 = 1e-8;

/// The lower Cholesky factor at every time. Times normal draws, it gives the same law as the
/// paper's symmetric root, for half the memory and work.
pub(super) struct Factors {
    /// Per task, the rows of each time's factor, one after the other.
    chunks: Vec<Vec<f32>>,
    entries: usize,
}

impl Factors {
    /// `centred` is channels × samples.
    pub(super) fn new(centred: ArrayView2<f64>, control: &mut Control) -> Result<Self, Error> {
        let (channels, samples) = centred.dim();
        let entries = channels * (channels + 1) / 2;
        let ridge = centred
            .map_axis(Axis(1), |row| RIDGE * row.dot(&row) / samples as f64 + f64::MIN_POSITIVE);
        let chunk = |task: usize| {
            let times = task * TIMES_PER_TASK..samples.min((task + 1) * TIMES_PER_TASK);
            let mut packed = Vec::with_capacity(times.len() * entries);
            for mut covariance in covariances(centred, times) {
                covariance.diag_mut().zip_mut_with(&ridge, |variance, ridge| *variance += ridge);
                for (index, row) in linalg::cholesky(covariance.view())?.outer_iter().enumerate() {
                    packed.extend(row.iter().take(index + 1).map(|&entry| entry as f32));
                }
            }
            Ok(packed)
        };
        let chunks = control.map("covariances", samples.div_ceil(TIMES_PER_TASK), chunk)?;
        Ok(Self { chunks: chunks.into_iter().collect::<Result<_, Error>>()?, entries })
    }

    pub(super) fn at(&self, time: usize) -> &[f32] {
        &self.chunks[time / TIMES_PER_TASK][time % TIMES_PER_TASK * self.entries..][..self.entries]
    }
}

/// The means of x xᵀ around these `times`, under a triangle that reaches (T − 1) T^−0.3 samples.
///
/// A triangle bends only at its tip and its two ends, so the second difference of the weighted sum
/// takes five samples.
pub(super) fn covariances(
    centred: ArrayView2<f64>,
    times: Range<usize>,
) -> impl Iterator<Item = Array2<f64>> {
    let samples = centred.ncols();
    let bandwidth = (samples - 1) as f64 * (samples as f64).powf(-0.3);
    let reach = bandwidth as usize;
    let weight = move |distance: f64| (bandwidth - distance.abs()).max(0.0);
    let exact = |time: usize| {
        let span = time.saturating_sub(reach)..samples.min(time + reach + 1);
        let weights =
            Array1::from_iter(span.clone().map(|sample| weight(sample as f64 - time as f64)));
        let part = centred.slice(s![.., span]);
        ((&part * &weights).dot(&part.t()), weights.sum())
    };
    let ((mut sum, mut total), (next_sum, next_total)) =
        (exact(times.start), exact(times.start + 1));
    let (mut sum_step, mut total_step) = (next_sum - &sum, next_total - total);
    times.map(move |time| {
        let covariance = &sum / total;
        sum += &sum_step;
        total += total_step;
        let (centre, reach) = (time + 1, reach as isize);
        for distance in [-reach - 1, -reach, 0, reach, reach + 1] {
            let Some(sample) = centre.checked_add_signed(distance).filter(|&at| at < samples)
            else {
                continue;
            };
            let distance = distance as f64;
            let bend = weight(distance - 1.0) - 2.0 * weight(distance) + weight(distance + 1.0);
            let values = centred.column(sample).to_owned();
            for (mut row, value) in sum_step.rows_mut().into_iter().zip(&values) {
                row.scaled_add(bend * value, &values);
            }
            total_step += bend;
        }
        covariance
    })
}
