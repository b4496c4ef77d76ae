//! Gets the trials of one channel from any kind of input.

use std::path::{Path, PathBuf};

use clap::Args;
use evospec::io::{self, ReadOptions, Recording, Trials};
use evospec::ndarray::{Array2, Axis, s};
use evospec::{Signal, Warning};
use serde::{Deserialize, Serialize};

use super::events;
use crate::arguments::{Selection, parse_range};
use crate::run::Run;
use crate::{Error, Input};

/// A table with `channel` given and fewer columns than this holds channels, not short trials.
const FEWEST_SAMPLES: usize = 8;

/// A time typed with six decimals still selects the sample that it was rounded from.
const SAMPLE_TOLERANCE: f64 = 1e-3;

/// Which trials to analyse.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct TrialChoice {
    /// Cut a continuous recording into trials from and to these seconds around each event, as in -1:2
    #[arg(
        long, value_name = "FROM:TO", value_parser = parse_range, allow_hyphen_values = true,
        help_heading = "Trials"
    )]
    window: Option<[f64; 2]>,
    /// Cut at the events in this file [default: the recording's annotations]
    #[arg(long, value_name = "FILE", help_heading = "Trials")]
    pub(super) events: Option<PathBuf>,
    /// Cut only at events with this label; may be repeated
    #[arg(long, value_name = "LABEL", help_heading = "Trials")]
    event: Vec<String>,
    /// For trials that are already cut, the time of their first sample, as in -1 [default: 0]
    #[arg(long, value_name = "S", allow_hyphen_values = true, help_heading = "Trials")]
    trial_start: Option<f64>,
    /// Analyse this trial alone, counted from 0
    #[arg(long, value_name = "N", help_heading = "Trials")]
    trial: Option<usize>,
    /// Leave out these trials, counted from 0, as in 3,17
    #[arg(long, value_name = "N", value_delimiter = ',', help_heading = "Trials")]
    drop: Vec<usize>,
}

type Signals = Vec<Signal<'static>>;

impl TrialChoice {
    pub(super) fn validate(&self) -> Result<(), Error> {
        let cuts = self.window.is_some();
        let faults = [
            (
                self.window.is_some_and(|[from, to]| from >= to),
                "`window` must end after it starts, as in -1:2",
            ),
            (
                !cuts && (self.events.is_some() || !self.event.is_empty()),
                "cutting at events needs a `window`, such as -1:2",
            ),
            (cuts && self.trial_start.is_some(), "`window` sets the time; leave out `trial_start`"),
            (
                self.trial_start.is_some_and(|time| !time.is_finite()),
                "`trial_start` must be finite",
            ),
            (self.trial.is_some() && !self.drop.is_empty(), "give `trial` or `drop`, not both"),
        ];
        faults
            .iter()
            .find(|(found, _)| *found)
            .map_or(Ok(()), |(_, fault)| Err(Error::usage(fault)))
    }

    /// The chosen trials, and the number that each has in the input.
    pub(super) fn load(
        &self,
        input: &Input,
        selection: &Selection,
        run: &mut Run,
    ) -> Result<(Vec<usize>, Signals), Error> {
        let all = match (self.window, input) {
            (Some(_), Input::Trials(_)) => {
                return Err(Error::input("the trials are already cut; leave out `window`"));
            }
            (Some(window), _) => {
                events::cut(input, selection, window, self.events.as_deref(), &self.event, run)?
            }
            (None, Input::Trials(trials)) => self.rows(trials, selection, run)?,
            (None, Input::File(path)) => match read_unless_continuous(path, selection)? {
                Some(trials) => self.rows(&trials, selection, run)?,
                None => self.whole(input, selection, run)?,
            },
            (None, Input::Recording(_)) => self.whole(input, selection, run)?,
        };
        if let Some(number) = self.drop.iter().chain(&self.trial).find(|&&n| n >= all.len()) {
            let last = all.len() - 1;
            return Err(Error::input(format!(
                "there is no trial {number}; they run from 0 to {last}"
            )));
        }
        let wanted =
            |number| self.trial.is_none_or(|n| n == number) && !self.drop.contains(&number);
        Ok(all.into_iter().enumerate().filter(|&(number, _)| wanted(number)).unzip())
    }

