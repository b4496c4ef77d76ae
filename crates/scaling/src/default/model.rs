//! The wavelet variances that each family of spectra predicts, and how their estimates covary.
//!
//! For a spectrum f and the squared gain G of an octave's filter, the variance is the mean of G f
//! over frequency. Over n shifts, the logarithms of two estimates have the covariance
//! (2/n) mean(G G′ f²) / (mean(G f) mean(G′ f)).

use std::f64::consts::{LN_2, PI, TAU};
use std::sync::{LazyLock, OnceLock};

use evospec_core::linalg;
use ndarray::{Array1, Array2};

use crate::Family;

/// Octaves that are integrated. Beyond them every family is a plain power law.
const EXACT_OCTAVES: usize = 9;

/// Midpoints of the integrals: the coarsest exact octave still has eight in its passband.
const FREQUENCIES: usize = 4096;

/// Spectra are smooth in log frequency, so they are evaluated at six knots per octave only, and
/// interpolated by cubics. The knots reach from π to below the lowest midpoint.
const KNOTS_PER_OCTAVE: usize = 6;
const KNOTS: usize = 14 * KNOTS_PER_OCTAVE;

/// The table's exponents, from −3 to 5: what three vanishing moments can tell apart.
const LEAST_EXPONENT: f64 = -3.0;
const EXPONENT_STEP: f64 = 0.02;
const NODES: usize = 401;

/// Below these the spectra cease to exist. Motion stops at H = 0.05, short of its limit, because
/// beyond that it cannot be told from white noise.
const LEAST_NOISE_EXPONENT: f64 = -0.98;
const LEAST_MOTION_EXPONENT: f64 = 1.1;

pub(super) const FAMILIES: [Family; 4] = [Family::Fgn, Family::Farima, Family::Fbm, Family::Power];

/// A family of spectra, seen through the transform of the series or of its differences.
#[derive(Debug, Clone, Copy)]
pub(super) struct Model {
    pub(super) family: Family,
    pub(super) differenced: bool,
}

impl Model {
    /// The nearest exponent that the family allows.
    pub(super) fn clamp(self, exponent: f64) -> f64 {
        let least = match self.family {
            Family::Fgn => LEAST_NOISE_EXPONENT,
            Family::Fbm => LEAST_MOTION_EXPONENT,
            Family::Farima | Family::Power => LEAST_EXPONENT,
        };
        exponent.clamp(least, node_exponent(NODES - 1))
    }

    /// The log variances of these octaves, up to a constant, and their derivatives by the exponent.
    pub(super) fn curve(self, exponent: f64, octaves: &[usize]) -> (Array1<f64>, Array1<f64>) {
        let index = node_below(exponent);
        let [below, above] = [index, index + 1].map(|index| {
            let node = self.node(index);
            octaves.iter().map(|&octave| node.log_variance(octave)).collect::<Array1<f64>>()
        });
        let derivatives = (above - &below) / EXPONENT_STEP;
        (below + &derivatives * (exponent - node_exponent(index)), derivatives)
    }

    /// The covariance of the octaves' estimated log variances, each from so many `shifts`.
    pub(super) fn covariance(
        self,
        exponent: f64,
        octaves: &[usize],
        shifts: &[f64],
    ) -> Array2<f64> {
        let node = self.node(node_below(exponent));
        // Of two estimates, the one with fewer shifts lies within the other's span.
        let entry = |(p, q): (usize, usize)| {
            node.overlap(octaves[p], octaves[q]) / shifts[p].max(shifts[q])
        };
        let mut covariance = Array2::from_shape_fn((octaves.len(), octaves.len()), entry);
        let is_exact = |index: usize| octaves[index] <= EXACT_OCTAVES;
        // A spectrum that rises steeply leaks into every octave, and dilation no longer describes it.
        if !is_exact(octaves.len() - 1) && linalg::cholesky(covariance.view()).is_err() {
            let dilated = |(p, q): (usize, usize)| p != q && !is_exact(p.max(q));
            covariance
                .indexed_iter_mut()
                .filter(|(at, _)| dilated(*at))
                .for_each(|(_, v)| *v = 0.0);
        }
        covariance
    }

    fn node(self, index: usize) -> &'static Node {
        static TABLE: [[[OnceLock<Box<Node>>; NODES]; 2]; FAMILIES.len()] =
            [const { [const { [const { OnceLock::new() }; NODES] }; 2] }; FAMILIES.len()];
        let slot = &TABLE[self.family as usize][usize::from(self.differenced)][index];
        slot.get_or_init(|| Box::new(Node::new(self, node_exponent(index))))
    }

    fn spectrum(self, exponent: f64, frequency: f64) -> f64 {
        let difference_gain = (2.0 * (frequency / 2.0).sin()).powi(2);
        let spectrum = match self.family {
            Family::Fgn => difference_gain * aliased_power(exponent + 2.0, frequency),
            Family::Farima => difference_gain.powf(-exponent / 2.0),
            Family::Fbm => aliased_power(exponent, frequency),
            Family::Power => frequency.powf(-exponent),
        };
        if self.differenced { spectrum * difference_gain } else { spectrum }
    }
}

fn node_exponent(index: usize) -> f64 {
    LEAST_EXPONENT + EXPONENT_STEP * index as f64
}

fn node_below(exponent: f64) -> usize {
    // A family's least exponent is a node, and rounding must not reach the one below it.
    const ROUNDING: f64 = 1e-9;
    (((exponent - LEAST_EXPONENT) / EXPONENT_STEP + ROUNDING) as usize).min(NODES - 2)
}

