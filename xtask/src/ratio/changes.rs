//! The size and power of the tests across epochs: for change points, and between two spans.

use anyhow::Result;
use evospec::ndarray::{Array2, s};
use evospec::ratio::internals::change_epochs;
use evospec::sim::ratio::{Mixture, Source};

use super::models::partly_modulated;
use super::{BANDS, LEVEL, analyze, options, part_seed};
use crate::reproduce::{Estimate, Row, Study};

/// The most that a test's size should be.
const MOST_SIZE: f64 = 0.07;

/// A Monte Carlo test has the same size with so many draws as with more.
const DRAWS: usize = 199;

/// The number of bands tested together.
const SERIES: usize = 4;

/// The epochs of a run that starts from raw channels, and their length.
const RAW_EPOCHS: usize = 40;
const RAW_SAMPLES: usize = 500;

/// The lag-1 correlation of a wandering series, and the SD of the white noise on it, relative to its own.
const DEPENDENCES: [[f64; 2]; 5] = [[0.0, 0.0], [0.5, 0.0], [0.8, 0.0], [0.8, 0.7], [0.9, 0.7]];

/// A change counts as found within so many epochs of its place.
const NEAR: usize = 10;

pub(super) fn run(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for epochs in [20, 40, 100, 600] {
        for dependence @ [correlation, noise] in DEPENDENCES {
            let setting = format!("N = {epochs}, AR(1) {correlation}, noise {noise}");
            let found = on_series(study, &setting, epochs, dependence, |_| ())?;
            rows.push(size(&setting, "size", found.iter().map(|changes| !changes.is_empty())));
        }
    }
    let setting = "N = 600, AR(1) 0.5, spread times 4 halfway";
    let spread =
        |x: &mut Array2<f64>| x.slice_mut(s![.., 300..]).map_inplace(|value| *value *= 4.0);
    let found = on_series(study, setting, 600, [0.5, 0.0], spread)?;
    rows.push(size(setting, "size", found.iter().map(|changes| !changes.is_empty())));
    for (epochs, shift, span) in
        [(600, 0.5, 300..600), (600, 1.0, 300..600), (600, 2.0, 200..400), (60, 2.0, 30..60)]
    {
        let setting = format!("N = {epochs}, one band up by {shift} SD in {span:?}");
        let step =
            |x: &mut Array2<f64>| x.slice_mut(s![0, span.clone()]).map_inplace(|v| *v += shift);
        let found = on_series(study, &setting, epochs, [0.0; 2], step)?;
        let truth: Vec<usize> =
            [span.start, span.end].into_iter().filter(|&at| at < epochs).collect();
        let all_near = |found: &Vec<usize>| {
            truth.iter().all(|place| found.iter().any(|at| at.abs_diff(*place) <= NEAR))
        };
        let near = Estimate::rate(found.iter().map(all_near));
        rows.push(Row::new(&setting, "found within 10 epochs").ours(near));
        rows.push(size(
            &setting,
            "a change too many",
            found.iter().map(|found| found.len() > truth.len()),
        ));
    }
    rows.extend(on_channels(study)?);
    let note = "Rows with N give the test four simulated series of logits. The others analyse 40 \
        epochs of 500 samples in four bands, and also compare the first band's share between the \
        halves. Each test has 199 draws.";
    study.table("changes", "Tests across epochs at 5%", note, rows)
}

fn size(setting: &str, quantity: &str, alarms: impl Iterator<Item = bool>) -> Row {
    Row::new(setting, quantity).ours(Estimate::rate(alarms)).at_most(MOST_SIZE)
}

/// The changes found in autoregressions that `alter` has changed, by run.
fn on_series(
    study: &mut Study,
    setting: &str,
    epochs: usize,
    [correlation, noise]: [f64; 2],
    alter: impl Fn(&mut Array2<f64>) + Sync,
) -> Result<Vec<Vec<usize>>> {
    let model = Mixture::independent(vec![Source::autoregression(correlation, 0.0)?; SERIES])?;
    let noise_sd = noise / (1.0 - correlation * correlation).sqrt();
    study.simulate(&format!("changes, {setting}"), study.runs(1000, 100), |seed| {
        let mut series = model.simulate(epochs, seed)?;
        series.scaled_add(noise_sd, &Mixture::white(SERIES)?.simulate(epochs, !seed)?);
        alter(&mut series);
        let series: Vec<Vec<f64>> = series.outer_iter().map(|band| band.to_vec()).collect();
        let mut options = options(false, &BANDS, seed);
        options.draws = DRAWS;
        Ok(change_epochs(&series, &options)?)
    })
}

/// An epoch, from whether it is in the second half, a value that wanders across epochs, and a seed.
type Epochs = fn(bool, f64, u64) -> Result<Array2<f64>>;

fn rhythms(channels: usize, frequency: f64, seed: u64) -> Result<Array2<f64>> {
    let model = Mixture::independent(vec![Source::resonance(0.8, frequency)?; channels])?;
    Ok(model.simulate(RAW_SAMPLES, seed)?)
}

fn on_channels(study: &mut Study) -> Result<Vec<Row>> {
    let cases: [(&str, bool, Epochs); 3] = [
        ("rhythm wanders as AR(1) 0.5", false, |_, wander, seed| {
            rhythms(2, 0.1 + 0.01 * wander, seed)
        }),
        ("d from 2 to 16", false, |late, _, seed| rhythms(if late { 16 } else { 2 }, 0.1, seed)),
        ("6 channels, sources from 4 to 6", true, |late, _, seed| {
            partly_modulated(rhythms(6, 0.1, seed)?, if late { 6 } else { 4 }, seed)
        }),
    ];
    let wandering = Mixture::independent(vec![Source::autoregression(0.5, 0.0)?])?;
    let mut rows = Vec::new();
    for (setting, sources, epoch) in cases {
        let runs = if sources { study.runs(400, 10) } else { study.runs(1000, 30) };
        let alarms = study.simulate(&format!("changes, {setting}"), runs, |seed| {
            let wander = wandering.simulate(RAW_EPOCHS, seed)?;
            let epoch = |at| epoch(at >= RAW_EPOCHS / 2, wander[[0, at]], part_seed(seed, at));
            let half = (RAW_EPOCHS / 2 * RAW_SAMPLES) as f64;
            let mut options = options(false, &BANDS[..SERIES], seed);
            (options.draws, options.sources) = (DRAWS, sources);
            options.compare = Some([[0.0, half], [half, 2.0 * half]]);
            let found = analyze((0..RAW_EPOCHS).map(epoch).collect::<Result<Vec<_>>>()?, &options)?;
            let share = found.comparison.and_then(|comparison| comparison.bands[0].share);
            Ok([!found.change_points.is_empty(), share.is_some_and(|test| test.p_value <= LEVEL)])
        })?;
        rows.push(size(setting, "size", alarms.iter().map(|run| run[0])));
        rows.push(size(setting, "size between spans", alarms.iter().map(|run| run[1])));
    }
    Ok(rows)
}
