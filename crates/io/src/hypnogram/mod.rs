//! Hypnograms: the sleep stage of each epoch.

mod codes;
mod coding;
mod grid;
mod layouts;
mod xml;

use std::path::Path;

use evospec_core::{Hypnogram, Stage, Warning, check};

use self::codes::Known;
pub use self::codes::StageCodes;
use self::layouts::Labels;
use crate::error::{Result, refuse};
use crate::formats::{self, Kind};
use crate::wording::decimal;
use crate::{ReadOptions, Recording, StartTime, text};

/// The epoch of the AASM's rules, in seconds.
const USUAL_EPOCH: f64 = 30.0;

/// The DREAMS databases give a stage for every 5 s.
const DREAMS_EPOCH: f64 = 5.0;

/// Settings of [`read_hypnogram`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct HypnogramOptions {
    /// Seconds per epoch. By default the file's own, or 5 for DREAMS' coding, or else 30.
    pub epoch: Option<f64>,
    /// What the labels mean. By default, numbers follow DREAMS below a `[Hypnogram]` line, NSRR
    /// in XML or if a 5 occurs, and YASA otherwise.
    pub codes: Option<StageCodes>,
}

/// A hypnogram and how it was read.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scoring {
    /// The stages.
    pub hypnogram: Hypnogram,
    /// The coding that was used, in words for people.
    pub coding: String,
    /// What was odd about the file, and what was assumed.
    pub warnings: Vec<Warning>,
    start_time: Option<StartTime>,
}

/// Reads a hypnogram: one label per epoch (text or `.npy`), rows of onset and label, stages among
/// other events (EDF+, BIDS, MNE), or Compumedics or NSRR XML.
///
/// # Errors
/// If the file cannot be read, has a label that is no stage, has no scored epoch, or has over a
/// million epochs.
pub fn read_hypnogram(path: impl AsRef<Path>, options: &HypnogramOptions) -> Result<Scoring> {
    let path = path.as_ref();
    read(path, options).map_err(|error| error.in_file(path))
}

fn read(path: &Path, options: &HypnogramOptions) -> Result<Scoring> {
    let (found, start_time) = match Kind::of(path)? {
        Kind::Text => match text::read_list(path)?.as_str() {
            text if text.trim_start().starts_with('<') => (xml::parse(text.trim_start())?, None),
            text => (layouts::from_table(text, options.codes.as_ref())?, None),
        },
        Kind::Fit | Kind::Polar | Kind::Unsupported => {
            return Err(formats::unsupported(path, "hypnograms as text, XML, EDF+ or .npy"));
        }
        kind => {
            let recording = Recording::open(path, &ReadOptions::default())?;
            let found = if kind == Kind::Npy {
                from_samples(&recording)?
            } else {
                from_annotations(&recording)
            };
            (found, recording.start_time)
        }
    };
    Ok(Scoring { start_time, ..Scoring::new(found, options)? })
}

fn from_annotations(recording: &Recording) -> Labels {
    let events = recording.annotations().iter();
    let (labels, times) =
        events.map(|event| (event.text.clone(), [event.onset, event.duration])).unzip();
    Labels { labels, times: Some(times), warnings: recording.warnings.clone(), ..Labels::default() }
}

fn from_samples(recording: &Recording) -> Result<Labels> {
    let [channel] = recording.channels() else {
        refuse!("the array must have one stage per epoch, in one dimension")
    };
    let codes = recording.read(0, 0..grid::check_epochs(channel.samples)?)?;
    Ok(Labels { labels: codes.iter().map(f64::to_string).collect(), ..Labels::default() })
}

impl Scoring {
    /// Interprets one label per epoch, such as `N2` or `2`, as [`read_hypnogram`] does a file's.
    ///
    /// # Errors
    /// If a label is no stage, or no epoch is scored.
    pub fn from_labels(labels: Vec<String>, options: &HypnogramOptions) -> Result<Self> {
        Self::new(Labels { labels, ..Labels::default() }, options)
    }

