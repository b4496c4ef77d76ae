//! Paths and arrays as the commands' input.

use std::path::PathBuf;
use std::sync::Arc;

use evospec::Annotation;
use evospec::io::{Recording, Trials};
use evospec_commands::Input;
use numpy::{PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;

use crate::call::raise;

/// A file, or a copy of an array that Python can no longer change.
#[pyclass(frozen, module = "evospec._native")]
pub(crate) struct Samples(pub(crate) Input);

#[pymethods]
impl Samples {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(Input::File(path))
    }

    /// Channels × samples, with NaN for what is missing.
    #[staticmethod]
    fn recording(
        data: PyReadonlyArray2<'_, f64>,
        rate: Option<f64>,
        names: Vec<String>,
        units: Vec<String>,
        annotations: Vec<(f64, f64, String)>,
    ) -> PyResult<Self> {
        let data = data.as_array().as_standard_layout().into_owned();
        let annotations = annotations
            .into_iter()
            .map(|(onset, duration, text)| Annotation::new(onset, duration, text));
        let recording = Recording::from_array(data, rate, names, units).map_err(raise)?;
        Ok(Self(Input::Recording(Arc::new(recording.with_annotations(annotations.collect())))))
    }

    /// Trials × channels × samples, each trial beginning at `start` seconds.
    #[staticmethod]
    fn trials(
        data: PyReadonlyArray3<'_, f64>,
        rate: Option<f64>,
        names: Vec<String>,
        unit: String,
        start: f64,
    ) -> PyResult<Self> {
        let mut trials =
            Trials::from_array(data.as_array().to_owned(), rate, names).map_err(raise)?;
        (trials.unit, trials.start) = (unit, start);
        Ok(Self(Input::Trials(Arc::new(trials))))
    }
}
