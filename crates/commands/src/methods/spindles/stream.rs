//! A recording as the source that the method streams from.

use std::borrow::Cow;
use std::ops::Range;

use evospec::io::{Recording, Span};
use evospec::spindles::{Channel, Source, Stretch};

use crate::Error;

/// A span of some channels of a recording.
pub(super) struct Stream<'a> {
    recording: &'a Recording,
    /// Each channel's index in the recording.
    indices: Vec<usize>,
    channels: Vec<Channel>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        recording: &'a Recording,
        indices: Vec<usize>,
        span: Span,
    ) -> Result<Self, Error> {
        let stored = recording.channels();
        let describe = |&index: &usize| {
            let channel = &stored[index];
            let rate = channel.rate.ok_or_else(|| {
                Error::input(
                    "spindles need the sampling rate, and the input states none; give `rate`",
                )
            })?;
            let namesakes = indices.iter().filter(|&&other| stored[other].name == channel.name);
            let name = match namesakes.count() {
                1 => channel.name.clone(),
                _ => format!("{} #{}", channel.name, index + 1),
            };
            let segments = recording.segments_in(index, span)?.into_iter();
            let stretches = segments.map(|part| Stretch::new(part.start, part.samples)).collect();
            Ok(Channel::new(name, rate, stretches).with_unit(&channel.unit))
        };
        let channels = indices.iter().map(describe).collect::<Result<_, Error>>()?;
        Ok(Self { recording, indices, channels })
    }
}

impl Source for Stream<'_> {
    fn channels(&self) -> Vec<Channel> {
        self.channels.clone()
    }

    fn read(
        &self,
        channel: usize,
        samples: Range<usize>,
    ) -> Result<Cow<'_, [f64]>, evospec::Error> {
        let read = self.recording.read(self.indices[channel], samples);
        read.map(Cow::Owned).map_err(evospec::Error::input)
    }

    fn whole_duration(&self) -> Option<f64> {
        Some(self.recording.duration())
    }
}
