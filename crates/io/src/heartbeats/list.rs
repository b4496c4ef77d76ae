//! Plain lists of intervals or of beat times.

use std::ops::RangeInclusive;

use evospec_core::{Warning, stats};

use super::Heartbeats;
use crate::error::{Result, refuse};
use crate::text::{Columns, Content, EmptyRows, Heading, Sheet};
use crate::wording::{FEW, decimal, list, quote};

const INTERVAL_PREFIXES: [&str; 4] = ["rr", "r_r", "nn", "ibi"];
const RATE_NAMES: [&str; 5] = ["hr", "bpm", "heart_rate", "heartrate", "pulse"];

/// No heart pauses for 10 s at every beat, and none beats every 10 ms.
const MILLISECONDS_ABOVE: f64 = 10.0;

/// The median interval of a human heart, in seconds.
const HUMAN: RangeInclusive<f64> = 0.25..=2.5;

/// The median interval of any heart that is studied, down to a mouse's.
const POSSIBLE: RangeInclusive<f64> = 0.05..=MILLISECONDS_ABOVE;

/// Intervals can rise by chance for a few beats, but not for so many.
const LONGEST_RISE: usize = 20;

pub(super) fn from_table(text: &str) -> Result<Heartbeats> {
    let sheet = Sheet::parse(text, Content::Intervals)?;
    let mut table = Columns::read(&sheet, EmptyRows::Skip)?;
    table.lay_single_row_in_time(&sheet);
    let is_named = |heading: &Heading| {
        INTERVAL_PREFIXES.iter().any(|prefix| heading.key().starts_with(prefix))
    };
    let named = sheet.headings.iter().position(is_named);
    let column =
        table.columns.iter().rfind(|column| named.is_none_or(|named| column.index == named));
    let Some(column) = column else { refuse!("the column of intervals holds text, or no numbers") };
    let heading = &column.heading;
    if named.is_none()
        && (RATE_NAMES.contains(&heading.key().as_str())
            || heading.unit.eq_ignore_ascii_case("bpm"))
    {
        refuse!(
            "{} holds heart rates, not intervals; name the column of intervals `rr`",
            quote(&heading.name)
        );
    }
    let mut beats =
        interpret(&column.values, heading.per_second(), |row| format!("line {}", table.line(row)))?;
    if named.is_none() && table.columns.len() > 1 {
        let message = format!(
            "the last column is read ({}); to use another, name it `rr`",
            heading.describe(column.index)
        );
        beats.warnings.push(Warning::new("column_chosen", message));
    }
    beats.warnings.append(&mut table.warnings);
    Ok(beats)
}

/// `per_second` is the unit that the source states, and `place` words the place of a value.
pub(super) fn interpret(
    values: &[f64],
    per_second: Option<f64>,
    place: impl Fn(usize) -> String,
) -> Result<Heartbeats> {
    let present: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    if present.is_empty() {
        refuse!("there are no intervals between heartbeats");
    }
    let mut beats = if only_increase(&present) {
        from_times(&present, per_second)?
    } else {
        if let Some(index) = values.iter().position(|&value| value <= 0.0) {
            refuse!(
                "{}: an interval of {} is not positive; correct or remove it",
                place(index),
                values[index]
            );
        }
        from_intervals(&present, per_second)?
    };
    if let Some(first) = values.iter().position(|value| !value.is_finite()) {
        let (count, first) = (values.len() - present.len(), place(first));
        let message = format!(
            "{count} missing values are skipped (the first is {first}), so later times may be early"
        );
        beats.warnings.push(Warning::new("missing_samples", message));
    }
    Ok(beats)
}

fn only_increase(values: &[f64]) -> bool {
    let rises = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let doubles = rises >= 2 && values[values.len() - 1] > 2.0 * values[0];
    values.is_sorted() && (rises > LONGEST_RISE || doubles)
}

fn from_times(times: &[f64], stated: Option<f64>) -> Result<Heartbeats> {
    let per_second = stated.unwrap_or(1.0);
    let mut beats =
        Heartbeats::from_beats(times.iter().map(|time| (time / per_second, true)).collect())?;
    let step = stats::median(&beats.intervals);
    if !if stated.is_some() { POSSIBLE } else { HUMAN }.contains(&step) {
        refuse!(
            "the values only increase, so they are beat times, not intervals, but their unit is \
             ambiguous: the usual step is {}; convert them to seconds, or head the column `time (ms)`",
            decimal(step * per_second)
        );
    }
    (beats.normal, beats.unit) = (None, unit(per_second));
    beats.warnings.push(Warning::new(
        "beat_times",
        "the values only increase, so they are read as beat times",
    ));
    Ok(beats)
}

fn from_intervals(values: &[f64], stated: Option<f64>) -> Result<Heartbeats> {
    let median = stats::median(values);
    let per_second = stated.unwrap_or(if median > MILLISECONDS_ABOVE { 1e3 } else { 1.0 });
    let (usual, unit) = (median / per_second, unit(per_second));
    if !POSSIBLE.contains(&usual) {
        refuse!(
            "the median value, {}, is no interval between heartbeats in {unit}",
            decimal(median)
        );
    }
    let mut beats = Heartbeats::new(values.iter().map(|value| value / per_second).collect(), unit)?;
    if !HUMAN.contains(&usual) {
        let message = format!(
            "the median interval, {} {unit}, is not a human heart's; check that these are intervals, not beats per minute",
            decimal(median)
        );
        beats.warnings.push(Warning::new("unusual_intervals", message));
    }
    // In a list in ms, `1.023` is most likely 1023 with a thousands separator.
    let strays: Vec<_> = values
        .iter()
        .filter(|&&value| per_second == 1e3 && value < MILLISECONDS_ABOVE && value.fract() != 0.0)
        .collect();
    if !strays.is_empty() {
        let message = format!(
            "values in seconds, or with a thousands separator, seem to be mixed with ms: {}",
            list(strays, FEW)
        );
        beats.warnings.push(Warning::new("unusual_intervals", message));
    }
    Ok(beats)
}

fn unit(per_second: f64) -> &'static str {
    if per_second == 1e3 { "ms" } else { "s" }
}
