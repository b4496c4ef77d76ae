//! Figures 3 to 7 and 24 to 35: true and estimated spectra, realisations, and histograms of errors.

use anyhow::Result;
use evospec::Trace;
use evospec::ndarray::{Array3, ArrayView2, Axis};
use evospec::replicates::Estimator;
use evospec::sim::replicates::{Model, Process};
use evospec_plot::{Figure, Heatmap, Panel, Style};

use super::runs::{PRINTED_RUNS, analyze, as_published, published, signals, squared_error};
use crate::reproduce::Study;

/// The trial windows of the histograms; the first is that of all other figures.
const WINDOWS: [usize; 2] = [4, 12];

const BINS: usize = 15;

/// One simulation and the numbers of the figures that show it.
struct Design {
    model: Model,
    name: &'static str,
    size: (usize, usize),
    /// The trials shown.
    trials: [usize; 3],
    truth: usize,
    realisation: usize,
    by_scale: usize,
    /// Each figure's number and scale.
    by_trial: &'static [(usize, usize)],
    histograms: usize,
    /// The histograms of RLSW1 against LSW.
    comparison: Option<usize>,
}

pub(super) fn illustration(study: &mut Study) -> Result<()> {
    let design = Design {
        model: Model::Illustration,
        name: "the illustration, by its printed formula",
        size: (256, 256),
        trials: [40, 128, 200],
        truth: 3,
        realisation: 4,
        by_scale: 5,
        by_trial: &[(6, 3), (7, 2)],
        histograms: 24,
        comparison: None,
    };
    design.draw(study)
}

pub(super) fn simulation_1(study: &mut Study) -> Result<()> {
    let design = Design {
        model: Model::Simulation1,
        name: "Simulation 1",
        size: (128, 256),
        trials: [20, 64, 108],
        truth: 25,
        realisation: 26,
        by_scale: 27,
        by_trial: &[(28, 4)],
        histograms: 29,
        comparison: None,
    };
    design.draw(study)
}

pub(super) fn simulation_2(study: &mut Study) -> Result<()> {
    let design = Design {
        model: Model::Simulation2,
        name: "Simulation 2",
        size: (128, 256),
        trials: [20, 64, 108],
        truth: 30,
        realisation: 31,
        by_scale: 32,
        by_trial: &[(33, 1)],
        histograms: 34,
        comparison: Some(35),
    };
    design.draw(study)
}

impl Design {
    fn draw(&self, study: &mut Study) -> Result<()> {
        let process = as_published(self.model, self.size.0, self.size.1)?;
        let runs = study.runs(PRINTED_RUNS, 5);
        let spectra = [
            ("Truth", process.spectrum().to_owned()),
            ("LSW", mean_estimate(study, &process, Estimator::Lsw, runs)?),
            ("RLSW1", mean_estimate(study, &process, Estimator::Rlsw1, runs)?),
        ];
        let top = process.spectrum().fold(0.0, |top, &value| value.max(top));
        let by_scale = |(name, spectrum): &(&str, Array3<f64>)| {
            self.trials.map(|trial| {
                let values = spectrum.index_axis(Axis(0), trial);
                heatmap(format!("{name}, trial {trial}"), values, "scale", 1.0, top)
            })
        };
        let figure = Figure::new("").row(by_scale(&spectra[0]));
        self.add(study, self.truth, "true spectra", figure)?;
        self.add(study, self.realisation, "all trials joined end to end", realisation(&process))?;
        let figure = spectra.iter().fold(Figure::new(""), |figure, row| figure.row(by_scale(row)));
        self.add(study, self.by_scale, "spectra over time and scale", figure)?;
        for &(number, scale) in self.by_trial {
            let figure = spectra.iter().fold(Figure::new(""), |figure, (name, spectrum)| {
                figure.panel(heatmap(
                    (*name).into(),
                    spectrum.index_axis(Axis(1), scale - 1),
                    "trial",
                    0.0,
                    top,
                ))
            });
            self.add(study, number, &format!("scale {scale} over time and trial"), figure)?;
        }
        self.draw_histograms(study, &process, runs)
    }

