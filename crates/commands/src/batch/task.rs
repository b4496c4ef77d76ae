//! The analysis of one recording of a cohort.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use evospec::io::write_atomic;
use evospec::report::Report;
use evospec::{Cell, Column, Control};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::receipt::{Receipt, Stamp};
use super::{RECEIPTS, RESULTS};
use crate::{Error, Input, Outputs, method};

/// One recording's analysis: paths and arguments, but no samples. Its paths are absolute.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Task {
    pub(super) method: String,
    pub(super) arguments: Value,
    pub(super) recording: PathBuf,
    /// The batch's output folder.
    pub(super) folder: PathBuf,
    /// The result's file name without its ending, unique to the recording.
    pub(super) name: String,
    /// The endings of the files to write.
    pub(super) forms: Vec<String>,
}

/// What a finished task adds to the summary.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rows {
    pub(super) columns: Vec<Column>,
    pub(super) cells: Vec<Vec<Cell>>,
    pub(super) rate: Option<f64>,
    pub(super) unit: String,
    /// The codes of the result's warnings.
    pub(super) warnings: Vec<String>,
}

impl Rows {
    fn of(report: &Report) -> Result<Self, Error> {
        let (table, source) = (report.summary()?, report.source());
        let mut warnings: Vec<String> =
            report.warnings().iter().map(|warning| warning.code.clone()).collect();
        warnings.sort();
        warnings.dedup();
        let (columns, cells) = (table.columns().to_vec(), table.rows().to_vec());
        Ok(Self { columns, cells, rate: source.rate, unit: source.unit.clone(), warnings })
    }
}

/// How a task ended.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Analysed now.
    Analysed(Rows),
    /// Its result was already there, and nothing has changed since.
    Kept(Rows),
    /// It failed for this reason.
    Failed(String),
}

impl Task {
    /// The path of the result with this `ending`, within the output folder.
    pub(super) fn result(&self, ending: &str) -> String {
        format!("{RESULTS}/{}.{ending}", self.name)
    }

    /// Analyses the recording, unless its result is up to date. No fault of a file is an error.
    pub fn run(&self, control: &mut Control) -> Status {
        // Even a bug that one recording brings out must not cost the rest of the cohort.
        match catch_unwind(AssertUnwindSafe(|| self.try_run(control))) {
            Ok(status) => status.unwrap_or_else(|error| Status::Failed(error.to_string())),
            Err(_) => Status::Failed("evospec failed internally; please report this".to_owned()),
        }
    }

    fn try_run(&self, control: &mut Control) -> Result<Status, Error> {
        let receipt_path = self.folder.join(RECEIPTS).join(&self.name);
        let recipe = json!([env!("CARGO_PKG_VERSION"), self.method, self.arguments, self.forms]);
        if let Some(receipt) = Receipt::still_valid(&receipt_path, &recipe) {
            return Ok(Status::Kept(receipt.rows));
        }
        let job = method(&self.method)?.from_json(self.arguments.clone())?;
        // Stamped first, so that a file that changes during the analysis is analysed again.
        let named = [vec![self.recording.clone()], job.other_files()].concat();
        let mut files: Vec<Stamp> = named.iter().filter_map(|path| Stamp::of(path)).collect();
        let out: Vec<PathBuf> =
            self.forms.iter().map(|form| self.folder.join(self.result(form))).collect();
        let outputs = Outputs { out, ..Outputs::default() };
        let outcome = job.run_into(&[Input::File(self.recording.clone())], control, &outputs)?;
        let rest = outcome.files.iter().filter(|path| !named.contains(path)).chain(&outputs.out);
        files.extend(rest.filter_map(|path| Stamp::of(path)));
        let receipt = Receipt { recipe, files, rows: Rows::of(&outcome.report)? };
        write_atomic(receipt_path, serde_json::to_vec(&receipt).map_err(Error::input)?, &[])?;
        Ok(Status::Analysed(receipt.rows))
    }
}
