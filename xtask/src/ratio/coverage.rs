//! How often the intervals cover the true ratio.

use anyhow::Result;
use evospec::ratio::Epoch;

use super::models::Named;
use super::{BANDS, RAT_BANDS, SAMPLES, analyze, options};
use crate::reproduce::{Estimate, Row, Study};

/// What the default's 95% intervals should reach on epochs of the paper's length.
const LEAST_COVERAGE: f64 = 0.92;

pub(super) fn run(study: &mut Study) -> Result<()> {
    let cases: [(Named, &[[f64; 2]], usize); 8] = [
        (Named::white(1)?, &BANDS, SAMPLES),
        (Named::rhythm(0.9, 10)?, &BANDS, SAMPLES),
        (Named::rhythm(0.98, 30)?, &BANDS, SAMPLES),
        (Named::mixed(16)?, &BANDS, SAMPLES),
        (Named::mixed(8)?.heavy_tailed()?, &BANDS, SAMPLES),
        (Named::mixed(32)?, &RAT_BANDS, SAMPLES),
        (Named::mixed(16)?, &BANDS, 500),
        (Named::mixed(16)?, &BANDS, 200),
    ];
    let (published_runs, default_runs) = (study.runs(60, 4), study.runs(4000, 200));
    let mut rows = Vec::new();
    for (named, bands, samples) in cases {
        let setting = format!("{}, T = {samples}", named.name);
        let truths: Vec<f64> = bands.iter().map(|&band| named.model.true_ratio(band)).collect();
        let mut measure = |paper: bool, runs: usize| {
            let covered =
                study.simulate(&format!("coverage, {setting}, paper {paper}"), runs, |seed| {
                    let found = analyze(
                        [named.model.simulate(samples, seed)?],
                        &options(paper, bands, seed),
                    )?;
                    Ok(covers(&found.epochs[0], &truths))
                });
            covered.map(|covered| extremes(&covered))
        };
        let (published, default) = (measure(true, published_runs)?, measure(false, default_runs)?);
        for (side, quantity) in ["worst band", "best band"].into_iter().enumerate() {
            let row = Row::new(&setting, quantity).paper(published[side]).ours(default[side]);
            rows.push(if samples == SAMPLES { row.at_least(LEAST_COVERAGE) } else { row });
        }
    }
    let note = "The bands are those of Table A1; for d = 32, those of the rat study. The published \
        bootstrap has its 500 draws, and few runs because of their cost.";
    study.table("coverage", "Coverage of 95% intervals", note, rows)
}

/// Whether each band's interval holds its true ratio.
pub(super) fn covers(epoch: &Epoch, truths: &[f64]) -> Vec<bool> {
    let intervals = epoch.bands.iter().map(|share| share.interval);
    intervals.zip(truths).map(|([low, high], truth)| (low..=high).contains(truth)).collect()
}

/// The lowest and the highest coverage of any band; `covered` is by run, then by band.
pub(super) fn extremes(covered: &[Vec<bool>]) -> [Estimate; 2] {
    let rate = |band: usize| Estimate::rate(covered.iter().map(|run| run[band]));
    let mut rates: Vec<Estimate> = (0..covered[0].len()).map(rate).collect();
    rates.sort_by(|first, second| first.value.total_cmp(&second.value));
    [rates[0], rates[rates.len() - 1]]
}