    fn draw_histograms(&self, study: &mut Study, process: &Process, runs: usize) -> Result<()> {
        let errors = study.simulate(&format!("errors of {}", self.name), runs, |seed| {
            let trials = signals(&process.simulate(seed))?;
            let estimate =
                |estimator, window| analyze(&trials, &published(process, estimator, window));
            let pooled = estimate(Estimator::Lsw, 0)?;
            let both = |window| {
                let local = estimate(Estimator::Rlsw1, window)?;
                Ok([&local, &pooled].map(|estimate| squared_error(estimate, process, window)))
            };
            WINDOWS.into_iter().map(both).collect::<Result<Vec<[f64; 2]>>>()
        })?;
        let with = |panel: Panel, window: usize, estimator: usize, style: Style| {
            let values: Vec<f64> = errors.iter().map(|run| run[window][estimator]).collect();
            panel.labels("mean squared error", "runs").histogram(&values, BINS, style)
        };
        let label = |window: usize| format!("M = {}", WINDOWS[window]);
        let panel = with(Panel::new("RLSW1"), 0, 0, Style::series(0).label(label(0)));
        let figure = Figure::new("").panel(with(panel, 1, 0, Style::accent().label(label(1))));
        self.add(study, self.histograms, "errors with two trial windows", figure)?;
        let Some(number) = self.comparison else { return Ok(()) };
        let panels = [0, 1].map(|window| {
            let panel = with(Panel::new(label(window)), window, 0, Style::accent().label("RLSW1"));
            with(panel, window, 1, Style::series(0).label("LSW"))
        });
        self.add(study, number, "errors of RLSW1 and LSW", Figure::new("").row(panels))
    }

    fn add(&self, study: &mut Study, number: usize, what: &str, figure: Figure) -> Result<()> {
        let ((trials, samples), runs) = (self.size, study.runs(PRINTED_RUNS, 5));
        let note = format!(
            "{trials} trials of {samples} samples. Estimates are over {runs} runs, with M = {} \
             unless stated. Scale j is the paper's level {} − j.",
            WINDOWS[0],
            samples.ilog2()
        );
        let title = format!("Figure {number}, {}: {what}", self.name);
        study.figure(&format!("figure-{number}"), &title, &note, figure)
    }
}

fn mean_estimate(
    study: &mut Study,
    process: &Process,
    estimator: Estimator,
    runs: usize,
) -> Result<Array3<f64>> {
    let options = published(process, estimator, WINDOWS[0]);
    let mut sum = Array3::zeros(process.spectrum().dim());
    for seed in 0..runs as u64 {
        let trials = signals(&process.simulate(seed))?;
        sum += &evospec::replicates::analyze_with(&trials, &options, &mut study.control)?.spectrum;
    }
    Ok(sum / runs as f64)
}

/// `values` over rescaled time and an `axis` that counts from `first`.
fn heatmap(title: String, values: ArrayView2<f64>, axis: &str, first: f64, top: f64) -> Panel {
    let rows = values.outer_iter().map(|row| row.to_vec());
    let range = [first - 0.5, first + values.nrows() as f64 - 0.5];
    let heatmap = Heatmap::new(rows, [0.0, 1.0], range).range(0.0, top).label("spectrum");
    Panel::new(title).labels("rescaled time", axis).heatmap(heatmap)
}

fn realisation(process: &Process) -> Figure {
    let trials = process.simulate(0);
    let joined: Vec<f64> = trials.iter().copied().collect();
    let trace = Trace::new(&joined, |sample| sample as f64 / trials.ncols() as f64);
    let panel = Panel::new("").labels("trial", "value");
    Figure::new("").panel(panel.line(&trace.positions, &trace.values, Style::data()))
}
