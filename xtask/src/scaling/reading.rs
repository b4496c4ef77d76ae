//! Table 4 under a reading that departs from the paper's text but comes nearer to its errors of τ.

use anyhow::Result;
use evospec::wavelet::Wavelet;
use evospec_core::simd::dot;
use evospec_core::stats::{argmax, mean, prefix_sums};
use evospec_core::trend::remove_polynomial;

use super::printed::{Setting, TABLE_4_LONG, TABLE_4_SHORT};
use super::tables::{TOLERANCE, printed_rows};
use super::{QUICK_RUNS, RUNS};
use crate::reproduce::Study;

/// The change is sought at these thousandths of the series.
const PLACES: std::ops::RangeInclusive<usize> = 200..=800;

/// The cascade at this depth stands for the continuous wavelet.
const CASCADE_DEPTH: usize = 10;

pub(super) fn run(study: &mut Study) -> Result<()> {
    let wavelet = Wavelet::daubechies(2)?.discrete(CASCADE_DEPTH)?;
    let mut rows = Vec::new();
    for setting in [TABLE_4_SHORT, TABLE_4_LONG] {
        let (model, key) = (setting.model()?, format!("{}, db2 at every shift", setting.name()));
        let estimate = |seed| Ok(estimate(&setting, &wavelet, &model.simulate(seed)));
        let runs = study.simulate(&key, study.runs(RUNS, QUICK_RUNS), estimate)?;
        for index in 0..setting.printed.len() {
            let values: Vec<f64> = runs.iter().map(|run| run[index]).collect();
            rows.extend(printed_rows(&setting, index, &values));
        }
    }
    let note = format!(
        "Not what `--paper` runs: Daubechies' wavelet with two moments at the scales 2, 4, … 2ℓ, \
         every shift, and τ from 0.2 to 0.8. {TOLERANCE}"
    );
    study.table("table-4-reading", "Table 4 under another reading", &note, rows)
}

/// τ, H0 and H1.
fn estimate(setting: &Setting, wavelet: &[f64], series: &[f64]) -> [f64; 3] {
    let scales: Vec<usize> = (1..=setting.scales).map(|multiple| 2 * multiple).collect();
    let sums: Vec<Vec<f64>> = scales.iter().map(|&scale| squares(series, wavelet, scale)).collect();
    let mut abscissae: Vec<f64> = scales.iter().map(|&scale| (scale as f64).ln()).collect();
    remove_polynomial(&mut abscissae, 0);
    let fit = |start: usize, end: usize| {
        let log_variance = |sums: &Vec<f64>| {
            let end = end.min(sums.len() - 1);
            ((sums[end] - sums[start]) / (end - start) as f64).ln()
        };
        let logs: Vec<f64> = sums.iter().map(log_variance).collect();
        let (slope, level) = (dot(&logs, &abscissae) / dot(&abscissae, &abscissae), mean(&logs));
        let misfit = logs.iter().zip(&abscissae).map(|(y, x)| (y - level - slope * x).powi(2));
        (setting.parameter(slope), misfit.sum::<f64>())
    };
    let samples = series.len();
    let places: Vec<usize> = PLACES.map(|place| place * samples / 1000).collect();
    let best = argmax(places.iter().map(|&place| -fit(0, place).1 - fit(place, samples).1));
    let (change, margin) = (places[best.unwrap_or(0)], samples / 20);
    [change as f64 / samples as f64, fit(0, change - margin).0, fit(change + margin, samples).0]
}

/// The running sums of the squared coefficients at every shift. The wavelet is three scales long.
fn squares(series: &[f64], wavelet: &[f64], scale: usize) -> Vec<f64> {
    let tap = |index: usize| wavelet[index * wavelet.len() / (3 * scale)] / (scale as f64).sqrt();
    let mut taps: Vec<f64> = (0..3 * scale).map(tap).collect();
    remove_polynomial(&mut taps, 1);
    prefix_sums(series.windows(taps.len()).map(|part| dot(part, &taps).powi(2)))
}
