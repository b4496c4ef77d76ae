//! Recordings that are read a piece at a time.

use std::borrow::Cow;
use std::ops::Range;

use evospec_core::{Error, Signal};

/// A recording that [`analyze_source`](crate::analyze_source) can read a few minutes at a time.
///
/// # Examples
/// ```
/// use evospec_core::{Control, Error};
/// use evospec_spindles::{Channel, Fault, Options, Source, Stretch, analyze_source};
/// use std::{borrow::Cow, ops::Range};
///
/// /// Two runs of five minutes, the second of which began at 400 s.
/// struct Paused(Vec<f64>);
///
/// impl Source for Paused {
///     fn channels(&self) -> Vec<Channel> {
///         let runs = vec![Stretch::new(0.0, 0..30_000), Stretch::new(400.0, 30_000..60_000)];
///         vec![Channel::new("C3", 100.0, runs).with_unit("uV")]
///     }
///
///     fn read(&self, _channel: usize, samples: Range<usize>) -> Result<Cow<'_, [f64]>, Error> {
///         Ok(self.0[samples].into())
///     }
/// }
///
/// let source = Paused(evospec_sim::spindles::night(600.0, 100.0, 0, 0)?.samples);
/// let found = analyze_source(&source, &Options::default(), &mut Control::default())?;
/// assert_eq!((found.skipped[0].fault, found.skipped[0].onset), (Fault::Gap, 300.0));
/// # Ok::<(), Error>(())
/// ```
pub trait Source: Sync {
    /// The channels to score.
    fn channels(&self) -> Vec<Channel>;

    /// The stored `samples` of the channel at this position in [`Source::channels`], with NaN
    /// for missing ones. The range always lies within one [`Stretch`].
    ///
    /// # Errors
    /// Whatever stops the read; it ends the analysis.
    fn read(&self, channel: usize, samples: Range<usize>) -> Result<Cow<'_, [f64]>, Error>;

    /// The length of the whole recording in seconds, if the channels show only part of it.
    /// A hypnogram's length is checked against this.
    fn whole_duration(&self) -> Option<f64> {
        None
    }
}

/// One channel of a [`Source`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The name that its events carry.
    pub name: String,
    /// The unit of its samples; empty if unknown. It changes no decision.
    pub unit: String,
    /// Samples per second, at least 50.
    pub rate: f64,
    /// Its unbroken runs of samples, in order of time.
    pub stretches: Vec<Stretch>,
}

impl Channel {
    /// A channel of unknown unit.
    pub fn new(name: impl Into<String>, rate: f64, stretches: Vec<Stretch>) -> Self {
        Self { name: name.into(), unit: String::new(), rate, stretches }
    }

    /// Sets the unit.
    #[must_use]
    pub fn with_unit(mut self, unit: impl Into<String>) -> Self {
        self.unit = unit.into();
        self
    }

    /// The times of a stretch's first sample and of the moment after its last.
    pub(crate) fn span(&self, stretch: &Stretch) -> [f64; 2] {
        [stretch.start, stretch.start + stretch.samples.len() as f64 / self.rate]
    }
}

/// Samples that were recorded without a pause.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// The time of the first, in seconds.
    pub start: f64,
    /// Their indices among the channel's stored samples.
    pub samples: Range<usize>,
}

impl Stretch {
    /// The stored `samples`, the first of which lies at `start` seconds.
    pub fn new(start: f64, samples: Range<usize>) -> Self {
        Self { start, samples }
    }
}

impl Source for Signal<'_> {
    fn channels(&self) -> Vec<Channel> {
        let whole = Stretch::new(self.start(), 0..self.samples());
        let describe = |name| Channel::new(name, self.rate(), vec![whole.clone()]);
        self.names().iter().map(describe).collect()
    }

    fn read(&self, channel: usize, samples: Range<usize>) -> Result<Cow<'_, [f64]>, Error> {
        Ok(self.channel(channel)[samples].into())
    }
}

/// [`Source::read`], checked to have given as many samples as were asked for.
pub(crate) fn read_exactly(
    source: &dyn Source,
    channel: usize,
    samples: Range<usize>,
) -> Result<Cow<'_, [f64]>, Error> {
    let (asked, read) = (samples.len(), source.read(channel, samples)?);
    match read.len() {
        given if given == asked => Ok(read),
        given => Err(Error::input(format!("the source gave {given} samples instead of {asked}"))),
    }
}
