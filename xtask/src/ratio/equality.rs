//! The size and power of the tests of equal spectra.

use std::f64::consts::TAU;

use anyhow::Result;
use evospec::ndarray::Array2;
use evospec::ratio::equal_spectra;
use evospec::sim::ratio::{Mixture, Source};

use super::models::Named;
use super::{LEVEL, SAMPLES, options, part_seed, signal};
use crate::reproduce::{Estimate, Row, Study};

const BAND: [f64; 2] = [0.04, 0.12];

/// The most that the default test's size should be.
const MOST_SIZE: f64 = 0.07;

/// How the second series arises from the first and from an independent copy of it.
type Second = fn(&Array2<f64>, Array2<f64>) -> Array2<f64>;

const INDEPENDENT: Second = |_, copy| copy;
const DEPENDENT: Second = |first, copy| 0.8 * first + 0.6 * copy;

/// Adds a strong rhythm ten Fourier frequencies above the band.
const DIFFERENT_OUTSIDE: Second = |_, copy| {
    let rhythm = |(_, time): (usize, usize)| (TAU * 0.13 * time as f64).sin();
    &copy + &Array2::from_shape_fn(copy.dim(), rhythm)
};

pub(super) fn run(study: &mut Study) -> Result<()> {
    let slow = Mixture::independent(vec![Source::autoregression(0.95, 0.0)?; 2])?;
    let nulls = [
        (Named::white(2)?, "", INDEPENDENT),
        (Named { name: "AR(1) 0.95, d = 2".to_owned(), model: slow }, "", INDEPENDENT),
        (Named::rhythm(0.9, 2)?, "", INDEPENDENT),
        (Named::rhythm(0.98, 2)?, "", INDEPENDENT),
        (Named::mixed(8)?, "", INDEPENDENT),
        (Named::mixed(4)?.heavy_tailed()?, "", INDEPENDENT),
        (Named::mixed(4)?, ", correlated series", DEPENDENT),
        (Named::white(2)?, ", unequal just outside", DIFFERENT_OUTSIDE),
    ];
    let mut rows = Vec::new();
    for (named, twist, second) in nulls {
        let setting = format!("{}{twist}", named.name);
        rows.push(rejections(study, &setting, "size", &named.model, second)?.at_most(MOST_SIZE));
    }
    let white = Mixture::white(2)?;
    rows.push(rejections(study, "white, d = 2, gain 1.2", "power", &white, |_, copy| 1.2 * copy)?);
    rows.push(rejections(study, "white, d = 2, gain 1.5", "power", &white, |_, copy| 1.5 * copy)?);
    let note = "T = 1000, in the band 0.04-0.12 cycles per sample. The default has 199 draws.";
    study.table("equality", "Tests of equal spectra at 5%", note, rows)
}

fn rejections(
    study: &mut Study,
    setting: &str,
    quantity: &str,
    model: &Mixture,
    second: Second,
) -> Result<Row> {
    let rejected =
        study.simulate(&format!("equality, {setting}"), study.runs(2000, 100), |seed| {
            let first = model.simulate(SAMPLES, part_seed(seed, 0))?;
            let second = signal(second(&first, model.simulate(SAMPLES, part_seed(seed, 1))?))?;
            let first = signal(first)?;
            let rejects = |paper: bool| {
                let mut options = options(paper, &[BAND], seed);
                options.draws = 199;
                equal_spectra(&first, &second, BAND, &options).map(|test| test.p_value <= LEVEL)
            };
            Ok([rejects(true)?, rejects(false)?])
        })?;
    let rate = |which: usize| Estimate::rate(rejected.iter().map(|run| run[which]));
    Ok(Row::new(setting, quantity).paper(rate(0)).ours(rate(1)))
}
