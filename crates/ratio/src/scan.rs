//! The scan statistic (equation 6), which shows where along frequency the spectrum has its mass.

use crate::ScanPoint;

/// The paper's grid has a step of Δ = 0.01 cycles per sample, so this many steps reach Nyquist.
const STEPS: usize = 50;

fn edge(step: usize) -> f64 {
    step as f64 / (2 * STEPS) as f64
}

/// The mass of every step of the grid, given the `mass` of any band in cycles per sample.
pub(crate) fn step_masses(mass: impl Fn([f64; 2]) -> f64) -> Vec<f64> {
    (0..STEPS).map(|step| mass([edge(step), edge(step + 1)])).collect()
}

/// The running sums of the scans of the epochs so far.
#[derive(Default)]
pub(crate) struct Scan {
    epochs: usize,
    /// Cumulative ratio, share and statistic, for each step but the first and the last.
    sums: Vec<[f64; 3]>,
}

impl Scan {
    /// Adds an epoch's [`step_masses`].
    pub(crate) fn add(&mut self, masses: &[f64]) {
        let below = evospec_core::stats::prefix_sums(masses.iter().copied());
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
        self.epochs += 1;
        self.sums.resize(STEPS - 2, [0.0; 3]);
        for (sums, step) in self.sums.iter_mut().zip(1..) {
            sums[0] += share(below[step], below[STEPS]);
            sums[1] += share(masses[step], below[STEPS]);
            sums[2] += share(masses[step], below[step + 1]);
        }
    }

    /// The mean over the epochs; empty if there were none.
    pub(crate) fn mean(&self, rate: f64) -> Vec<ScanPoint> {
        let point = |(sums, step): (&[f64; 3], usize)| {
            let [cumulative, share, statistic] = sums.map(|sum| sum / self.epochs as f64);
            let frequency = step as f64 * rate / (2 * STEPS) as f64;
            ScanPoint { frequency, cumulative, share, statistic }
        };
        self.sums.iter().zip(1..).map(point).collect()
    }
}
