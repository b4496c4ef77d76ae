//! The paper's simulations: epochs of varying dimension whose spectrum changes halfway.

use std::ops::{Range, RangeInclusive};

use evospec_core::random::{Purpose, Stream, normal, stream};
use evospec_core::{Error, linalg};
use ndarray::{Array2, s};
use rand::RngExt;

use super::{Source, check_shape, gaussian_matrix, stack};

const EPOCHS: Purpose = Purpose::new("sim/ratio/epochs");
const ROTATIONS: Purpose = Purpose::new("sim/ratio/rotations");

/// The rhythm before and after the change, in cycles per sample: θ = 4π/25 and 4π/5. The paper's
/// formulas take the cosines of these, but its text and tables do not.
const FREQUENCIES: [f64; 2] = [0.08, 0.4];

/// The range of ζ. Each channel draws its own, as the spread in the paper's tables shows.
const MODULI: Range<f64> = 0.8..0.98;

/// The largest dimension of the four schemes.
const MOST_CHANNELS: usize = 30;

/// The correlation between the innovations of neighbouring channels in scheme 3 (ρ).
const CORRELATION: f64 = 0.4;

/// A simulation of the paper. Each has one regime in the first half of its epochs and another after.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Example 1: three lagged copies of a series with peaks near 0.23 and 0.33 cycles per sample,
    /// then two of a series with a peak near 0.12.
    Example,
    /// Scheme 1: 2 to 30 independent channels with a rhythm at 0.08, then at 0.4.
    Independent,
    /// Scheme 2: as scheme 1, with 1 to 14 channels and then 15 to 30.
    Growing,
    /// Scheme 3: as scheme 1, with innovations that are correlated between channels.
    Correlated,
    /// Scheme 4: 30 sources as in scheme 1, seen through 2 to 30 rows of an orthogonal matrix.
    Rotated,
}

impl Scheme {
    /// The most channels that an epoch can have.
    pub fn most_channels(self) -> usize {
        if self == Self::Example { 3 } else { MOST_CHANNELS }
    }

    /// The epoch with this `index`, from 0, in a run of so many `epochs`. The second regime starts
    /// at index `epochs / 2`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if `samples` is 0 or absurdly large.
    pub fn epoch(
        self,
        index: usize,
        epochs: usize,
        samples: usize,
        seed: u64,
    ) -> Result<Array2<f64>, Error> {
        check_shape(self.most_channels(), samples)?;
        let (late, stream) = (index >= epochs / 2, &mut stream(seed, EPOCHS, index as u64));
        let channels = stream.random_range(self.dimensions(late));
        let count = if self == Self::Rotated { MOST_CHANNELS } else { channels };
        let rhythm =
            |_| Source::resonance(stream.random_range(MODULI), FREQUENCIES[usize::from(late)]);
        let sources = (0..count).map(rhythm).collect::<Result<Vec<_>, _>>()?;
        let mut independent = || stack(count, |source| sources[source].gaussian(samples, stream));
        match self {
            Self::Independent | Self::Growing => Ok(independent()),
            Self::Rotated => {
                Ok(rotation(late, seed)?.slice(s![..channels, ..]).dot(&independent()))
            }
            Self::Correlated => Ok(correlated(&sources, samples, stream)),
            Self::Example => example(late, channels, samples, stream),
        }
    }

    fn dimensions(self, late: bool) -> RangeInclusive<usize> {
        match (self, late) {
            (Self::Example, false) => 3..=3,
            (Self::Example, true) => 2..=2,
            (Self::Growing, false) => 1..=14,
            (Self::Growing, true) => 15..=MOST_CHANNELS,
            _ => 2..=MOST_CHANNELS,
        }
    }
}

fn rotation(late: bool, seed: u64) -> Result<Array2<f64>, Error> {
    let gaussian = gaussian_matrix(MOST_CHANNELS, &mut stream(seed, ROTATIONS, late.into()));
    Ok(linalg::qr(gaussian.view())?.0)
}

/// Innovations with correlation ρ^|r − s| are an autoregression across the channels.
fn correlated(sources: &[Source], samples: usize, stream: &mut Stream) -> Array2<f64> {
    let run_in = sources.iter().map(|source| source.run_in()).max().unwrap_or(0);
    let mut innovations = vec![0.0; run_in + samples];
    stack(sources.len(), |channel| {
        let fresh = if channel == 0 { 1.0 } else { (1.0 - CORRELATION * CORRELATION).sqrt() };
        innovations
            .iter_mut()
            .for_each(|value| *value = CORRELATION * *value + fresh * normal(stream));
        sources[channel].filter(innovations.iter().copied()).skip(run_in).collect()
    })
}

fn example(
    late: bool,
    channels: usize,
    samples: usize,
    stream: &mut Stream,
) -> Result<Array2<f64>, Error> {
    let parts: &[[f64; 2]] = if late { &[[1.25, -0.75]] } else { &[[-0.8, -0.7], [0.25, -0.75]] };
    let mut sum = vec![0.0; samples + channels];
    for &[first, second] in parts {
        let part = Source::autoregression(first, second)?.gaussian(sum.len(), stream);
        sum.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
    }
    Ok(stack(channels, |lead| sum[lead..lead + samples].to_vec()))
}
