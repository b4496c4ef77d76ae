//! `evospec oscillation`.

mod models;

use clap::Args;
use evospec::oscillation::{Analysis, Options, analyze_with};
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
    /// Frequencies to search, as in 11-16 [default: from 1.6% of the rate to Nyquist]
    #[arg(long, value_name = "LO-HI", value_parser = parse_range, allow_hyphen_values = true)]
    band: Option<[f64; 2]>,
    /// Chance of reporting a frequency where there is none [default: 0.05]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Chance of reporting a change in a steady oscillation [default: alpha]
    #[arg(long, value_name = "B")]
    change_alpha: Option<f64>,
    /// Draws of each resampling test [default: 999]
    #[arg(long, value_name = "K")]
    draws: Option<usize>,
    /// Seed of the random draws [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run the procedure as published by Zhou, Guo and Wu
    #[arg(long, help_heading = "Published procedure")]
    paper: bool,
    /// Block of the stage 1 bootstrap, the paper's m [default: by minimum volatility]
    #[arg(long, value_name = "SAMPLES", help_heading = "Published procedure")]
    block_samples: Option<usize>,
    /// Samples compared on each side of a change, the paper's m-tilde [default: by minimum volatility]
    #[arg(long, value_name = "SAMPLES", help_heading = "Published procedure")]
    window_samples: Option<usize>,
    /// Block of the stage 2 bootstrap, the paper's m' [default: by minimum volatility]
    #[arg(long, value_name = "SAMPLES", help_heading = "Published procedure")]
    change_block_samples: Option<usize>,
    #[command(flatten)]
    #[serde(flatten)]
    selection: Selection,
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = if self.paper { Options::paper() } else { Options::default() };
        assign(&mut options.alpha, &self.alpha);
        assign(&mut options.draws, &self.draws);
        assign(&mut options.seed, &self.seed);
        options.band = self.band;
        options.change_alpha = self.change_alpha;
        options.block_samples = self.block_samples;
        options.window_samples = self.window_samples;
        options.change_block_samples = self.change_block_samples;
        options
    }
}

impl Method for Arguments {
    const NAME: &'static str = "oscillation";
    const ABOUT: &'static str =
        "Find the frequencies in a signal, and when each switches on and off";
    const MODELS: &'static [Model] = models::MODELS;

    type Analysis = Analysis;

    fn selection(&self) -> &Selection {
        &self.selection
    }

    fn validate(&self) -> Result<(), Error> {
        Ok(self.options().validate()?)
    }

    fn run(&self, inputs: &[Input], run: &mut Run) -> Result<Analysis, Error> {
        let signal = run.load_one(&inputs[0], &self.selection)?;
        Ok(analyze_with(&signal, &self.options(), run.control)?)
    }

    fn demo(seed: u64) -> Result<(Self, Input), Error> {
        let input = simulate("spindle-clip", &[], seed)?.into_input()?;
        Ok((Self { band: Some([11.0, 16.0]), ..Self::default() }, input))
    }
}
