//! Finding the labels, and their times, in each layout of hypnogram.

use evospec_core::{Stage, Warning};

use super::codes::{Known, StageCodes, as_word};
use crate::error::{Result, refuse};
use crate::text::{Content, Labelled, Timing, clock_seconds};
use crate::wording::{FEW, list};

/// Names of the column of stages, in order of preference.
const STAGE_NAMES: [&str; 9] = [
    "stage",
    "sleep_stage",
    "stages",
    "hypnogram",
    "hypno",
    "trial_type",
    "description",
    "label",
    "value",
];

const SECONDS_PER_DAY: f64 = 86_400.0;

/// A hypnogram before its labels are interpreted.
#[derive(Default)]
pub(super) struct Labels {
    pub(super) labels: Vec<String>,
    /// The line of each label; empty if the file has no lines.
    pub(super) lines: Vec<usize>,
    /// The onset and duration of each label; `None` if there is one label per epoch.
    pub(super) times: Option<Vec<[f64; 2]>>,
    /// The epoch length that the file states.
    pub(super) epoch: Option<f64>,
    /// The numbering that the file's layout implies.
    pub(super) coding: Option<Known>,
    pub(super) warnings: Vec<Warning>,
}

pub(super) fn from_table(text: &str, codes: Option<&StageCodes>) -> Result<Labels> {
    let stage = |cell: &str| codes.and_then(|codes| codes.get(cell)).or_else(|| as_word(cell));
    let table = Labelled::parse(text, Content::Stages(&|cell| stage(cell).is_some()))?;
    let Some(column) = stage_column(&table) else { refuse!("the file holds no sleep stages") };
    if let ([row], 4.., false) =
        (table.rows.as_slice(), table.used().count(), table.sheet.has_header)
    {
        // A whole night on one line.
        let labels =
            row.cells[..=table.used().next_back().unwrap_or(0)].iter().map(|cell| cell.to_string());
        return Ok(Labels { labels: labels.collect(), ..Labels::default() });
    }
    let mut found = Labels {
        labels: table.rows.iter().map(|row| row.cells[column].to_string()).collect(),
        lines: table.rows.iter().map(|row| row.line).collect(),
        warnings: table.sheet.warnings.clone(),
        ..Labels::default()
    };
    found.times = match (clock_times(&table), table.timing(Some(column))?) {
        (Some(times), _) => {
            let message = "the rows have clock times; the first is taken for the recording's start";
            found.warnings.push(Warning::new("hypnogram_clock", message));
            Some(times)
        }
        (None, Some(timing)) => timed(&table, timing)?,
        (None, None) => None,
    };
    if found.times.is_none() {
        check_epoch_numbers(&table)?;
        found.warnings.extend(lost_epochs(&table));
    }
    if text.lines().any(|line| {
        line.trim_matches([' ', '\t', '"', ',', ';']).eq_ignore_ascii_case("[hypnogram]")
    }) {
        found.coding = Some(Known::Dreams);
    }
    Ok(found)
}

/// The column with the most stage words, else the one so named, else the last.
fn stage_column(table: &Labelled) -> Option<usize> {
    let words = |column: usize| {
        let stages = table.rows.iter().filter_map(|row| as_word(&row.cells[column]));
        stages.filter(|&stage| stage != Stage::Unscored).count()
    };
    let wordiest =
        table.used().map(|column| (words(column), column)).filter(|(words, _)| *words > 0).max();
    let timing =
        table.named(&["epoch", "onset", "time"]).into_iter().chain(table.named(&["duration"]));
    let timing: Vec<usize> = timing.collect();
    let last = table.used().rfind(|column| !timing.contains(column))?;
    Some(wordiest.map(|(_, column)| column).or(table.named(&STAGE_NAMES)).unwrap_or(last))
}

/// The rows' times; `None` if what looked like onsets just counts the epochs.
fn timed(table: &Labelled, timing: Timing) -> Result<Option<Vec<[f64; 2]>>> {
    let times = table.times(timing)?;
    if table.sheet.has_header {
        return Ok(Some(times));
    }
    let counts = times[0][0] <= 1.0 && times.windows(2).all(|pair| pair[1][0] - pair[0][0] == 1.0);
    let rises =
        |a: &[f64; 2], b: &[f64; 2]| a[0] < b[0] || a[0] == b[0] && timing.duration.is_some();
    if !times.is_sorted_by(rises) {
        refuse!(
            "the numbers beside the stages do not rise, so they are no onsets; add a header that names the columns"
        );
    }
    Ok((!counts).then_some(times))
}

/// Warnings about skipped lines that, if they were epochs, would shift the rest of the night.
fn lost_epochs(table: &Labelled) -> impl Iterator<Item = Warning> {
    let empty = (!table.empty_lines.is_empty()).then(|| {
        let lines = list(&table.empty_lines, FEW);
        let message =
            format!("empty rows are skipped (line {lines}); write ? for an unscored epoch");
        Warning::new("empty_rows", message)
    });
    let is_alone = table.sheet.has_header && table.sheet.headings.len() == 1;
    let header = (is_alone && table.named(&STAGE_NAMES).is_none()).then(|| {
        Warning::new(
            "title_skipped",
            "the line above the first stage is taken for a header, not an epoch",
        )
    });
    empty.into_iter().chain(header)
}

/// With one label per epoch, a column that numbers the epochs must not skip any.
fn check_epoch_numbers(table: &Labelled) -> Result<()> {
    let Some(column) = table.named(&["epoch"]) else { return Ok(()) };
    let number = |row: usize| table.sheet.number(column, &table.rows[row].cells[column]);
    let follows =
        |row: usize| number(row).zip(number(row - 1)).is_none_or(|(this, last)| this - last == 1.0);
    match (1..table.rows.len()).find(|&row| !follows(row)) {
        Some(row) => refuse!(
            "line {}: the epochs are not numbered in turn; give every epoch a row",
            table.rows[row].line
        ),
        None => Ok(()),
    }
}

/// Onsets from a column of `hh:mm:ss`, counted from its first row and across midnight.
fn clock_times(table: &Labelled) -> Option<Vec<[f64; 2]>> {
    let clock: Vec<f64> = table.used().find_map(|column| {
        table
            .rows
            .iter()
            .map(|row| clock_seconds(row.cells[column].rsplit([' ', 'T']).next()?))
            .collect()
    })?;
    Some(clock.iter().map(|time| [(time - clock[0]).rem_euclid(SECONDS_PER_DAY), 0.0]).collect())
}
