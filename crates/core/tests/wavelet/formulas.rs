//! The wavelets' fast recursions against their definitions.

use evospec_core::random::{Purpose, normals, stream};
use evospec_core::wavelet::{Boundary, Transform, Wavelet};
use ndarray::{Array2, ShapeBuilder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn all_wavelets() -> Vec<Wavelet> {
    let family = |prefix: &'static str, fewest| (fewest..=10).map(move |n| format!("{prefix}{n}"));
    let names = family("db", 1).chain(family("la", 4)).chain(family("sym", 4));
    names.map(|name| name.parse().unwrap()).collect()
}

fn noise(seed: u64, count: usize) -> Vec<f64> {
    normals(&mut stream(seed, Purpose::new("test"), count as u64), count)
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn literal_coefficient(series: &[f64], taps: &[f64], boundary: Boundary, time: usize) -> f64 {
    let mut period = series.to_vec();
    if boundary == Boundary::Mirrored {
        period.extend(series.iter().rev());
    }
    let centre: f64 = taps.iter().enumerate().map(|(n, tap)| n as f64 * tap * tap).sum();
    let first = time as i64 - (centre - 1e-6).round() as i64;
    let sample = |n: i64| period[(first + n).rem_euclid(period.len() as i64) as usize];
    taps.iter().zip(0..).map(|(tap, n)| tap * sample(n)).sum()
}

#[test]
fn filters_are_orthonormal_and_have_their_vanishing_moments() {
    for wavelet in all_wavelets() {
        let tolerance = if wavelet.to_string() == "la10" { 2e-9 } else { 1e-14 };
        let (low, high) = (wavelet.low_pass(), wavelet.high_pass());
        for order in 0..wavelet.vanishing_moments() {
            let overlap = dot(low, &low[2 * order..]);
            assert!((overlap - f64::from(order == 0)).abs() < tolerance, "{wavelet}");
            let power = |n: usize| (n as f64 / low.len() as f64).powi(order as i32);
            let moment = dot(&high, &(0..low.len()).map(power).collect::<Vec<_>>());
            assert!(moment.abs() < tolerance, "{wavelet}");
        }
    }
}

#[test]
fn names_read_back_and_unknown_ones_list_the_choices() {
    for wavelet in all_wavelets() {
        let json = serde_json::to_string(&wavelet).unwrap();
        assert_eq!(serde_json::from_str::<Wavelet>(&json).unwrap(), wavelet);
    }
    assert_eq!("DB1".parse(), Ok(Wavelet::HAAR));
    for name in ["", "db", "db0", "db11", "la3", "morlet"] {
        assert!(name.parse::<Wavelet>().unwrap_err().to_string().contains("la4 to la10"));
    }
}

#[test]
fn autocorrelations_and_their_inner_products_equal_the_sums() {
    const SCALES: usize = 4;
    for wavelet in all_wavelets() {
        let lags = wavelet.discrete(SCALES).unwrap().len();
        let taps: Vec<_> = (1..=SCALES).map(|scale| wavelet.discrete(scale).unwrap()).collect();
        let literal = Array2::from_shape_fn((SCALES, lags), |(index, lag)| {
            dot(&taps[index], taps[index].get(lag..).unwrap_or_default())
        });
        for kept in [0, 1, 5, lags] {
            let table = wavelet.autocorrelations(SCALES, kept).unwrap();
            assert!(table.indexed_iter().all(|(at, value)| (value - literal[at]).abs() < 1e-13));
        }
        // Lag 0, where each is 1, counts once and the others twice.
        let products = 2.0 * literal.dot(&literal.t()) - 1.0;
        assert!((products - wavelet.inner_products(SCALES).unwrap()).abs().sum() < 1e-6);
    }
}

#[test]
fn sizes_out_of_range_are_errors() {
    let haar = Wavelet::HAAR;
    assert!(haar.discrete(0).is_err() && haar.discrete(60).is_err());
    assert!(haar.inner_products(usize::MAX).is_err());
    assert!(haar.autocorrelations(2, usize::MAX).is_err());
    assert!(Transform::new(haar, 1, 1).is_err() && Transform::new(haar, usize::MAX, 60).is_err());
    assert!(Transform::new(haar, 31, 5).unwrap_err().to_string().contains("from 1 to 4"));
    let transform = Transform::new(haar, 4, 2).unwrap();
    assert!(transform.forward(&[0.0; 5]).is_err());
    assert!(transform.synthesize(Array2::zeros((1, 4)).view()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_transform_equals_the_sum_and_synthesis_is_its_adjoint(
        wavelet in prop::sample::select(all_wavelets()),
        boundary in prop::sample::select(vec![Boundary::Periodic, Boundary::Mirrored]),
        samples in 2..100usize,
        seed: u64,
    ) {
        let (series, scales) = (noise(seed, samples), samples.ilog2() as usize);
        let transform = Transform::new(wavelet, samples, scales)?.with_boundary(boundary);
        let details = transform.forward(&series)?;
        for (row, scale) in details.outer_iter().zip(1..) {
            let taps = wavelet.discrete(scale)?;
            for (time, found) in row.iter().enumerate() {
                prop_assert!((found - literal_coefficient(&series, &taps, boundary, time)).abs() < 1e-11);
            }
        }
        let mut by_column = Array2::zeros((scales, samples).f());
        transform.forward_into(&series, by_column.view_mut())?;
        prop_assert_eq!(&by_column, &details);

        let amplitudes = Array2::from_shape_vec((scales, samples), noise(!seed, scales * samples))?;
        let sum = transform.synthesize(amplitudes.view())?;
        prop_assert!((dot(&sum, &series) - (amplitudes * details).sum()).abs() < 1e-10);
    }
}
