//! Tidy tables: how results reach terminals, spreadsheets and data frames.

use serde::{Deserialize, Serialize};

/// One value of a [`Table`]. In JSON it is `null`, a number or a string.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Cell {
    /// No value.
    Missing,
    /// A count or an index.
    Integer(i64),
    /// A finite measurement.
    Number(f64),
    /// Text, which may come from a user's file.
    Text(String),
}

impl From<f64> for Cell {
    /// A value that is not finite becomes [`Cell::Missing`].
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value) } else { Self::Missing }
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        i64::try_from(value).map_or(Self::Number(value as f64), Self::Integer)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

/// The heading of one column of a [`Table`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Column {
    /// The name that files and data frames use.
    pub name: String,
    /// The unit of its values; empty if there is none.
    pub unit: String,
    /// What its values mean, in a phrase.
    pub description: String,
}

impl Column {
    /// A column's heading.
    pub fn new(name: &str, unit: &str, description: &str) -> Self {
        Self { name: name.to_owned(), unit: unit.to_owned(), description: description.to_owned() }
    }
}

/// A table with one row per observation.
///
/// # Examples
/// ```
/// use evospec_core::{Cell, Column, Table};
///
/// let mut table = Table::new([Column::new("onset", "s", "start of the event")]);
/// table.push([1.5.into()]);
/// assert_eq!(table.rows()[0], [Cell::Number(1.5)]);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect(), rows: Vec::new() }
    }

    /// Appends a row.
    ///
    /// # Panics
    /// Unless it has one cell per column.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let row: Vec<Cell> = row.into_iter().collect();
        assert_eq!(row.len(), self.columns.len(), "a row needs one cell per column");
        self.rows.push(row);
    }

    /// The columns' headings.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The rows, each with one cell per column.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }
}
