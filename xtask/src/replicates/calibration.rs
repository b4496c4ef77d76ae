//! The default's squared error, the coverage of its intervals, and the error rates of its test.

use anyhow::{Context, Result};
use evospec::ndarray::{Array2, Axis, Zip};
use evospec::replicates::{Analysis, Estimator, Options};
use evospec::sim::replicates::{Model, Process};
use evospec_core::random::{Purpose, Stream, normal, normals, stream};

use super::runs::{analyze, published, signals, squared_error, untested};
use crate::reproduce::{Estimate, Row, Study};

const NOISE: Purpose = Purpose::new("xtask/replicates/noise");

/// Coverage is counted in so many of the finest scales, where the spectrum exceeds this share of
/// that scale's peak. Where it is 0, a lower limit of 0 covers it for free.
const COVERED_SCALES: usize = 5;
const LEAST_SHARE_OF_PEAK: f64 = 0.1;

const LEAST_COVERAGE: f64 = 0.90;
const MOST_FALSE_ALARMS: f64 = 0.07;

/// Each design gets runs for about this many samples in all.
const SAMPLES_PER_DESIGN: usize = 2_000_000;

/// A model, its trials and samples, RLSW2's window, the most that the ratio of errors should be, and
/// whether coverage is claimed. The window is the best in the paper's table, or 7.5% of the trials.
type Design = (Model, usize, usize, usize, Option<f64>, bool);

const DESIGNS: [Design; 16] = [
    (Model::Reconstruction, 256, 256, 12, Some(0.55), true),
    (Model::Illustration, 256, 256, 12, Some(0.55), true),
    (Model::Simulation1, 64, 128, 12, Some(1.0), false),
    (Model::Simulation1, 64, 256, 7, Some(1.0), false),
    (Model::Simulation1, 128, 128, 12, Some(1.0), false),
    (Model::Simulation1, 128, 256, 10, Some(1.0), true),
    (Model::Simulation1, 256, 512, 12, Some(1.0), true),
    (Model::Simulation2, 128, 256, 7, Some(0.25), true),
    (Model::Simulation2, 256, 512, 12, Some(0.25), true),
    (Model::Burst, 100, 300, 7, None, true),
    (Model::Burst, 24, 300, 2, None, true),
    (Model::Burst, 8, 300, 1, None, true),
    (Model::Red, 100, 200, 7, None, true),
    (Model::White, 48, 128, 3, None, true),
    (Model::Burst, 1, 2048, 0, None, true),
    (Model::Illustration, 1, 1024, 0, None, false),
];

pub(super) fn estimate(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for (model, trials, samples, window, most, covers) in DESIGNS {
        let (process, setting) =
            (model.process(trials, samples)?, format!("{model:?}, {trials} × {samples}"));
        let count = study.runs((SAMPLES_PER_DESIGN / (trials * samples)).min(200), 3);
        let runs = study.simulate(&format!("default on {setting}"), count, |seed| {
            run(&process, window, seed)
        })?;
        let mean = |column: usize| Estimate::mean(runs.iter().map(|run| run[column]));
        let ratio = Row::new(&setting, "squared error over the paper's");
        let ratio = ratio.ours(mean(0).times(mean(1).value.recip()));
        let coverage = Row::new(&setting, "coverage of 95% intervals").ours(mean(2));
        rows.push(most.into_iter().fold(ratio, Row::at_most));
        rows.push(if covers { coverage.at_least(LEAST_COVERAGE) } else { coverage });
    }
    let note = "The default, with the evoked response removed, against RLSW2 (LSW for one trial) on \
        the same data, with centred wavelets for both. RLSW2 has the best window of the paper's \
        table, or 7.5% of the trials. Coverage counts the cells of scales 1 to 5 in which the \
        spectrum exceeds a tenth of that scale's peak.";
    study.table("default-estimate", "The default: squared error and coverage", note, rows)
}

/// The squared errors of the default and of the paper's estimator, and the default's coverage.
fn run(process: &Process, window: usize, seed: u64) -> Result<[f64; 3]> {
    let trials = signals(&process.simulate(seed))?;
    let default = analyze(&trials, &untested(process))?;
    let estimator = if trials.len() == 1 { Estimator::Lsw } else { Estimator::Rlsw2 };
    let mut options = published(process, estimator, window);
    options.alignment = default.options.alignment;
    let [ours, theirs] =
        [&default, &analyze(&trials, &options)?].map(|found| squared_error(found, process, window));
    Ok([ours, theirs, coverage(&default, process)?])
}