/// Σ |`frequency` + 2πk|^−`power` over all whole k: the nearest terms, and the rest by the
/// Euler–Maclaurin formula.
fn aliased_power(power: f64, frequency: f64) -> f64 {
    let side = |offset: f64| {
        let from = 2.0 * TAU + offset;
        let step = TAU / from;
        let third = power * (power + 1.0) * (power + 2.0) * step.powi(3) / 720.0;
        let rest = 1.0 / ((power - 1.0) * step) + 0.5 + power * step / 12.0 - third;
        (TAU + offset).powf(-power) + from.powf(-power) * rest
    };
    frequency.powf(-power) + side(frequency) + side(-frequency)
}

/// A model at one exponent.
struct Node {
    log_variances: [f64; EXACT_OCTAVES],
    /// Shifts times the covariance of two log variances, the coarser octave first.
    overlaps: [[f64; EXACT_OCTAVES]; EXACT_OCTAVES],
}

impl Node {
    fn new(model: Model, exponent: f64) -> Self {
        let knot = |index: usize| PI * (-(index as f64) / KNOTS_PER_OCTAVE as f64).exp2();
        let spectrum: Array1<f64> = (0..KNOTS).map(|k| model.spectrum(exponent, knot(k))).collect();
        let variances = WEIGHTS.gains.dot(&spectrum);
        let products = WEIGHTS.products.dot(&(&spectrum * &spectrum));
        let mut overlaps = [[0.0; EXACT_OCTAVES]; EXACT_OCTAVES];
        for ((p, q), product) in pairs().zip(products) {
            overlaps[p][q] = 2.0 * product / (variances[p] * variances[q]);
        }
        Self { log_variances: std::array::from_fn(|index| variances[index].ln()), overlaps }
    }

    fn log_variance(&self, octave: usize) -> f64 {
        let [.., before, last] = self.log_variances;
        match octave.checked_sub(EXACT_OCTAVES) {
            Some(beyond) => last + beyond as f64 * (last - before),
            None => self.log_variances[octave - 1],
        }
    }

    /// Coarse octaves are dilations of the last exact ones.
    fn overlap(&self, one: usize, other: usize) -> f64 {
        let (coarse, fine) = (one.max(other), one.min(other));
        let beyond = coarse.saturating_sub(EXACT_OCTAVES);
        if fine <= beyond {
            return 0.0;
        }
        self.overlaps[coarse - beyond - 1][fine - beyond - 1] * (beyond as f64).exp2()
    }
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..EXACT_OCTAVES).flat_map(|p| (0..=p).map(move |q| (p, q)))
}

/// What turns a function's values at the knots into its mean under each gain, and under each
/// product of two gains.
struct Weights {
    gains: Array2<f64>,
    products: Array2<f64>,
}

static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let pairs: Vec<_> = pairs().collect();
    let mut table = vec![vec![0.0; EXACT_OCTAVES + pairs.len()]; KNOTS];
    let mut values = Vec::new();
    for index in 0..FREQUENCIES {
        let frequency = PI * (index as f64 + 0.5) / FREQUENCIES as f64;
        let gains = gains(frequency);
        values.clear();
        values.extend(gains.into_iter().chain(pairs.iter().map(|&(p, q)| gains[p] * gains[q])));
        let position = (PI / frequency).ln() / LN_2 * KNOTS_PER_OCTAVE as f64;
        let first = (position as usize).saturating_sub(1);
        for (row, weight) in table[first..].iter_mut().zip(cubic_weights(position - first as f64)) {
            row.iter_mut().zip(&values).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    let part = |offset: usize, rows: usize| {
        Array2::from_shape_fn((rows, KNOTS), |(row, k)| table[k][offset + row] / FREQUENCIES as f64)
    };
    Weights { gains: part(0, EXACT_OCTAVES), products: part(EXACT_OCTAVES, pairs.len()) }
});

/// The squared gain of each exact octave's filter, by Daubechies' formula for three moments.
fn gains(frequency: f64) -> [f64; EXACT_OCTAVES] {
    let gain = |pass: f64, stop: f64| 2.0 * pass.powi(3) * (1.0 + 3.0 * stop + 6.0 * stop * stop);
    let (mut high, mut passed) = ((frequency / 2.0).sin().powi(2), 1.0);
    std::array::from_fn(|_| {
        let low = 1.0 - high;
        let octave = passed * gain(high, low);
        (high, passed) = (4.0 * high * low, passed * gain(low, high));
        octave
    })
}

/// Lagrange's weights for knots at 0, 1, 2 and 3.
fn cubic_weights(position: f64) -> [f64; 4] {
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|knot| position - knot);
    [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn log_variances_match_sums_over_the_exact_autocovariance() {
        let fixture = include_str!("../../tests/fixtures/log_wavelet_variance.json");
        let cases: BTreeMap<String, Vec<f64>> = serde_json::from_str(fixture).unwrap();
        for (name, expected) in cases {
            let words: Vec<&str> = name.split([' ', '=']).collect();
            let model = Model { family: words[0].parse().unwrap(), differenced: words[4] == "1" };
            let (curve, _) = model.curve(words[2].parse().unwrap(), &[1, 2, 3, 4, 5, 6, 7, 8]);
            for (found, expected) in curve.iter().zip(expected) {
                assert!((found - curve[0] - expected).abs() < 3e-4, "{name}: {curve}");
            }
        }
    }

    #[test]
    fn every_covariance_is_positive_definite() {
        let octaves: Vec<usize> = (1..=14).collect();
        for (family, differenced) in FAMILIES.into_iter().flat_map(|f| [(f, false), (f, true)]) {
            let model = Model { family, differenced };
            for exponent in (-3..=5).map(|whole| model.clamp(whole.into())) {
                let covariance = model.covariance(exponent, &octaves, &[1e6; 14]);
                let factor = linalg::cholesky(covariance.view());
                assert!(factor.is_ok(), "{model:?} at {exponent}");
            }
        }
    }
}
