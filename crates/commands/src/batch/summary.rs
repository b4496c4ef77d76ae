//! The one tidy table of a cohort.

use std::fs;
use std::path::{Path, PathBuf};

use evospec::io::{encode_csv, write_atomic};
use evospec::report::FORMAT_VERSION;
use evospec::{Cell, Column, Table};
use serde_json::{Value, json};

use super::task::Rows;
use super::{Plan, RECEIPTS, RESULTS, SUMMARY, Status};
use crate::Error;

/// How `write_atomic` names a file until it is whole.
const UNFINISHED_PREFIX: &str = ".evospec-";

/// How a batch ended.
#[derive(Debug)]
pub struct Summary {
    /// The method's summary rows of every recording; one row for a recording that has none.
    pub table: Table,
    /// Where the table was written.
    pub path: PathBuf,
    /// Recordings analysed in this run.
    pub analysed: usize,
    /// Recordings whose results were up to date.
    pub kept: usize,
    /// Each recording that failed, with the cause.
    pub failures: Vec<(String, String)>,
    /// All of the above but the table, as a result.
    pub json: Value,
}

impl Status {
    fn rows(&self) -> Option<&Rows> {
        match self {
            Self::Analysed(rows) | Self::Kept(rows) => Some(rows),
            Self::Failed(_) => None,
        }
    }

    fn cause(&self) -> Option<&str> {
        if let Self::Failed(cause) = self { Some(cause) } else { None }
    }
}

/// Every column that any recording has, in order of appearance.
fn method_columns(statuses: &[Status]) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for column in statuses.iter().filter_map(Status::rows).flat_map(|rows| &rows.columns) {
        if !columns.iter().any(|known| known.name == column.name) {
            columns.push(column.clone());
        }
    }
    columns
}

/// Removes what a killed run left half-written. A file that will not go does no harm.
fn remove_unfinished(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(UNFINISHED_PREFIX) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

impl Plan {
    fn table(&self, statuses: &[Status]) -> Table {
        let columns = method_columns(statuses);
        let leading = [
            Column::new("recording", "", "the recording's path"),
            Column::new("subject", "", "the manifest's subject"),
            Column::new("status", "", "ok or failed"),
        ];
        let trailing = [
            Column::new(
                "rate",
                "Hz",
                "the sampling rate; where it is missing, times are in samples",
            ),
            Column::new("unit", "", "the unit of the samples"),
            Column::new("warnings", "", "the codes of the result's warnings"),
            Column::new("result", "", "the whole result, within the output folder"),
            Column::new("error", "", "why the recording failed"),
        ];
        let mut table = Table::new(leading.into_iter().chain(columns.clone()).chain(trailing));
        let text = |text: Option<String>| Cell::from(text.filter(|text| !text.is_empty()));
        for ((member, task), status) in self.members.iter().zip(&self.tasks).zip(statuses) {
            let rows = status.rows();
            let leading = [
                member.recording.display().to_string().into(),
                text(member.subject.clone()),
                if rows.is_some() { "ok" } else { "failed" }.into(),
            ];
            let trailing = [
                rows.and_then(|rows| rows.rate).into(),
                text(rows.map(|rows| rows.unit.clone())),
                text(rows.map(|rows| rows.warnings.join(" "))),
                rows.map(|_| task.result("json")).into(),
                status.cause().into(),
            ];
            for row in 0..rows.map_or(0, |rows| rows.cells.len()).max(1) {
                let cell = |column: &Column| {
                    let place = rows?.columns.iter().position(|own| own.name == column.name)?;
                    rows?.cells.get(row)?.get(place).cloned()
                };
                let cells = columns.iter().map(|column| cell(column).into());
                table.push(leading.clone().into_iter().chain(cells).chain(trailing.clone()));
            }
        }
        table
    }

    /// Writes the summary of these `statuses`, one per task and in their order.
    ///
    /// # Errors
    /// If their number is wrong, or the file cannot be written.
    pub fn summarize(&self, statuses: &[Status]) -> Result<Summary, Error> {
        if statuses.len() != self.tasks.len() {
            return Err(Error::usage(format!(
                "{} statuses for {} tasks",
                statuses.len(),
                self.tasks.len()
            )));
        }
        let (table, path) = (self.table(statuses), self.folder.join(SUMMARY));
        write_atomic(&path, encode_csv(&table), &[])?;
        ["", RESULTS, RECEIPTS]
            .into_iter()
            .for_each(|name| remove_unfinished(&self.folder.join(name)));
        let failures: Vec<(String, String)> = (self.members.iter().zip(statuses))
            .filter_map(|(member, status)| {
                Some((member.recording.display().to_string(), status.cause()?.to_owned()))
            })
            .collect();
        let kept = statuses.iter().filter(|status| matches!(status, Status::Kept(_))).count();
        let analysed = statuses.len() - kept - failures.len();
        let listed = failures
            .iter()
            .map(|(recording, error)| json!({ "recording": recording, "error": error }));
        let json = json!({
            "format_version": FORMAT_VERSION,
            "method": "batch",
            "options": { "method": self.method, "arguments": self.arguments },
            "warnings": [],
            "summary": path.to_string_lossy(),
            "analysed": analysed,
            "kept": kept,
            "failures": listed.collect::<Vec<_>>(),
        });
        Ok(Summary { table, path, analysed, kept, failures, json })
    }
}
