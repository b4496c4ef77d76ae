//! `evospec scaling`.

mod models;

use clap::Args;
use evospec::Warning;
use evospec::io::{Span, is_heartbeat_file, read_heartbeats};
use evospec::scaling::{
    Analysis, Contrast, Family, Options, Regime, RrIntervals, analyze_heartbeats, analyze_with,
};
use serde::{Deserialize, Serialize};

use crate::arguments::{Selection, assign, parse_range};
use crate::job::Method;
use crate::run::Run;
use crate::simulate::{Model, simulate};
use crate::{Entry, Error, Input};

pub(super) const ENTRY: &[Entry] = &[Entry::of::<Arguments>()];

const PAPER_HEADING: &str = "With --paper";

#[derive(Debug, Default, Args, Serialize, Deserialize)]
#[serde(default)]
struct Arguments {
    #[command(flatten)]
    #[serde(flatten)]
    selection: Selection,
    /// Read intervals between heartbeats and mask ectopic beats; implied by .hrm, FIT and WFDB
    /// annotation files
    #[arg(long, help_heading = "Input")]
    rr: bool,
    /// The number of changes [default: found from the data; 1 with --paper]
    #[arg(long, value_name = "M")]
    changes: Option<usize>,
    /// The frequencies over which the power law is fitted; in cycles per beat with --rr
    /// [default: chosen from the data]
    #[arg(long, value_name = "LO-HI", value_parser = parse_range)]
    band: Option<[f64; 2]>,
    /// The spectrum's shape, if known: fgn, farima, fbm or power [default: the best fit]
    #[arg(long, value_name = "NAME")]
    family: Option<Family>,
    /// Error rate of tests and intervals [default: 0.05]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Has no effect: this method draws nothing at random
    #[arg(long, value_name = "N", hide_short_help = true)]
    seed: Option<u64>,
    /// Has no effect: this method does not resample
    #[arg(long, value_name = "K", hide_short_help = true)]
    draws: Option<usize>,
    /// Run the procedure of Bardet and Kammoun as published
    #[arg(long)]
    paper: bool,
    /// long-memory, self-similar or locally-fractional [default: from the data and --band]
    #[arg(long, value_name = "NAME", help_heading = PAPER_HEADING)]
    regime: Option<Regime>,
    /// log-log as published, or log-variance, which places changes better [default: log-log]
    #[arg(long, value_name = "NAME", help_heading = PAPER_HEADING)]
    contrast: Option<Contrast>,
    /// The number of scales [default: 0.15% of the length, from 3 to 30; 6 within a band]
    #[arg(long, value_name = "N", help_heading = PAPER_HEADING)]
    scales: Option<usize>,
    /// The finest scale [default: the length's fourth root, or cube root if self-similar]
    #[arg(long, value_name = "N", help_heading = PAPER_HEADING)]
    base_scale_samples: Option<usize>,
    /// Ignore polynomial trends up to this degree [default: 1]
    #[arg(long, value_name = "N", help_heading = PAPER_HEADING)]
    trend_degree: Option<usize>,
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = if self.paper { Options::paper() } else { Options::default() };
        assign(&mut options.alpha, &self.alpha);
        options.rr = self.rr;
        options.changes = self.changes;
        options.band = self.band;
        options.family = self.family;
        options.regime = self.regime;
        options.contrast = self.contrast;
        options.scales = self.scales;
        options.base_scale_samples = self.base_scale_samples;
        options.trend_degree = self.trend_degree;
        options
    }

    fn refuse_rate(&self) -> Result<(), Error> {
        let expected = "left out for heartbeats, which come one interval per beat and not at a \
                        rate; a heart rate sampled in time is analysed without `rr`";
        let refuse = |rate| Err(Error::usage(evospec::Error::option("rate", rate, expected)));
        self.selection.rate.map_or(Ok(()), refuse)
    }

    /// The whole recording's intervals, on its own clock.
    fn intervals(&self, input: &Input, run: &mut Run) -> Result<RrIntervals, Error> {
        self.refuse_rate()?;
        let Some(path) = input.path().filter(|_| self.selection.channel.is_empty()) else {
            return self.intervals_of_channel(input, run);
        };
        let read = read_heartbeats(path)?;
        run.files.extend(read.files);
        run.warnings.extend(read.warnings);
        // In the file's own numbers, a heart rate that was taken for milliseconds is recognised.
        let factor = if read.unit == "ms" { 1000.0 } else { 1.0 };
        let values: Vec<f64> = read.intervals.iter().map(|interval| interval * factor).collect();
        let intervals = RrIntervals::new(&values)?.delayed(read.start)?;
        let Some(normal) = read.normal else { return Ok(intervals) };
        let ectopic: Vec<bool> = normal.iter().map(|normal| !normal).collect();
        Ok(intervals.with_labels(&ectopic)?)
    }

    /// Intervals from an array, or from a table's named column.
    fn intervals_of_channel(&self, input: &Input, run: &mut Run) -> Result<RrIntervals, Error> {
        if input.path().is_some_and(is_heartbeat_file) {
            return Err(Error::usage("this file holds only heartbeats; leave out `channel`"));
        }
        let recording = run.open(input, &self.selection)?;
        let channel = recording.select_one(&self.selection.channel)?;
        let description = &recording.channels()[channel];
        if let Some(rate) = description.rate {
            return Err(Error::input(format!(
                "`{}` is sampled at {rate} Hz, but `rr` needs one interval per beat; leave it out",
                description.name
            )));
        }
        run.describe(&recording, &[channel]);
        let loaded = recording.load(&[channel], Span { start: None, end: None })?;
        Ok(RrIntervals::new(loaded.signal.channel(0))?)
    }
}

impl Method for Arguments {
    const NAME: &'static str = "scaling";
    const ABOUT: &'static str = "Find changes in long memory, and the exponent between them";
    const MODELS: &'static [Model] = models::MODELS;

    type Analysis = Analysis;

    fn selection(&self) -> &Selection {
        &self.selection
    }

    fn validate(&self) -> Result<(), Error> {
        if self.rr {
            self.refuse_rate()?;
        }
        Ok(self.options().validate()?)
    }

    fn run(&self, inputs: &[Input], run: &mut Run) -> Result<Analysis, Error> {
        if self.draws.is_some() {
            let message = "`draws` has no effect: `scaling` does not resample";
            run.warnings.push(Warning::new("unused_option", message));
        }
        let input = &inputs[0];
        if !self.rr && !input.path().is_some_and(is_heartbeat_file) {
            let signal = run.load_one(input, &self.selection)?;
            return Ok(analyze_with(&signal, &self.options(), run.control)?);
        }
        let Selection { start, end, .. } = self.selection;
        let (start, end) = (start.unwrap_or(0.0), end.unwrap_or(f64::INFINITY));
        let intervals = self.intervals(input, run)?.between(start, end)?;
        "s".clone_into(&mut run.source.unit);
        Ok(analyze_heartbeats(&intervals, &self.options(), run.control)?)
    }

    fn demo(seed: u64) -> Result<(Self, Input), Error> {
        let changes = [("hurst", "0.6,0.9,0.7"), ("changes", "0.3,0.7")];
        let changes = changes.map(|(name, value)| (name.to_owned(), value.to_owned()));
        Ok((Self::default(), simulate("fgn", &changes, seed)?.into_input()?))
    }
}
