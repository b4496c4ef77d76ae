//! One run of a method: loads its input, and keeps what the report and the writers must know.

use std::path::PathBuf;
use std::sync::Arc;

use evospec::io::{Recording, StartTime};
use evospec::report::Source;
use evospec::{Control, Signal, Warning};

use crate::arguments::Selection;
use crate::{Error, Input};

/// One run of a method.
pub(crate) struct Run<'a, 'c> {
    pub(crate) control: &'a mut Control<'c>,
    /// Filled by [`Run::describe`]; a command that reads in another way sets it itself.
    pub(crate) source: Source,
    /// Warnings of the readers; they come before the method's own.
    pub(crate) warnings: Vec<Warning>,
    /// Every file read, so that no output replaces one. The inputs' own paths are already here.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) start_time: Option<StartTime>,
}

impl Run<'_, '_> {
    /// Opens a recording, noting its files and warnings.
    pub(crate) fn open(
        &mut self,
        input: &Input,
        selection: &Selection,
    ) -> Result<Arc<Recording>, Error> {
        let recording = match input {
            Input::File(path) => Arc::new(Recording::open(path, &selection.read_options())?),
            Input::Recording(recording) => Arc::clone(recording),
            Input::Trials(_) => {
                return Err(Error::input("this method takes a continuous recording, not trials"));
            }
        };
        self.files.extend(recording.files());
        self.warnings.extend_from_slice(recording.warnings());
        self.start_time = self.start_time.take().or(recording.start_time());
        Ok(recording)
    }

    /// Notes the names, unit and rate of the `channels` that are analysed.
    pub(crate) fn describe(&mut self, recording: &Recording, channels: &[usize]) {
        let chosen: Vec<_> = channels.iter().map(|&index| &recording.channels()[index]).collect();
        let Some(first) = chosen.first() else { return };
        let one_unit = chosen.iter().all(|channel| channel.unit == first.unit);
        self.source.channels = chosen.iter().map(|channel| channel.name.clone()).collect();
        self.source.unit = if one_unit { first.unit.clone() } else { String::new() };
        self.source.rate = first.rate;
    }

    /// Loads the selected span of the selected channels, by default all.
    pub(crate) fn load(
        &mut self,
        input: &Input,
        selection: &Selection,
    ) -> Result<Signal<'static>, Error> {
        let recording = self.open(input, selection)?;
        self.load_channels(&recording, &recording.select(&selection.channel)?, selection)
    }

    /// Loads the selected span of one channel, which must be named if there are several.
    pub(crate) fn load_one(
        &mut self,
        input: &Input,
        selection: &Selection,
    ) -> Result<Signal<'static>, Error> {
        let recording = self.open(input, selection)?;
        self.load_channels(&recording, &[recording.select_one(&selection.channel)?], selection)
    }

    /// Loads the selected span of these channels.
    pub(crate) fn load_channels(
        &mut self,
        recording: &Recording,
        channels: &[usize],
        selection: &Selection,
    ) -> Result<Signal<'static>, Error> {
        self.describe(recording, channels);
        let loaded = recording.load(channels, selection.span())?;
        self.warnings.extend(loaded.warnings);
        Ok(loaded.signal)
    }
}
