//! `evospec simulate`.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command};
use evospec::report::FORMAT_VERSION;
use evospec_commands::Error;
use evospec_commands::simulate::{Layout, Model, models, simulate};
use serde_json::{Map, Value, json};

use crate::terminal::{self, flags};

#[derive(Args)]
struct Simulate {
    /// The model; leave it out to list them all with their parameters
    #[arg(requires = "out")]
    model: Option<String>,
    /// Write the samples as .csv, .tsv, .txt, .npy or .edf; may be repeated
    #[arg(long, value_name = "PATH", requires = "model")]
    out: Vec<PathBuf>,
    /// Samples per channel or trial
    #[arg(long, value_name = "N")]
    samples: Option<String>,
    /// Number of channels
    #[arg(long, value_name = "N")]
    channels: Option<String>,
    /// Number of trials
    #[arg(long, value_name = "N")]
    trials: Option<String>,
    /// Sampling rate
    #[arg(long, value_name = "HZ")]
    rate: Option<String>,
    /// Change any parameter of the model; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_change)]
    set: Vec<(String, String)>,
    /// Also write a simulated night's sleep stages
    #[arg(long, value_name = "PATH")]
    hypnogram: Option<PathBuf>,
    /// Seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print the settings and the truth as JSON
    #[arg(long, requires = "model")]
    json: bool,
}

fn parse_change(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().replace('-', "_"), value.to_owned()))
}

pub(crate) fn command() -> Command {
    let names: Vec<&str> = models().map(|(_, model)| model.name).collect();
    Simulate::augment_args(Command::new("simulate"))
        .about("Write one of the papers' models to a file")
        .after_help(format!("Models: {}", names.join(", ")))
}

fn describe((method, model): (&str, &Model)) -> String {
    let parameters = model.parameters.iter().map(|parameter| {
        format!(
            "    {:<24} {}\n",
            format!("{}={}", parameter.name, parameter.default),
            parameter.about
        )
    });
    format!("{} ({method}): {}\n{}", model.name, model.about, parameters.collect::<String>())
}

pub(crate) fn run(matches: &ArgMatches) -> Result<(), Error> {
    let Simulate { model, out, samples, channels, trials, rate, mut set, hypnogram, seed, json } =
        flags(matches)?;
    let Some(model) = model else {
        return terminal::print(&models().map(describe).collect::<String>());
    };
    let named = [("samples", samples), ("channels", channels), ("trials", trials), ("rate", rate)];
    set.extend(named.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    let simulated = simulate(&model, &set, seed)?;
    simulated.write(&out, hypnogram.as_deref())?;
    if json {
        let changes: Map<String, Value> =
            set.into_iter().map(|(name, value)| (name, value.into())).collect();
        let result = json!({
            "format_version": FORMAT_VERSION,
            "method": "simulate",
            "options": { "model": model, "seed": seed, "set": changes },
            "warnings": [],
            "truth": simulated.truth,
        });
        return terminal::print(&format!("{result}\n"));
    }
    let (rows, samples) = simulated.data.dim();
    let kind = if simulated.layout == Layout::Trials { "trial" } else { "channel" };
    let plural = if rows == 1 { "" } else { "s" };
    terminal::print(&format!(
        "Wrote {rows} {kind}{plural} of {samples} samples; --json prints the truth.\n"
    ))
}
