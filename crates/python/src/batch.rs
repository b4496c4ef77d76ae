//! Cohorts: tasks travel as JSON, so that any executor can carry them.

use evospec_commands::batch::{self, Status, Summary, Task};
use evospec_commands::method;
use pyo3::prelude::*;

use crate::call::{from_json, interruptible, raise, to_json};

/// The tasks of one batch.
#[pyclass(frozen, module = "evospec._native")]
pub(crate) struct Plan(batch::Plan);

/// The summary's counts and its table, both as JSON.
fn parts(summary: &Summary) -> PyResult<(String, String)> {
    Ok((summary.json.to_string(), to_json(&summary.table)?))
}

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, name: &str, arguments: &str, cohort: &str) -> PyResult<Self> {
        let (arguments, cohort) = (from_json(arguments)?, from_json(cohort)?);
        let plan = || batch::Plan::new(method(name)?.from_json(arguments)?.as_ref(), &cohort);
        py.detach(plan).map(Self).map_err(raise)
    }

    fn tasks(&self) -> PyResult<Vec<String>> {
        self.0.tasks().iter().map(to_json).collect()
    }

    fn run(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<(String, String)> {
        parts(&interruptible(py, threads, |control, stop| self.0.run(control, stop))?)
    }

    fn summarize(&self, py: Python<'_>, statuses: Vec<String>) -> PyResult<(String, String)> {
        let statuses: Vec<Status> =
            statuses.iter().map(|json| from_json(json)).collect::<PyResult<_>>()?;
        parts(&py.detach(|| self.0.summarize(&statuses)).map_err(raise)?)
    }
}

/// Runs one task of a plan, and gives its status as JSON.
#[pyfunction]
pub(crate) fn run_task(py: Python<'_>, task: &str, threads: usize) -> PyResult<String> {
    let task: Task = from_json(task)?;
    to_json(&interruptible(py, Some(threads), |control, _| Ok(task.run(control)))?)
}
