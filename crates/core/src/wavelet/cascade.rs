//! Discrete wavelets, their autocorrelations and the inner products of those.
//!
//! The wavelet of scale j is the cascade h ∗ h↑2 ∗ … ∗ g↑2^(j−1), which has about L·2^j taps. Only
//! [`Wavelet::discrete`] builds it: the rest follows from recursions on a few times L numbers.

use ndarray::Array2;

use super::Wavelet;
use crate::Error;

/// Scale 40 needs a trillion samples; beyond it, a number of scales is a mistake.
const MOST_SCALES: usize = 40;

/// The most numbers that one call returns: 800 MB.
const MOST_VALUES: usize = 100_000_000;

impl Wavelet {
    /// The discrete wavelet ψ of this `scale` (from 1): (2^scale − 1)(L − 1) + 1 taps of unit norm.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `scale` is 0, or so coarse that the taps would fill memory.
    ///
    /// # Examples
    /// ```
    /// let taps = evospec_core::wavelet::Wavelet::HAAR.discrete(2)?;
    /// assert!(taps.iter().zip([0.5, 0.5, -0.5, -0.5]).all(|(a, b)| (a - b).abs() < 1e-15));
    /// # Ok::<(), evospec_core::Error>(())
    /// ```
    pub fn discrete(self, scale: usize) -> Result<Vec<f64>, Error> {
        check_scales("scale", scale, (MOST_VALUES / self.low_pass().len()).ilog2() as usize)?;
        Ok((1..scale).fold(self.high_pass(), |finer, _| refine(&finer, self.low_pass())))
    }

    /// The autocorrelation wavelets Ψ(τ) = Σ ψ(n) ψ(n + τ), as `scales` × `lags`, from lag 0.
    /// They are even in τ.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] unless `scales` is from 1 to 40 and the result fits in memory.
    pub fn autocorrelations(self, scales: usize, lags: usize) -> Result<Array2<f64>, Error> {
        check_scales("scales", scales, MOST_SCALES)?;
        if lags > MOST_VALUES / scales {
            return Err(Error::option("lags", lags, format!("at most {}", MOST_VALUES / scales)));
        }
        let (low, mut current) = self.filter_autocorrelations();
        // Lags up to `reach` depend on no longer lag of the finer scale.
        let reach = lags.max(self.low_pass().len());
        let mut table = Array2::zeros((scales, lags));
        for mut row in table.rows_mut() {
            let middle = current.len() / 2;
            row.iter_mut().zip(&current[middle..]).for_each(|(cell, value)| *cell = *value);
            let kept = reach.min(middle);
            current = refine(&current[middle - kept..=middle + kept], &low);
        }
        Ok(table)
    }

    /// The matrix A of inner products Σ Ψⱼ(τ) Ψₗ(τ) over all lags, `scales` × `scales`.
    ///
    /// Squared wavelet coefficients estimate A times the wavelet spectrum, so its inverse undoes
    /// the leakage between scales. From Nason, von Sachs and Kroisandt, "Wavelet processes and
    /// adaptive estimation of the evolutionary wavelet spectrum".
    ///
    /// # Errors
    /// [`Error::InvalidOption`] unless `scales` is from 1 to 40.
    ///
    /// # Examples
    /// ```
    /// let products = evospec_core::wavelet::Wavelet::HAAR.inner_products(2)?;
    /// assert!((products - ndarray::array![[1.5, 0.75], [0.75, 1.75]]).abs().sum() < 1e-14);
    /// # Ok::<(), evospec_core::Error>(())
    /// ```
    pub fn inner_products(self, scales: usize) -> Result<Array2<f64>, Error> {
        check_scales("scales", scales, MOST_SCALES)?;
        let (low, high) = self.filter_autocorrelations();
        let (both_low, mixed) = (convolve(&low, &low), convolve(&low, &high));
        let both_high = convolve(&high, &high);
        let mut products = Array2::zeros((scales, scales));
        let mut shared = vec![1.0];
        for finer in 0..scales {
            products[[finer, finer]] = lag_zero(&coarsen(&shared, &both_high));
            let mut branch = coarsen(&shared, &mixed);
            for coarser in finer + 1..scales {
                let product = lag_zero(&coarsen(&branch, &high));
                (products[[finer, coarser]], products[[coarser, finer]]) = (product, product);
                branch = coarsen(&branch, &low);
            }
            shared = coarsen(&shared, &both_low);
        }
        Ok(products)
    }

    /// The centre of energy Σ n ψ(n)² of a scale. Delays add along a cascade, so it is a sum over
    /// the stages, each in turn weighted by its tap's position.
    pub(super) fn centre_of_energy(self, scale: usize) -> f64 {
        let high_pass = self.high_pass();
        let stage_delay = |weighted: usize| {
            let through = |earlier: Vec<f64>, stage: usize| {
                let taps = if stage + 1 == scale { &high_pass } else { self.low_pass() };
                let weight =
                    |position: usize| if stage == weighted { position as f64 } else { 1.0 };
                let first: Vec<f64> = taps.iter().enumerate().map(|(n, t)| weight(n) * t).collect();
                coarsen(&earlier, &correlate(&first, taps))
            };
            2f64.powi(weighted as i32) * lag_zero(&(0..scale).fold(vec![1.0], through))
        };
        (0..scale).map(stage_delay).sum()
    }

    fn filter_autocorrelations(self) -> (Vec<f64>, Vec<f64>) {
        let (low, high) = (self.low_pass(), self.high_pass());
        (correlate(low, low), correlate(&high, &high))
    }
}

fn check_scales(name: &str, scales: usize, most: usize) -> Result<(), Error> {
    if (1..=most).contains(&scales) {
        Ok(())
    } else {
        Err(Error::option(name, scales, format!("from 1 to {most}")))
    }
}

/// The convolution of `filter` with `values` spread `step` apart.
fn spread_and_convolve(values: &[f64], step: usize, filter: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; step * (values.len() - 1) + filter.len()];
    for (index, value) in values.iter().enumerate() {
        result[step * index..].iter_mut().zip(filter).for_each(|(sum, tap)| *sum += value * tap);
    }
    result
}

fn convolve(first: &[f64], second: &[f64]) -> Vec<f64> {
    spread_and_convolve(first, 1, second)
}

fn correlate(first: &[f64], second: &[f64]) -> Vec<f64> {
    convolve(first, &second.iter().rev().copied().collect::<Vec<_>>())
}

/// One scale coarser: `filter` ∗ `finer`↑2.
fn refine(finer: &[f64], filter: &[f64]) -> Vec<f64> {
    spread_and_convolve(finer, 2, filter)
}

/// The even lags of the convolution of two sequences that have lag 0 in the middle. Later stages
/// of a cascade have only even lags, so nothing else reaches lag 0 of the whole.
fn coarsen(earlier: &[f64], filter: &[f64]) -> Vec<f64> {
    let full = convolve(earlier, filter);
    full[full.len() / 2 % 2..].iter().step_by(2).copied().collect()
}

fn lag_zero(sequence: &[f64]) -> f64 {
    sequence[sequence.len() / 2]
}
