//! One cell of a paper's table beside our figures, with computed verdicts.

use std::f64::consts::SQRT_2;

use evospec::{Cell, Column, Table};
use serde::{Deserialize, Serialize};

use super::Estimate;

/// Two standard errors of the difference of two estimates, taking the printed one to be as noisy
/// as ours.
const ERRORS_ALLOWED: f64 = 2.0 * SQRT_2;

pub(super) const REPRODUCES: &str = "reproduces";
pub(super) const WITHIN_ERROR: &str = "within Monte Carlo error";
pub(super) const DIFFERS: &str = "does not reproduce";
pub(super) const MET: &str = "met";
pub(super) const MISSED: &str = "missed";

/// One cell of a paper's table, or one figure that we measure of our own accord.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Row {
    setting: String,
    quantity: String,
    printed: Option<f64>,
    tolerance: f64,
    paper: Option<Estimate>,
    default: Option<Estimate>,
    least: Option<f64>,
    most: Option<f64>,
}

impl Row {
    /// The cell for a `setting` ("M1, n = 1000") and a `quantity` ("size at 5%").
    pub(crate) fn new(setting: impl Into<String>, quantity: impl Into<String>) -> Self {
        Self { setting: setting.into(), quantity: quantity.into(), ..Self::default() }
    }

    /// The paper's figure, and how far ours may lie from it and still be said to reproduce it.
    /// State one rule for the whole table in its note.
    pub(crate) fn printed(self, printed: f64, tolerance: f64) -> Self {
        Self { printed: Some(printed), tolerance, ..self }
    }

    /// Our figure for the procedure as published.
    pub(crate) fn paper(self, estimate: Estimate) -> Self {
        Self { paper: estimate.if_defined(), ..self }
    }

    /// Our figure for evospec's default.
    pub(crate) fn ours(self, estimate: Estimate) -> Self {
        Self { default: estimate.if_defined(), ..self }
    }

    /// A target for the default's figure or, in a row without one, for the published procedure's.
    pub(crate) fn at_least(self, least: f64) -> Self {
        Self { least: Some(least), ..self }
    }

    /// As [`Row::at_least`].
    pub(crate) fn at_most(self, most: f64) -> Self {
        Self { most: Some(most), ..self }
    }

    pub(super) fn verdict(&self) -> Option<&'static str> {
        let (printed, ours) = (self.printed?, self.paper?);
        Some(match (ours.value - printed).abs() {
            gap if gap <= self.tolerance => REPRODUCES,
            gap if gap <= ERRORS_ALLOWED * ours.error => WITHIN_ERROR,
            _ => DIFFERS,
        })
    }

    pub(super) fn target_verdict(&self) -> Option<&'static str> {
        self.least.or(self.most)?;
        let range = self.least.unwrap_or(f64::NEG_INFINITY)..=self.most.unwrap_or(f64::INFINITY);
        let met = self.default.or(self.paper).is_some_and(|ours| range.contains(&ours.value));
        Some(if met { MET } else { MISSED })
    }

    fn cells(&self) -> Vec<Cell> {
        let estimate = |estimate: Option<Estimate>| -> [Cell; 3] {
            [
                estimate.map(|e| e.value).into(),
                estimate.map(|e| e.error).into(),
                estimate.map(|e| e.runs).into(),
            ]
        };
        let mut cells =
            vec![self.setting.as_str().into(), self.quantity.as_str().into(), self.printed.into()];
        cells.extend(estimate(self.paper).into_iter().chain([self.verdict().into()]));
        cells.extend(estimate(self.default));
        cells.extend([self.least.into(), self.most.into(), self.target_verdict().into()]);
        cells
    }
}

const COLUMNS: [&str; 13] = [
    "setting",
    "quantity",
    "printed",
    "as_published",
    "as_published_error",
    "as_published_runs",
    "verdict",
    "default",
    "default_error",
    "default_runs",
    "at_least",
    "at_most",
    "target",
];

/// The rows as a table, without the columns that are empty throughout.
pub(super) fn table(rows: &[Row]) -> Table {
    let cells: Vec<Vec<Cell>> = rows.iter().map(Row::cells).collect();
    let used: Vec<usize> =
        (0..COLUMNS.len()).filter(|&at| cells.iter().any(|row| row[at] != Cell::Missing)).collect();
    let mut table = Table::new(used.iter().map(|&at| Column::new(COLUMNS[at], "", "")));
    cells.iter().for_each(|row| table.push(used.iter().map(|&at| row[at].clone())));
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_verdict_can_come_out() {
        let ours = Estimate { value: 0.5, error: 0.02, runs: 100 };
        let verdict = |printed| Row::new("", "").printed(printed, 0.01).paper(ours).verdict();
        assert_eq!(
            [0.505, 0.55, 0.6].map(verdict),
            [Some(REPRODUCES), Some(WITHIN_ERROR), Some(DIFFERS)]
        );
        assert_eq!(Row::new("", "").ours(ours).at_most(0.5).target_verdict(), Some(MET));
        assert_eq!(Row::new("", "").ours(ours).at_least(0.51).target_verdict(), Some(MISSED));
        assert_eq!(
            Row::new("", "").ours(Estimate::rate([])).at_most(1.0).target_verdict(),
            Some(MISSED)
        );
    }
}