    fn new(mut found: Labels, options: &HypnogramOptions) -> Result<Self> {
        options.epoch.map_or(Ok(()), |epoch| check::positive("epoch", epoch))?;
        if found.times.is_none() {
            grid::check_epochs(found.labels.len())?;
        }
        let coded = coding::interpret(&found, options.codes.as_ref())?;
        found.warnings.extend(coded.warnings);
        let hypnogram = if let Some(times) = found.times {
            let events = times
                .into_iter()
                .zip(coded.stages)
                .filter_map(|(time, stage)| Some((time, stage?)));
            let (hypnogram, warning) = grid::from_events(events.collect(), options.epoch)?;
            found.warnings.extend(warning);
            hypnogram
        } else {
            let is_dreams = [found.coding, coded.known].contains(&Some(Known::Dreams));
            let epoch = match (options.epoch, found.epoch) {
                (_, Some(stated)) if stated <= 0.0 => {
                    refuse!("the file's epoch length, {stated}, is not positive")
                }
                (Some(given), Some(stated)) if given != stated => {
                    refuse!(
                        "`epoch` is {given} s, but the file states {stated} s; leave `epoch` out"
                    )
                }
                (given, stated) => {
                    given.or(stated).unwrap_or(if is_dreams { DREAMS_EPOCH } else { USUAL_EPOCH })
                }
            };
            Hypnogram::new(coded.stages.into_iter().flatten().collect(), epoch)?
        };
        if hypnogram.stages.iter().all(|&stage| stage == Stage::Unscored) {
            refuse!(
                "there are no sleep stages (W, N1, N2, N3, R or their numbers); map other labels with `codes`"
            );
        }
        if !(hypnogram.duration().is_finite() && hypnogram.epoch.recip().is_finite()) {
            refuse!("an epoch of {:?} s is too extreme to give times", hypnogram.epoch);
        }
        Ok(Self {
            hypnogram,
            coding: coded.description,
            warnings: found.warnings,
            start_time: None,
        })
    }

    /// Fits the hypnogram to a recording: it is cut to that length, or filled up with unscored
    /// epochs, and a warning gives both lengths.
    ///
    /// The two start together, unless both files state a start time and those overlap. If they
    /// then differ by part of an epoch, the result has epochs of one second.
    ///
    /// # Errors
    /// If that would take over a million epochs.
    pub fn align(mut self, recording: &Recording) -> Result<Self> {
        let (needed, scored) = (recording.duration(), self.hypnogram.duration());
        let delay = self.delay(recording);
        let mut epoch = self.hypnogram.epoch;
        if (delay + scored - needed).abs() >= epoch {
            let outcome =
                if delay + scored < needed { "the rest is unscored" } else { "it is cut" };
            let (scored, needed) = (decimal(scored), decimal(needed));
            let message =
                format!("the hypnogram covers {scored} s and the recording {needed} s; {outcome}");
            self.warnings.push(Warning::new("hypnogram_length", message));
        }
        if !grid::is_on_grid(delay, epoch) {
            epoch = epoch.min(grid::FINEST_EPOCH);
        }
        let count = grid::check_epochs((needed / epoch).ceil() as usize)?;
        let stages =
            (0..count).map(|index| self.hypnogram.stage_at((index as f64 + 0.5) * epoch - delay));
        self.hypnogram = Hypnogram::new(stages.collect(), epoch)?;
        self.start_time = recording.start_time();
        Ok(self)
    }

    /// Seconds from the recording's start to the hypnogram's.
    fn delay(&mut self, recording: &Recording) -> f64 {
        let (Some(own), Some(other)) = (self.start_time, recording.start_time()) else {
            return 0.0;
        };
        let delay = own.seconds_since(&other);
        let overlaps = delay < recording.duration() && -delay < self.hypnogram.duration();
        if delay != 0.0 {
            let side = if delay > 0.0 { "after" } else { "before" };
            let outcome = if overlaps {
                "it is shifted by that"
            } else {
                "they would not overlap, so they are taken to start together"
            };
            let message = format!(
                "by their headers the hypnogram starts {} s {side} the recording; {outcome}",
                decimal(delay.abs())
            );
            self.warnings.push(Warning::new("hypnogram_start", message));
        }
        if overlaps { delay } else { 0.0 }
    }
}
