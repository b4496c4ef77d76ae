//! The models on which error rates are measured.

use std::f64::consts::TAU;

use anyhow::Result;
use evospec::ndarray::Array2;
use evospec::sim::ratio::{Mixture, Source};

/// The seed of every mixing matrix.
const MIXING: u64 = 0;

/// The degrees of freedom of heavy-tailed innovations.
const FREEDOM: f64 = 5.0;

/// A model with its description.
pub(super) struct Named {
    pub(super) name: String,
    pub(super) model: Mixture,
}

impl Named {
    pub(super) fn white(channels: usize) -> Result<Self> {
        Ok(Self { name: format!("white, d = {channels}"), model: Mixture::white(channels)? })
    }

    /// Independent channels with the rhythm of the paper's early epochs.
    pub(super) fn rhythm(modulus: f64, channels: usize) -> Result<Self> {
        let model = Mixture::independent(vec![Source::resonance(modulus, 0.08)?; channels])?;
        Ok(Self { name: format!("AR(2) {modulus}, d = {channels}"), model })
    }

    pub(super) fn mixed(channels: usize) -> Result<Self> {
        Ok(Self {
            name: format!("mixed, d = {channels}"),
            model: Mixture::mixed(channels, MIXING)?,
        })
    }

    pub(super) fn heavy_tailed(self) -> Result<Self> {
        let name = format!("{}, t{FREEDOM} noise", self.name);
        Ok(Self { name, model: self.model.heavy_tailed(FREEDOM)? })
    }
}

/// An epoch of independent sources of which only the first `dimension` stay stationary: the others
/// are multiplied by exp(sin/2), each with a wave of its own. A Gaussian matrix mixes them all.
pub(super) fn partly_modulated(
    mut sources: Array2<f64>,
    dimension: usize,
    seed: u64,
) -> Result<Array2<f64>> {
    let (channels, samples) = sources.dim();
    for ((source, time), value) in sources.indexed_iter_mut() {
        if source >= dimension {
            let turns = (1 + source % 3) as f64 * time as f64 / samples as f64;
            *value *= ((TAU * turns + source as f64).sin() / 2.0).exp();
        }
    }
    Ok(Mixture::white(channels)?.simulate(channels, !seed)?.dot(&sources))
}
