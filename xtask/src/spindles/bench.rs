//! Times `evospec spindles`, from start to exit, beside YASA's detection call alone.

use std::path::Path;

use anyhow::{Context, Result, bail};
use evospec::Signal;
use evospec::io::{ReadOptions, Recording, Span, encode_edf};
use evospec::ndarray::ArrayView1;
use evospec::sim::spindles::night;

use crate::bench::{Bench, Target, Usage, evospec, measure, python};
use crate::shared;

const RATE: f64 = 200.0;
const SECONDS: f64 = 8.0 * 3600.0;
const CHANNELS: usize = 20;
/// Each program counts with the best of so many runs.
const REPEATS: usize = 5;

/// Eight hours at 200 Hz, and what they are: DREAMS excerpts 5 and 7 in turn, or a simulation.
fn eight_hours() -> Result<(Vec<f64>, &'static str)> {
    let Some(folder) = shared("data/oscillation") else {
        return Ok((night(SECONDS, RATE, 0, 0)?.samples, "simulated"));
    };
    let mut hour = Vec::new();
    for name in ["excerpt5.edf", "excerpt7.edf"] {
        let recording = Recording::open(folder.join(name), &ReadOptions::default())?;
        hour.extend(recording.load(&[0], Span::default())?.signal.channel(0));
    }
    Ok((hour.into_iter().cycle().take((SECONDS * RATE) as usize).collect(), "real"))
}

fn write_copies(path: &Path, samples: &[f64], channels: usize) -> Result<()> {
    let row = ArrayView1::from(samples);
    let rows = row.broadcast((channels, samples.len())).context("too many channels")?;
    Ok(std::fs::write(path, encode_edf(&Signal::new(rows, RATE)?, "uV")?)?)
}

fn score(bench: &Bench, night: &Path, threads: usize, repeats: usize) -> Result<Usage> {
    let mut command = evospec()?;
    command.arg("spindles").arg(night).args(["--threads", &threads.to_string()]);
    command.arg("--out").arg(bench.scratch("events.csv"));
    let runs = (0..repeats).map(|_| measure(&mut command)).collect::<Result<Vec<Usage>>>()?;
    runs.into_iter().min_by(|a, b| a.cpu.total_cmp(&b.cpu)).context("no runs")
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (samples, kind) = eight_hours()?;
    let (one, many) = (bench.scratch("one.edf"), bench.scratch("many.edf"));
    write_copies(&one, &samples, 1)?;
    let mut yasa = python("spindles.py", &["yasa", "edfio"])?;
    let yasa = measure(yasa.arg(&one).arg(REPEATS.to_string()))?.json()?;
    let theirs = yasa["seconds"].as_f64().context("YASA gave no time")?;
    let ours = score(bench, &one, 1, REPEATS)?;
    let version = yasa["version"].as_str().unwrap_or_default();
    bench.record(
        &format!("8 h of {kind} EEG, 1 channel: whole process"),
        ours.cpu,
        "s",
        Target::None,
    );
    bench.record(&format!("YASA {version}: spindles_detect alone"), theirs, "s", Target::None);
    bench.record("faster than YASA", theirs / ours.cpu, "times", Target::AtLeast(10.0));

    write_copies(&many, &samples, CHANNELS)?;
    let [serial, parallel] = [1, 2].map(|threads| score(bench, &many, threads, 1));
    let (serial, parallel) = (serial?, parallel?);
    bench.record("8 h, 20 channels: whole process", serial.cpu, "s", Target::None);
    let peak = serial.megabytes.max(parallel.megabytes);
    bench.record("8 h, 20 channels: peak memory", peak, "MB", Target::AtMost(200.0));
    bench.record(
        "8 h, 20 channels: gain from 2 threads",
        serial.wall / parallel.wall,
        "times",
        Target::None,
    );
    Ok(())
}

pub(super) fn child(_arguments: &[String]) -> Result<()> {
    bail!("`spindles` is measured through the command line")
}
