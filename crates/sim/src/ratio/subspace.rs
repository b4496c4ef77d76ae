//! Mixtures in which only some sources are stationary.

use std::f64::consts::TAU;
use std::ops::Range;

use evospec_core::Error;
use evospec_core::random::{Purpose, stream};
use ndarray::{Array2, s};
use rand::RngExt;

use super::{Source, check_shape, gaussian_matrix};

const SOURCES: Purpose = Purpose::new("sim/ratio/subspace");

/// The sources' rhythms run from broad to sharp, and keep clear of 0 and Nyquist.
const MODULI: Range<f64> = 0.5..0.95;
const FREQUENCIES: Range<f64> = 0.03..0.47;

/// A source that is not stationary is multiplied by exp(`DEPTH` × sine), with so many cycles.
const DEPTH: f64 = 0.5;
const CYCLES: Range<f64> = 1.0..3.0;

/// One epoch of a Gaussian mixture of random rhythms, of which `dimension` are stationary. The others
/// wax and wane by a factor of e, one to three times. It returns the channels and the stationary sources.
///
/// # Errors
/// [`Error::InvalidOption`] if `dimension` exceeds `channels`, or the epoch is empty or absurdly large.
pub fn partly_stationary(
    channels: usize,
    dimension: usize,
    samples: usize,
    seed: u64,
) -> Result<(Array2<f64>, Array2<f64>), Error> {
    check_shape(channels, samples)?;
    check_shape(channels, channels)?;
    if dimension > channels {
        return Err(Error::option(
            "dimension",
            dimension,
            format!("at most the {channels} channels"),
        ));
    }
    let stream = &mut stream(seed, SOURCES, 0);
    let mut sources = Array2::zeros((channels, samples));
    for (index, mut row) in sources.rows_mut().into_iter().enumerate() {
        let source =
            Source::resonance(stream.random_range(MODULI), stream.random_range(FREQUENCIES))?;
        let depth = if index < dimension { 0.0 } else { DEPTH };
        let (cycles, phase) = (stream.random_range(CYCLES), stream.random::<f64>());
        for (time, value) in source.gaussian(samples, stream).into_iter().enumerate() {
            let angle = TAU * (cycles * time as f64 / samples as f64 + phase);
            row[time] = value * (depth * angle.sin()).exp();
        }
    }
    let mixed = gaussian_matrix(channels, stream).dot(&sources);
    Ok((mixed, sources.slice_move(s![..dimension, ..])))
}
