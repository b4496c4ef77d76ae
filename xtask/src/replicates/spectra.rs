//! Tables 1, 3 and 4: errors of the three published estimators of the spectrum.

use anyhow::Result;
use evospec::replicates::Estimator;
use evospec::sim::replicates::{Model, Process};

use super::printed::{Printed, TABLE_1, TABLE_3, TABLE_4};
use super::runs::{Errors, METHOD, PRINTED_RUNS, analyze, as_published, published, twins};
use crate::reproduce::{Row, Study};

const ESTIMATORS: [Estimator; 3] = [Estimator::Lsw, Estimator::Rlsw1, Estimator::Rlsw2];

/// Each size gets runs for about this many samples in all, so that all are about as precise.
const SAMPLES_PER_SIZE: usize = 1_600_000;

/// The largest sizes still get this many runs, for a standard error.
const FEWEST_RUNS: usize = 4;

/// `--quick` leaves out sizes with more samples than this in a realisation.
const LARGEST_QUICK: usize = 256 * 256;

pub(super) fn table_1(study: &mut Study) -> Result<()> {
    let rows = table(study, Model::Reconstruction, TABLE_1, 100.0)?;
    let note = format!(
        "The paper's formula for this spectrum does not give its table (see the next one). These \
         figures come from a reconstruction that was fitted to the rows with 256 trials of 256 \
         samples, so their agreement is no independent evidence. {METHOD}"
    );
    study.table("table-1", "Table 1, on a reconstructed spectrum: errors × 100", &note, rows)?;
    let square: Vec<_> =
        TABLE_1.iter().copied().filter(|row| (row.0, row.1) == (256, 256)).collect();
    let rows = table(study, Model::Illustration, &square, 100.0)?;
    study.table(
        "table-1-as-printed",
        "Table 1, on the spectrum as printed: errors × 100",
        METHOD,
        rows,
    )
}

pub(super) fn table_3(study: &mut Study) -> Result<()> {
    let rows = table(study, Model::Simulation1, TABLE_3, 100.0)?;
    study.table("table-3", "Table 3, Simulation 1: errors × 100", METHOD, rows)
}

pub(super) fn table_4(study: &mut Study) -> Result<()> {
    let rows = table(study, Model::Simulation2, TABLE_4, 1000.0)?;
    let note = format!("The paper names no wavelet; Haar's fits. {METHOD}");
    study.table("table-4", "Table 4, Simulation 2: errors × 1000", &note, rows)
}

fn table(study: &mut Study, model: Model, printed: &[Printed<6>], factor: f64) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for size in printed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (trials, samples, ..) = size[0];
        if study.quick && trials * samples > LARGEST_QUICK {
            continue;
        }
        let process = as_published(model, trials, samples)?;
        let windows: Vec<usize> = size.iter().map(|row| row.2).collect();
        let count = (SAMPLES_PER_SIZE / (trials * samples)).clamp(FEWEST_RUNS, PRINTED_RUNS / 2);
        let key = format!("{model:?}, {trials} × {samples}, M = {windows:?}");
        let runs =
            study.simulate(&key, study.runs(count, 2), |seed| run(&process, &windows, seed))?;
        for (row, (.., window, cells)) in size.iter().enumerate() {
            let setting = format!("R = {trials}, T = {samples}, M = {window}");
            for (column, estimator) in ESTIMATORS.into_iter().enumerate() {
                let errors: Vec<Errors> = runs.iter().map(|run| run[column][row]).collect();
                rows.extend(Errors::rows(
                    &errors,
                    (&setting, estimator),
                    &cells[2 * column..],
                    factor,
                ));
            }
        }
    }
    Ok(rows)
}

/// The errors of one run: estimators × windows.
fn run(process: &Process, windows: &[usize], seed: u64) -> Result<Vec<Vec<Errors>>> {
    let [first, second] = twins(process, seed)?;
    let errors = |estimator, window, scored: &[usize]| -> Result<Vec<Errors>> {
        let options = published(process, estimator, window);
        let twins = [&analyze(&first, &options)?, &analyze(&second, &options)?];
        Ok(scored.iter().map(|&window| Errors::of_spectra(twins, process, window)).collect())
    };
    let of_estimator = |estimator| match estimator {
        Estimator::Lsw => errors(estimator, 0, windows),
        _ => windows.iter().map(|&window| Ok(errors(estimator, window, &[window])?[0])).collect(),
    };
    ESTIMATORS.into_iter().map(of_estimator).collect()
}