    /// The selected channel and span of trials that are already cut.
    fn rows(
        &self,
        trials: &Trials,
        selection: &Selection,
        run: &mut Run,
    ) -> Result<Signals, Error> {
        let channel = select_channel(trials, selection)?;
        run.warnings.extend_from_slice(&trials.warnings);
        run.source.channels = vec![trials.names[channel].clone()];
        run.source.unit.clone_from(&trials.unit);
        run.source.rate = trials.rate.or(selection.rate);
        let (rate, samples) = (run.source.rate.unwrap_or(1.0), trials.data.dim().2);
        let sample_at = |time: f64| ((time * rate - SAMPLE_TOLERANCE).ceil() as usize).min(samples);
        let (first, end) =
            (selection.start.map_or(0, sample_at), selection.end.map_or(samples, sample_at));
        if first >= end {
            let duration = samples as f64 / rate;
            return Err(Error::input(format!(
                "`start` and `end` select no sample; each trial runs from 0 to {duration}"
            )));
        }
        let start = self.trial_start.unwrap_or(trials.start) + first as f64 / rate;
        let rows = trials.data.slice(s![.., channel, first..end]);
        let signals = rows.axis_iter(Axis(0)).map(|row| {
            Signal::from_vec(row.to_vec(), rate)?
                .with_start(start)?
                .with_names(&run.source.channels)
        });
        Ok(signals.collect::<Result<_, _>>()?)
    }

    /// A continuous recording as one trial.
    fn whole(&self, input: &Input, selection: &Selection, run: &mut Run) -> Result<Signals, Error> {
        let recording = run.open(input, selection)?;
        if self.trial.is_none() {
            if !recording.annotations().is_empty() {
                return Err(Error::input(format!(
                    "this is a continuous recording with the events {}; cut it into trials with a \
                     `window` such as -1:2, or analyse it whole as `trial` 0",
                    events::list(recording.annotations())
                )));
            }
            let message = "the input is one continuous series, and is analysed as a single trial; \
                           to cut it into trials, give `events` and a `window`";
            run.warnings.push(Warning::new("single_trial", message));
        }
        let channel = recording.select_one(&selection.channel)?;
        let signal = run.load_channels(&recording, &[channel], selection)?;
        let start = signal.start() + self.trial_start.unwrap_or(0.0);
        Ok(vec![signal.with_start(start)?])
    }
}

/// The trials in a file; `None` if it holds a continuous recording instead.
fn read_unless_continuous(path: &Path, selection: &Selection) -> Result<Option<Trials>, Error> {
    let states_its_rate =
        |recording: Recording| recording.channels().iter().any(|c| c.rate.is_some());
    match io::read_trials(path, &selection.read_options()) {
        Ok(trials) => {
            let (rows, channels, columns) = trials.data.dim();
            let is_name =
                |channel: &String| channel.parse::<usize>().is_err() && *channel != trials.names[0];
            let picks_column =
                |channel| columns < FEWEST_SAMPLES || (rows > columns && is_name(channel));
            let by_time =
                channels == 1 && (columns == 1 || selection.channel.iter().any(picks_column));
            Ok((!by_time).then_some(trials))
        }
        Err(_) if Recording::open(path, &ReadOptions::default()).is_ok_and(states_its_rate) => {
            Ok(None)
        }
        Err(error) => Err(error.into()),
    }
}

/// Chooses by the rules, and with the messages, of a recording that has the same channels.
fn select_channel(trials: &Trials, selection: &Selection) -> Result<usize, Error> {
    let (names, count) = (trials.names.clone(), trials.names.len());
    let alike =
        Recording::from_array(Array2::zeros((count, 1)), None, names, vec![String::new(); count])?;
    Ok(alike.select_one(&selection.channel)?)
}

/// Gives the `outlying` trials their `numbers` in the input, if leaving some out has changed those.
pub(super) fn renumbered(numbers: &[usize], outlying: &[usize]) -> Option<Warning> {
    outlying.iter().any(|&trial| numbers[trial] != trial).then(|| {
        let listed: Vec<String> =
            outlying.iter().map(|&trial| numbers[trial].to_string()).collect();
        let message = format!(
            "the result counts only the trials analysed; for `drop`, the outlying ones are {}",
            listed.join(",")
        );
        Warning::new("trials_renumbered", message)
    })
}
