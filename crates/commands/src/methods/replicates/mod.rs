//! `evospec replicates`.

mod events;
mod models;
mod trials;

use std::path::PathBuf;

use clap::Args;
use clap::builder::BoolishValueParser;
use evospec::replicates::{self, Analysis, Estimator, Options};
use evospec::wavelet::{Alignment, Wavelet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::arguments::{Selection, assign, parse_range};
use crate::job::Method;
use crate::run::Run;
use crate::simulate::{self, Model};
use crate::{Entry, Error, Input};
use trials::TrialChoice;

pub(super) const ENTRY: &[Entry] = &[Entry::of::<Arguments>()];

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default)]
struct Arguments {
    /// The wavelet: haar, db1 to db10, la4 to la10 or sym4 to sym10 [default: la6]
    #[arg(long, value_name = "NAME")]
    wavelet: Option<Wavelet>,
    /// Number of scales, from the finest [default: log2 of a trial's samples]
    #[arg(long, value_name = "J")]
    scales: Option<usize>,
    /// Time of a coefficient: centred, wavethresh or pywavelets [default: centred; wavethresh with --paper]
    #[arg(long, value_name = "NAME", value_parser = parse_name::<Alignment>)]
    alignment: Option<Alignment>,
    /// Subtract the mean over trials first: true or false [default: true; false with --paper]
    #[arg(long, value_name = "BOOL", value_parser = BoolishValueParser::new())]
    remove_evoked: Option<bool>,
    /// Scale each trial to unit variance first
    #[arg(long)]
    standardize: bool,
    /// Add the coherence of this trial, counted from 0, with all others
    #[arg(long, value_name = "TRIAL")]
    coherence: Option<usize>,
    /// Add the cross-spectrum of that trial with all others
    #[arg(long)]
    cross_spectrum: bool,
    /// Add the mean coherence of all pairs from 1 to N trials apart
    #[arg(long, value_name = "N")]
    coherence_lags: Option<usize>,
    /// Add the local autocovariance at lags from 0 to N samples
    #[arg(long, value_name = "N")]
    autocovariance_lags: Option<usize>,
    /// Test only the scales that overlap this band
    #[arg(long, value_name = "LO-HI", value_parser = parse_range)]
    band: Option<[f64; 2]>,
    /// Error rate of the test and the intervals [default: 0.05]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Random orders of the trials for the test [default: 999]
    #[arg(long, value_name = "K")]
    draws: Option<usize>,
    /// Seed of those orders [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run the estimators as published: moving averages, no intervals and no test
    #[arg(long)]
    paper: bool,
    /// With --paper: lsw, rlsw1 or rlsw2 [default: rlsw2; lsw for one trial]
    #[arg(long, value_name = "NAME", value_parser = parse_name::<Estimator>)]
    estimator: Option<Estimator>,
    /// Trials averaged on either side, for coherence and with --paper [default: 7.5% of them]
    #[arg(long, value_name = "M")]
    trial_window: Option<usize>,
    /// With --paper: samples averaged on either side [default: 2]
    #[arg(long, value_name = "N")]
    time_window_samples: Option<usize>,
    #[command(flatten)]
    #[serde(flatten)]
    selection: Selection,
    #[command(flatten)]
    #[serde(flatten)]
    choice: TrialChoice,
}

/// Reads a choice by the name that it has in JSON.
fn parse_name<T: DeserializeOwned>(name: &str) -> Result<T, serde_json::Error> {
    serde_json::from_value(name.to_lowercase().into())
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = if self.paper { Options::paper() } else { Options::default() };
        assign(&mut options.wavelet, &self.wavelet);
        assign(&mut options.alpha, &self.alpha);
        assign(&mut options.draws, &self.draws);
        assign(&mut options.seed, &self.seed);
        options.scales = self.scales;
        options.alignment = self.alignment;
        options.remove_evoked = self.remove_evoked;
        options.standardize = self.standardize;
        options.estimator = self.estimator;
        options.trial_window = self.trial_window;
        options.time_window_samples = self.time_window_samples;
        options.coherence = self.coherence;
        options.cross_spectrum = self.cross_spectrum;
        options.coherence_lags = self.coherence_lags;
        options.autocovariance_lags = self.autocovariance_lags;
        options.band = self.band;
        options
    }
}

impl Method for Arguments {
    const NAME: &'static str = "replicates";
    const ABOUT: &'static str = "Estimate how wavelet spectra and coherence evolve across trials";
    const MODELS: &'static [Model] = models::MODELS;

    type Analysis = Analysis;

    fn selection(&self) -> &Selection {
        &self.selection
    }

    fn validate(&self) -> Result<(), Error> {
        self.choice.validate()?;
        Ok(self.options().validate()?)
    }

    fn other_files(&self) -> Vec<PathBuf> {
        self.choice.events.iter().cloned().collect()
    }

    fn run(&self, inputs: &[Input], run: &mut Run) -> Result<Analysis, Error> {
        let (numbers, trials) = self.choice.load(&inputs[0], &self.selection, run)?;
        let mut analysis = replicates::analyze_with(&trials, &self.options(), run.control)?;
        analysis.warnings.extend(trials::renumbered(&numbers, &analysis.outlying_trials));
        Ok(analysis)
    }

    fn demo(seed: u64) -> Result<(Self, Input), Error> {
        let rate = [("rate".to_owned(), "128".to_owned())];
        let input = simulate::simulate("rlsw-burst", &rate, seed)?.into_input()?;
        Ok((Self { scales: Some(6), ..Self::default() }, input))
    }
}