fn coverage(analysis: &Analysis, process: &Process) -> Result<f64> {
    let intervals = analysis.intervals.as_ref().context("the default has intervals")?;
    let (mut covered, mut counted) = (0.0, 0.0);
    for index in 0..COVERED_SCALES {
        let [truth, lower, upper] =
            [process.spectrum(), intervals.lower.view(), intervals.upper.view()]
                .map(|array| array.index_axis_move(Axis(1), index));
        let least = LEAST_SHARE_OF_PEAK * truth.fold(0.0, |peak, &value| value.max(peak));
        Zip::from(truth).and(lower).and(upper).for_each(|&truth, &lower, &upper| {
            counted += f64::from(truth > least);
            covered += f64::from(truth > least && (lower..=upper).contains(&truth));
        });
    }
    Ok(covered / counted)
}

/// A kind of trials, their number, how they are made from white noise, and whether all their orders
/// are equally likely.
type Scenario = (&'static str, usize, fn(&mut Array2<f64>, &mut Stream), bool);

const SCENARIOS: [Scenario; 7] = [
    ("white noise", 48, |_, _| {}, true),
    ("white noise", 8, |_, _| {}, true),
    ("heavy tails (t with 3 degrees) and a random gain per trial", 48, heavy_tails, true),
    ("random walks", 48, |noise, _| noise.accumulate_axis_inplace(Axis(1), |a, b| *b += a), true),
    ("a component common to all trials", 48, common_component, true),
    ("a variance that rises by 30%", 48, rising_variance, false),
    ("gains correlated by 0.5 between neighbouring trials", 48, wandering_gain, false),
];

pub(super) fn test(study: &mut Study) -> Result<()> {
    const SAMPLES: usize = 128;
    let mut options = Options::default();
    options.draws = 199;
    let mut rows = Vec::new();
    for (name, trials, shape, exchangeable) in SCENARIOS {
        let setting = format!("{name}, {trials} × {SAMPLES}");
        let count = study.runs(if exchangeable { 1000 } else { 300 }, 50);
        let rejected = study.simulate(&format!("test on {setting}"), count, |seed| {
            let mut stream = stream(seed, NOISE, 0);
            let mut noise = Array2::from_shape_simple_fn((trials, SAMPLES), || normal(&mut stream));
            shape(&mut noise, &mut stream);
            let mut options = options.clone();
            options.seed = seed;
            let p_value = analyze(&signals(&noise)?, &options)?.evolution.p_value;
            Ok(p_value.context("the default has a test")? <= options.alpha)
        })?;
        let row = |quantity| Row::new(setting, quantity).ours(Estimate::rate(rejected));
        rows.push(if exchangeable {
            row("false alarms at 5%").at_most(MOST_FALSE_ALARMS)
        } else {
            row("rejections at 5%")
        });
    }
    let note = "199 random orders. The last row has no trend, but its order is not random, which is \
        all that the test asks.";
    study.table("default-test", "The default: the test of dependence on trial order", note, rows)
}

fn heavy_tails(noise: &mut Array2<f64>, stream: &mut Stream) {
    for mut trial in noise.outer_iter_mut() {
        let gain = (normal(stream) / 2.0).exp();
        let mut spread = || (normals(stream, 3).iter().map(|z| z * z).sum::<f64>() / 3.0).sqrt();
        trial.map_inplace(|value| *value *= gain / spread());
    }
}

fn common_component(noise: &mut Array2<f64>, stream: &mut Stream) {
    for mut moment in noise.columns_mut() {
        moment += 1.5 * normal(stream);
    }
}

fn rising_variance(noise: &mut Array2<f64>, _: &mut Stream) {
    let last = (noise.nrows() - 1) as f64;
    for (index, mut trial) in noise.outer_iter_mut().enumerate() {
        trial *= (1.0 + 0.3 * index as f64 / last).sqrt();
    }
}

fn wandering_gain(noise: &mut Array2<f64>, stream: &mut Stream) {
    let mut level = normal(stream);
    for mut trial in noise.outer_iter_mut() {
        level = 0.5 * level + 0.75f64.sqrt() * normal(stream);
        trial *= (0.3 * level).exp();
    }
}
