//! Tables 2 and 5 and Figures 8 and 36: coherence between trials.

use anyhow::Result;
use evospec::ndarray::Array2;
use evospec::replicates::{Correlation, Estimator, Options, Pairs};
use evospec::sim::replicates::{Model, Process};
use evospec_core::random::{Purpose, stream};
use evospec_plot::{Figure, Heatmap, Panel};
use rand::RngExt;

use super::printed::{Printed, TABLE_2, TABLE_5};
use super::runs::{
    Errors, METHOD, PRINTED_RUNS, analyze, as_published, published, signals, twins, untested,
};
use crate::reproduce::{Estimate, Row, Study};

const PAIRS: Purpose = Purpose::new("xtask/replicates/pairs");

/// Pairs of trials scored in each run, drawn afresh.
const PAIRS_PER_RUN: usize = 100;

const ESTIMATORS: [Estimator; 2] = [Estimator::Rlsw1, Estimator::Rlsw2];

/// The figures' size, trial window, scale and trials.
const SIZE: (usize, usize) = (256, 512);
const WINDOW: usize = 4;
const SCALE: usize = 4;
const SHOWN: [usize; 2] = [50, 200];

pub(super) fn table_2(study: &mut Study) -> Result<()> {
    let rows = table(study, Model::BlockCoherence, TABLE_2)?;
    let note = format!(
        "The printed matrix is not positive semi-definite, so -0.7036 stands for its -0.71; how the \
         paper simulated from it is unknown. {}",
        note()
    );
    study.table("table-2", "Table 2, coherence in two blocks: errors × 100", &note, rows)
}

pub(super) fn table_5(study: &mut Study) -> Result<()> {
    let rows = table(study, Model::ConstantCoherence, TABLE_5)?;
    study.table("table-5", "Table 5, a coherence of 0.7: errors × 100", &note(), rows)
}

fn note() -> String {
    format!(
        "{METHOD} Each run scores {PAIRS_PER_RUN} random pairs of trials. The default keeps the \
         evoked response here, and its undefined cells count as 0."
    )
}

fn table(study: &mut Study, model: Model, printed: &[Printed<4>]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for &(trials, samples, window, cells) in printed {
        let process = as_published(model, trials, samples)?;
        let mut default = untested(&process);
        (default.remove_evoked, default.coherence_lags) = (Some(false), Some(1));
        default.trial_window = Some(window);
        let [first, second] = ESTIMATORS.map(|estimator| published(&process, estimator, window));
        let setting = format!("R = {trials}, T = {samples}, M = {window}");
        let runs = study.simulate(&format!("{model:?}, {setting}"), study.runs(8, 1), |seed| {
            let errors =
                [&first, &second, &default].map(|options| run(&process, options, window, seed));
            errors.into_iter().collect::<Result<Vec<Errors>>>()
        })?;
        let default = Estimate::mean(runs.iter().map(|run| run[ESTIMATORS.len()].squared));
        for (column, estimator) in ESTIMATORS.into_iter().enumerate() {
            let errors: Vec<Errors> = runs.iter().map(|run| run[column]).collect();
            let [error, bias] =
                Errors::rows(&errors, (&setting, estimator), &cells[2 * column..], 100.0);
            rows.extend([error.ours(default.times(100.0)), bias]);
        }
    }
    Ok(rows)
}

fn or_zero(cell: &Correlation) -> f64 {
    cell.get().unwrap_or(0.0)
}

fn run(process: &Process, options: &Options, window: usize, seed: u64) -> Result<Errors> {
    let [first, second] = twins(process, seed)?
        .map(|trials| -> Result<Pairs> { Ok(Pairs::new(&trials, &analyze(&trials, options)?)?) });
    let (first, second) = (first?, second?);
    let (mut stream, inner) = (stream(seed, PAIRS, 0), window..process.spectrum().dim().0 - window);
    let draws = std::iter::repeat_with(|| [(); 2].map(|()| stream.random_range(inner.clone())));
    let mut errors = Vec::new();
    for [earlier, later] in draws.filter(|[earlier, later]| earlier <= later).take(PAIRS_PER_RUN) {
        let (first, second) = (first.coherence(earlier, later)?, second.coherence(earlier, later)?);
        errors.extend(first.indexed_iter().zip(&second).map(|(((index, time), first), second)| {
            let truth = process.coherence([earlier, later], index + 1, time);
            [or_zero(first) - truth, or_zero(second) - truth]
        }));
    }
    Ok(Errors::of(errors.into_iter()))
}

pub(super) fn figures(study: &mut Study) -> Result<()> {
    let runs = study.runs(PRINTED_RUNS, 3);
    for (number, model) in [(8, Model::BlockCoherence), (36, Model::ConstantCoherence)] {
        let process = as_published(model, SIZE.0, SIZE.1)?;
        let mut means = SHOWN.map(|_| Array2::<f64>::zeros(SIZE));
        for estimates in
            study.control.map("coherence", runs, |run| estimates(&process, run as u64))?
        {
            means.iter_mut().zip(estimates?).for_each(|(mean, one)| *mean += &(one / runs as f64));
        }
        let mut figure = Figure::new("");
        for (trial, mean) in SHOWN.into_iter().zip(&means) {
            let truth = |(other, time)| process.coherence([trial, other], SCALE, time);
            figure = figure.row([
                panel(format!("Trial {trial}: truth"), &Array2::from_shape_fn(SIZE, truth)),
                panel(format!("Trial {trial}: estimate"), mean),
            ]);
        }
        let title = format!("Figure {number}: coherence of two trials with all, at scale {SCALE}");
        let note = format!("RLSW1 with M = {WINDOW}, mean of {runs} runs. The paper's level is 5.");
        study.figure(&format!("figure-{number}"), &title, &note, figure)?;
    }
    Ok(())
}

/// For each trial shown, its coherence with all: trials × samples.
fn estimates(process: &Process, seed: u64) -> Result<[Array2<f64>; 2]> {
    let trials = signals(&process.simulate(seed))?;
    let analysis = analyze(&trials, &published(process, Estimator::Rlsw1, WINDOW))?;
    let pairs = Pairs::new(&trials, &analysis)?;
    let mut estimates = SHOWN.map(|_| Array2::zeros(SIZE));
    for (trial, estimate) in SHOWN.into_iter().zip(&mut estimates) {
        for (other, mut row) in estimate.outer_iter_mut().enumerate() {
            row.assign(&pairs.coherence(trial, other)?.row(SCALE - 1).map(or_zero));
        }
    }
    Ok(estimates)
}

fn panel(title: String, values: &Array2<f64>) -> Panel {
    let rows = values.outer_iter().map(|row| row.to_vec());
    let heatmap = Heatmap::new(rows, [0.0, 1.0], [0.0, 1.0]).diverging(1.0).label("coherence");
    Panel::new(title).labels("rescaled time", "rescaled trial").heatmap(heatmap).height(300.0)
}
