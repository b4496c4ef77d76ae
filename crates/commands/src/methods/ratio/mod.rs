//! `evospec ratio`.

mod models;
mod stream;

use clap::Args;
use evospec::ratio::{Analysis, Kernel, Options};
use serde::{Deserialize, Serialize};

use crate::arguments::{Selection, assign, parse_range};
use crate::job::Method;
use crate::run::Run;
use crate::simulate::{Model, simulate};
use crate::{Entry, Error, Input};

pub(super) const ENTRY: &[Entry] = &[Entry::of::<Arguments>()];

#[derive(Debug, Default, Args, Serialize, Deserialize)]
#[serde(default)]
struct Arguments {
    /// Length of an epoch in seconds [default: the fewest whole seconds that hold 500 samples]
    #[arg(long, value_name = "S")]
    epoch: Option<f64>,
    /// A band to report, in Hz; may be repeated [default: the usual EEG bands]
    #[arg(long, value_name = "LO-HI", value_parser = parse_range)]
    band: Vec<[f64; 2]>,
    /// A span in seconds to compare with another; give it twice
    #[arg(long, value_name = "START-END", value_parser = parse_range)]
    compare: Vec<[f64; 2]>,
    /// Separate each epoch's stationary sources, and analyse those
    #[arg(long)]
    sources: bool,
    /// Number of stationary sources, with --sources [default: estimated per epoch]
    #[arg(long, value_name = "D")]
    dimension: Option<usize>,
    /// Make each epoch's covariance matrix the identity first
    #[arg(long)]
    prewhiten: bool,
    /// Give each band's mean squared coherence too
    #[arg(long)]
    coherence: bool,
    /// Give the scan statistic, which shows where the spectrum has its mass
    #[arg(long)]
    scan: bool,
    /// Run the procedure as published: kernel estimate, bootstrap, no test for changes
    #[arg(long)]
    paper: bool,
    /// Smoothing kernel, with --paper or --coherence: daniell or bartlett-priestley [default: daniell]
    #[arg(long, value_name = "NAME", value_parser = parse_kernel)]
    kernel: Option<Kernel>,
    /// Mean block length of the bootstrap, with --paper [default: chosen per epoch]
    #[arg(long, value_name = "N")]
    block_samples: Option<f64>,
    /// Error rate of tests and intervals [default: 0.05]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Resampling draws [default: 999; with --paper, 500 per epoch]
    #[arg(long, value_name = "K")]
    draws: Option<usize>,
    /// Seed of the random draws [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    #[serde(flatten)]
    selection: Selection,
}

fn parse_kernel(name: &str) -> Result<Kernel, serde_json::Error> {
    serde_json::from_value(name.to_lowercase().into())
}

impl Arguments {
    fn options(&self) -> Result<Options, Error> {
        let mut options = if self.paper { Options::paper() } else { Options::default() };
        options.epoch = self.epoch;
        options.bands = (!self.band.is_empty()).then(|| self.band.clone());
        options.compare = match self.compare[..] {
            [] => None,
            [first, second] => Some([first, second]),
            _ => return Err(Error::usage("`compare` needs exactly two spans; give it twice")),
        };
        options.sources = self.sources;
        options.dimension = self.dimension;
        options.prewhiten = self.prewhiten;
        options.coherence = self.coherence;
        options.scan = self.scan;
        options.kernel = self.kernel;
        options.block_samples = self.block_samples;
        assign(&mut options.alpha, &self.alpha);
        assign(&mut options.draws, &self.draws);
        assign(&mut options.seed, &self.seed);
        Ok(options)
    }
}

impl Method for Arguments {
    const NAME: &'static str = "ratio";
    const ABOUT: &'static str =
        "Track each band's share of the spectrum across epochs, and find where it changes";
    const MODELS: &'static [Model] = models::MODELS;

    type Analysis = Analysis;

    fn selection(&self) -> &Selection {
        &self.selection
    }

    fn validate(&self) -> Result<(), Error> {
        Ok(self.options()?.validate()?)
    }

    fn run(&self, inputs: &[Input], run: &mut Run) -> Result<Analysis, Error> {
        let recording = run.open(&inputs[0], &self.selection)?;
        let channels = recording.select(&self.selection.channel)?;
        run.describe(&recording, &channels);
        stream::analyze(&recording, &channels, self.selection.span(), &self.options()?, run)
    }

    fn demo(seed: u64) -> Result<(Self, Input), Error> {
        Ok((Self::default(), simulate(models::DEMO, &[], seed)?.into_input()?))
    }
}
