//! Stationary mixtures of independent sources, whose true ratio is known.

use std::f64::consts::TAU;

use evospec_core::Error;
use evospec_core::random::{Purpose, stream};
use ndarray::{Array1, Array2};
use rand::RngExt;
use rand_distr::StudentT;

use super::{Source, check_shape, gaussian_matrix, stack};

const MIXING: Purpose = Purpose::new("sim/ratio/mixing");
const INNOVATIONS: Purpose = Purpose::new("sim/ratio/mixture");

/// The true ratio is integrated on so many points per cycle per sample: over a hundred across the
/// sharpest peak of the paper's models.
const POINTS_PER_CYCLE: f64 = 40_000.0;

/// Channels that are linear combinations of independent, stationary sources.
#[derive(Debug, Clone, PartialEq)]
pub struct Mixture {
    sources: Vec<Source>,
    /// `None` if each channel is one source.
    mixing: Option<Array2<f64>>,
    /// `None` for Gaussian innovations.
    tails: Option<StudentT<f64>>,
}

impl Mixture {
    /// One channel for each source.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if there are none.
    pub fn independent(sources: Vec<Source>) -> Result<Self, Error> {
        check_shape(sources.len(), 1)?;
        Ok(Self { sources, mixing: None, tails: None })
    }

    /// Independent channels of white noise.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `channels` is 0 or absurdly large.
    pub fn white(channels: usize) -> Result<Self, Error> {
        check_shape(channels, channels)?;
        Self::independent(vec![Source::WHITE; channels])
    }

    /// A spectrum like a brain's: half the sources are slow (φ₁ = 0.9), a quarter have a sharp rhythm
    /// (ζ = 0.95, θ = 0.6) and a quarter a broad one (ζ = 0.7, θ = 1.5). `seed` draws the Gaussian
    /// matrix that mixes them.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `channels` is 0 or absurdly large.
    pub fn mixed(channels: usize, seed: u64) -> Result<Self, Error> {
        check_shape(channels, channels)?;
        let slow = Source::autoregression(0.9, 0.0)?;
        let kinds =
            [slow, Source::resonance(0.95, 0.6 / TAU)?, slow, Source::resonance(0.7, 1.5 / TAU)?];
        Self::independent(kinds.into_iter().cycle().take(channels).collect())?.remixed(seed)
    }

    /// The same sources, mixed by a square Gaussian matrix that `seed` draws.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if that matrix would be absurdly large.
    pub fn remixed(self, seed: u64) -> Result<Self, Error> {
        let size = self.sources.len();
        check_shape(size, size)?;
        Ok(Self { mixing: Some(gaussian_matrix(size, &mut stream(seed, MIXING, 0))), ..self })
    }

    /// The same model with heavy tails: its innovations follow Student's t.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] unless `freedom` is finite and above 2, so that there is a spectrum.
    pub fn heavy_tailed(self, freedom: f64) -> Result<Self, Error> {
        let tails = StudentT::new(freedom).ok().filter(|_| freedom > 2.0 && freedom.is_finite());
        let tails = tails.ok_or_else(|| Error::option("freedom", freedom, "finite and above 2"))?;
        Ok(Self { tails: Some(tails), ..self })
    }

    /// Draws so many `samples` of every channel.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `samples` is 0 or absurdly large.
    pub fn simulate(&self, samples: usize, seed: u64) -> Result<Array2<f64>, Error> {
        check_shape(self.sources.len(), samples)?;
        let sources = stack(self.sources.len(), |index| {
            let (source, mut stream) =
                (self.sources[index], stream(seed, INNOVATIONS, index as u64));
            match self.tails {
                Some(tails) => source.driven(samples, || stream.sample(tails)),
                None => source.gaussian(samples, &mut stream),
            }
        });
        Ok(match &self.mixing {
            Some(mixing) => mixing.dot(&sources),
            None => sources,
        })
    }

    /// The share of ∫‖f‖² that lies in a `band`, in cycles per sample from 0 to 0.5.
    pub fn true_ratio(&self, band: [f64; 2]) -> f64 {
        let coupling = self.mixing.as_ref().map(|mixing| mixing.t().dot(mixing).pow2());
        let squared_norm = |frequency: f64| {
            let spectra: Array1<f64> = self.sources.iter().map(|s| s.spectrum(frequency)).collect();
            coupling
                .as_ref()
                .map_or(spectra.dot(&spectra), |matrix| matrix.dot(&spectra).dot(&spectra))
        };
        let integral = |[low, high]: [f64; 2]| {
            let points = ((high - low) * POINTS_PER_CYCLE).ceil().max(1.0);
            let step = (high - low) / points;
            let midpoints = (0..points as usize).map(|point| low + (point as f64 + 0.5) * step);
            step * midpoints.map(squared_norm).sum::<f64>()
        };
        integral(band.map(|edge| edge.clamp(0.0, 0.5))) / integral([0.0, 0.5])
    }
}
