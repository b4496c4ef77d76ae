//! The progressive periodogram, its bounds, and the volatility of the block length.

use evospec_core::Control;

use super::*;
use crate::kernel::ceiling::Ceiling;
use crate::kernel::{Periodogram, block_volatility};

fn literal_modulus(series: &[f64], frequency: f64) -> f64 {
    largest_prefix((0..series.len()).map(|time| fourier_sum(series, frequency, time..time + 1)))
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn the_peak_is_the_largest_value_on_the_mesh(series in any_series(2..300), outline in any_outline()) {
        let (set, control) = (outline.set(series.len()), &mut Control::serial());
        let periodogram = Periodogram::new(&series, control).unwrap();
        let largest = periodogram.values(&Vec::from_iter(set.points()), control).unwrap().into_iter().reduce(f64::max);
        let peak = periodogram.peak(&set, control).unwrap();
        prop_assert_eq!(peak.map(|peak| peak.statistic), largest);
        if let Some(peak) = peak {
            let literal = literal_modulus(&series, peak.frequency) / (series.len() as f64).sqrt();
            assert_close(&[peak.statistic], &[literal], 1e-9);
            prop_assert!(set.contains(peak.frequency));
        }
    }

    #[test]
    fn no_prefix_passes_the_ceiling(series in any_series(2..1500), share in 0.0..1.0) {
        let control = &mut Control::serial();
        let ceiling = Ceiling::new(&series, control).unwrap();
        let inside = |cell: usize| (cell as f64 + share) * ceiling.step();
        let frequencies: Vec<_> = (0..ceiling.cells()).map(inside).collect();
        let values = Periodogram::new(&series, control).unwrap().values(&frequencies, control).unwrap();
        for (cell, value) in values.into_iter().enumerate() {
            prop_assert!(value * (series.len() as f64).sqrt() <= ceiling.on_cell(cell));
        }
    }
}

#[test]
fn a_strong_line_leaves_the_ceiling_low_elsewhere() {
    let ceiling =
        Ceiling::new(&Shape::StrongTone.series(20_000, 1), &mut Control::serial()).unwrap();
    let at = |frequency: f64| ceiling.on_cell((frequency / ceiling.step()) as usize);
    assert!(at(2.5) < at(1.1) / 500.0, "{} and {}", at(2.5), at(1.1));
}

#[test]
fn a_flat_periodogram_ends_the_search() {
    let (mut series, control) = (vec![0.0; 2500], &mut Control::serial());
    let set = FrequencySet::new(series.len(), [0.1, PI]);
    let silent = Periodogram::new(&series, control).unwrap().peak(&set, control).unwrap().unwrap();
    assert_eq!((silent.frequency, silent.statistic), (0.1, 0.0));
    series[700] = 50.0;
    let impulse = Periodogram::new(&series, control).unwrap().peak(&set, control).unwrap().unwrap();
    assert_close(&[impulse.statistic], &[1.0], 1e-9);
}

#[test]
fn a_profile_with_few_points_still_shows_a_narrow_peak() {
    let (series, control) = (Shape::StrongTone.series(4000, 1), &mut Control::serial());
    let periodogram = Periodogram::new(&series, control).unwrap();
    let peak =
        periodogram.peak(&FrequencySet::new(series.len(), [0.1, PI]), control).unwrap().unwrap();
    let profile = periodogram.profile([0.1, PI], 50, control).unwrap();
    assert!(profile.len() == 50 && profile.is_sorted_by_key(|point| point.frequency));
    let highest = profile.iter().map(|point| point.statistic).fold(0.0, f64::max);
    assert_close(&[highest], &[peak.statistic], 0.03);
}

#[test]
fn the_volatility_of_a_long_series_is_its_mean_over_every_prefix_and_frequency() {
    const FREQUENCIES: usize = 100;
    let (series, sizes) = (Shape::Bursts.series(2203, 1), [2, 3, 5, 8, 9, 12, 14]);
    let mut total = 0.0;
    for frequency in (0..FREQUENCIES).map(|index| 0.2 + (index as f64 + 0.5) / FREQUENCIES as f64) {
        let mut variances = [0.0; 7];
        for start in 0..series.len() {
            for (variance, size) in variances.iter_mut().zip(sizes) {
                if start + size < series.len() {
                    let block = fourier_sum(&series[start..], frequency, 0..size);
                    *variance += block.norm_sqr() / (size * (series.len() - size)) as f64;
                }
            }
            let mean = variances.iter().sum::<f64>() / 7.0;
            total += variances.iter().map(|variance| (variance - mean).powi(2)).sum::<f64>() / 6.0;
        }
    }
    let found = block_volatility(&series, [0.2, 1.2], &sizes, &mut Control::serial()).unwrap();
    assert_close(&found, &[total / (FREQUENCIES * series.len()) as f64], 2e-4);
}
