//! Tables of text, such as a list of files to analyse.

use std::path::Path;

use crate::error::{Result, refuse};
use crate::text::{self, Content, Sheet};

/// The line number and the cells of a row.
type Row = (usize, Vec<String>);

/// Reads a table with a header as text: the column names, then each row's line number and cells.
///
/// Cells are trimmed, every row has one per column, and empty rows are left out.
///
/// # Errors
/// If the file cannot be read, has no header, or has a row of another width.
pub fn read_columns(path: impl AsRef<Path>) -> Result<(Vec<String>, Vec<Row>)> {
    let path = path.as_ref();
    read(path).map_err(|error| error.in_file(path))
}

fn read(path: &Path) -> Result<(Vec<String>, Vec<Row>)> {
    let text = text::read_list(path)?;
    let sheet = Sheet::parse(&text, Content::Words)?;
    if !sheet.has_header {
        refuse!("the table has no header; name the columns in its first row");
    }
    let width = sheet
        .headings
        .iter()
        .rposition(|heading| !heading.name.is_empty())
        .map_or(0, |last| last + 1);
    let mut rows = Vec::new();
    sheet.visit(|line, cells| {
        if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            refuse!("line {line} has more fields than the header's {width}");
        }
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push((line, cells[..width].iter().map(|cell| cell.to_string()).collect()));
        }
        Ok(())
    })?;
    Ok((sheet.headings.into_iter().take(width).map(|heading| heading.name).collect(), rows))
}
