//! The wavelets against R's wavethresh 4.7.2 and PyWavelets 1.9, on seeded normal draws.

use evospec_core::wavelet::{Alignment, Transform, Wavelet};
use ndarray::Array2;
use serde_json::{Map, Value};

/// Of the largest expected value, or of 1 if that is smaller.
const TOLERANCE: f64 = 1e-10;
const SAMPLES: usize = 64;
const SCALES: usize = 6;

fn csv(text: &str) -> Vec<f64> {
    text.lines().flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap()).collect()
}

fn flatten(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(flatten).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

fn cases(json: &str) -> Vec<(Wavelet, Value)> {
    let cases: Map<String, Value> = serde_json::from_str(json).unwrap();
    cases.into_iter().map(|(name, case)| (name.parse().unwrap(), case)).collect()
}

#[track_caller]
fn assert_matches<'a>(found: impl IntoIterator<Item = &'a f64>, expected: &[f64], name: Wavelet) {
    let found: Vec<f64> = found.into_iter().copied().collect();
    assert_eq!(found.len(), expected.len());
    let size = evospec_core::stats::largest_magnitude(expected).max(1.0);
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < TOLERANCE * size, "{name}: {found} against {expected}");
    }
}

#[test]
fn taps_match_wavethresh() {
    for (wavelet, taps) in cases(include_str!("../fixtures/filters_wavethresh.json")) {
        assert_matches(wavelet.low_pass(), &flatten(&taps), wavelet);
    }
}

#[test]
fn transform_and_synthesis_match_wavethresh() {
    let series = csv(include_str!("../fixtures/series64.csv"));
    let amplitudes = csv(include_str!("../fixtures/amplitudes6x64.csv"));
    let amplitudes = Array2::from_shape_vec((SCALES, SAMPLES), amplitudes).unwrap();
    for (wavelet, case) in cases(include_str!("../fixtures/transform_wavethresh.json")) {
        let transform =
            Transform::new(wavelet, SAMPLES, SCALES).unwrap().with_alignment(Alignment::Wavethresh);
        let details = transform.forward(&series).unwrap();
        assert_matches(&details, &flatten(&case["d"]), wavelet);
        let sum = transform.synthesize(amplitudes.view()).unwrap();
        assert_matches(&sum, &flatten(&case["synthesis"]), wavelet);
        let products = wavelet.inner_products(SCALES).unwrap();
        let corrected =
            evospec_core::linalg::inverse(products.view()).unwrap().dot(&details.pow2());
        assert_matches(&corrected, &flatten(&case["corrected"]), wavelet);
    }
}

#[test]
fn autocorrelations_and_inner_products_match_wavethresh() {
    for (wavelet, case) in cases(include_str!("../fixtures/transform_wavethresh.json")) {
        assert_matches(&wavelet.inner_products(10).unwrap(), &flatten(&case["A"]), wavelet);
        for index in 0..3 {
            let both_sides = flatten(&case["Psi"][index]);
            let expected = &both_sides[both_sides.len() / 2..];
            let table = wavelet.autocorrelations(3, expected.len()).unwrap();
            assert_matches(table.row(index), expected, wavelet);
        }
    }
}

#[test]
fn taps_and_transform_match_pywavelets() {
    let series = csv(include_str!("../fixtures/series64.csv"));
    for (wavelet, case) in cases(include_str!("../fixtures/transform_pywavelets.json")) {
        assert_matches(wavelet.low_pass(), &flatten(&case["rec_lo"]), wavelet);
        let transform =
            Transform::new(wavelet, SAMPLES, SCALES).unwrap().with_alignment(Alignment::PyWavelets);
        assert_matches(&transform.forward(&series).unwrap(), &flatten(&case["d"]), wavelet);
    }
}
