//! Tables whose rows are labelled moments: events and sleep stages.

use super::layout::filled;
use super::records::Cell;
use super::sheet::{Content, Sheet};
use crate::error::{Result, refuse};

/// Column names, as `Heading::stem` gives them, in order of preference.
const ONSET_NAMES: [&str; 8] =
    ["onset", "start", "start_time", "onset_time", "begin", "time", "t", "seconds"];
const DURATION_NAMES: [&str; 3] = ["duration", "dur", "length"];
const END_NAMES: [&str; 4] = ["end", "stop", "end_time", "offset"];

pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) cells: Vec<Cell<'a>>,
}

pub(crate) struct Labelled<'a> {
    pub(crate) sheet: Sheet<'a>,
    /// Those that are not empty.
    pub(crate) rows: Vec<Row<'a>>,
    /// The lines of empty rows between the others.
    pub(crate) empty_lines: Vec<usize>,
}

/// The columns that place a row in time.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub(crate) onset: usize,
    pub(crate) duration: Option<usize>,
    pub(crate) end: Option<usize>,
}

impl<'a> Labelled<'a> {
    pub(crate) fn parse(text: &'a str, content: Content) -> Result<Self> {
        let sheet = Sheet::parse(text, content)?;
        let (mut rows, mut empty_lines) = (Vec::new(), Vec::new());
        sheet.visit(|line, cells| {
            if filled(cells) > 0 {
                rows.push(Row { line, cells: cells.to_vec() });
            } else if !rows.is_empty() {
                empty_lines.push(line);
            }
            crate::limits::check_rows(rows.len(), cells.len())
        })?;
        empty_lines.retain(|&line| rows.last().is_some_and(|last| line < last.line));
        Ok(Self { sheet, rows, empty_lines })
    }

    /// The column with the first of these names that occurs.
    pub(crate) fn named(&self, names: &[&str]) -> Option<usize> {
        let stems: Vec<String> = self.sheet.headings.iter().map(|heading| heading.stem()).collect();
        names.iter().find_map(|name| stems.iter().position(|stem| stem == name))
    }

    /// The columns that are not empty throughout.
    pub(crate) fn used(&self) -> impl DoubleEndedIterator<Item = usize> {
        let is_used = |&column: &usize| self.rows.iter().any(|row| !row.cells[column].is_empty());
        (0..self.sheet.headings.len()).filter(is_used)
    }

    /// Whether most of a column's cells are numbers.
    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        let numbers =
            self.rows.iter().filter_map(|row| self.sheet.number(column, &row.cells[column]));
        numbers.filter(|number| !number.is_nan()).count() * 2 > self.rows.len()
    }

    /// By the header's names; with no header, the first two numeric columns other than `label`
    /// are onset and duration.
    pub(crate) fn timing(&self, label: Option<usize>) -> Result<Option<Timing>> {
        if self.sheet.has_header {
            let (duration, end) = (self.named(&DURATION_NAMES), self.named(&END_NAMES));
            return Ok(self.named(&ONSET_NAMES).map(|onset| Timing { onset, duration, end }));
        }
        let mut numeric =
            self.used().filter(|&column| Some(column) != label && self.is_numeric(column));
        let Some(onset) = numeric.next() else { return Ok(None) };
        let timing = Timing { onset, duration: numeric.next(), end: None };
        let times = self.times(timing)?;
        let may_be_ends = times.iter().all(|[onset, second]| second > onset)
            && times.is_sorted_by(|a, b| a[1] < b[1]);
        if times.len() > 2 && timing.duration.is_some() && may_be_ends {
            refuse!(
                "the second number of each row is ambiguous; add a header that names it `end` or \
                 `duration`, after `onset`"
            );
        }
        Ok(Some(timing))
    }

    /// The onset and duration of each row, in seconds. A missing duration is 0.
    pub(crate) fn times(&self, timing: Timing) -> Result<Vec<[f64; 2]>> {
        let time = |row: &Row| {
            let onset = self.seconds(row, timing.onset)?;
            let duration = match (timing.duration, timing.end) {
                (Some(duration), _) => self.seconds(row, duration)?,
                (None, Some(end)) => self.seconds(row, end)? - onset,
                (None, None) => 0.0,
            };
            let duration = if duration.is_nan() { 0.0 } else { duration };
            if !(onset + duration).is_finite() || duration < 0.0 {
                refuse!("line {}: the onset is missing, or the duration is negative", row.line);
            }
            Ok([onset, duration])
        };
        self.rows.iter().map(time).collect()
    }

    fn seconds(&self, row: &Row, column: usize) -> Result<f64> {
        let (cell, heading) = (&row.cells[column], &self.sheet.headings[column]);
        // MNE's CSV files give seconds as a time on the first day of 1970.
        let dated = || clock_seconds(cell.strip_prefix("1970-01-01 ")?);
        match self.sheet.number(column, cell) {
            Some(number) => Ok(number / heading.time_scale()?),
            None => dated().ok_or_else(|| self.sheet.not_a_number(row.line, column, cell)),
        }
    }
}

/// The seconds since midnight of `hh:mm:ss`.
pub(crate) fn clock_seconds(text: &str) -> Option<f64> {
    let mut parts = text.splitn(3, ':');
    let mut whole = || parts.next()?.parse::<u8>().ok().map(f64::from);
    let minutes = whole()? * 60.0 + whole()?;
    let seconds: f64 = parts
        .next()?
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|seconds: &f64| (0.0..60.0).contains(seconds))?;
    Some(minutes * 60.0 + seconds)
}
