//! Checks the trials and brings them to a common, unit-free form.

use evospec_core::{Error, Signal, stats};
use ndarray::{Array2, Axis};

use crate::Options;
use crate::plan::Plan;

/// Rates worked out from time stamps can differ by this share and still be the same.
const RATE_TOLERANCE: f64 = 1e-9;

/// What remains of equal trials once their mean is gone is rounding error, below this share.
const ROUNDING: f64 = 1e-13;

/// Amplitudes whose squares, times any gain of the estimators, stay within a 64-bit float.
const AMPLITUDES: std::ops::RangeInclusive<f64> = 1e-140..=1e140;

/// The trials without their means, and without the evoked response if that is to go.
pub(crate) struct Trials {
    pub(crate) plan: Plan,
    /// Trials × samples, in multiples of `unit`, so that no fourth power overflows or vanishes.
    pub(crate) values: Array2<f64>,
    pub(crate) unit: f64,
    /// The trials that never change.
    pub(crate) flat: Vec<usize>,
}

impl Trials {
    pub(crate) fn new(signals: &[Signal<'_>], options: &Options) -> Result<Self, Error> {
        let first = signals.first().ok_or_else(|| Error::too_short("trials", 0, 1))?;
        check_alike(signals)?;
        let plan = Plan::new(options, (signals.len(), first.samples()), first.rate())?;
        let mut values = Array2::zeros((plan.trials, plan.samples));
        let (mut flat, mut unit) = (Vec::new(), 0.0f64);
        for (index, (mut row, signal)) in values.outer_iter_mut().zip(signals).enumerate() {
            let samples = signal.only_channel()?;
            row.iter_mut().zip(samples).for_each(|(cell, value)| *cell = value - samples[0]);
            let size = stats::largest_magnitude(row.as_slice().expect("rows are contiguous"));
            flat.extend((size == 0.0).then_some(index));
            unit = unit.max(size);
        }
        if unit == 0.0 {
            return Err(Error::constant(&first.names()[0]));
        }
        if !AMPLITUDES.contains(&unit) {
            return Err(Error::input(format!(
                "the samples vary by {unit:e}, and 64-bit numbers cannot hold the square of that; \
                 use another unit"
            )));
        }
        for mut row in values.outer_iter_mut() {
            let mean = row.sum() / plan.samples as f64;
            row.mapv_inplace(|value| (value - mean) / unit);
        }
        let mut trials = Self { plan, values, unit, flat };
        if options.standardize {
            trials.standardize();
        }
        if trials.plan.options.remove_evoked == Some(true) {
            trials.remove_evoked()?;
        }
        Ok(trials)
    }

    fn standardize(&mut self) {
        for mut row in self.values.outer_iter_mut() {
            let deviation = row.std(1.0);
            if deviation > 0.0 {
                row /= deviation;
            }
        }
        self.unit = 1.0;
    }

    /// Subtracts the mean over trials, and restores the share of the variance that it took along.
    fn remove_evoked(&mut self) -> Result<(), Error> {
        let count = self.plan.trials as f64;
        self.values -= &(self.values.sum_axis(Axis(0)) / count);
        self.values *= (count / (count - 1.0)).sqrt();
        if self.values.iter().all(|value| value.abs() < ROUNDING) {
            return Err(Error::input(
                "all trials are the same, so nothing remains once the evoked response is removed; \
                 analyse one of them alone",
            ));
        }
        Ok(())
    }
}

fn check_alike(signals: &[Signal<'_>]) -> Result<(), Error> {
    let (samples, rate) = (signals[0].samples(), signals[0].rate());
    for (index, signal) in signals.iter().enumerate() {
        if signal.samples() != samples {
            return Err(Error::input(format!(
                "the trials are ragged: trial {index} has {} samples and trial 0 has {samples}; \
                 cut them to one length",
                signal.samples()
            )));
        }
        if (signal.rate() / rate - 1.0).abs() > RATE_TOLERANCE {
            return Err(Error::input(format!(
                "trial {index} is sampled at {} Hz and trial 0 at {rate} Hz; resample them",
                signal.rate()
            )));
        }
    }
    Ok(())
}
