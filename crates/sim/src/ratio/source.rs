//! One autoregression of order up to 2.

use std::f64::consts::TAU;

use evospec_core::Error;
use evospec_core::random::{Stream, normal};

/// A series is run in until its start at zero has shrunk to this share.
const FORGOTTEN: f64 = 1e-4;

/// Roots nearer the unit circle would need millions of samples to run in.
const LARGEST_MODULUS: f64 = 0.9999;

/// A stationary autoregression, x(t) = φ₁ x(t − 1) + φ₂ x(t − 2) + e(t), with Var e = 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Source {
    first: f64,
    second: f64,
}

impl Source {
    /// White noise.
    pub const WHITE: Self = Self { first: 0.0, second: 0.0 };

    /// The autoregression with the coefficients φ₁ and φ₂.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] unless it is stationary.
    pub fn autoregression(first: f64, second: f64) -> Result<Self, Error> {
        let source = Self { first, second };
        if source.modulus() <= LARGEST_MODULUS {
            return Ok(source);
        }
        Err(Error::option(
            "coefficients",
            format!("{first}, {second}"),
            "those of a stationary series",
        ))
    }

    /// A rhythm near `frequency` cycles per sample (θ/2π), the sharper the nearer `modulus` (ζ) is to 1.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] unless `modulus` is below 1 and `frequency` is finite.
    pub fn resonance(modulus: f64, frequency: f64) -> Result<Self, Error> {
        Self::autoregression(2.0 * modulus * (TAU * frequency).cos(), -modulus * modulus)
    }

    /// The largest modulus of the characteristic roots.
    fn modulus(self) -> f64 {
        let discriminant = self.first * self.first + 4.0 * self.second;
        if discriminant < 0.0 {
            (-self.second).sqrt()
        } else {
            (self.first.abs() + discriminant.sqrt()) / 2.0
        }
    }

    /// The spectrum at a `frequency` in cycles per sample, where white noise has 1.
    pub(super) fn spectrum(self, frequency: f64) -> f64 {
        let (Self { first, second }, angle) = (self, TAU * frequency);
        let constant = 1.0 + first * first + second * second;
        (constant - 2.0 * first * (1.0 - second) * angle.cos() - 2.0 * second * (2.0 * angle).cos())
            .recip()
    }

    /// The samples to discard at the start.
    pub(super) fn run_in(self) -> usize {
        (FORGOTTEN.ln() / self.modulus().ln()).ceil() as usize
    }

    /// The series that these `innovations` drive, from rest.
    pub(super) fn filter(
        self,
        innovations: impl Iterator<Item = f64>,
    ) -> impl Iterator<Item = f64> {
        innovations.scan([0.0; 2], move |past, innovation| {
            *past = [self.first * past[0] + (self.second * past[1] + innovation), past[0]];
            Some(past[0])
        })
    }

    /// So many stationary `samples`, with innovations from `innovation`.
    pub(super) fn driven(self, samples: usize, innovation: impl FnMut() -> f64) -> Vec<f64> {
        self.filter(std::iter::repeat_with(innovation)).skip(self.run_in()).take(samples).collect()
    }

    pub(super) fn gaussian(self, samples: usize, stream: &mut Stream) -> Vec<f64> {
        self.driven(samples, || normal(stream))
    }
}
