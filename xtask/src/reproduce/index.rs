//! The one page that shows every table and figure made so far.

use std::fs;
use std::path::Path;

use anyhow::Result;
use askama::Template;
use evospec::Cell;
use evospec::io::write_atomic;
use serde::{Deserialize, Serialize};

use super::Row;
use super::row::{self, DIFFERS, MET, MISSED, REPRODUCES, WITHIN_ERROR};
use crate::SUBJECTS;

/// A table, or a figure if it has no rows.
#[derive(Serialize, Deserialize)]
pub(super) struct Item {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) note: String,
    pub(super) rows: Option<Vec<Row>>,
}

impl Item {
    /// The header and the rows as text; empty for a figure.
    fn lines(&self) -> Vec<Vec<String>> {
        let Some(table) = self.rows.as_deref().map(row::table) else { return Vec::new() };
        let text = |cell: &Cell| match cell {
            Cell::Missing => String::new(),
            Cell::Integer(count) => count.to_string(),
            Cell::Number(value) if *value != 0.0 && value.abs() < 1e-3 => format!("{value:.2e}"),
            Cell::Number(value) => {
                format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            Cell::Text(text) => text.clone(),
        };
        let header = table.columns().iter().map(|column| column.name.replace('_', " ")).collect();
        std::iter::once(header)
            .chain(table.rows().iter().map(|row| row.iter().map(text).collect()))
            .collect()
    }
}

struct Method {
    name: &'static str,
    items: Vec<Item>,
}

impl Method {
    /// How many cells have each verdict.
    fn counts(&self) -> [usize; 5] {
        let rows = || self.items.iter().flat_map(|item| item.rows.iter().flatten());
        [REPRODUCES, WITHIN_ERROR, DIFFERS, MET, MISSED].map(|verdict| {
            rows()
                .filter(|row| [row.verdict(), row.target_verdict()].contains(&Some(verdict)))
                .count()
        })
    }
}

#[derive(Template)]
#[template(path = "index.html")]
struct Page {
    methods: Vec<Method>,
}

impl Page {
    fn is_bad(&self, cell: &str) -> bool {
        cell == DIFFERS || cell == MISSED
    }
}

pub(super) fn write(folder: &Path) -> Result<()> {
    let mut methods = Vec::new();
    for subject in &SUBJECTS {
        let stored = |part: &super::Part| {
            fs::read(folder.join(subject.name).join(format!("{}.json", part.name))).ok()
        };
        let parts = subject.parts.iter().filter_map(stored);
        let items: Vec<Item> =
            parts.flat_map(|bytes| serde_json::from_slice::<Vec<Item>>(&bytes)).flatten().collect();
        if !items.is_empty() {
            methods.push(Method { name: subject.name, items });
        }
    }
    Ok(write_atomic(folder.join("index.html"), Page { methods }.render()?.as_bytes(), &[])?)
}
